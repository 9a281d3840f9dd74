//! One file's fold: its findings, queries and view.

use itertools::Itertools;
use maud::{Markup, html};

use super::markup::{badge, class, code, codes, joined, text};
use super::{Page, finding, view};
use crate::diagnostics::{Coverage, FileKind, FileReport, Job, WriteVerdict};
use crate::report::items::{self, Item, users_queries};
use crate::report::status::FileRow;
use crate::report::tally::by_verdict;
use crate::report::words::{count, number};

/// Findings, and queries, of one file that appear outside a fold.
const OPEN_ROWS: usize = 20;

impl Page<'_> {
    /// `nth` is its place on the page, which keeps the ids of its picture apart from others.
    pub(super) fn file(&self, row: &FileRow<'_>, nth: usize, is_open: bool) -> Markup {
        let file = row.file;
        let job = self.report.job;
        let groups = items::grouped(items::of_file(file, job));
        let rules = groups.iter().map(|group| group[0].finding.rule).join(" ");
        let findings = groups.iter().flatten().map(|item| self.finding(item));
        let queries = users_queries(file).into_iter();
        let queries = queries.map(|query| self.query(badge(query.verdict), query, file));
        let has_one_view = job == Job::Audit && file.kind == FileKind::Xsd;
        let sides = (!has_one_view).then(|| self.sides(file));
        html! {
            details.file data-status=(row.status.slug()) data-rules=(rules) open[is_open] {
                summary {
                    (badge(row.status))
                    code.path { (text(&file.path)) }
                    span.aside { (text(&row.remarks)) }
                }
                div.body {
                    (facts(file, job))
                    (list("Findings", "more finding", findings.collect()))
                    (list("Your queries", "more query", queries.collect()))
                    @if let Some(outline) = &file.outline { (self.fit(|| view::section(outline, sides, nth))) }
                }
            }
        }
    }

    /// A finding that is shown in full at the top of the page only leads there.
    fn finding(&self, item: &Item<'_>) -> Markup {
        let finding = item.finding;
        let (shown, link) = match item.cause {
            Some(cause) if item.is_explained_by_cause() => (cause, "See its cause"),
            _ => (finding, "See details"),
        };
        html! {
            div class={ "finding " (class(finding.level)) } data-rule=(finding.rule) {
                (finding::headline(finding))
                @match self.anchors.get(&std::ptr::from_ref(shown)) {
                    Some(anchor) => { " " a href={ "#" (anchor) } { (link) } }
                    None => { (self.body(item)) }
                }
            }
        }
    }
}

fn facts(file: &FileReport, job: Job) -> Markup {
    let output_name = match job {
        Job::Convert => "Output",
        Job::DryRun => "Would write",
        Job::Verify | Job::Audit => "New file",
    };
    let probes = by_verdict(file.queries.iter().filter(|query| query.is_probe()));
    let writes = file.writes.map(|writes| match writes {
        WriteVerdict::Same => "the same rows",
        WriteVerdict::Different => "can be different rows",
    });
    html! {
        dl {
            @if let Some(output) = &file.output { dt { (output_name) } dd { (code(output)) } }
            @for (name, paths) in [("Uses", &file.uses), ("Used by", &file.used_by)] {
                @if !paths.is_empty() { dt { (name) } dd { (codes(paths, usize::MAX)) } }
            }
            @if let Some(coverage) = file.coverage { dt { "Compared" } dd { (compared(coverage)) } }
            @if !probes.is_empty() { dt { "Test queries" } dd { (probes) } }
            @if let Some(writes) = writes { dt { "Writes" } dd { (writes) } }
            @if file.findings.is_empty() { dt { "Findings" } dd { "none" } }
        }
    }
}

fn list(title: &str, noun: &str, rows: Vec<Markup>) -> Markup {
    let (first, rest) = rows.split_at(rows.len().min(OPEN_ROWS));
    html! {
        @if !first.is_empty() { h3 { (title) } (joined(first, "\n")) }
        @if !rest.is_empty() {
            details.more { summary { (count(rest.len(), noun)) } (joined(rest, "\n")) }
        }
    }
}

fn compared(coverage: Coverage) -> String {
    let compared = count(coverage.compared, "node");
    match coverage.touched {
        0 => compared,
        touched => format!("{compared}, of which your queries read {}", number(touched)),
    }
}
