//! Callers: the scripts, programs, pages and settings that name schemas and send queries.
//!
//! A file is `read`, split by the `lexer`, and followed for the `strings` that it builds.
//! `sightings` are the paths in those, which `resolve` distinguishes from other files of the same
//! name. `queries` picks out XPath, and `tie` finds its schema. The audit checks each `passage`.

mod lexer;
mod mention;
mod names;
mod pairing;
mod passage;
mod queries;
mod read;
mod resolve;
mod role;
mod scan;
mod sightings;
mod strings;
mod syntax;
#[cfg(test)]
mod tests;
mod text;
mod tie;
mod xpath;

use std::path::PathBuf;

use mention::line_before;
pub use mention::{Caller, Form, Mention, NamedFile};
pub use pairing::{edited_stretches, paired_mentions};
pub use passage::{Passage, Sql};
use read::Searched;
pub use read::{TEMPLATE_DIALECT, XPATH_DIALECT};
use resolve::Resolver;
pub use resolve::file_name;
use role::Role;
use rustc_hash::{FxHashMap, FxHashSet};
use scan::Scan;
pub use text::HOLE;
use tie::{Entries, tie};

use super::{Site, SiteFile, parallel};
use crate::diagnostics::{FileKind, rules};
use crate::input::source::Unreadable;
use crate::input::{limits, paths};
use crate::options::Options;
use crate::query::xpath::Query;

impl Site {
    /// Searches every file that is not a schema or template, and tells each schema how code uses
    /// it.
    pub(super) fn find_callers(&mut self, excluded: &[PathBuf], options: &Options) {
        let scans = self.scan_files(excluded);
        if scans.is_empty() {
            return;
        }
        let entries = Entries::new(self);
        let tied: Vec<_> = scans
            .iter()
            .map(|(_, scan)| tie(scan, &entries, options))
            .collect();
        let loaders = scans.iter().filter(|(_, scan)| scan.bulk_loads);
        let loaders = loaders
            .map(|(at, _)| file_name(&self.files[*at].path))
            .collect();

        let mentions = scans
            .iter()
            .flat_map(|(_, scan)| scan.caller.live_mentions());
        let given_a_schema: FxHashSet<_> = mentions
            .filter_map(|mention| passed_to(&loaders, mention))
            .collect();

        let mut known_queries = FxHashMap::default();
        for ((at, mut scan), tied) in scans.into_iter().zip(tied) {
            let caller = &scan.caller;
            let names_files = !caller.mentions.is_empty() || !caller.templates.is_empty();
            let sends_queries = !tied.queries.is_empty() || !tied.notes.is_empty();
            let is_unchecked = caller.unknown_schema.is_some();
            if !(scan.has_signs || names_files || sends_queries || is_unchecked) {
                continue;
            }
            self.note_usage(at, &scan, &loaders);
            for (schema, query) in tied.queries {
                self.connect(at, schema);
                self.add_query(schema, query, &mut known_queries);
            }
            let item = &mut self.files[at];
            if item.kind() == FileKind::Unknown {
                // It was taken for a damaged schema only because the user named it.
                item.recognised.findings.clear();
            }
            if given_a_schema.contains(&file_name(&item.path)) {
                scan.caller.unknown_schema = None;
            }
            item.recognised.kind = FileKind::Code;
            item.recognised.findings.extend(tied.notes);
            item.caller = Some(scan.caller);
        }
    }

    fn scan_files(&mut self, excluded: &[PathBuf]) -> Vec<(usize, Scan)> {
        let mut searched = Vec::new();
        for (at, item) in self.files.iter().enumerate() {
            if could_be_caller(item) {
                searched.push(at);
            } else if item.kind() == FileKind::Unknown {
                self.unsearched.push(at);
            }
        }
        if searched.is_empty() {
            return Vec::new();
        }
        let resolver = Resolver::new(self, excluded);
        let results = parallel(searched, |at| {
            let item = &self.files[at];
            let file = Searched::read(&item.path, item.kind() == FileKind::Code);
            let scan = |file: Searched| Scan::of(&file, &resolver);
            (at, file.map(|file| file.map(scan)))
        });
        let mut scans = Vec::new();
        for (at, result) in results {
            match result {
                Ok(Some(scan)) => scans.extend(scan.map(|scan| (at, scan))),
                Ok(None) => self.unsearched.push(at),
                Err(cause) => self.note_unsearched(at, &cause),
            }
        }
        scans
    }

