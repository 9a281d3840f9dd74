//! Compares what two views write.
//!
//! `compare` walks the views side by side, which covers every document, and `example` finds one
//! that shows each difference. The run's own `updategrams` and `data` are then really shredded
//! under both.

mod compare;
mod data;
mod difference;
mod example;
mod identity;
mod judge;
mod nodes;
mod outcome;
mod updategrams;
mod words;

use std::cell::OnceCell;

use compare::Comparison;
pub use data::DataFiles;

use crate::diagnostics::{FileReport, Finding, Level, Verdict, WriteVerdict, rules};
use crate::options::Options;
use crate::shred::{Plan, Updategram};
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

/// Adds to `report` how `new` writes differently from `old`.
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
    };
    let mut findings = judge::findings(&comparison, &sides, known);
    let mut in_files = Vec::new();
    for updategram in writers.updategrams {
        in_files.extend(updategrams::compare(updategram, &sides, &report.findings));
    }
    for file in data {
        in_files.extend(file.compare(&sides));
    }
    // Any difference between the schemas may be what changes one of the user's files.
    let state = findings.iter().map(Finding::state).sum();
    findings.extend(in_files.into_iter().map(|finding| finding.in_state(state)));

    let differences = findings
        .iter()
        .filter(|finding| finding.rule == rules::WRITE_BEHAVIOUR.id);
    let worst = differences.map(|finding| finding.level).max();
    let verdict = if worst > Some(Level::Note) {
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
