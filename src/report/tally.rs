//! A run in numbers.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::words::{Label, count, number};
use crate::diagnostics::{
    Coverage, Finding, Level, Origin, QueryReport, Report, Verdict, WriteVerdict,
};

impl Report {
    pub(super) fn findings_at(&self, level: Level) -> impl Iterator<Item = &Finding> {
        self.findings().filter(move |it| it.level == level)
    }

    /// The verdict of each file that was compared.
    pub(super) fn verdicts(&self) -> impl Iterator<Item = Verdict> {
        self.files.iter().filter_map(|file| file.verdict)
    }

    pub(super) fn write_verdicts(&self) -> impl Iterator<Item = WriteVerdict> {
        self.files.iter().filter_map(|file| file.writes)
    }

    /// The queries from flags, query files, templates and code.
    pub(super) fn users_queries(&self) -> impl Iterator<Item = &QueryReport> {
        let queries = self.files.iter().flat_map(|file| &file.queries);
        queries.filter(|query| !query.is_probe())
    }

    pub(super) fn coverage(&self) -> Coverage {
        let parts = || self.files.iter().filter_map(|file| file.coverage);
        Coverage {
            compared: parts().map(|part| part.compared).sum(),
            touched: parts().map(|part| part.touched).sum(),
        }
    }
}

impl QueryReport {
    pub(super) fn is_probe(&self) -> bool {
        self.origin == Origin::Probe
    }
}

/// How often each value occurs. Those in `always` are listed even if they do not.
pub fn tally<T: Ord + Copy>(always: &[T], values: impl Iterator<Item = T>) -> BTreeMap<T, usize> {
    let mut counts: BTreeMap<_, _> = always.iter().map(|value| (*value, 0)).collect();
    for value in values {
        *counts.entry(value).or_default() += 1;
    }
    counts
}

/// `1 different, 2 identical`. Empty if there is no query.
pub fn by_verdict<'a>(queries: impl Iterator<Item = &'a QueryReport>) -> String {
    let counts = tally(&[], queries.map(|query| query.verdict)).into_iter();
    let parts = counts.map(|(verdict, n)| format!("{} {}", number(n), verdict.label()));
    parts.rev().join(", ")
}

/// `1 error, 2 notes`. Empty if there is no finding.
pub fn by_level<'a>(findings: impl Iterator<Item = &'a Finding>) -> String {
    let counts = tally(&[], findings.map(|finding| finding.level)).into_iter();
    let parts = counts.map(|(level, n)| count(n, level.label()));
    parts.rev().join(", ")
}
