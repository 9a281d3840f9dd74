//! All that one file says about the schemas of the run.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::lexer::{Lexed, is_in_word};
use super::mention::{Caller, Form, Mention, NamedFile, UnknownSchema};
use super::passage::passages;
use super::read::Searched;
use super::resolve::Resolver;
use super::role::Role;
use super::sightings::sightings;
use super::strings::{self, Use};
use super::syntax::Syntax;
use super::text::{HOLE, Text};
use super::tie::{Tied, tie};
use super::xpath::is_sql;
use crate::diagnostics::Report;
use crate::input::{limits, paths};

/// A file that is being scanned.
pub struct Code<'a> {
    pub file: &'a Searched,
    pub resolver: &'a Resolver<'a>,
    /// The whole text as one string.
    pub source: Text,
    pub lexed: Lexed,
    pub uses: Vec<Use>,
    pub is_prose: bool,
}

/// `None` for a file that has nothing to do with SQLXML or the schemas.
pub fn scan(file: &Searched, resolver: &Resolver) -> Option<(Caller, Tied)> {
    let text = &file.source.text;
    let has_signs = file.has_signs();
    let is_worth_reading = has_signs
        || file.has(&[".xdr", "\".xml", "'.xml"])
        || file.has(&["commandtext", "xpath", "schemapath"])
        || resolver.names.find(text).any(|named| named.is_known);
    // A report or a baseline of an earlier run names schemas, but uses none.
    if !is_worth_reading || Report::is_generated(text) {
        return None;
    }
    let syntax = Syntax::of_file(&file.source.path, &file.lower);
    // Of a very large script, only the paths are picked out.
    let lexed = if text.len() as u64 > limits::SEARCHED_BYTES {
        Lexed::default()
    } else {
        Lexed::of(text, &file.lower, syntax)
    };
    let code = Code {
        file,
        resolver,
        source: Text::verbatim(text, 0),
        uses: strings::uses(&lexed.tokens, &file.lower),
        lexed,
        is_prose: file.is_prose(),
    };
    let mut caller = file.caller();
    for sighting in sightings(&code).filter(|it| !is_about_this_tool(it)) {
        caller.add(sighting, resolver);
    }
    let mut tied = Tied::default();
    if !code.is_prose {
        tied = tie(&code, &caller);
        caller.passages = passages(&code, syntax);
        let mapping = caller.unknown_mapping(&code.uses);
        let is_load = mapping.is_none();
        let place = mapping.or_else(|| caller.unknown_load(&code.uses));
        caller.unknown_schema = place.map(|place| UnknownSchema { place, is_load });
    }
    let names_files = !caller.mentions.is_empty() || !caller.templates.is_empty();
    let sends_queries = !tied.queries.is_empty() || !tied.notes.is_empty();
    let is_unchecked = caller.unknown_schema.is_some();
    (has_signs || names_files || sends_queries || is_unchecked).then_some((caller, tied))
}

impl Caller {
    /// Adds a path to the list for what it leads to, if any.
    fn add(&mut self, sighting: Mention, resolver: &Resolver) {
        if let Some(target) = resolver.schema(&sighting) {
            return self.mentions.push(Mention { target, ..sighting });
        }
        if sighting.in_comment {
            return;
        }
        let written = &sighting.written;
        if !paths::has_extension(written.as_ref(), &["xdr"]) {
            let template = resolver.template(&self.source.path, written);
            self.templates.extend(template);
        }
        let is_meant_as_schema = sighting.role().is_for_sqlxml()
            && sighting.form != Form::Namespace
            && paths::has_extension(written.as_ref(), &["xdr", "xsd"]);
        if is_meant_as_schema && sighting.target == NamedFile::Other {
            self.non_schemas.push(sighting);
        }
    }

    fn is_checked(&self, used: &Use) -> bool {
        let mention = self.mention_ending(&used.text);
        mention.is_some_and(Mention::is_checked)
    }

    /// Where a command, or a template that the code builds, gets a schema that is not known.
    fn unknown_mapping(&self, uses: &[Use]) -> Option<Range<usize>> {
        let is_unknown = |used: &&Use| {
            let string = &used.text.string;
            if used.place.role() == Role::Mapping {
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
        let checked = || self.mentions.iter().filter(|it| it.is_checked());
        // Such a name may reach the loader in a way that is not followed, as a parameter does.
        if checked().any(|mention| !mention.has_clear_role()) {
            return None;
        }
        if !checked().any(|mention| mention.role() == Role::BulkLoad) {
            let runs = self.has(&[".execute", "->execute", "'execute'", "\"execute\""]);
            // The loader is made at the last place that names it. An import may come first.
            let made = self.find("sqlxmlbulkload").max_by_key(|it| it.start);
            return if runs { made } else { None };
        }

        // Connections have an `Execute` too. A loader is an object that is given a known schema,
        // or that is named on a line which makes one.
        let is_execute = |used: &&Use| used.place.role() == Role::BulkLoad;
        let mut calls = uses.iter().filter(is_execute);
        let known = calls.clone().filter(|used| self.is_checked(used));
        let mut loaders: FxHashSet<String> = known.map(|it| it.place.object().into()).collect();
        for place in self.find("sqlxmlbulkload") {
            let line = self.line_around(place.start);
            let words = line.split(|c| !is_in_word(c));
            loaders.extend(words.filter(|word| !word.is_empty()).map(String::from));
        }
        let is_load = |it: &&Use| loaders.contains(it.place.object()) && !is_sql(&it.text.string);
        let used = calls.find(|used| is_load(used) && !self.is_checked(used))?;
        Some(used.at..used.at)
    }
}

/// A script that converts or verifies a schema must go on naming the XDR.
fn is_about_this_tool(mention: &Mention) -> bool {
    let line = mention.line_before().to_ascii_lowercase();
    line.contains("xdr2xsd") || line.contains("cvtschema")
}
