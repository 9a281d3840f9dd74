//! Walks two views side by side, breadth first. Each pair of contents is visited once, by its shortest path.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::aspects;
use super::aspects::Difference;
use super::recursion::Recursion;
use crate::database::Relation;
use crate::diagnostics::Verdict;
use crate::view::{ContentId, Kind, Node, View};

pub struct Comparison<'a> {
    pub old: &'a View,
    pub new: &'a View,
    pub pairs: Vec<Pair<'a>>,
    /// Runs of sibling pairs. The first holds the entry points.
    pub groups: Vec<Range<usize>>,
    /// Each with the position of its pair.
    pub differences: Vec<(usize, Difference)>,
}

/// The nodes that one path reaches in the two views. At least one is there.
pub struct Pair<'a> {
    pub old: Option<&'a Node>,
    pub new: Option<&'a Node>,
    /// The pair of the parent on the shortest path.
    pub parent: Option<usize>,
    /// The tables around the two nodes.
    pub scopes: [Option<&'a Relation>; 2],
    /// Whether it is inside an element that both views hide.
    pub unseen: bool,
    pub verdict: Verdict,
    /// The group of its children.
    pub children: Option<usize>,
}

impl<'a> Pair<'a> {
    /// The old node, or else the new.
    pub fn node(&self) -> &'a Node {
        self.old.or(self.new).expect("a pair has a node")
    }
}

/// Lines up two lists of siblings by kind and name, and what is left by local name. Namesakes pair in order.
fn align<'a>(old: &'a [Node], new: &'a [Node]) -> Vec<(Option<&'a Node>, Option<&'a Node>)> {
    let alike = |a: &Node, b: &Node| a.kind == b.kind && a.name == b.name;
    if old.len() == new.len() && old.iter().zip(new).all(|(a, b)| alike(a, b)) {
        return old
            .iter()
            .zip(new)
            .map(|(a, b)| (Some(a), Some(b)))
            .collect();
    }
    let mut aligned: Vec<_> = old.iter().map(|node| (Some(node), None)).collect();
    let mut unmatched: Vec<_> = new.iter().map(Some).collect();
    for exact in [true, false] {
        let key = |node: &'a Node| {
            (
                node.kind,
                &node.name.local,
                exact.then_some(&node.name.namespace),
            )
        };
        let mut waiting: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (position, node) in unmatched
            .iter()
            .enumerate()
            .rev()
            .filter_map(|(at, node)| Some((at, (*node)?)))
        {
            waiting.entry(key(node)).or_default().push(position);
        }
        for (node, (_, partner)) in old
            .iter()
            .zip(&mut aligned)
            .filter(|(_, (_, partner))| partner.is_none())
        {
            *partner = waiting
                .get_mut(&key(node))
                .and_then(Vec::pop)
                .and_then(|at| unmatched[at].take());
        }
    }
    aligned.extend(
        unmatched
            .into_iter()
            .flatten()
            .map(|node| (None, Some(node))),
    );
    aligned
}

/// Of the visible nodes of one kind that both sides have, those that stand elsewhere on the new side, in its order.
fn moved<'a>(pairs: &[Pair<'a>], kind: Kind) -> Vec<&'a Node> {
    let both = pairs
        .iter()
        .filter(|pair| pair.old.is_some_and(|old| !old.hidden))
        .filter_map(|pair| pair.new);
    let before = both.filter(|new| new.kind == kind && !new.hidden);
    // Siblings are in one slice, so their addresses are in their order.
    if before.clone().map(std::ptr::from_ref).is_sorted() {
        return Vec::new();
    }
    let mut after: Vec<_> = before.clone().collect();
    after.sort_by_key(|node| std::ptr::from_ref(*node));
    after
        .into_iter()
        .zip(before)
        .filter(|(after, before)| !std::ptr::eq(*after, *before))
        .map(|(node, _)| node)
        .collect()
}

impl<'a> Comparison<'a> {
    pub fn of(old: &'a View, new: &'a View) -> Self {
        let mut comparison = Self {
            old,
            new,
            pairs: Vec::new(),
            groups: Vec::new(),
            differences: Vec::new(),
        };
        comparison.add_group(None, [&old.entries, &new.entries], [None, None], false);

        let mut visited: FxHashMap<([Option<ContentId>; 2], bool), usize> = FxHashMap::default();
        let mut recursion = Recursion::new(old, new);
        let mut at = 0;
        while let Some(pair) = comparison.pairs.get(at) {
            let mut found = aspects::of(&comparison, pair);
            // No query reaches below a faulty edge, and none that is bound to one namespace reaches into another.
            if let (Some(a), Some(b)) = (pair.old, pair.new)
                && (a.fault.is_none() && b.fault.is_none() && a.name == b.name)
                && (a.content.is_some() || b.content.is_some())
            {
                let unseen = pair.unseen || (a.hidden && b.hidden);
                found.extend(recursion.compare(at, [a, b], || comparison.label(pair)));
                let next = comparison.groups.len();
                let group = *visited
                    .entry(([a.content, b.content], unseen))
                    .or_insert(next);
                if group == next {
                    let scopes = [a.rows.table(pair.scopes[0]), b.rows.table(pair.scopes[1])];
                    comparison.add_group(
                        Some(at),
                        [old.children(a), new.children(b)],
                        scopes,
                        unseen,
                    );
                    let children = &comparison.pairs[comparison.groups[group].clone()];
                    let [elements, attributes] =
                        [Kind::Element, Kind::Attribute].map(|kind| moved(children, kind));
                    found.extend(
                        (!unseen && !elements.is_empty())
                            .then(|| aspects::element_order(a, &elements)),
                    );
                    found.extend((!attributes.is_empty()).then(Difference::harmless));
                }
                comparison.pairs[at].children = Some(group);
            }
            comparison
                .differences
                .extend(found.into_iter().map(|difference| (at, difference)));
            at += 1;
        }
        comparison.differences.extend(recursion.settle(&comparison));
        for (at, difference) in &comparison.differences {
            comparison.pairs[*at].verdict = comparison.pairs[*at].verdict.max(difference.verdict);
        }
        comparison
    }

    fn add_group(
        &mut self,
        parent: Option<usize>,
        [old, new]: [&'a [Node]; 2],
        scopes: [Option<&'a Relation>; 2],
        unseen: bool,
    ) {
        let start = self.pairs.len();
        let pair = |(old, new)| Pair {
            old,
            new,
            parent,
            scopes,
            unseen,
            verdict: Verdict::Identical,
            children: None,
        };
        self.pairs.extend(align(old, new).into_iter().map(pair));
        self.groups.push(start..self.pairs.len());
    }

    /// A pair, its parent, and so on up to an entry point.
    pub fn ancestry<'s>(&'s self, pair: &'s Pair<'a>) -> impl Iterator<Item = &'s Pair<'a>> {
        std::iter::successors(Some(pair), |pair| Some(&self.pairs[pair.parent?]))
    }

    /// The positions of the pairs on the shortest path, from its entry point down to the pair `at`.
    pub fn path_to(&self, at: usize) -> Vec<usize> {
        let mut path: Vec<_> =
            std::iter::successors(Some(at), |at| self.pairs[*at].parent).collect();
        path.reverse();
        path
    }

    /// `Order/@Price`, or `/Order` for an entry point.
    pub fn label(&self, pair: &Pair) -> String {
        format!(
            "{}/{}",
            pair.parent
                .map(|parent| self.pairs[parent].node().to_string())
                .unwrap_or_default(),
            pair.node()
        )
    }
}
