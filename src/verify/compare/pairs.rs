//! Two views side by side: which node of the one answers to which of the other.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::database::Relation;
use crate::view::{ContentId, Node, Rows, View};

/// Every pair of nodes that one path reaches in two views. Each pair of contents is listed once, by
/// its shortest path.
pub struct Pairs<'a> {
    pub old: &'a View,
    pub new: &'a View,
    /// Parents come before their children.
    pub all: Vec<Pair<'a>>,
    /// Runs of siblings in `all`. The first holds the entry points.
    pub groups: Vec<Range<usize>>,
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
    pub inside_hidden: bool,
    /// If so, whether a predicate finds its parent only where it finds one of the parent's
    /// children.
    pub decides_parent: bool,
    /// The group of its children.
    pub children: Option<usize>,
}

impl<'a> Pair<'a> {
    /// The old node, or else the new.
    pub fn node(&self) -> &'a Node {
        self.old.or(self.new).expect("a pair has a node")
    }

    pub fn nodes(&self) -> [Option<&'a Node>; 2] {
        [self.old, self.new]
    }

    /// Whether some query can return it under either view.
    pub fn is_output(&self) -> bool {
        let is_shown = self.nodes().into_iter().flatten().any(|node| !node.hidden);
        is_shown && !self.inside_hidden
    }
}

/// What a difference among an element's children comes to depends on this, so each such setting has
/// its own group.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Setting {
    contents: [Option<ContentId>; 2],
    is_hidden: bool,
    has_value: bool,
    needs_a_child: bool,
}

/// Whether a predicate finds an element only if it finds one of its children that are not hidden.
pub fn needs_a_child(view: &View, element: &Node) -> bool {
    let joined_by = element
        .rows
        .joins()
        .last()
        .map_or(&[][..], |join| &join.child_key);
    let is_always_there = |child: &Node| match (&child.rows, &child.value) {
        _ if child.hidden || child.fault.is_some() || child.limit.is_some() => false,
        (Rows::Constant, _) => true,
        (Rows::Enclosing, Some(value)) => joined_by.contains(&value.column),
        _ => false,
    };
    let children = view.children(element);
    element.value.is_none()
        && element.rows != Rows::Constant
        && children.iter().any(|child| !child.hidden)
        && !children.iter().any(is_always_there)
}

impl<'a> Pairs<'a> {
    /// Walks the views breadth first.
    pub fn of(old: &'a View, new: &'a View) -> Self {
        let mut pairs = Self {
            old,
            new,
            all: Vec::new(),
            groups: Vec::new(),
        };
        pairs.add_group(
            None,
            [&old.entries, &new.entries],
            [None, None],
            Setting::default(),
        );

        let mut groups = FxHashMap::default();
        for at in 0.. {
            let Some(pair) = pairs.all.get(at) else {
                break;
            };
            let (Some(before), Some(after)) = (pair.old, pair.new) else {
                continue;
            };
            // No query reaches below a faulty edge.
            let is_sound = before.fault.is_none() && after.fault.is_none();
            let contents = [before.content, after.content];
            if !is_sound || contents == [None, None] {
                continue;
            }
            let is_hidden = !pair.is_output();
            let setting = Setting {
                contents,
                is_hidden,
                has_value: before.value.is_some(),
                needs_a_child: is_hidden
                    && (needs_a_child(old, before) || needs_a_child(new, after)),
            };
            let next = pairs.groups.len();
            let group = *groups.entry(setting).or_insert(next);
            if group == next {
                let scopes = [
                    before.rows.table(pair.scopes[0]),
                    after.rows.table(pair.scopes[1]),
                ];
                let children = [old.children(before), new.children(after)];
                pairs.add_group(Some(at), children, scopes, setting);
            }
            pairs.all[at].children = Some(group);
        }
        pairs
    }

    fn add_group(
        &mut self,
        parent: Option<usize>,
        [old, new]: [&'a [Node]; 2],
        scopes: [Option<&'a Relation>; 2],
        setting: Setting,
    ) {
        let start = self.all.len();
        for [old, new] in align(old, new) {
            self.all.push(Pair {
                old,
                new,
                parent,
                scopes,
                inside_hidden: setting.is_hidden,
                decides_parent: setting.needs_a_child,
                children: None,
            });
        }
        self.groups.push(start..self.all.len());
    }

    pub fn views(&self) -> [&'a View; 2] {
        [self.old, self.new]
    }

    pub fn group(&self, group: usize) -> &[Pair<'a>] {
        &self.all[self.groups[group].clone()]
    }

    pub fn parent(&self, pair: &Pair) -> Option<&Pair<'a>> {
        Some(&self.all[pair.parent?])
    }

    /// A pair, its parent, and so on up to an entry point.
    pub fn ancestry<'s>(&'s self, pair: &'s Pair<'a>) -> impl Iterator<Item = &'s Pair<'a>> {
        std::iter::successors(Some(pair), |pair| self.parent(pair))
    }

    /// The positions of the pairs on the shortest path, from its entry point down to the pair `at`.
    pub fn path_to(&self, at: usize) -> Vec<usize> {
        let upwards = std::iter::successors(Some(at), |at| self.all[*at].parent);
        let mut path: Vec<_> = upwards.collect();
        path.reverse();
        path
    }

    /// `Order/@Price`, or `/Order` for an entry point.
    pub fn label(&self, pair: &Pair) -> String {
        match self.parent(pair) {
            Some(parent) => format!("{}/{}", parent.node(), pair.node()),
            None => format!("/{}", pair.node()),
        }
    }
}

/// Lines up two lists of siblings by kind and name, and what is left by local name. Namesakes pair
/// in order.
fn align<'a>(old: &'a [Node], new: &'a [Node]) -> Vec<[Option<&'a Node>; 2]> {
    let is_alike = |(a, b): (&Node, &Node)| a.kind == b.kind && a.name == b.name;
    if old.len() == new.len() && old.iter().zip(new).all(is_alike) {
        let both = old.iter().zip(new);
        return both.map(|(a, b)| [Some(a), Some(b)]).collect();
    }
    let mut aligned: Vec<_> = old.iter().map(|node| [Some(node), None]).collect();
    let mut unmatched: Vec<_> = new.iter().map(Some).collect();
    for by_namespace in [true, false] {
        let key = |node: &'a Node| {
            let namespace = by_namespace.then_some(&node.name.namespace);
            (node.kind, &node.name.local, namespace)
        };
        let mut waiting: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (position, node) in unmatched.iter().enumerate().rev() {
            if let Some(node) = node {
                waiting.entry(key(node)).or_default().push(position);
            }
        }
        for (node, [_, partner]) in old.iter().zip(&mut aligned) {
            if partner.is_none()
                && let Some(position) = waiting.get_mut(&key(node)).and_then(Vec::pop)
            {
                *partner = unmatched[position].take();
            }
        }
    }
    for node in unmatched.into_iter().flatten() {
        aligned.push([None, Some(node)]);
    }
    aligned
}
