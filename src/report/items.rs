//! Findings with the file and query that they belong to, singly and in groups.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::words::{line_of, number, printable};
use crate::diagnostics::{
    Diff, Example, FileReport, Finding, Job, Level, Location, Origin, QueryReport, Report, Rule,
    rules,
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
    pub file: &'a FileReport,
    pub finding: &'a Finding,
    /// The query that shows the finding.
    pub query: Option<&'a QueryReport>,
    /// The user's queries that this difference changes.
    affected: Vec<AffectedQuery<'a>>,
    /// For a changed query of the user's, the first difference that changes it.
    pub cause: Option<&'a Finding>,
}

#[derive(Clone, Copy)]
struct AffectedQuery<'a> {
    xpath: &'a str,
    /// The query's own finding, unless that was allowed or is in a baseline.
    finding: Option<&'a Finding>,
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

/// The findings of one rule at one level.
pub struct Group<'a> {
    /// Their level, or that of the queries that they change if that is worse.
    pub weight: Level,
    pub rule: &'static str,
    pub items: Vec<Item<'a>>,
}

impl QueryReport {
    pub(super) fn is_probe(&self) -> bool {
        self.origin == Origin::Probe
    }
}

impl<'a> Item<'a> {
    pub fn diff(&self) -> Option<&'a Diff> {
        let diff = &self.query?.changes;
        (!diff.is_empty()).then_some(diff)
    }

    pub fn example(&self) -> Option<&'a Example> {
        self.finding.example.as_deref()
    }

    /// The worst finding among the queries that it changes.
    fn worst_affected(&self) -> Option<&'a Finding> {
        let findings = self.affected.iter().filter_map(|query| query.finding);
        findings.max_by_key(|finding| finding.level)
    }

    /// Up to `most` of the queries that it changes. `None` if it changes none.
    pub fn affected(&self, most: usize) -> Option<AffectedList<'a>> {
        let total = self.affected.len();
        let place = |own: &Finding| line_of(&own.location);
        let first = self.affected.iter().take(most);
        let queries = first.map(|query| (query.xpath, query.finding.map(place)));
        (total > 0).then(|| AffectedList {
            title: format!("changes {} of your queries", number(total)),
            worst: self.worst_affected(),
            queries: queries.collect(),
            rest: (total > most).then(|| format!("and {} more", number(total - most))),
        })
    }

    /// Its level, or that of the queries that it changes if that is worse.
    pub fn weight(&self) -> Level {
        let own = self.finding.level;
        self.worst_affected()
            .map_or(own, |worst| worst.level.max(own))
    }

    /// Whether it is a changed query that its cause explains well enough: only an example of its
    /// own would add to that.
    pub fn is_told_by_cause(&self) -> bool {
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
    pub fn annotated_places(&self, job: Job) -> (&'a Location, Option<&'a Location>) {
        let own = &self.finding.location;
        match self.place_in_new_file() {
            // A dry run leaves no new file to annotate.
            Some(new) if job != Job::DryRun => (new, Some(own)),
            _ => (own, self.finding.related.as_ref()),
        }
    }

    /// The message, then the example, then the help on a line of its own.
    pub fn plain_text(&self) -> String {
        let mut parts = vec![printable(&self.finding.message).into_owned()];
        let example = self.example();
        parts.extend(example.map(|example| super::example::plain_text(example, "")));
        if !self.finding.help.is_empty() {
            parts.push(format!("help: {}", printable(&self.finding.help)));
        }
        parts.join("\n")
    }
}

/// Whether a finding says how the new file differs from the old.
pub fn is_change(finding: &Finding) -> bool {
    rank(finding.rule) < CHANGE_RULES.len() || finding.example.is_some()
}

pub fn of_file(file: &FileReport) -> Vec<Item<'_>> {
    if file.findings.is_empty() {
        return Vec::new();
    }
    let queries = queries_by_xpath(file);
    let mut changed_queries = FxHashMap::<&str, Vec<&Finding>>::default();
    let mut causes = FxHashMap::<&str, &Finding>::default();
    for finding in &file.findings {
        if let Some(xpath) = changed_query(finding) {
            changed_queries.entry(xpath).or_default().push(finding);
        }
        for xpath in &finding.affected_queries {
            causes.entry(xpath).or_insert(finding);
        }
    }

    let mut items = Vec::new();
    for finding in &file.findings {
        let mut affected = Vec::new();
        let mut listed = FxHashSet::default();
        for xpath in &finding.affected_queries {
            if !listed.insert(xpath) {
                continue;
            }
            match changed_queries.get(xpath.as_str()) {
                // Several templates may send one query.
                Some(findings) => affected.extend(findings.iter().map(|finding| AffectedQuery {
                    xpath,
                    finding: Some(finding),
                })),
                None => affected.push(AffectedQuery {
                    xpath,
                    finding: None,
                }),
            }
        }
        let xpath = finding.xpath.as_deref();
        items.push(Item {
            file,
            finding,
            query: xpath.and_then(|xpath| queries.get(xpath).copied()),
            affected,
            cause: changed_query(finding).and_then(|xpath| causes.get(xpath).copied()),
        });
    }
    items
}

/// The user's query that a finding says has changed.
fn changed_query(finding: &Finding) -> Option<&str> {
    if finding.rule == rules::QUERY_DIFFERENT.id {
        finding.xpath.as_deref()
    } else {
        None
    }
}

fn queries_by_xpath(file: &FileReport) -> FxHashMap<&str, &QueryReport> {
    let mut by_xpath = FxHashMap::<&str, &QueryReport>::default();
    for query in &file.queries {
        // A template may put one query to two schemas. A finding is about the worse outcome.
        let known = by_xpath.entry(&query.xpath).or_insert(query);
        if query.verdict > known.verdict {
            *known = query;
        }
    }
    by_xpath
}

/// Every finding, in the order of [`Report::findings`].
pub fn all(report: &Report) -> impl Iterator<Item = Item<'_>> {
    report.files.iter().flat_map(of_file)
}

fn rank(rule: &str) -> usize {
    let position = CHANGE_RULES.iter().position(|change| change.id == rule);
    position.unwrap_or(CHANGE_RULES.len())
}

/// Groups findings by rule, the worst first.
pub fn grouped<'a>(items: impl IntoIterator<Item = Item<'a>>) -> Vec<Group<'a>> {
    let mut groups = BTreeMap::new();
    for item in items {
        let Finding { level, rule, .. } = *item.finding;
        let weight = item.weight();
        let order = (Reverse(weight), Reverse(level), rank(rule), rule);
        let group = groups.entry(order).or_insert_with(|| Group {
            weight,
            rule,
            items: Vec::new(),
        });
        group.items.push(item);
    }
    let mut groups: Vec<_> = groups.into_values().collect();
    for group in &mut groups {
        put_repeats_last(&mut group.items);
    }
    groups
}

/// Formats show only the start of a long group, so in one, every message comes once before any
/// comes again.
fn put_repeats_last(items: &mut [Item<'_>]) {
    const LONG: usize = 10;
    if items.len() > LONG {
        let mut seen = FxHashSet::default();
        items.sort_by_cached_key(|item| !seen.insert(&item.finding.message));
    }
}

/// The queries of a file that are not probes, worst first.
pub fn users_queries(file: &FileReport) -> Vec<&QueryReport> {
    let queries = file.queries.iter().filter(|query| !query.is_probe());
    let mut queries: Vec<_> = queries.collect();
    queries.sort_by_key(|query| Reverse(query.verdict));
    queries
}
