//! What changed: a list of headlines, then each change with its example and its place in the view.

use maud::{Markup, html};
use rustc_hash::FxHashMap;

use super::finding::{self, Sides};
use super::markup::{Room, badge, class, code, prose};
use super::view::ChangedNodes;
use crate::diagnostics::{FileReport, Finding, Level};
use crate::report::contents::Contents;
use crate::report::items::Item;
use crate::report::words::{count, line_of, number};

/// Headlines that fit on the first screen.
const HEADLINES: usize = 12;
/// Changes that stand outside a fold.
const OPEN_CHANGES: usize = 30;
/// The rest stand with their file.
const QUERIES_PER_CHANGE: usize = 20;

/// The id of each change that the page shows.
pub fn anchors(contents: &Contents<'_>) -> FxHashMap<*const Finding, String> {
    let items = contents.changes.iter().flat_map(|group| &group.items);
    let mut anchors = FxHashMap::default();
    for (nth, item) in items.enumerate() {
        anchors.insert(std::ptr::from_ref(item.finding), anchor(nth));
    }
    anchors
}

fn anchor(nth: usize) -> String {
    format!("change-{}", nth + 1)
}

pub fn section(contents: &Contents<'_>, room: &Room) -> Markup {
    let items = contents.changes.iter().flat_map(|group| &group.items);
    let items: Vec<_> = items.collect();
    if items.is_empty() {
        return Markup::default();
    }
    let above_notes = items.partition_point(|item| item.weight() > Level::Note);
    let open = above_notes.min(OPEN_CHANGES);

    let mut changed_nodes = FxHashMap::<*const FileReport, ChangedNodes<'_>>::default();
    let mut articles = Vec::new();
    for (nth, item) in items.iter().enumerate() {
        let nodes = changed_nodes
            .entry(item.file)
            .or_insert_with(|| ChangedNodes::of(item.file));
        let sides = Sides::of(item.file, contents.report.job);
        // The first name of a difference is the node that differs.
        let picture = match item.finding.identity.names.first() {
            Some(label) => room.fit(|| nodes.picture(label)),
            None => Markup::default(),
        };
        articles.push(change(nth, item, sides, picture, room));
    }
    html! {
        section.changes {
            h2 { "What changed" }
            @if above_notes != 1 { (headlines(&items)) }
            @for article in &articles[..open] { (article) }
            (fold("more change", &articles[open..above_notes]))
            (fold("note", &articles[above_notes..]))
            @if room.is_full() {
                p.aside { "To keep this page small, the last changes have no example and no SQL." }
            }
        }
    }
}

fn headlines(items: &[&Item<'_>]) -> Markup {
    html! {
        ol.headlines {
            @for (nth, item) in items.iter().enumerate().take(HEADLINES) {
                li {
                    (badge(item.weight())) " "
                    a href={ "#" (anchor(nth)) } { (prose(&item.finding.message)) }
                }
            }
        }
        @if items.len() > HEADLINES {
            p.aside { "And " (count(items.len() - HEADLINES, "more change")) ", below." }
        }
    }
}

fn fold(noun: &str, articles: &[Markup]) -> Markup {
    html! {
        @if !articles.is_empty() {
            details.more {
                summary { (count(articles.len(), noun)) }
                @for article in articles { (article) }
            }
        }
    }
}

fn change(nth: usize, item: &Item<'_>, sides: Sides, picture: Markup, room: &Room) -> Markup {
    let finding = item.finding;
    html! {
        article class={ "change " (class(item.weight())) } id=(anchor(nth)) {
            h3 { (finding::headline(finding)) }
            div.shown {
                div {
                    (finding::example(item, sides, room))
                    (affected_queries(item))
                    (finding::help(finding))
                    (finding::sources(item, room))
                    (finding::sql(item, sides, room))
                }
                (picture)
            }
        }
    }
}

fn affected_queries(item: &Item<'_>) -> Markup {
    html! {
        @if !item.affected.is_empty() {
            p {
                b { "It changes " (number(item.affected.len())) " of your queries:" }
                @if let Some(worst) = item.worst_affected() {
                    " " (badge(worst.level)) " " code.aside.rule { (worst.rule) }
                }
            }
            ul.affected {
                @for query in item.affected.iter().take(QUERIES_PER_CHANGE) {
                    li {
                        (code(query.xpath))
                        @if let Some(own) = query.finding {
                            " " span.aside { (code(&line_of(&own.location))) }
                        }
                    }
                }
                @if item.affected.len() > QUERIES_PER_CHANGE {
                    li { "and " (number(item.affected.len() - QUERIES_PER_CHANGE)) " more, under the file below" }
                }
            }
        }
    }
}
