//! Compares what two views write.
//!
//! `compare` judges the pairs of nodes that data can reach, which covers every document, and
//! `example` finds one that shows each difference. The run's own `updategrams` and `data` are then
//! really shredded under both.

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

pub use data::DataFiles;

use super::compare::Pairs;
use crate::diagnostics::{FileReport, Finding, Level, Verdict, WriteVerdict, rules};
use crate::options::Options;
use crate::shred::{Plan, Updategram};
use crate::view::{Dialect, View};

/// What the run knows to write through a schema.
pub struct Writers<'a> {
    /// Whether code bulk-loads through it.
    pub bulk_loaded: bool,
    /// Whether code sends updategrams through it.
    pub sends_updategrams: bool,
    pub updategrams: &'a [Updategram],
    pub data: &'a DataFiles,
}

/// The help for a difference that one of the user's files shows.
const SEE_CAUSE: &str = "the schema's other write-behaviour findings give the cause; `xdr2xsd shred` prints all that it writes";

/// The old view and the new, and what writes through them.
struct Sides<'a> {
    pairs: &'a Pairs<'a>,
    writers: &'a Writers<'a>,
    /// Whether a file of data applies to them.
    has_data: bool,
    options: &'a Options,
    /// Made only if something has to be shredded.
    plans: OnceCell<[Plan<'a>; 2]>,
}

impl<'a> Sides<'a> {
    fn plans(&self) -> [&Plan<'a>; 2] {
        let plan = |view| Plan::new(view, self.options.catalog.as_ref());
        let plans = self.plans.get_or_init(|| self.pairs.views().map(plan));
        plans.each_ref()
    }

    /// Whether the old schema is XDR and the new one XSD.
    fn is_conversion(&self) -> bool {
        self.pairs.old.dialect == Dialect::Xdr && self.pairs.new.dialect == Dialect::Xsd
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
    let data = writers.data.for_views(&[old, new]);
    let sides = Sides {
        pairs: &compare::pairs([old, new]),
        writers,
        has_data: !data.is_empty(),
        options,
        plans: OnceCell::new(),
    };
    let mut findings = judge::findings(&sides);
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

    let is_difference = |finding: &&Finding| finding.rule == rules::WRITE_BEHAVIOUR.id;
    let differences = findings.iter().filter(is_difference);
    let worst = differences.map(|finding| finding.level).max();
    let verdict = match worst {
        None | Some(Level::Note) => WriteVerdict::Same,
        _ => WriteVerdict::Different,
    };
    report.writes = report.writes.max(Some(verdict));
    if worst == Some(Level::Error) {
        report.verdict = Some(Verdict::Different);
    }
    report.findings.append(&mut findings);
}
