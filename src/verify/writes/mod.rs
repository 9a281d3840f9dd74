//! Compares what two views write.
//!
//! `compare` walks the views side by side, which covers every document, and `example` finds one
//! that shows each difference. The run's own `updategrams` and `data` are then really shredded
//! under both.

mod compare;
mod data;
mod difference;
mod example;
mod judge;
mod nodes;
mod outcome;
mod updategrams;
mod words;

use std::cell::OnceCell;

use compare::Comparison;
pub use data::DataFiles;

use crate::diagnostics::{FileReport, Level, Verdict, WriteVerdict, rules};
use crate::options::Options;
use crate::shred::{Plan, Updategram, Writer};
use crate::view::View;

/// What the run knows to write through a schema.
pub struct Writers<'a> {
    /// Whether code bulk-loads through it.
    pub bulk_loaded: bool,
    /// Whether code sends updategrams through it.
    pub sends_updategrams: bool,
    pub updategrams: &'a [Updategram],
    pub data: &'a DataFiles,
}

/// The old view and the new. Their plans are made only if something has to be shredded.
struct Sides<'a> {
    views: [&'a View; 2],
    options: &'a Options,
    plans: OnceCell<[Plan<'a>; 2]>,
}

impl<'a> Sides<'a> {
    fn plans(&self) -> &[Plan<'a>; 2] {
        let catalog = self.options.catalog.as_ref();
        self.plans
            .get_or_init(|| self.views.map(|view| Plan::new(view, catalog)))
    }
}

/// Adds to `report` how `new` writes otherwise than `old`. The report must hold the verdict on
/// reading already.
pub fn compare_writes(
    old: &View,
    new: &View,
    writers: &Writers,
    options: &Options,
    report: &mut FileReport,
) {
    let sides = Sides {
        views: [old, new],
        options,
        plans: OnceCell::new(),
    };
    let comparison = Comparison::of(old, new);
    let data = writers.data.for_views(&sides.views);
    let known = judge::Known {
        code_loads: writers.bulk_loaded,
        has_data: !data.is_empty(),
        has_updategrams: writers.sends_updategrams || !writers.updategrams.is_empty(),
        reads_differ: report.verdict == Some(Verdict::Different),
    };
    let mut findings = judge::findings(&comparison, &sides, known);
    for updategram in writers.updategrams {
        let level = comparison.level_of_effects(Writer::Updategram);
        findings.extend(updategrams::compare(
            updategram,
            &sides,
            level,
            &report.findings,
        ));
    }
    for file in data {
        findings.extend(file.compare(&sides, comparison.level_of_effects(Writer::BulkLoad)));
    }

    let differences = findings
        .iter()
        .filter(|finding| finding.rule == rules::WRITE_BEHAVIOUR.id);
    let worst = differences.map(|finding| finding.level).max();
    let differs = worst > Some(Level::Note) || comparison.changes_operations();
    let verdict = if differs {
        WriteVerdict::Different
    } else {
        WriteVerdict::Same
    };
    report.writes = report.writes.max(Some(verdict));
    if worst == Some(Level::Error) {
        report.verdict = Some(Verdict::Different);
    }
    report.findings.append(&mut findings);
}
