//! The one comparison of an old schema with a new one. Every job gives its verdict through it.

use rustc_hash::FxHashSet;

use super::{Run, Subject};
use crate::diagnostics::{FileReport, Finding, Level, rules};
use crate::input::paths;
use crate::query::xpath::Query;
use crate::schema::{Mapping, Model};
use crate::server_test::Compared;
use crate::site::template::Updategram;
use crate::verify::{self, Writers};

impl Run<'_> {
    /// Adds to `report` how `new` differs from `old`. Each is read from the bytes of its own file,
    /// so nothing that the converter knew can reach the verdict.
    ///
    /// Returns false for plain XDR beside its plain XSD, which have no SQL to compare.
    pub fn compare(&self, old: Subject, new: Subject, report: &mut FileReport) -> bool {
        let is_mapping = old.is_mapping || new.is_mapping;
        if !is_mapping && matches!(old.mapping.model, Model::Xdr(_)) {
            return false;
        }
        let Some((old, new)) = self.views_to_compare(old, new, is_mapping, report) else {
            return true;
        };
        let mut updategrams = old.usage.updategrams.clone();
        for updategram in new_updategrams(&old, &new) {
            // What an old one lacks here alone is a difference, but a new one must work.
            updategram.check(&new.mapping, &mut report.findings);
            updategrams.push(updategram.clone());
        }
        let writers = Writers {
            bulk_loaded: old.usage.bulk_loaded || new.usage.bulk_loaded,
            sends_updategrams: old.usage.sends_updategrams || new.usage.sends_updategrams,
            updategrams: &updategrams,
            data: self.data,
        };
        let queries = all_queries(old.queries, new.queries);
        let first = report.findings.len();
        let mappings = [&old.mapping, &new.mapping];
        self.compare_mappings(mappings, &queries, &writers, is_mapping, report);
        if queries.is_empty() && old.usage.is_written() {
            let own_file = paths::display(&old.extent.source.path);
            demote_hazards_of_reading(&mut report.findings[first..], &own_file);
        }
        if is_mapping
            && let Some((test, _)) = self.server_test
            && let Some(schemas) = old.tested.zip(new.tested)
        {
            let compared = Compared {
                mappings,
                queries: &queries,
                findings: &report.findings[first..],
                data: self.data.paths_for(&[&old.mapping.view, &new.mapping.view]),
            };
            test.add(schemas.into(), &compared);
        }
        true
    }

    /// Both schemas with their views, which lack only what is compared in a library of its own.
    fn views_to_compare<'s>(
        &self,
        old: Subject<'s>,
        new: Subject<'s>,
        is_mapping: bool,
        report: &mut FileReport,
    ) -> Option<(Subject<'s>, Subject<'s>)> {
        let findings = &mut report.findings;
        let old = old.into_mapping(findings);
        let (old, new) = old.zip(new.into_mapping(findings))?;
        let Some(libraries) = self.compare_libraries(&old, &new, is_mapping) else {
            let old = old.unabridged(findings);
            return old.zip(new.unabridged(findings));
        };
        for library in libraries {
            report.verdict = report.verdict.max(library.report.verdict);
            report.writes = report.writes.max(library.report.writes);
        }
        Some((old, new))
    }

    /// Two plain XSDs are compared by default mapping, but get no remarks: nobody maps with them.
    pub(super) fn compare_mappings(
        &self,
        [old, new]: [&Mapping; 2],
        queries: &[Query],
        writers: &Writers,
        with_remarks: bool,
        report: &mut FileReport,
    ) {
        verify::views(&old.view, &new.view, queries, self.options, report);
        verify::compare_writes(&old.view, &new.view, writers, self.options, report);
        if with_remarks {
            let findings = &mut report.findings;
            findings.extend(old.remarks());
            findings.extend(new.remarks_beyond(findings));
            findings.extend(new.unknown_datatypes_beyond(Some(old)));
        }
    }
}

/// For a schema that is only seen to be written through, what can change only a predicate is a
/// note. A library may also be queried directly, so its warnings stay.
fn demote_hazards_of_reading(findings: &mut [Finding], own_file: &str) {
    for finding in findings {
        let is_of_reading = [rules::VIEW_RETYPED.id, rules::INDEX_RISK.id].contains(&finding.rule);
        if is_of_reading && finding.location.path == own_file {
            finding.level = Level::Note;
        }
    }
}

/// The updategrams of the files that only the new schema is used by.
fn new_updategrams<'u>(old: &Subject, new: &'u Subject) -> impl Iterator<Item = &'u Updategram> {
    // A template with an inline schema is compared with its older self, whatever their names.
    let place = |schema: &Subject, updategram: &Updategram| {
        let [schema, file] = [&schema.extent, &updategram.span].map(|it| &it.source.path);
        (file != schema).then(|| paths::relative(schema, file).to_ascii_lowercase())
    };
    let known = old.usage.updategrams.iter().map(|it| place(old, it));
    let known: FxHashSet<_> = known.chain([None]).collect();
    let updategrams = new.usage.updategrams.iter();
    updategrams.filter(move |updategram| !known.contains(&place(new, updategram)))
}

/// The queries of the old schema, and those that only the new one has.
fn all_queries(mut old: Vec<Query>, mut new: Vec<Query>) -> Vec<Query> {
    let known: FxHashSet<_> = old.iter().map(Query::with_bindings).collect();
    new.retain(|query| !known.contains(&query.with_bindings()));
    old.append(&mut new);
    old
}
