//! All that one file says about the schemas of the run.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lexer::Lexed;
use super::mention::{Caller, Form, Mention, NamedFile, line_before};
use super::passage::passages;
use super::queries::{Candidate, candidates};
use super::read::Searched;
use super::resolve::Resolver;
use super::role::Role;
use super::sightings::{Sighting, sightings};
use super::strings::{self, Use};
use super::syntax::Syntax;
use super::text::{HOLE, Text};
use crate::input::{limits, paths};

pub struct Scan {
    pub caller: Caller,
    /// The roles of each of the caller's mentions.
    pub roles: Vec<Vec<Role>>,
    /// Positions among the mentions, by their keys as sightings.
    pub mention_at: FxHashMap<(usize, usize), usize>,
    /// Each offset at which a command is given its schema, with the mention of that schema if it
    /// has one.
    pub schema_settings: Vec<(usize, Option<usize>)>,
    pub candidates: Vec<Candidate>,
    /// The prefixes that the text declares.
    pub namespaces: BTreeMap<String, String>,
    /// Whether the audit may find something in the text.
    pub has_signs: bool,
    pub uses_sqlxml: bool,
    pub bulk_loads: bool,
    pub sends_xpath: bool,
    pub sends_updategrams: bool,
}

impl Scan {
    /// `None` for a file that plainly has nothing to say.
    pub fn of(file: &Searched, resolver: &Resolver) -> Option<Self> {
        let text = &file.source.text;
        let has_signs = file.has_signs();
        let is_worth_reading = has_signs
            || file.has(&[
                ".xdr",
                "\".xml",
                "'.xml",
                "commandtext",
                "xpath",
                "schemapath",
            ])
            || resolver.names.find(text).any(|named| named.is_known);
        if !is_worth_reading || file.is_report() {
            return None;
        }
        let mut scan = Self {
            caller: Caller {
                source: file.source.clone(),
                mentions: Vec::new(),
                templates: Vec::new(),
                passages: Vec::new(),
                unknown_schema: None,
                is_exact: file.is_exact,
            },
            roles: Vec::new(),
            mention_at: FxHashMap::default(),
            schema_settings: Vec::new(),
            candidates: Vec::new(),
            namespaces: BTreeMap::new(),
            has_signs,
            uses_sqlxml: file.uses_sqlxml(),
            bulk_loads: file.bulk_loads(),
            sends_xpath: file.sends_xpath(),
            sends_updategrams: file.sends_updategrams(),
        };
        scan.read(file, resolver);
        let says_something = !scan.caller.mentions.is_empty()
            || !scan.caller.templates.is_empty()
            || !scan.candidates.is_empty()
            || scan.caller.unknown_schema.is_some();
        (has_signs || says_something).then_some(scan)
    }

    fn read(&mut self, file: &Searched, resolver: &Resolver) {
        let text = &file.source.text;
        let syntax = Syntax::of_file(&file.source.path, &file.lower);
        // Of a very large script, only the paths are picked out.
        let lexed = if text.len() as u64 > limits::SEARCHED_BYTES {
            Lexed::default()
        } else {
            Lexed::of(text, &file.lower, syntax)
        };
        let uses = strings::uses(&lexed.tokens, &file.lower);
        let source = Text::verbatim(text, 0);
        let is_prose = file.is_prose();

        for (key, sighting) in sightings(&source, &uses, |at| lexed.is_comment(at), resolver) {
            let start = sighting.range.start;
            if is_about_this_tool(&file.lower, start) {
                continue;
            }
            let in_comment = is_prose || lexed.is_comment(start);
            self.add(key, sighting, in_comment, resolver);
        }
        self.caller.templates.sort_unstable();
        self.caller.templates.dedup();
        if is_prose {
            return;
        }
        self.schema_settings = self.settings(&uses);
        self.candidates = candidates(&source, &uses, &resolver.names);
        self.candidates
            .retain(|it| !lexed.is_comment(it.range.start));
        if !self.candidates.is_empty() {
            self.namespaces = namespaces(&uses);
        }
        let unknown_mapping = self.unknown_mapping(&uses);
        self.caller.passages = passages(text, syntax, &lexed.comments, uses);
        self.caller.unknown_schema = unknown_mapping.or_else(|| self.load_of_unknown_schema());
    }

