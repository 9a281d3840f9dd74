//! All that one file says about the schemas of the run.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::lexer::{Lexed, is_in_word};
use super::mention::{Caller, Form, Mention, NamedFile, UnknownSchema, line_before};
use super::passage::passages;
use super::queries::{Candidate, candidates};
use super::read::Searched;
use super::resolve::Resolver;
use super::role::Role;
use super::sightings::{Sighting, sightings};
use super::strings::{self, Place, Use};
use super::syntax::Syntax;
use super::text::{HOLE, Text};
use super::xpath::is_sql;
use crate::input::{limits, paths};

pub struct Scan {
    pub caller: Caller,
    /// Positions among the mentions, by their keys as sightings.
    pub mention_at: BTreeMap<(usize, usize), usize>,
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
                non_schemas: Vec::new(),
                templates: Vec::new(),
                passages: Vec::new(),
                unknown_schema: None,
                is_exact: file.is_exact,
            },
            mention_at: BTreeMap::new(),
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
        for used in with_role(&uses, Role::Mapping) {
            self.schema_settings.push((used.at, self.mention_in(used)));
        }
        self.schema_settings.sort_unstable();
        self.candidates = candidates(&source, &uses, &resolver.names);
        self.candidates
            .retain(|it| !lexed.is_comment(it.range.start));
        if !self.candidates.is_empty() {
            self.namespaces = namespaces(&uses);
        }
        self.caller.passages = passages(text, syntax, &lexed.comments, &uses);
        let mapping = self.unknown_mapping(&uses);
        let is_load = mapping.is_none();
        let place = mapping.or_else(|| self.unknown_load(&uses));
        self.caller.unknown_schema = place.map(|place| UnknownSchema { place, is_load });
    }

    /// The position of the mention that a string ends in.
    fn mention_in(&self, used: &Use) -> Option<usize> {
        let end = used.text.source_end(used.text.string.trim_end().len());
        let (_, at) = self.mention_at.range((end, 0)..(end + 1, 0)).next()?;
        Some(*at)
    }

    fn is_checked(&self, used: &Use) -> bool {
        let mention = self.mention_in(used);
        mention.is_some_and(|at| self.caller.mentions[at].is_checked())
    }

    /// Where a command, or a template that the code builds, gets a schema that is not known.
    fn unknown_mapping(&self, uses: &[Use]) -> Option<Range<usize>> {
        let is_unknown = |used: &&Use| {
            let string = &used.text.string;
            if Role::of(&used.place) == Role::Mapping {
                // A name that starts with `#` is an inline schema's.
                return !string.is_empty() && !string.starts_with('#') && !self.is_checked(used);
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

    /// Where a bulk load gets a schema that is not known.
    fn unknown_load(&self, uses: &[Use]) -> Option<Range<usize>> {
        let caller = &self.caller;
        let checked = || caller.mentions.iter().filter(|it| it.is_checked());
        // Such a name may reach the loader in a way that is not followed, as a parameter does.
        if checked().any(|mention| !mention.has_clear_role()) {
            return None;
        }
        if !checked().any(|mention| mention.roles.contains(&Role::BulkLoad)) {
            let runs = caller.has(&[".execute", "->execute", "'execute'", "\"execute\""]);
            // The loader is made at the last place that names it. An import may come first.
            let made = caller.find("sqlxmlbulkload").max_by_key(|it| it.start);
            return if runs { made } else { None };
        }

        // Connections have an `Execute` too. A loader is an object that is given a known schema,
        // or that is named on a line which makes one.
        let (known, others): (Vec<_>, Vec<_>) =
            with_role(uses, Role::BulkLoad).partition(|used| self.is_checked(used));
        let mut loaders: FxHashSet<_> = known.iter().map(|it| object(it).to_owned()).collect();
        for place in caller.find("sqlxmlbulkload") {
            let line = caller.line_around(place.start).to_ascii_lowercase();
            let words = line.split(|c| !is_in_word(c));
            loaders.extend(words.filter(|word| !word.is_empty()).map(String::from));
        }
        let is_load = |used: &&Use| loaders.contains(object(used)) && !is_sql(&used.text.string);
        let used = others.into_iter().find(is_load)?;
        Some(used.at..used.at)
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
        if target.is_none() && !in_comment && !paths::has_extension(written.as_ref(), &["xdr"]) {
            self.caller
                .templates
                .extend(resolver.template(&source.path, written));
        }
        let is_meant_as_schema = role.is_for_sqlxml()
            && !sighting.is_computed
            && paths::has_extension(written.as_ref(), &["xdr", "xsd"]);
        let mention = |target| Mention {
            written: sighting.written,
            span: source.span(sighting.range),
            target,
            form: sighting.form,
            in_comment,
            roles: sighting.roles,
        };
        if let Some(target) = target {
            self.mention_at.insert(key, self.caller.mentions.len());
            self.caller.mentions.push(mention(target));
        } else if is_meant_as_schema && !in_comment {
            self.caller.non_schemas.push(mention(NamedFile::Missing));
        }
    }
}

fn with_role(uses: &[Use], role: Role) -> impl Iterator<Item = &Use> {
    uses.iter().filter(move |it| Role::of(&it.place) == role)
}

/// The object whose method or property gets a string. Empty in a `With` block.
fn object(used: &Use) -> &str {
    let (Place::AssignedTo(name) | Place::Argument(name, _)) = &used.place;
    name.rsplit('.').nth(1).unwrap_or_default()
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
