//! One file's fold: its findings, queries and view.

use maud::{Markup, html};
use rustc_hash::FxHashMap;

use super::finding::{self, Sides};
use super::markup::{Room, badge, class, code, codes, joined, prose, text};
use super::view;
use crate::diagnostics::{
    Coverage, FileKind, FileReport, Finding, Job, Level, QueryReport, WriteVerdict,
};
use crate::report::items::{self, Group, Item, is_unused, users_queries};
use crate::report::status::Status;
use crate::report::tally::Tally;
use crate::report::words::{Label, count, number, some_of};

/// Findings of one rule in one file that stand outside a fold.
const OPEN_FINDINGS: usize = 5;
const OPEN_QUERIES: usize = 20;

pub struct Fold<'a> {
    pub file: &'a FileReport,
    pub status: Status,
    pub job: Job,
    /// Its place on the page, which keeps the ids of its picture apart from others.
    pub nth: usize,
    /// The ids of the changes at the top of the page.
    pub anchors: &'a FxHashMap<*const Finding, String>,
    pub room: &'a Room,
}

impl Fold<'_> {
    pub fn render(&self, status_slug: String, is_open: bool) -> Markup {
        let file = self.file;
        let groups = items::grouped(items::of_file(file));
        let rules: Vec<_> = groups.iter().map(|group| group.rule).collect();
        let has_details =
            file.outline.is_some() || !file.findings.is_empty() || !file.queries.is_empty();
        html! {
            details.file data-status=(status_slug) data-rules=(rules.join(" ")) open[is_open] {
                summary {
                    (badge(self.status))
                    code.path { (text(&file.path)) }
                    span.aside { (text(&self.remarks().join(" · "))) }
                }
                div.body {
                    (self.facts())
                    @if !groups.is_empty() { h3 { "Findings" } }
                    @for group in &groups { (self.group(group)) }
                    (self.queries())
                    (self.view())
                    @if has_details && self.room.is_full() {
                        p.aside {
                            "To keep this page small, excerpts, diffs and views are left out from here on. "
                            "Run xdr2xsd on fewer files to see them."
                        }
                    }
                }
            }
            "\n"
        }
    }

    fn remarks(&self) -> Vec<String> {
        let file = self.file;
        let mut remarks = Vec::new();
        if let Some(verdict) = self.status.hidden_verdict(file) {
            remarks.push(format!("queries: {}", verdict.label()));
        }
        if !file.findings.is_empty() {
            remarks.push(Tally::of_file(file).phrase());
        }
        if self.job == Job::Audit {
            let name = |path: &str| path.rsplit('/').next().unwrap_or(path).to_owned();
            for (verb, paths) in [("uses", &file.uses), ("used by", &file.used_by)] {
                if !paths.is_empty() {
                    remarks.push(format!("{verb} {}", some_of(paths, 2, name)));
                }
            }
            if is_unused(file) {
                remarks.push("unused".to_owned());
            }
        }
        remarks.push(file.kind.label().to_owned());
        remarks
    }

    fn facts(&self) -> Markup {
        let file = self.file;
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

    /// Notes are folded, and so are all but the first few of any other rule.
    fn group(&self, group: &Group<'_>) -> Markup {
        let open = match group.level {
            Level::Note => 0,
            Level::Warning | Level::Error => group.items.len().min(OPEN_FINDINGS),
        };
        let (first, rest) = group.items.split_at(open);
        let more = if open > 0 { "more " } else { "" };
        let amount = count(rest.len(), &format!("{more}{}", group.level.label()));
        html! {
            @for item in first { (self.finding(item)) }
            @if !rest.is_empty() {
                details.folded data-rule=(group.rule) {
                    summary {
                        span class={ "badge " (class(group.level)) } { (amount) } " "
                        (prose(group.summary())) " " code.aside { (group.rule) }
                    }
                    @for item in rest { (self.finding(item)) }
                }
            }
        }
    }

    /// A change is told at the top of the page, and here only leads there.
    fn finding(&self, item: &Item<'_>) -> Markup {
        let (change, link) = match item.cause {
            Some(cause) if item.is_told_by_cause() => (cause, "See its cause"),
            _ => (item.finding, "See the change"),
        };
        let Some(anchor) = self.anchors.get(&std::ptr::from_ref(change)) else {
            return finding::article(item, self.sides(), self.room);
        };
        html! {
            p class={ "finding " (class(item.finding.level)) } data-rule=(item.finding.rule) {
                (finding::headline(item.finding)) " " a href={ "#" (anchor) } { (link) }
            }
        }
    }

    fn queries(&self) -> Markup {
        let queries = users_queries(self.file);
        let (first, rest) = queries.split_at(queries.len().min(OPEN_QUERIES));
        let rest_verdicts: Tally<_> = rest.iter().map(|query| query.verdict).collect();
        html! {
            @if !first.is_empty() { h3 { "Your queries" } }
            (self.query_list(first))
            @if !rest.is_empty() {
                details.more {
                    summary { (rest_verdicts.sentence("more query")) }
                    (self.query_list(rest))
                }
            }
        }
    }

    fn query_list(&self, queries: &[&QueryReport]) -> Markup {
        let folds = queries
            .iter()
            .map(|query| finding::query(query, badge(query.verdict), self.sides(), self.room));
        joined(folds, "\n")
    }

    fn view(&self) -> Markup {
        let Some(outline) = &self.file.outline else {
            return Markup::default();
        };
        let has_one_view = self.job == Job::Audit && self.file.kind == FileKind::Xsd;
        let sides = (!has_one_view).then_some(self.sides().0);
        self.room.fit(|| view::section(outline, sides, self.nth))
    }

    fn sides(&self) -> Sides {
        Sides::of(self.file, self.job)
    }
}

fn compared(coverage: Coverage) -> String {
    let compared = count(coverage.compared, "node");
    match coverage.touched {
        0 => compared,
        touched => format!("{compared}, of which your queries read {}", number(touched)),
    }
}
