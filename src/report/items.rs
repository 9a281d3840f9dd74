//! Findings with the file and query that they belong to, singly and in groups.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::example;
use super::paint::Paint;
use super::words::{line_of, number, printable};
use crate::diagnostics::{
    FileReport, Finding, Job, Level, Location, QueryReport, Report, Rule, rules,
};

/// The rules whose findings say how the new file differs from the old, in the order in which they
/// are shown.
static CHANGE_RULES: [&Rule; 7] = [
    &rules::VIEW_DIFFERENT,
    &rules::QUERY_DIFFERENT,
    &rules::VIEW_RETYPED,
    &rules::WRITE_BEHAVIOUR,
    &rules::TEMPLATE_CHANGED,
    &rules::VIEW_ADDED,
    &rules::TYPE_CHANGED,
];

#[derive(Clone)]
pub struct Item<'a> {
    job: Job,
    pub file: &'a FileReport,
    pub finding: &'a Finding,
    /// Its help, unless that is empty or has just been given.
    pub help: Option<&'a str>,
    /// The query that shows the finding.
    pub query: Option<&'a QueryReport>,
    /// The user's queries that this difference changes, each with its own finding unless that was
    /// allowed or is in a baseline.
    affected: Vec<(&'a str, Option<&'a Finding>)>,
    /// For a changed query of the user's, the first difference that changes it.
    pub cause: Option<&'a Finding>,
}

/// The user's queries that a difference changes, as a list to print.
pub struct AffectedList<'a> {
    pub title: String,
    /// The worst finding of those queries.
    pub worst: Option<&'a Finding>,
    /// The first few queries, each with its place if that is known.
    pub queries: Vec<(&'a str, Option<String>)>,
    /// `and 3 more`.
    pub rest: Option<String>,
}

impl<'a> Item<'a> {
    /// The query that shows the finding, if its SQL has changed.
    pub fn changed_query(&self) -> Option<&'a QueryReport> {
        self.query.filter(|query| !query.diff.is_empty())
    }

    /// The worst finding among the queries that it changes.
    fn worst_affected(&self) -> Option<&'a Finding> {
        let findings = self.affected.iter().filter_map(|(_, finding)| *finding);
        findings.max_by_key(|finding| finding.level)
    }

    /// Up to `most` of the queries that it changes. `None` if it changes none.
    pub fn affected(&self, most: usize) -> Option<AffectedList<'a>> {
        let total = self.affected.len();
        let first = self.affected.iter().take(most);
        let queries = first.map(|(xpath, own)| (*xpath, own.map(|own| line_of(&own.location))));
        (total > 0).then(|| AffectedList {
            title: format!("changes {} of your queries", number(total)),
            worst: self.worst_affected(),
            queries: queries.collect(),
            rest: (total > most).then(|| format!("and {} more", number(total - most))),
        })
    }

    /// Its level, or that of the queries that it changes if that is worse.
    pub fn weight(&self) -> Level {
        let worst = self.worst_affected().unwrap_or(self.finding);
        worst.level.max(self.finding.level)
    }

    /// Whether it is a changed query that its cause explains well enough: only an example of its
    /// own would add to that.
    pub fn is_explained_by_cause(&self) -> bool {
        self.cause
            .is_some_and(|cause| cause.example.is_some() || self.finding.example.is_none())
    }

    /// The line of the new file that causes it, if it is a difference between two files.
    pub fn place_in_new_file(&self) -> Option<&'a Location> {
        let finding = self.cause.unwrap_or(self.finding);
        let related = finding.related.as_ref()?;
        let output = self.file.output.as_ref()?;
        if finding.location.path == *output && *output != self.file.path {
            return None;
        }
        (related.path == *output || is_change(finding)).then_some(related)
    }

    /// Where an annotation lands, and the other place that it names.
    pub fn annotated_places(&self) -> (&'a Location, Option<&'a Location>) {
        let own = &self.finding.location;
        match self.place_in_new_file() {
            // A dry run leaves no new file to annotate.
            Some(new) if self.job != Job::DryRun => (new, Some(own)),
            _ => (own, self.finding.related.as_ref()),
        }
    }

    /// The lines of its message, example and help.
    pub fn plain_text(&self) -> Vec<String> {
        let mut lines = vec![printable(&self.finding.message).into_owned()];
        if let Some(shown) = &self.finding.example {
            lines.extend(example::lines(shown, "", Paint::PLAIN));
        }
        lines.extend(self.help.map(|help| format!("help: {}", printable(help))));
        lines
    }
}

