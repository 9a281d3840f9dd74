//! Callers: the scripts, programs, pages and settings that name schemas and send queries.
//!
//! A file is `read`, split by the `lexer`, and followed for the `strings` that it builds.
//! `sightings` are the paths in those, and `resolve` finds the file that each one means.
//! `queries` picks out XPath, and `tie` finds its schema. The audit checks each `passage`.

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

pub use mention::{Caller, Form, Mention, NamedFile};
pub use pairing::{edited_stretches, paired_mentions};
pub use passage::{Passage, Sql};
use read::Searched;
pub use read::{TEMPLATE_DIALECT, XPATH_DIALECT};
use resolve::Resolver;
pub use resolve::file_name;
use role::Role;
pub use role::ends_with;
use rustc_hash::{FxHashMap, FxHashSet};
use scan::scan;
pub use text::{HOLE, pieces};
use tie::Tied;

use super::{Site, SiteFile, parallel};
use crate::diagnostics::{FileKind, rules};
use crate::input::source::Unreadable;
use crate::input::{limits, paths};
use crate::options::Options;

/// A caller with its position in the site, and its queries.
type Scan = (usize, Caller, Tied);

impl Site {
    /// Searches every file that is not a schema or template, and tells each schema how code uses
    /// it.
    pub(super) fn find_callers(&mut self, excluded: &[PathBuf], options: &Options) {
        let scans = self.scan_files(excluded, options);
        let loaders = scans.iter().filter(|(_, caller, _)| caller.bulk_loads);
        let loaders = loaders.map(|(at, ..)| file_name(&self.files[*at].path));
        let loaders = loaders.collect();
        let mentions = scans.iter().flat_map(|(_, it, _)| it.live_mentions());
        let given_a_schema: FxHashSet<_> = mentions
            .filter_map(|mention| passed_to(&loaders, mention))
            .collect();

        let mut positions = FxHashMap::default();
        for (at, mut caller, tied) in scans {
            self.note_usage(at, &caller, &loaders);
            for (schema, query) in tied.queries {
                self.connect(at, schema);
                // A query that several places send is verified once.
                let queries = &mut self.files[schema].usage.queries;
                let position = positions.entry((schema, query.text.clone()));
                let position = *position.or_insert(queries.len());
                match queries.get_mut(position) {
                    Some(earlier) if earlier.guessed && !query.guessed => *earlier = query,
                    Some(_) => {}
                    None => queries.push(query),
                }
            }
            let item = &mut self.files[at];
            if item.kind() == FileKind::Unknown {
                // It was taken for a damaged schema only because the user named it.
                item.recognised.findings.clear();
            }
            if given_a_schema.contains(&file_name(&item.path)) {
                caller.unknown_schema = None;
            }
            item.recognised.kind = FileKind::Code;
            item.recognised.findings.extend(tied.notes);
            item.caller = Some(caller);
        }
    }

    fn scan_files(&mut self, excluded: &[PathBuf], options: &Options) -> Vec<Scan> {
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
        let resolver = Resolver::new(self, excluded, options);
        let results = parallel(searched, |at| {
            let item = &self.files[at];
            let file = Searched::read(&item.path, item.kind() == FileKind::Code);
            (at, file.map(|file| file.map(|file| scan(&file, &resolver))))
        });
        let mut scans = Vec::new();
        for (at, result) in results {
            match result {
                Ok(Some(scan)) => scans.extend(scan.map(|(caller, tied)| (at, caller, tied))),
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
    fn note_usage(&mut self, at: usize, caller: &Caller, loaders: &FxHashSet<String>) {
        let mut sends_updategrams = caller.sends_updategrams;
        for template in &caller.templates {
            self.connect(at, *template);
            let template = &self.files[*template];
            // An updategram that names no schema takes the command's.
            sends_updategrams |=
                template.kind() != FileKind::Template && template.references().is_empty();
        }
        for mention in caller.live_mentions() {
            let has_clear_role = mention.has_clear_role();
            let is_mapping = mention.roles.contains(&Role::Mapping);
            let has_loader = || caller.bulk_loads || passed_to(loaders, mention).is_some();
            let is_loaded = mention.role() == Role::BulkLoad || (!has_clear_role && has_loader());
            let is_used = is_mapping || (!has_clear_role && caller.uses_sqlxml);
            let is_queried = is_only_queried(mention);
            let sends_queries = is_queried || caller.sends_xpath || !sends_updategrams;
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
}

impl SiteFile {
    /// For a caller, the names of schemas outside its comments.
    pub fn live_mentions(&self) -> impl Iterator<Item = &Mention> {
        self.caller.iter().flat_map(Caller::live_mentions)
    }
}

fn could_be_caller(item: &SiteFile) -> bool {
    let mut findings = item.recognised.findings.iter();
    match item.kind() {
        FileKind::Code => true,
        FileKind::Unknown if item.named => {
            !paths::has_extension(&item.path, &["xdr", "xsd", "xml"])
        }
        FileKind::Unknown => findings.all(|it| it.identity.case == "unreadable"),
        _ => false,
    }
}

/// The script that a command line passes a schema to, as in `cscript load.vbs /schema:orders.xdr`.
fn passed_to<'s>(scripts: &'s FxHashSet<String>, mention: &Mention) -> Option<&'s String> {
    let mut words = mention.line_before().split([' ', '\t', '"', '\\', '/']);
    words.find_map(|word| scripts.get(word.to_lowercase().trim_start_matches("%~dp0")))
}

fn is_only_queried(mention: &Mention) -> bool {
    let tag = mention.line_before().rsplit('<').next().unwrap_or_default();
    mention.form == Form::Url || tag.contains("xpath-query")
}
