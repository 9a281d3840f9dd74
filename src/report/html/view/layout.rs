//! Cuts the graph of a view into small trees, in which each group of siblings appears once.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::diagnostics::{Outline, OutlineNode, Verdict};

/// Levels in one figure: as many as fit across a page.
const LEVELS: usize = 3;

/// A tree of cards, parents before their children.
pub type Figure<'a> = Vec<Card<'a>>;

#[derive(Clone, Copy)]
pub struct Card<'a> {
    pub node: &'a OutlineNode,
    /// The attributes and child elements that it shows.
    pub content: &'a [OutlineNode],
    pub level: usize,
    /// Its parent's place in the figure.
    pub parent: Option<usize>,
    pub role: Role<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role<'a> {
    /// It shows a node and its content.
    Whole,
    /// It shows a node whose content is on the card of the element with this name, or with `None`
    /// on a continuation.
    Pointer(Option<&'a str>),
    /// It shows the content that a pointer at the edge of an earlier figure had no room for.
    Continuation,
}

impl<'a> Card<'a> {
    /// The part of its content that is lines on the card, and has no cards of its own.
    pub fn columns(&self) -> impl Iterator<Item = &'a OutlineNode> + use<'a> {
        self.content.iter().filter(|node| !node.has_card())
    }

    /// The worst verdict that it shows.
    pub fn verdict(&self) -> Verdict {
        let own = (self.role != Role::Continuation).then_some(self.node);
        let verdicts = self.columns().chain(own).map(|node| node.verdict);
        verdicts.fold(Verdict::Equivalent, Verdict::max)
    }
}

struct Layout<'a> {
    groups: &'a Outline,
    /// For each group, the name of the element whose card shows it.
    owners: Vec<Option<&'a str>>,
    /// Cards that start a figure which is not laid out yet.
    pending: VecDeque<Card<'a>>,
}

pub fn figures(outline: &Outline) -> Vec<Figure<'_>> {
    let Some((entries, children)) = outline.split_first() else {
        return Vec::new();
    };
    let mut layout = Layout {
        groups: outline,
        owners: vec![None; outline.len()],
        pending: VecDeque::new(),
    };
    // In XDR most elements are entry points too. They are best seen under their parents.
    let nested: FxHashSet<_> = children.iter().flatten().map(|node| &node.name).collect();
    let mut entries: Vec<_> = entries.iter().collect();
    entries.sort_by_key(|entry| nested.contains(&entry.name));
    let mut figures = Vec::new();
    for entry in entries {
        let card = layout.card(entry, 0, None);
        if card.role != Role::Pointer(Some(&entry.name)) || entry.differs() {
            layout.pending.push_back(card);
        }
        while let Some(root) = layout.pending.pop_front() {
            let mut figure = Vec::new();
            layout.grow(&mut figure, root);
            figures.push(figure);
        }
    }
    figures
}

impl<'a> Layout<'a> {
    /// The first card that leads to a group shows it.
    fn card(&mut self, node: &'a OutlineNode, level: usize, parent: Option<usize>) -> Card<'a> {
        let mut card = Card {
            node,
            content: &[],
            level,
            parent,
            role: Role::Whole,
        };
        let Some(group) = node.children else {
            return card;
        };
        let content = &self.groups[group];
        if let Some(owner) = self.owners[group] {
            card.role = Role::Pointer(Some(owner));
        } else if level + 1 == LEVELS && content.iter().any(OutlineNode::has_card) {
            card.role = Role::Pointer(None);
            self.pending.push_back(Card {
                node,
                content,
                level: 0,
                parent: None,
                role: Role::Continuation,
            });
        } else {
            card.content = content;
        }
        self.owners[group].get_or_insert(&node.name);
        card
    }

    fn grow(&mut self, figure: &mut Figure<'a>, card: Card<'a>) {
        let parent = Some(figure.len());
        figure.push(card);
        // Siblings claim their content before any of them descends, so that it appears as high as
        // it can.
        let nodes = card.content.iter().filter(|node| node.has_card());
        let children = nodes.map(|node| self.card(node, card.level + 1, parent));
        for child in children.collect::<Vec<_>>() {
            self.grow(figure, child);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn every_reachable_group_is_shown_once_whatever_the_cycles() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let mut groups = vec![Vec::new(); random.usize(2..12)];
            let size = groups.len();
            for _ in 0..random.usize(..4 * size) {
                groups[random.usize(..size)].push(OutlineNode {
                    name: random.usize(..4).to_string(),
                    old: None,
                    new: None,
                    verdict: [Verdict::Identical, Verdict::Different][random.usize(..2)],
                    children: random.bool().then(|| random.usize(1..size)),
                });
            }
            let mut reached = BTreeSet::new();
            let mut to_visit = vec![0];
            while let Some(group) = to_visit.pop() {
                let children = groups[group].iter().filter_map(|node| node.children);
                to_visit.extend(children.filter(|child| reached.insert(*child)));
            }

            let mut cards = figures(&groups).concat();
            assert!(cards.iter().all(|card| card.level < LEVELS));
            cards.retain(|card| !matches!(card.role, Role::Pointer(_)));
            let mut shown: Vec<_> = cards.iter().filter_map(|card| card.node.children).collect();
            shown.sort_unstable();
            assert_eq!(shown, Vec::from_iter(reached));
        }
    }
}
