//! The list of files, with the filters above it.

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::Page;
use super::markup::class;
use crate::diagnostics::Job;
use crate::report::status::{FileRow, Status, Tone};
use crate::report::words::{Label, count, number};

/// Up to this many files that need attention start unfolded. More would bury the list.
const OPEN_FILES: usize = 2;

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
                    @for (nth, row) in files.iter().enumerate() { (self.file(row, nth, nth < open)) "\n" }
                }
            }
        }
    }
}

impl Status {
    pub(super) fn slug(self) -> String {
        self.label().replace(' ', "-")
    }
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
            @let id = format!("only-{}", status.slug());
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
        let slug = status.slug();
        let others = format!(".files > :not([data-status={slug}])");
        styles += &format!("#only-{slug}:checked ~ {others} {{ display: none; }}\n");
    }
    styles
}
