//! One file's fold: its findings, queries and view.

use maud::{Markup, html};

use super::finding::{self, Sides};
use super::markup::{Room, badge, class, code, codes, joined, text};
use super::sections::Anchors;
use super::view;
use crate::diagnostics::{Coverage, FileKind, Job, QueryReport, WriteVerdict};
use crate::report::items::{self, Item, users_queries};
use crate::report::outline::FileRow;
use crate::report::tally::Tally;
use crate::report::words::{count, number};

/// Findings, and queries, of one file that appear outside a fold.
const OPEN_ROWS: usize = 20;

pub struct Fold<'a> {
    pub row: &'a FileRow<'a>,
    pub job: Job,
    /// Its place on the page, which keeps the ids of its picture apart from others.
    pub nth: usize,
    pub anchors: &'a Anchors,
    pub room: &'a Room,
}

impl Fold<'_> {
    pub fn render(&self, status_slug: String, is_open: bool) -> Markup {
        let file = self.row.file;
        let groups = items::grouped(items::of_file(file));
        let rules: Vec<_> = groups.iter().map(|group| group.rule).collect();
        let items = groups.iter().flat_map(|group| &group.items);
        let findings: Vec<_> = items.map(|item| self.finding(item)).collect();
        let queries = users_queries(file).into_iter();
        let queries: Vec<_> = queries.map(|query| self.query(query)).collect();
        html! {
            details.file data-status=(status_slug) data-rules=(rules.join(" ")) open[is_open] {
                summary {
                    (badge(self.row.status))
                    code.path { (text(&file.path)) }
                    span.aside { (text(&self.row.remarks)) }
                }
                div.body {
                    (self.facts())
                    (list("Findings", "more finding", &findings))
                    (list("Your queries", "more query", &queries))
                    (self.view())
                }
            }
            "\n"
        }
    }

    fn facts(&self) -> Markup {
        let file = self.row.file;
        let output_name = match self.job {
            Job::Convert => "Output",
            Job::DryRun => "Would write",
            Job::Verify | Job::Audit => "New file",
        };
        let probes = file.queries.iter().filter(|query| query.is_probe());
        let probes: Tally<_> = probes.map(|query| query.verdict).collect();
        html! {
            dl {
                @if let Some(output) = &file.output { dt { (output_name) } dd { (code(output)) } }
                @for (name, paths) in [("Uses", &file.uses), ("Used by", &file.used_by)] {
                    @if !paths.is_empty() { dt { (name) } dd { (codes(paths, usize::MAX)) } }
                }
                @if let Some(coverage) = file.coverage { dt { "Compared" } dd { (compared(coverage)) } }
                @if probes.total() > 0 { dt { "Test queries" } dd { (probes.parts()) } }
                @if let Some(writes) = file.writes {
                    dt { "Writes" }
                    dd {
                        @match writes {
                            WriteVerdict::Same => { "the same rows" }
                            WriteVerdict::Different => { "can be different rows" }
                        }
                    }
                }
                @if file.findings.is_empty() { dt { "Findings" } dd { "none" } }
            }
        }
    }

    /// A finding that is shown in full at the top of the page only leads there.
    fn finding(&self, item: &Item<'_>) -> Markup {
        let finding = item.finding;
        let (shown, link) = match item.cause {
            Some(cause) if item.is_told_by_cause() => (cause, "See its cause"),
            _ => (finding, "See details"),
        };
        html! {
            div class={ "finding " (class(finding.level)) } data-rule=(finding.rule) {
                (finding::headline(finding))
                @match self.anchors.get(&std::ptr::from_ref(shown)) {
                    Some(anchor) => { " " a href={ "#" (anchor) } { (link) } }
                    None => { (finding::body(item, self.sides(), self.room)) }
                }
            }
        }
    }

    fn query(&self, query: &QueryReport) -> Markup {
        finding::query(query, badge(query.verdict), self.sides(), self.room)
    }

    fn view(&self) -> Markup {
        let Some(outline) = &self.row.file.outline else {
            return Markup::default();
        };
        let has_one_view = self.job == Job::Audit && self.row.file.kind == FileKind::Xsd;
        let sides = (!has_one_view).then_some(self.sides().0);
        self.room.fit(|| view::section(outline, sides, self.nth))
    }

    fn sides(&self) -> Sides {
        Sides::of(self.row.file, self.job)
    }
}

fn list(title: &str, noun: &str, rows: &[Markup]) -> Markup {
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
