//! The one comparison of an old schema with a new one. Every job gives its verdict through it.

use rustc_hash::FxHashSet;

use super::run::{Run, Subject};
use crate::diagnostics::FileReport;
use crate::schema::Model;
use crate::verify;

impl Run<'_> {
    /// Adds to `report` how `new` differs from `old`. Both come from files, or from the bytes of one, so nothing that
    /// the converter knew can reach the verdict.
    ///
    /// Returns false for plain XDR beside its plain XSD, which have no SQL to compare.
    pub fn compare(&self, old: Subject, new: Subject, report: &mut FileReport) -> bool {
        let old_is_xsd = matches!(old.mapping.model, Model::Xsd(_));
        if !(old.is_mapping || new.is_mapping || old_is_xsd) {
            return false;
        }
        let old = self.as_mapping(old, &mut report.findings);
        let new = self.as_mapping(new, &mut report.findings);
        if let (Some(old), Some(new)) = (old, new) {
            self.compare_mappings(old, new, report);
        }
        true
    }

    fn compare_mappings(&self, old: Subject, new: Subject, report: &mut FileReport) {
        let mut queries = old.queries;
        let known: FxHashSet<_> = queries.iter().map(|query| query.text.clone()).collect();
        let only_new = new.queries.into_iter();
        queries.extend(only_new.filter(|query| !known.contains(&query.text)));

        report.findings.extend(old.mapping.remarks());
        report.findings.extend(new.mapping.view.repeats());
        verify::compare(
            &old.mapping.view,
            &new.mapping.view,
            &queries,
            self.options.outlines,
            report,
        );
    }
}
