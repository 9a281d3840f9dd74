//! A view, or two compared views, as a picture and as a table.

mod card;
mod facts;
mod layout;
mod picture;
mod table;

use layout::Card;
use maud::{Markup, html};
use rustc_hash::FxHashMap;

use crate::diagnostics::{FileReport, Finding, Outline, OutlineNode};
use crate::report::words::count;

const DRAWN_NODES: usize = 20_000;

/// `sides` names the two schemas; with none, there is one view. `file` keeps its ids apart from
/// those of other files.
pub fn section(outline: &Outline, sides: Option<[&str; 2]>, file: usize) -> Markup {
    let size: usize = outline.iter().map(Vec::len).sum();
    html! {
        @if size > DRAWN_NODES {
            h3 { "View" }
            p.aside { "With " (count(size, "node")) ", the view is too large to draw." }
        } @else if size > 0 {
            @let figures = layout::figures(outline);
            h3 { "View" }
            (picture::gallery(&figures, sides, file))
            (table::of_nodes(&outline[0], &figures, sides))
        }
    }
}

/// The nodes of a file that differ, each with the card that shows it. They are listed by
/// `Parent/Name`, and an element also by its name alone.
pub struct ChangedNodes<'a>(FxHashMap<String, (Card<'a>, &'a OutlineNode)>);

impl<'a> ChangedNodes<'a> {
    pub fn of(file: &'a FileReport) -> Self {
        let mut by_label = FxHashMap::default();
        for figure in file.outline.iter().flat_map(layout::figures) {
            for card in &figure {
                let element = card.node;
                if element.differs() {
                    let parent = card.parent.map_or("", |parent| &figure[parent].node.name);
                    for label in [format!("{parent}/{}", element.name), element.name.clone()] {
                        by_label.entry(label).or_insert((*card, element));
                    }
                }
                for node in card.columns().filter(|node| node.differs()) {
                    let label = format!("{}/{}", element.name, node.name);
                    by_label.entry(label).or_insert((*card, node));
                }
            }
        }
        Self(by_label)
    }

    /// The card of the node that a difference is about, with no other difference marked. `None` if
    /// the finding is about no node that differs.
    pub fn picture(&self, finding: &Finding) -> Option<Markup> {
        let (card, node) = self.0.get(finding.identity.subject()?)?;
        Some(picture::single(card, node, &node.as_seen_by(finding)?))
    }
}
