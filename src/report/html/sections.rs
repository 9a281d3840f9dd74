//! The sections of the outline: findings with their examples and their places in the view, and the
//! steps of the plan.

use std::ptr;

use maud::{Markup, html};

use super::markup::{badge, class, code, codes, prose, text};
use super::{Page, finding};
use crate::audit::Phase;
use crate::diagnostics::Level;
use crate::report::items::Item;
use crate::report::outline::{Entry, Section};
use crate::report::words::{Label, count, line_of};

/// Headlines that fit on the first screen.
const HEADLINES: usize = 12;
/// Findings of one rule that appear outside a fold.
const OPEN_FINDINGS: usize = 10;
/// A step with more places starts folded, so that the whole plan stays in sight.
const OPEN_PLACES: usize = 12;

impl Page<'_> {
    pub(super) fn section(&self, section: Section, entries: &[Entry<'_>]) -> Markup {
        html! {
            section {
                h2 { (section.heading()) }
                @if section == Section::Findings(Level::Error) { (self.headlines(entries)) }
                @for entry in entries {
                    (entry.number.map_or_else(|| self.of_rule(entry), |nth| step(nth, entry)))
                }
            }
        }
    }

    fn headlines(&self, entries: &[Entry<'_>]) -> Markup {
        let items: Vec<_> = entries.iter().flat_map(|entry| &entry.shown).collect();
        html! {
            @if items.len() > 1 {
                ol.headlines {
                    @for item in items.iter().take(HEADLINES) {
                        @let anchor = &self.anchors[&ptr::from_ref(item.finding)];
                        li {
                            a href={ "#" (anchor) } { (prose(&item.finding.message)) } " " (path(item))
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

    fn of_rule(&self, entry: &Entry<'_>) -> Markup {
        let articles: Vec<_> = entry.shown.iter().map(|item| self.article(item)).collect();
        let is_folded = entry.section == Section::Findings(Level::Note);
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

    fn article(&self, item: &Item<'_>) -> Markup {
        let finding = item.finding;
        let anchor = &self.anchors[&ptr::from_ref(finding)];
        let nodes = &self.changed_nodes[&ptr::from_ref(item.file)];
        let picture = self.fit(|| nodes.picture(finding).unwrap_or_default());
        html! {
            article class={ "change " (class(item.weight())) } id=(anchor) {
                h3 { (finding::headline(finding)) " " (path(item)) }
                div.shown {
                    div { (self.body(item)) }
                    (picture)
                }
            }
        }
    }
}

/// The file to edit.
fn path(item: &Item<'_>) -> Markup {
    let (location, _) = item.annotated_places();
    html! { span.aside { "in " (code(&location.path)) } }
}

fn step(number: usize, step: &Entry<'_>) -> Markup {
    let is_optional = step.section == Section::Steps(Some(Phase::Optional));
    html! {
        details.step open[!is_optional && step.total <= OPEN_PLACES] {
            summary {
                b { (number) ". " (prose(step.title)) } " " (badge(step.level)) " "
                span.aside { (count(step.total, "place")) " · " (codes(&step.rules, 3)) }
            }
            ul {
                @for Item { finding, help, .. } in &step.shown {
                    li { code.aside { (text(&line_of(&finding.location))) } " " (prose(&finding.message)) }
                    @if let Some(help) = help { li.help { b { "Help:" } " " (prose(help)) } }
                }
            }
        }
    }
}