/// Whether a finding says how the new file differs from the old.
pub fn is_change(finding: &Finding) -> bool {
    rank(finding.rule) < CHANGE_RULES.len() || finding.example.is_some()
}

fn rank(rule: &str) -> usize {
    let position = CHANGE_RULES.iter().position(|change| change.id == rule);
    position.unwrap_or(CHANGE_RULES.len())
}

/// Every finding, in the order of [`Report::findings`].
pub fn all(report: &Report) -> Vec<Item<'_>> {
    let files = report.files.iter();
    files.flat_map(|file| of_file(file, report.job)).collect()
}

pub fn of_file(file: &FileReport, job: Job) -> Vec<Item<'_>> {
    if file.findings.is_empty() {
        return Vec::new();
    }
    let mut queries = FxHashMap::<&str, &QueryReport>::default();
    for query in &file.queries {
        // A template may put one query to two schemas. A finding is about the worse outcome.
        let known = queries.entry(&query.xpath).or_insert(query);
        if query.verdict > known.verdict {
            *known = query;
        }
    }
    let mut changed_queries = FxHashMap::<&str, Vec<&Finding>>::default();
    let mut causes = FxHashMap::<&str, &Finding>::default();
    for finding in &file.findings {
        if let Some(xpath) = changed_xpath(finding) {
            changed_queries.entry(xpath).or_default().push(finding);
        }
        for xpath in &finding.affected_queries {
            causes.entry(xpath).or_insert(finding);
        }
    }

    let mut items = Vec::new();
    for finding in &file.findings {
        let mut affected = Vec::new();
        for xpath in finding.affected_queries.iter().map(String::as_str).unique() {
            match changed_queries.get(xpath) {
                // Several templates may send one query.
                Some(findings) => affected.extend(findings.iter().map(|own| (xpath, Some(*own)))),
                None => affected.push((xpath, None)),
            }
        }
        let xpath = finding.xpath.as_deref();
        items.push(Item {
            job,
            file,
            finding,
            help: (!finding.help.is_empty()).then_some(&finding.help),
            query: xpath.and_then(|xpath| queries.get(xpath).copied()),
            affected,
            cause: changed_xpath(finding).and_then(|xpath| causes.get(xpath).copied()),
        });
    }
    items
}

/// The user's query that a finding says has changed.
fn changed_xpath(finding: &Finding) -> Option<&str> {
    let xpath = finding.xpath.as_deref()?;
    (finding.rule == rules::QUERY_DIFFERENT.id).then_some(xpath)
}

/// Groups findings that agree in rule, level and weight, the worst first.
pub fn grouped(items: Vec<Item<'_>>) -> Vec<Vec<Item<'_>>> {
    const LONG: usize = 10;
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for item in items {
        let Finding { level, rule, .. } = *item.finding;
        let order = (Reverse(item.weight()), Reverse(level), rank(rule), rule);
        groups.entry(order).or_default().push(item);
    }
    // Formats show only the start of a long group, so every message comes once before any repeats.
    for group in groups.values_mut().filter(|group| group.len() > LONG) {
        let mut seen = FxHashSet::default();
        group.sort_by_cached_key(|item| !seen.insert(&item.finding.message));
    }
    groups.into_values().collect()
}

/// The queries of a file that are not probes, worst first.
pub fn users_queries(file: &FileReport) -> Vec<&QueryReport> {
    let mut queries: Vec<_> = file.queries.iter().filter(|it| !it.is_probe()).collect();
    queries.sort_by_key(|query| Reverse(query.verdict));
    queries
}