    fn note_unsearched(&mut self, at: usize, cause: &Unreadable) {
        self.unsearched.push(at);
        let item = &mut self.files[at];
        if item.recognised.findings.is_empty() {
            let message = format!("not searched: {cause}");
            let note = rules::FILE_SKIPPED.in_file(&item.path, message, "search it by other means");
            item.recognised.findings.push(note.case("not-searched"));
        }
    }

    /// `loaders` are the names of the scripts that bulk-load.
    fn note_usage(&mut self, at: usize, scan: &Scan, loaders: &FxHashSet<String>) {
        let mut sends_updategrams = scan.sends_updategrams;
        for template in &scan.caller.templates {
            self.connect(at, *template);
            let template = &self.files[*template];
            // An updategram that names no schema takes the command's.
            sends_updategrams |=
                template.kind() != FileKind::Template && template.references().is_empty();
        }
        for mention in scan.caller.live_mentions() {
            let has_clear_role = mention.has_clear_role();
            let is_mapping = mention.roles.contains(&Role::Mapping);
            let is_loaded = mention.roles.contains(&Role::BulkLoad)
                || (!has_clear_role && (scan.bulk_loads || passed_to(loaders, mention).is_some()));
            let is_used = is_mapping || (!has_clear_role && scan.uses_sqlxml);
            let is_queried = is_only_queried(mention);
            let sends_queries = is_queried || scan.sends_xpath || !sends_updategrams;
            let is_vague = mention.schemas().len() > limits::GUESSED_SCHEMAS;
            for schema in mention.schemas() {
                // A name that many schemas share would connect every caller with every one of them.
                if !is_vague || self.files[*schema].used_by.is_empty() {
                    self.connect(at, *schema);
                }
                let schema = &mut self.files[*schema];
                schema.usage.bulk_loaded |= is_loaded;
                schema.usage.sends_updategrams |= is_used && sends_updategrams && !is_queried;
                schema.usage.may_be_queried |= is_mapping && sends_queries;
                schema.usage.named_for_sqlxml |= is_used || is_loaded;
                schema.serves_mapping |= is_used || is_loaded;
            }
        }
    }

    /// A query that several places send is verified once. `known` holds its position among its
    /// schema's.
    fn add_query(
        &mut self,
        schema: usize,
        query: Query,
        known: &mut FxHashMap<(usize, String), usize>,
    ) {
        let queries = &mut self.files[schema].usage.queries;
        let at = *known
            .entry((schema, query.text.clone()))
            .or_insert(queries.len());
        match queries.get_mut(at) {
            Some(earlier) if earlier.guessed && !query.guessed => *earlier = query,
            Some(_) => {}
            None => queries.push(query),
        }
    }
}

fn could_be_caller(item: &SiteFile) -> bool {
    let is_meant_as_schema = paths::has_extension(&item.path, &["xdr", "xsd"]);
    match item.kind() {
        FileKind::Code => true,
        FileKind::Unknown if item.named => {
            !is_meant_as_schema && !paths::has_extension(&item.path, &["xml"])
        }
        FileKind::Unknown => {
            let findings = &item.recognised.findings;
            findings
                .iter()
                .all(|finding| finding.identity.case == "unreadable")
        }
        _ => false,
    }
}

/// The script that a command line passes a schema to, as in `cscript load.vbs /schema:orders.xdr`.
fn passed_to<'s>(scripts: &'s FxHashSet<String>, mention: &Mention) -> Option<&'s String> {
    let command = line_before(&mention.span.source.text, mention.span.range().start);
    let mut words = command.split([' ', '\t', '"', '\\', '/']);
    words.find_map(|word| scripts.get(word.to_lowercase().trim_start_matches("%~dp0")))
}

fn is_only_queried(mention: &Mention) -> bool {
    let before = line_before(&mention.span.source.text, mention.span.range().start);
    let tag = before.rsplit('<').next().unwrap_or_default();
    mention.form == Form::Url || tag.contains("xpath-query")
}
