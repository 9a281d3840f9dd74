//! The list of files, with the filters above it.

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::file::Fold;
use super::markup::{Room, class};
use super::sections::Anchors;
use crate::diagnostics::Job;
use crate::report::outline::ReportOutline;
use crate::report::status::{Status, Tone};
use crate::report::words::{Label, count, number};

/// Up to this many files that need attention start unfolded. More would bury the list.
const OPEN_FILES: usize = 2;

pub fn section(outline: &ReportOutline<'_>, anchors: &Anchors, room: &Room) -> Markup {
    let job = outline.report.job;
    let files = &outline.files;
    let urgent = files.partition_point(|row| row.status.tone() >= Tone::Doubtful);
    let open = match files.len() {
        1 => 1,
        // An audit opens with the whole inventory in sight.
        _ if urgent > OPEN_FILES || job == Job::Audit => 0,
        _ => urgent,
    };
    html! {
        section {
            h2 { "Files" }
            @if files.len() > 1 { (filters(outline)) }
            div.files {
                @for (nth, row) in files.iter().enumerate() {
                    (Fold { row, job, nth, anchors, room }.render(slug(row.status), nth < open))
                }
            }
        }
    }
}

/// Each status with its number of files, the worst first.
fn statuses(outline: &ReportOutline<'_>) -> impl Iterator<Item = (Status, usize)> {
    let runs = outline.files.chunk_by(|a, b| a.status == b.status);
    runs.map(|run| (run[0].status, run.len()))
}

/// The radio buttons are siblings of the list, so that [`filter_styles`] can filter it.
fn filters(outline: &ReportOutline<'_>) -> Markup {
    let total = outline.files.len();
    let rules: BTreeSet<_> = outline.report.findings().map(|it| it.rule).collect();
    html! {
        input #only-all type="radio" name="verdict" checked;
        label.plain for="only-all" { "all " b { (number(total)) } }
        @for (status, files) in statuses(outline) {
            @let id = format!("only-{}", slug(status));
            " "
            input id=(id) type="radio" name="verdict";
            label class=(class(status)) for=(id) { (status.label()) " " b { (number(files)) } }
        }
        div #tools hidden {
            input #path type="search" aria-label="Path" placeholder="Filter by path";
            select #rule aria-label="Rule" {
                option value="" { "Any rule" }
                @for rule in rules { option { (rule) } }
            }
            button #unfold { "Unfold all" }
            button #fold { "Fold all" }
            output #shown { (count(total, "file")) }
        }
    }
}

/// For each status, a style rule that hides the other files while its button is chosen.
pub fn filter_styles(outline: &ReportOutline<'_>) -> String {
    let mut styles = String::new();
    for (status, _) in statuses(outline) {
        let slug = slug(status);
        let others = format!(".files > :not([data-status={slug}])");
        styles += &format!("#only-{slug}:checked ~ {others} {{ display: none; }}\n");
    }
    styles
}

fn slug(status: Status) -> String {
    status.label().replace(' ', "-")
}
