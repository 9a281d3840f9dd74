//! The one shortcut of a comparison: a library that many schemas load is compared once.
//!
//! A query or a load can start at any top-level element of any file that a schema loads. Comparing
//! all of those for each schema would take quadratic time. They are left to the comparison of
//! their own file only if:
//!
//! - each file that the old schema loads has a partner, in the same namespace, that the new loads;
//! - none of them needs anything from the schema, so its elements are mapped here as they are
//!   there;
//! - in each pair of files, and in the two schemas, queries and loads start at the same names. So
//!   nothing has moved between files, and no element has come to take over another's data.
//!
//! Otherwise the two schemas are compared with all that they load.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::{Run, Subject};
use crate::diagnostics::FileReport;
use crate::input::xml::Name;
use crate::schema::{Entries, FileId, Mapping, Memo, Model, Part, Parts};
use crate::shred;
use crate::site::assemble::Reports;
use crate::verify::{DataFiles, Writers};
use crate::view::View;

/// `None` for a pair that cannot be compared apart from the schemas that load it.
pub type Libraries = Memo<LibraryUse, Option<Arc<Compared>>>;

/// A pair of libraries, with all else that the result of their comparison depends on.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LibraryUse {
    namespace: SmolStr,
    bulk_loaded: bool,
    updated: bool,
    is_mapping: bool,
    files: [FileId; 2],
}

pub struct Compared {
    /// The position of the old library in the site.
    at: usize,
    used: LibraryUse,
    pub report: FileReport,
}

impl Run<'_> {
    /// The comparisons of the libraries of two schemas. `None` if the shortcut does not hold.
    pub(super) fn compare_libraries(
        &self,
        old: &Subject,
        new: &Subject,
        is_mapping: bool,
    ) -> Option<Vec<Arc<Compared>>> {
        let (_, old_parts) = old.abridged.as_ref()?;
        let (_, new_parts) = new.abridged.as_ref()?;
        // A server test needs the entry points and probes of libraries too.
        let needs_all = matches!(self.server_test, Some((test, _)) if test.is_being_written());
        let has_same_starts = starts(&old.mapping.view) == starts(&new.mapping.view);
        if needs_all || !has_same_starts || old_parts.all.len() != new_parts.all.len() {
            return None;
        }
        let usages = [&old.usage, &new.usage];
        let mut libraries = Vec::new();
        for (before, after) in old_parts.all.iter().zip(&new_parts.all) {
            if before.namespace != after.namespace {
                return None;
            }
            let used = LibraryUse {
                files: [before.library.file, after.library.file],
                namespace: before.namespace.clone(),
                bulk_loaded: usages.iter().any(|usage| usage.bulk_loaded),
                updated: usages.iter().any(|usage| usage.is_updated()),
                is_mapping,
            };
            let sides = [(before, old_parts), (after, new_parts)];
            let compare = || self.compare_library(sides, used.clone());
            libraries.push(self.libraries.get(used.clone(), compare)?);
        }
        Some(libraries)
    }

    fn compare_library(
        &self,
        sides: [(&Part, &Parts); 2],
        used: LibraryUse,
    ) -> Option<Arc<Compared>> {
        let [(before, old_parts), (after, new_parts)] = sides;
        let at = self.site.find(&before.library.source().path)?;
        let old = self.read_library(before, old_parts)?;
        let new = self.read_library(after, new_parts)?;
        if starts(&old.view) != starts(&new.view) {
            return None;
        }
        let writers = Writers {
            bulk_loaded: used.bulk_loaded,
            sends_updategrams: used.updated,
            updategrams: &[],
            data: DataFiles::NONE,
        };
        let mut report = FileReport::unnamed(self.site.files[at].kind());
        self.compare_mappings([&old, &new], &[], &writers, used.is_mapping, &mut report);
        Some(Arc::new(Compared { at, used, report }))
    }

    /// Reading the schema that loads it has reported its faults.
    fn read_library(&self, part: &Part, loader: &Parts) -> Option<Mapping> {
        let root = part.library.root.node();
        let parts = loader.of_part(part);
        let own = Entries::OwnAnd(&[]);
        let model = Model::read(root, &parts, own, self.options, &mut Vec::new())?;
        Mapping::lower(model, self.options, &mut Vec::new())
    }

    /// Adds what was found in each library to its report.
    pub fn report_libraries(&self, files: &mut Reports) {
        let mut libraries: Vec<_> = self.libraries.values().into_iter().flatten().collect();
        libraries.sort_by(|a, b| a.used.cmp(&b.used));
        for library in libraries {
            let found = &library.report;
            let at = library.at;
            let report = files.entry(at).or_insert_with(|| self.site.report(at));
            // What was not written, or has no counterpart, gets no verdict.
            if report.output.is_some() {
                report.coverage = report.coverage.or(found.coverage);
                report.outline = report.outline.take().or_else(|| found.outline.clone());
                report.verdict = report.verdict.max(found.verdict);
                report.writes = report.writes.max(found.writes);
            }
            let shown: FxHashSet<_> = found.findings.iter().flat_map(|it| &it.xpath).collect();
            let listed: FxHashSet<_> = report.queries.iter().map(|it| it.xpath.clone()).collect();
            for probe in &found.queries {
                if shown.contains(&probe.xpath) && !listed.contains(&probe.xpath) {
                    report.queries.push(probe.clone());
                }
            }
            report.findings.extend_from_slice(&found.findings);
        }
    }
}

/// The elements that a query can start at, and those that a load can.
fn starts(view: &View) -> [Vec<&Name>; 2] {
    let of_queries = view.entries.iter().map(|entry| &entry.name).collect();
    let of_loads = shred::starts(view).into_iter().map(|it| &it.name).collect();
    [of_queries, of_loads]
}
