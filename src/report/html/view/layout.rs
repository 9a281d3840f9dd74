//! Cuts the graph of a view into small trees, in which each group of siblings appears once.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::diagnostics::{Outline, OutlineNode, OutlineSide, Verdict};

/// Levels in one figure: as many as fit across a page.
const LEVELS: usize = 3;

pub struct Layout<'a> {
    pub outline: &'a Outline,
    /// Each is a tree of cards, parents before their children.
    pub figures: Vec<Vec<Card<'a>>>,
    /// For each group, the node whose card shows it.
    owners: Vec<Option<&'a OutlineNode>>,
    /// Nodes whose content did not fit in their figure, and starts another.
    pending: VecDeque<&'a OutlineNode>,
}

#[derive(Clone, Copy)]
pub struct Card<'a> {
    pub node: &'a OutlineNode,
    pub level: usize,
    /// Its parent's place in the figure.
    pub parent: Option<usize>,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It shows a node and its content.
    Whole,
    /// It shows a node whose content another card shows.
    Pointer,
    /// It shows the content that a pointer at the edge of an earlier figure had no room for.
    Continuation,
}

impl OutlineNode {
    pub(super) fn sides(&self) -> [Option<&OutlineSide>; 2] {
        [self.old.as_ref(), self.new.as_ref()]
    }

    /// Whether it gets a card of its own, rather than a line in its parent's.
    pub(super) fn has_card(&self) -> bool {
        let mut sides = self.sides().into_iter().flatten();
        self.children.is_some() || sides.any(|side| !side.joins.is_empty())
    }

    pub(super) fn differs(&self) -> bool {
        self.verdict > Verdict::Equivalent
    }
}

impl<'a> Layout<'a> {
    pub fn of(outline: &'a Outline) -> Self {
        let owners = vec![None; outline.groups.len()];
        let mut layout = Self {
            outline,
            figures: Vec::new(),
            owners,
            pending: VecDeque::new(),
        };
        // In XDR most elements are entry points too. They are best seen under their parents.
        let children = outline.groups.iter().skip(1).flatten();
        let nested: FxHashSet<_> = children.map(|node| &node.name).collect();
        let mut entries: Vec<_> = layout.entries().iter().collect();
        entries.sort_by_key(|entry| nested.contains(&entry.name));
        for entry in entries {
            let owner = entry.children.and_then(|group| layout.owners[group]);
            let is_shown = owner.is_some_and(|owner| owner.name == entry.name);
            if !is_shown || entry.differs() {
                let role = layout.claim(entry, 0);
                layout.figure(entry, role);
            }
            while let Some(node) = layout.pending.pop_front() {
                layout.figure(node, Role::Continuation);
            }
        }
        layout
    }

    pub fn entries(&self) -> &'a [OutlineNode] {
        self.outline.groups.first().map_or(&[], Vec::as_slice)
    }

    /// The attributes and child elements that a card shows.
    pub fn content(&self, card: &Card<'a>) -> &'a [OutlineNode] {
        match card.node.children {
            Some(group) if card.role != Role::Pointer => &self.outline.groups[group],
            _ => &[],
        }
    }

    /// Those of them that are lines on the card, and have none of their own.
    pub fn columns(&self, card: &Card<'a>) -> impl Iterator<Item = &'a OutlineNode> + use<'a> {
        self.content(card).iter().filter(|node| !node.has_card())
    }

    /// The element whose card shows a group, unless that is `node` itself.
    pub fn other_owner(&self, group: usize, node: &OutlineNode) -> Option<&'a OutlineNode> {
        self.owners[group].filter(|owner| !std::ptr::eq(*owner, node))
    }

    /// The worst verdict that a card shows.
    pub fn verdict(&self, card: &Card<'a>) -> Verdict {
        let own = if card.role == Role::Continuation {
            Verdict::Identical
        } else {
            card.node.verdict
        };
        let verdicts = self.columns(card).map(|node| node.verdict);
        verdicts.fold(own, Verdict::max)
    }

    fn claim(&mut self, node: &'a OutlineNode, level: usize) -> Role {
        let Some(group) = node.children else {
            return Role::Whole;
        };
        if self.owners[group].is_some() {
            return Role::Pointer;
        }
        self.owners[group] = Some(node);
        if level + 1 == LEVELS && self.outline.groups[group].iter().any(OutlineNode::has_card) {
            self.pending.push_back(node);
            return Role::Pointer;
        }
        Role::Whole
    }

    fn figure(&mut self, node: &'a OutlineNode, role: Role) {
        let mut cards = Vec::new();
        self.grow(
            &mut cards,
            Card {
                node,
                level: 0,
                parent: None,
                role,
            },
        );
        self.figures.push(cards);
    }

    fn grow(&mut self, cards: &mut Vec<Card<'a>>, card: Card<'a>) {
        let parent = Some(cards.len());
        let level = card.level + 1;
        cards.push(card);
        // Siblings claim their content before any of them descends, so that it appears as high as
        // it can.
        let mut children = Vec::new();
        for node in self.content(&card).iter().filter(|node| node.has_card()) {
            children.push(Card {
                node,
                level,
                parent,
                role: self.claim(node, level),
            });
        }
        for child in children {
            self.grow(cards, child);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_reachable_group_is_shown_once_whatever_the_cycles() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let size = random.usize(2..12);
            let node = |random: &mut fastrand::Rng| OutlineNode {
                name: random.usize(..4).to_string(),
                old: None,
                new: None,
                verdict: if random.bool() {
                    Verdict::Identical
                } else {
                    Verdict::Different
                },
                children: random.bool().then(|| random.usize(1..size)),
            };
            let groups = (0..size)
                .map(|_| (0..random.usize(..5)).map(|_| node(&mut random)).collect())
                .collect();
            let outline = Outline { groups };

            let mut reached = vec![0];
            let mut next = 0;
            while let Some(&group) = reached.get(next) {
                next += 1;
                for child in outline.groups[group]
                    .iter()
                    .filter_map(|node| node.children)
                {
                    if !reached.contains(&child) {
                        reached.push(child);
                    }
                }
            }
            let layout = Layout::of(&outline);
            let cards = layout.figures.iter().flatten();
            assert!(cards.clone().all(|card| card.level < LEVELS));
            let mut shown: Vec<_> = cards
                .filter(|card| card.role != Role::Pointer)
                .filter_map(|card| card.node.children)
                .collect();
            shown.sort_unstable();
            reached.sort_unstable();
            assert_eq!(shown, reached[1..]);
        }
    }
}
