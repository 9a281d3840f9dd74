//! The list of files, with the table of rules and the filters above it.

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::changes;
use super::file::Fold;
use super::markup::{Room, badge, class, code, prose};
use crate::diagnostics::{Job, Level};
use crate::report::contents::Contents;
use crate::report::items::{self, Group};
use crate::report::status::{Status, Tone, worst_first};
use crate::report::summary::Summary;
use crate::report::words::{Label, count, number};

/// Up to this many files that need attention start unfolded. More would bury the list.
const OPEN_FILES: usize = 2;
const OPEN_RULES: usize = 6;

pub fn section(contents: &Contents<'_>, room: &Room) -> Markup {
    let report = contents.report;
    let is_audit = report.job == Job::Audit;
    let groups = items::grouped(items::all(report));
    let anchors = changes::anchors(contents);
    let files = worst_first(report);
    let urgent = files.partition_point(|(status, _)| status.tone() >= Tone::Doubtful);
    let open = match files.len() {
        1 => 1,
        // An audit opens with the whole inventory in sight.
        _ if urgent > OPEN_FILES || is_audit => 0,
        _ => urgent,
    };
    // Unless a plan or the changes tell of them, the rules are the first word on what is wrong.
    let has_untold = contents
        .others
        .iter()
        .any(|group| group.level > Level::Note);
    let rules_are_open = !is_audit && has_untold && groups.len() <= OPEN_RULES;
    html! {
        @if !groups.is_empty() { (rules(&groups, rules_are_open)) }
        section {
            h2 { @if is_audit { "Inventory" } @else { "Files" } }
            @if files.len() > 1 { (filters(&contents.summary, &groups)) }
            div.files {
                @for (nth, (status, file)) in files.into_iter().enumerate() {
                    @let fold = Fold { file, status, job: report.job, nth, anchors: &anchors, room };
                    (fold.render(slug(status), nth < open))
                }
            }
        }
    }
}

fn rules(groups: &[Group<'_>], is_open: bool) -> Markup {
    html! {
        details.rules open[is_open] {
            summary { h2 { "Findings by rule" } }
            div.wide {
                table {
                    tr { th { "Level" } th { "Rule" } th.number { "Count" } th { "What it finds" } }
                    @for group in groups {
                        tr {
                            td { (badge(group.level)) }
                            td { (code(group.rule)) }
                            td.number { (number(group.items.len())) }
                            td { (prose(group.summary())) }
                        }
                    }
                }
            }
            p.aside { code { "xdr2xsd explain RULE" } " says more about a rule." }
        }
    }
}

/// The radio buttons are siblings of the list, so that [`filter_styles`] can filter it.
fn filters(summary: &Summary<'_>, groups: &[Group<'_>]) -> Markup {
    let total = summary.statuses.total();
    let rules: BTreeSet<_> = groups.iter().map(|group| group.rule).collect();
    html! {
        input #only-all type="radio" name="verdict" checked;
        label.plain for="only-all" { "all " b { (number(total)) } }
        @for (status, files) in summary.statuses.worst_first() {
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
pub fn filter_styles(summary: &Summary<'_>) -> String {
    let mut styles = String::new();
    for (status, _) in summary.statuses.worst_first() {
        let slug = slug(status);
        let others = format!(".files > :not([data-status={slug}])");
        styles += &format!("#only-{slug}:checked ~ {others} {{ display: none; }}\n");
    }
    styles
}

fn slug(status: Status) -> String {
    status.label().replace(' ', "-")
}
