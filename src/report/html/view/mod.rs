//! A view, or two compared views, as a picture and as a table.

mod card;
mod layout;
mod nodes;
mod own_change;
mod picture;

use layout::{Card, Layout};
use maud::{Markup, html};
use rustc_hash::FxHashMap;

use crate::diagnostics::{FileReport, Finding, Outline, OutlineNode};
use crate::report::words::count;

const DRAWN_NODES: usize = 20_000;

/// `sides` names the two schemas; with none, there is one view. `file` keeps its ids apart from
/// those of other files.
pub fn section(outline: &Outline, sides: Option<[&str; 2]>, file: usize) -> Markup {
    let size: usize = outline.groups.iter().map(Vec::len).sum();
    html! {
        @if size > DRAWN_NODES {
            h3 { "View" }
            p.aside { "With " (count(size, "node")) ", the view is too large to draw." }
        } @else if size > 0 {
            @let layout = Layout::of(outline);
            h3 { "View" }
            (picture::gallery(&layout, sides, file))
            (nodes::table(&layout, sides))
        }
    }
}

/// The nodes of a file that differ, each with the card that shows it.
pub struct ChangedNodes<'a> {
    layout: Option<Layout<'a>>,
    /// By `Parent/Name`, and for an element also by its name alone.
    by_label: FxHashMap<String, (Card<'a>, &'a OutlineNode)>,
}

impl<'a> ChangedNodes<'a> {
    pub fn of(file: &'a FileReport) -> Self {
        let layout = file.outline.as_ref().map(Layout::of);
        let by_label = layout.as_ref().map(by_label).unwrap_or_default();
        Self { layout, by_label }
    }

    /// The card of the node that a difference is about, with no other difference marked. `None` if
    /// the finding is about no node that differs.
    pub fn picture(&self, finding: &Finding) -> Option<Markup> {
        // The first name of a difference is the node that differs.
        let label = finding.identity.names.first()?;
        let (card, node) = self.by_label.get(label)?;
        let own = own_change::of(finding, node)?;
        Some(picture::single(self.layout.as_ref()?, card, node, &own))
    }
}

fn by_label<'a>(layout: &Layout<'a>) -> FxHashMap<String, (Card<'a>, &'a OutlineNode)> {
    let mut by_label = FxHashMap::default();
    for cards in &layout.figures {
        for card in cards {
            let element = card.node;
            if element.differs() {
                let parent = card.parent.map_or("", |parent| &cards[parent].node.name);
                for label in [format!("{parent}/{}", element.name), element.name.clone()] {
                    by_label.entry(label).or_insert((*card, element));
                }
            }
            for node in layout.columns(card).filter(|node| node.differs()) {
                let label = format!("{}/{}", element.name, node.name);
                by_label.entry(label).or_insert((*card, node));
            }
        }
    }
    by_label
}
