//! The list of files, with the filters above it. Each file unfolds to its findings, queries and
//! view.

use std::collections::BTreeSet;

use itertools::Itertools;
use maud::{Markup, html};

use super::markup::{badge, class, code, codes, joined, text};
use super::{Page, finding, view};
use crate::diagnostics::{Coverage, FileKind, FileReport, Job, WriteVerdict};
use crate::report::items::{self, Item, users_queries};
use crate::report::status::{FileRow, Status, Tone};
use crate::report::tally::by_verdict;
use crate::report::words::{Label, count, number};

/// Up to this many files that need attention start unfolded. More would bury the list.
const OPEN_FILES: usize = 2;
/// Findings, and queries, of one file that appear outside a fold.
const OPEN_ROWS: usize = 20;

impl Page<'_> {
    pub(super) fn files(&self, files: &[FileRow<'_>]) -> Markup {
        let urgent = files.partition_point(|row| Tone::from(row.status) >= Tone::Doubtful);
        let open = match files.len() {
            1 => 1,
            // An audit opens with the whole inventory in sight.
            _ if urgent > OPEN_FILES || self.report.job == Job::Audit => 0,
            _ => urgent,
        };
        html! {
            section {
                h2 { "Files" }
                @if files.len() > 1 { (filters(files)) }
                div.files {
                    @for (nth, row) in files.iter().enumerate() {
                        (self.file(row, nth, nth < open)) "\n"
                    }
                }
            }
        }
    }

    /// `nth` is its place on the page, which keeps the ids of its picture apart from others.
    fn file(&self, row: &FileRow<'_>, nth: usize, is_open: bool) -> Markup {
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
            details.file data-status=(slug(row.status)) data-rules=(rules) open[is_open] {
                summary {
                    (badge(row.status))
                    code.path { (text(&file.path)) }
                    span.aside { (text(&row.remarks)) }
                }
                div.body {
                    (facts(file, job))
                    (list("Findings", "more finding", findings.collect()))
                    (list("Your queries", "more query", queries.collect()))
                    @if let Some(outline) = &file.outline {
                        (self.fit(|| view::section(outline, sides, nth)))
                    }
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

fn slug(status: Status) -> String {
    status.label().replace(' ', "-")
}

/// Each status with its number of files, the worst first.
fn statuses(files: &[FileRow<'_>]) -> impl Iterator<Item = (Status, usize)> {
    let runs = files.chunk_by(|a, b| a.status == b.status);
    runs.map(|run| (run[0].status, run.len()))
}

/// The radio buttons are siblings of the list, so that [`filter_styles`] can filter it.
fn filters(files: &[FileRow<'_>]) -> Markup {
    let findings = files.iter().flat_map(|row| &row.file.findings);
    let rules: BTreeSet<_> = findings.map(|finding| finding.rule).collect();
    html! {
        input #only-all type="radio" name="verdict" checked;
        label.plain for="only-all" { "all " b { (number(files.len())) } }
        @for (status, amount) in statuses(files) {
            @let id = format!("only-{}", slug(status));
            " "
            input id=(id) type="radio" name="verdict";
            label class=(class(status)) for=(id) { (status.label()) " " b { (number(amount)) } }
        }
        div #tools hidden {
            input #path type="search" aria-label="Path" placeholder="Filter by path";
            select #rule aria-label="Rule" {
                option value="" { "Any rule" }
                @for rule in rules { option { (rule) } }
            }
            button #unfold { "Unfold all" }
            button #fold { "Fold all" }
            output #shown { (count(files.len(), "file")) }
        }
    }
}

/// For each status, a style rule that hides the other files while its button is chosen.
pub fn filter_styles(files: &[FileRow<'_>]) -> String {
    let mut styles = String::new();
    for (status, _) in statuses(files) {
        let slug = slug(status);
        let others = format!(".files > :not([data-status={slug}])");
        styles += &format!("#only-{slug}:checked ~ {others} {{ display: none; }}\n");
    }
    styles
}
