//! The sections of the outline: findings with their examples and their places in the view, and the
//! steps of the plan.

use maud::{Markup, html};
use rustc_hash::FxHashMap;

use super::finding::{self, Sides};
use super::markup::{Room, badge, class, code, codes, prose, text};
use super::view::ChangedNodes;
use crate::diagnostics::{FileReport, Finding, Job, Level};
use crate::report::items::Item;
use crate::report::outline::{Entry, Section, SectionKind};
use crate::report::words::{Label, count, line_of};

/// Headlines that fit on the first screen.
const HEADLINES: usize = 12;
/// Findings of one rule that appear outside a fold.
const OPEN_FINDINGS: usize = 10;
/// A step with more places starts folded, so that the whole plan stays in sight.
const OPEN_PLACES: usize = 12;

/// The id of each finding that is shown in full above the files.
pub type Anchors = FxHashMap<*const Finding, String>;

pub struct Sections<'a> {
    job: Job,
    room: &'a Room,
    changed_nodes: FxHashMap<*const FileReport, ChangedNodes<'a>>,
    pub anchors: Anchors,
}

impl<'a> Sections<'a> {
    pub fn new(job: Job, room: &'a Room) -> Self {
        Self {
            job,
            room,
            changed_nodes: FxHashMap::default(),
            anchors: Anchors::default(),
        }
    }

    pub fn render(&mut self, section: &Section<'a>) -> Markup {
        let entries = section.entries.iter().map(|entry| match entry.number {
            Some(number) => step(number, entry),
            None => self.of_rule(entry, section.kind == SectionKind::Findings(Level::Note)),
        });
        let entries: Vec<_> = entries.collect();
        html! {
            section {
                h2 { (section.heading) }
                @if section.kind == SectionKind::Findings(Level::Error) { (self.headlines(section)) }
                @for entry in entries { (entry) }
            }
        }
    }

    fn headlines(&self, section: &Section<'_>) -> Markup {
        let shown = section.entries.iter().flat_map(|entry| &entry.shown);
        let items: Vec<_> = shown.map(|shown| &shown.item).collect();
        html! {
            @if items.len() > 1 {
                ol.headlines {
                    @for item in items.iter().take(HEADLINES) {
                        @let anchor = &self.anchors[&std::ptr::from_ref(item.finding)];
                        li {
                            a href={ "#" (anchor) } { (prose(&item.finding.message)) } " " (self.path(item))
                            // The banner counts each of those as an error too.
                            @if let Some(affected) = item.affected(0) { "; it " (affected.title) }
                        }
                    }
                }
            }
            @if items.len() > HEADLINES {
                p.aside { "And " (count(items.len() - HEADLINES, "more error")) ", below." }
            }
        }
    }

    fn of_rule(&mut self, entry: &Entry<'a>, is_folded: bool) -> Markup {
        let shown = entry.shown.iter();
        let articles: Vec<_> = shown.map(|shown| self.article(&shown.item)).collect();
        let open = if is_folded { 0 } else { OPEN_FINDINGS };
        let (first, rest) = articles.split_at(open.min(articles.len()));
        let more = if is_folded { "" } else { "more " };
        let amount = count(rest.len(), &format!("{more}{}", entry.level.label()));
        html! {
            @for article in first { (article) }
            @if !rest.is_empty() {
                details.folded {
                    summary {
                        span class={ "badge " (class(entry.level)) } { (amount) } " "
                        (prose(entry.title)) " " span.aside { (codes(&entry.rules, 1)) }
                    }
                    @for article in rest { (article) }
                }
            }
        }
    }

    fn article(&mut self, item: &Item<'a>) -> Markup {
        let finding = item.finding;
        let anchor = format!("finding-{}", self.anchors.len() + 1);
        self.anchors.insert(finding, anchor.clone());
        let nodes = self.changed_nodes.entry(item.file);
        let nodes = nodes.or_insert_with(|| ChangedNodes::of(item.file));
        let picture = self.room.fit(|| nodes.picture(finding).unwrap_or_default());
        html! {
            article class={ "change " (class(item.weight())) } id=(anchor) {
                h3 { (finding::headline(finding)) " " (self.path(item)) }
                div.shown {
                    div { (finding::body(item, Sides::of(item.file, self.job), self.room)) }
                    (picture)
                }
            }
        }
    }

    /// The file to edit.
    fn path(&self, item: &Item<'_>) -> Markup {
        let (location, _) = item.annotated_places(self.job);
        html! { span.aside { "in " (code(&location.path)) } }
    }
}

fn step(number: usize, step: &Entry<'_>) -> Markup {
    html! {
        details.step open[!step.is_optional && step.total() <= OPEN_PLACES] {
            summary {
                b { (number) ". " (prose(step.title)) } " " (badge(step.level)) " "
                span.aside { (count(step.total(), "place")) " · " (codes(&step.rules, 3)) }
            }
            ul {
                @for shown in &step.shown {
                    @let finding = shown.item.finding;
                    li { code.aside { (text(&line_of(&finding.location))) } " " (prose(&finding.message)) }
                    @if let Some(help) = shown.help { li.help { b { "Help:" } " " (prose(help)) } }
                }
            }
        }
    }
}
