//! Two views side by side: which node of the one corresponds to which of the other. Queries and
//! writes pair nodes by rules of their own, and share the walk.

use std::ffi::OsStr;

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::database::Relation;
use crate::input::source::SpanKey;
use crate::view::{Node, Rows, View};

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

/// The old node and the new.
pub type Nodes<'a> = [Option<&'a Node>; 2];

/// Where the old node and the new are declared.
pub type Place = [Option<SpanKey>; 2];

impl<'a> Pair<'a> {
    /// The old node, or else the new.
    pub fn node(&self) -> &'a Node {
        self.old.or(self.new).expect("a pair has a node")
    }

    pub fn nodes(&self) -> Nodes<'a> {
        [self.old, self.new]
    }

    pub fn place(&self) -> Place {
        self.nodes().map(|node| Some(node?.span.key()))
    }

    /// The table in scope inside it on one side.
    pub fn table(&self, side: usize) -> Option<&'a Relation> {
        self.nodes()[side]?.rows.table(self.scopes[side])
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
pub struct Setting {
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
    /// The pairs that queries reach.
    pub fn of(old: &'a View, new: &'a View) -> Self {
        let enters = |pair: &Pair| {
            // No query reaches below a faulty edge.
            let before = pair.old.filter(|node| node.fault.is_none())?;
            let after = pair.new.filter(|node| node.fault.is_none())?;
            let is_hidden = !pair.is_output();
            Some(Setting {
                is_hidden,
                has_value: before.value.is_some(),
                needs_a_child: is_hidden
                    && (needs_a_child(old, before) || needs_a_child(new, after)),
            })
        };
        let children = |pair: &Pair| {
            let before = pair.old.map_or(&[][..], |node| old.children(node));
            let after = pair.new.map_or(&[][..], |node| new.children(node));
            align(before.iter(), after.iter(), true)
        };
        let entries = align(old.entries.iter(), new.entries.iter(), true);
        Self::walk([old, new], entries, enters, children)
    }

    /// Walks the views breadth first from the `outermost` pairs, into those that it `enters`.
    pub fn walk(
        [old, new]: [&'a View; 2],
        outermost: Vec<Nodes<'a>>,
        enters: impl Fn(&Pair<'a>) -> Option<Setting>,
        children: impl Fn(&Pair<'a>) -> Vec<Nodes<'a>>,
    ) -> Self {
        let mut pairs = Self {
            old,
            new,
            all: Vec::new(),
            groups: Vec::new(),
        };
        pairs.add_group(None, outermost, Setting::default());
        let mut groups = FxHashMap::default();
        for at in 0.. {
            let Some(pair) = pairs.all.get(at) else {
                break;
            };
            let contents = pair.nodes().map(|node| node?.content);
            if contents == [None, None] {
                continue;
            }
            let Some(setting) = enters(pair) else {
                continue;
            };
            let next = pairs.groups.len();
            let group = *groups.entry((contents, setting)).or_insert(next);
            if group == next {
                pairs.add_group(Some(at), children(pair), setting);
            }
            pairs.all[at].children = Some(group);
        }
        pairs
    }

    fn add_group(&mut self, parent: Option<usize>, siblings: Vec<Nodes<'a>>, setting: Setting) {
        let scopes = [0, 1].map(|side| self.all[parent?].table(side));
        let start = self.all.len();
        for [old, new] in siblings {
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

    /// The group that holds the pair `at`.
    pub fn group_of(&self, at: usize) -> usize {
        self.groups.partition_point(|group| group.end <= at)
    }

    pub fn parent(&self, pair: &Pair) -> Option<&Pair<'a>> {
        Some(&self.all[pair.parent?])
    }

    /// A pair, its parent, and so on up to an entry point.
    pub fn ancestry<'s>(&'s self, pair: &'s Pair<'a>) -> impl Iterator<Item = &'s Pair<'a>> {
        std::iter::successors(Some(pair), |pair| self.parent(pair))
    }

    /// The name of the file that declares a pair's entry point, unless that is the schema itself.
    pub fn library_of(&self, pair: &Pair<'a>) -> Option<&'a OsStr> {
        let library = |pair: &Pair<'a>| {
            let view = if pair.old.is_some() {
                self.old
            } else {
                self.new
            };
            let path = &pair.node().span.source.path;
            path.file_name().filter(|_| *path != view.span.source.path)
        };
        library(pair)?;
        library(self.ancestry(pair).last()?)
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

/// Lines up two lists of siblings by kind and name. Siblings with one name pair in order. With
/// `across_namespaces`, what is left pairs by local name.
pub fn align<'a>(
    old: impl Iterator<Item = &'a Node>,
    new: impl Iterator<Item = &'a Node>,
    across_namespaces: bool,
) -> Vec<Nodes<'a>> {
    let old: Vec<_> = old.collect();
    let new: Vec<_> = new.collect();
    let is_alike = |(a, b): (&&Node, &&Node)| a.kind == b.kind && a.name == b.name;
    if old.len() == new.len() && old.iter().zip(&new).all(is_alike) {
        let both = old.into_iter().zip(new);
        return both.map(|(a, b)| [Some(a), Some(b)]).collect();
    }
    let mut aligned: Vec<_> = old.iter().map(|node| [Some(*node), None]).collect();
    let mut unmatched: Vec<_> = new.into_iter().map(Some).collect();
    for by_namespace in [true, !across_namespaces] {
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
