//! Findings with the file and query that they belong to, singly and in groups.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::words::{count, number, printable};
use crate::diagnostics::{FileKind, FileReport, Finding, Level, Origin, QueryReport, Report, Rule};

#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub file: &'a FileReport,
    pub finding: &'a Finding,
    /// The query that shows the finding.
    pub query: Option<&'a QueryReport>,
}

/// The findings of one rule at one level.
pub struct Group<'a> {
    pub level: Level,
    pub rule: &'static str,
    pub items: Vec<Item<'a>>,
}

impl QueryReport {
    pub(super) fn is_probe(&self) -> bool {
        self.origin == Origin::Probe
    }
}

impl<'a> Item<'a> {
    pub fn diff(&self) -> Option<&'a str> {
        self.query
            .map(|query| query.diff.as_str())
            .filter(|diff| !diff.is_empty())
    }

    /// The message, and the help on a line of its own.
    pub fn cause_and_help(&self) -> String {
        match (
            printable(&self.finding.message),
            printable(&self.finding.help),
        ) {
            (message, help) if help.is_empty() => message.into_owned(),
            (message, help) => format!("{message}\nhelp: {help}"),
        }
    }
}

impl Group<'_> {
    /// What the rule finds.
    pub fn summary(&self) -> &'static str {
        Rule::find(self.rule).map_or("", Rule::summary)
    }

    /// `497 more in 12 files`, for the findings after the first `shown`.
    pub fn rest(&self, shown: usize) -> Option<String> {
        let rest = self.items.get(shown..).filter(|rest| !rest.is_empty())?;
        let files: FxHashSet<_> = rest.iter().map(|item| &item.file.path).collect();
        Some(format!(
            "{} more in {}",
            number(rest.len()),
            count(files.len(), "file")
        ))
    }
}

pub fn of_file(file: &FileReport) -> impl Iterator<Item = Item<'_>> {
    let mut by_xpath = FxHashMap::<&str, &QueryReport>::default();
    if file.findings.iter().any(|finding| finding.xpath.is_some()) {
        for query in &file.queries {
            // A template may put one query to two schemas. The finding is about the worse outcome.
            let known = by_xpath.entry(&query.xpath).or_insert(query);
            if query.verdict > known.verdict {
                *known = query;
            }
        }
    }
    file.findings.iter().map(move |finding| Item {
        file,
        finding,
        query: finding
            .xpath
            .as_deref()
            .and_then(|xpath| by_xpath.get(xpath).copied()),
    })
}

/// Every finding, in the order of [`Report::findings`].
pub fn all(report: &Report) -> impl Iterator<Item = Item<'_>> {
    report.files.iter().flat_map(of_file)
}

/// Groups findings by rule, errors first. Formats show only the start of a long group, so in one, every message
/// comes once before any comes again.
pub fn grouped<'a>(items: impl Iterator<Item = Item<'a>>) -> Vec<Group<'a>> {
    const LONG: usize = 10;
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for item in items {
        groups
            .entry((Reverse(item.finding.level), item.finding.rule))
            .or_default()
            .push(item);
    }
    for items in groups.values_mut().filter(|items| items.len() > LONG) {
        let mut seen = FxHashSet::default();
        let (first, again): (Vec<_>, Vec<_>) = items
            .iter()
            .partition(|item| seen.insert(&item.finding.message));
        *items = [first, again].concat();
    }
    groups
        .into_iter()
        .map(|((Reverse(level), rule), items)| Group { level, rule, items })
        .collect()
}

/// The queries of a file that are not probes, worst first.
pub fn users_queries(file: &FileReport) -> Vec<&QueryReport> {
    let mut queries: Vec<_> = file
        .queries
        .iter()
        .filter(|query| !query.is_probe())
        .collect();
    queries.sort_by_key(|query| Reverse(query.verdict));
    queries
}

pub fn is_schema(file: &FileReport) -> bool {
    matches!(file.kind, FileKind::Xdr | FileKind::Xsd)
}

/// Whether a file of an audit is a schema that no other file names.
pub fn is_unused(file: &FileReport) -> bool {
    is_schema(file) && file.used_by.is_empty()
}