    /// Where a command, or a template that the code builds, gets a schema that is not known.
    fn unknown_mapping(&self, uses: &[Use]) -> Option<Range<usize>> {
        let settings = &self.schema_settings;
        let is_known = |used: &Use| {
            let found = settings.binary_search_by_key(&used.at, |(at, _)| *at);
            let mention = found.ok().and_then(|found| settings[found].1);
            mention.is_some_and(|at| self.caller.mentions[at].target != NamedFile::Outside)
        };
        let is_unknown = |used: &&Use| {
            let string = &used.text.string;
            if Role::of(&used.place) == Role::Mapping {
                // A name that starts with `#` is an inline schema's.
                return !string.is_empty() && !string.starts_with('#') && !is_known(used);
            }
            string.match_indices(HOLE).any(|(at, _)| {
                Role::after(&string[..at]) == Role::Mapping
                    && string[at + 1..].starts_with(['"', '\''])
            })
        };
        // Other libraries have a `SchemaPath` too.
        let used = uses.iter().find(is_unknown)?;
        let is_sqlxml = self.uses_sqlxml || used.place.member() != "schemapath";
        is_sqlxml.then_some(used.at..used.at)
    }

    /// Where the bulk loader is made, in code that runs it and names no schema for it.
    fn load_of_unknown_schema(&self) -> Option<Range<usize>> {
        let caller = &self.caller;
        let names_schema = caller
            .mentions
            .iter()
            .zip(&self.roles)
            .any(|(mention, roles)| {
                let is_found = !mention.in_comment && mention.target != NamedFile::Outside;
                is_found && !roles.contains(&Role::Validation)
            });
        if names_schema || !caller.has(&[".execute", "->execute", "'execute'", "\"execute\""]) {
            return None;
        }
        // An import may come first.
        caller
            .find("sqlxmlbulkload")
            .max_by_key(|place| place.start)
    }

    fn add(
        &mut self,
        key: (usize, usize),
        sighting: Sighting,
        in_comment: bool,
        resolver: &Resolver,
    ) {
        let source = &self.caller.source;
        let written = &sighting.written;
        let role = match sighting.form {
            Form::Namespace => Role::Validation,
            _ => sighting.role(),
        };
        let target = if sighting.is_computed {
            let is_xdr = written.to_lowercase().ends_with(".xdr");
            (is_xdr && role != Role::Data).then_some(NamedFile::Unknown)
        } else {
            resolver.schema(&source.path, written, role)
        };
        let Some(target) = target else {
            if !in_comment && !paths::has_extension(written.as_ref(), &["xdr"]) {
                self.caller
                    .templates
                    .extend(resolver.template(&source.path, written));
            }
            return;
        };
        self.mention_at.insert(key, self.roles.len());
        self.roles.push(sighting.roles);
        self.caller.mentions.push(Mention {
            written: sighting.written,
            span: source.span(sighting.range),
            target,
            form: sighting.form,
            in_comment,
        });
    }

    fn settings(&self, uses: &[Use]) -> Vec<(usize, Option<usize>)> {
        let ends = self.mention_at.iter().map(|((end, _), at)| (*end, *at));
        let by_end: FxHashMap<_, _> = ends.collect();
        let mut settings = Vec::new();
        for used in uses
            .iter()
            .filter(|it| Role::of(&it.place) == Role::Mapping)
        {
            let end = used.text.source_end(used.text.string.trim_end().len());
            settings.push((used.at, by_end.get(&end).copied()));
        }
        settings.sort_unstable();
        settings
    }
}

/// A script that converts or verifies a schema must go on naming the XDR.
fn is_about_this_tool(lower: &str, at: usize) -> bool {
    let line = line_before(lower, at);
    line.contains("xdr2xsd") || line.contains("cvtschema")
}

/// The `xmlns:prefix="uri"` in the strings, as templates and the `Namespaces` property of a command
/// have them.
fn namespaces(uses: &[Use]) -> BTreeMap<String, String> {
    let mut declared = BTreeMap::new();
    for declaration in uses
        .iter()
        .flat_map(|used| used.text.string.split("xmlns:").skip(1))
    {
        if let Some((prefix, quoted)) = declaration.split_once('=')
            && let Some(uri) = quoted.split(['"', '\'']).nth(1)
        {
            declared.insert(prefix.trim().into(), uri.into());
        }
    }
    declared
}
