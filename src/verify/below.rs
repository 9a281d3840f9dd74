//! What a query can return below an element that it cannot return whole, because of a fault, a recursion or its width.

use rustc_hash::FxHashSet;

use crate::view::{Kind, Node, View};

/// How many elements a search looks at.
const REACH: usize = 500;

/// The elements that a query can step to from one, nearest first.
pub struct Below<'a> {
    view: &'a View,
    /// Each with the position of its parent. The first is the one started from.
    elements: Vec<(&'a Node, usize)>,
}

impl<'a> Below<'a> {
    pub fn new(view: &'a View, top: &'a Node) -> Self {
        let (mut elements, mut seen, mut next) = (vec![(top, 0)], FxHashSet::default(), 0);
        while let Some(&(element, _)) = elements.get(next) {
            let open =
                |node: &&Node| node.kind == Kind::Element && !node.hidden && node.fault.is_none();
            if seen.insert(element.content) {
                let children = view
                    .children(element)
                    .iter()
                    .filter(open)
                    .take(REACH - elements.len());
                elements.extend(children.map(|child| (child, next)));
            }
            next += 1;
        }
        Self { view, elements }
    }

    /// Whether an element outputs attributes at most, all of them sound.
    fn is_leaf(&self, element: &Node) -> bool {
        self.view
            .children(element)
            .iter()
            .all(|node| node.hidden || (node.kind == Kind::Attribute && node.fault.is_none()))
    }

    /// The steps down to each such element.
    pub fn leaves(&self) -> impl Iterator<Item = Vec<&'a Node>> {
        (1..self.elements.len())
            .filter(|at| self.is_leaf(self.elements[*at].0))
            .map(|leaf| {
                let upwards = std::iter::successors(Some(leaf), |at| {
                    Some(self.elements[*at].1).filter(|up| *up > 0)
                });
                let mut steps: Vec<_> = upwards.map(|at| self.elements[at].0).collect();
                steps.reverse();
                steps
            })
    }

    /// Whether faults surely refuse every query that returns the element or something in it.
    pub fn is_barren(&self) -> bool {
        let recursive = |element: &Node| {
            element
                .content
                .is_some_and(|id| self.view[id].cycle.is_some())
        };
        self.elements.len() < REACH
            && !self
                .elements
                .iter()
                .any(|(element, _)| self.is_leaf(element) || recursive(element))
    }
}
