//! Two views side by side: which node of the one corresponds to which of the other.
//!
//! Queries and writes share the walk, but one run of it cannot serve both. For writes it also
//! starts at nested elements, skips abstract and repeated ones, and never pairs across namespaces;
//! for queries it keeps hidden content apart from shown. So the two reach different pairs by
//! different shortest paths, and baselines identify a finding by those paths.

use std::ffi::OsStr;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::database::Relation;
use crate::input::source::SpanKey;
use crate::query::sql::always_exists;
use crate::view::{Content, Kind, Node, Rows, Value, View};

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
    /// Its position among all pairs.
    pub at: usize,
    /// The group of its siblings.
    pub group: usize,
    pub old: Option<&'a Node>,
    pub new: Option<&'a Node>,
    /// The pair of the parent on the shortest path.
    pub parent: Option<usize>,
    /// The tables around the two nodes.
    pub scopes: Change<Option<&'a Relation>>,
    /// Whether it is inside an element that both views hide.
    pub inside_hidden: bool,
    /// If so, whether a predicate finds its parent only where it finds one of the parent's
    /// children.
    pub decides_parent: bool,
    /// The group of its children.
    pub children: Option<usize>,
    /// Whether no earlier pair has that group.
    pub is_first_parent: bool,
}

/// What the old schema says, and what the new one says.
pub type Change<T> = [T; 2];

pub fn differs<T: PartialEq>([old, new]: &Change<T>) -> bool {
    old != new
}

/// The old node and the new.
pub type Nodes<'a> = Change<Option<&'a Node>>;

/// Where the old node and the new are declared.
pub type Place = Change<Option<SpanKey>>;

impl<'a> Pair<'a> {
    /// The old node, or else the new.
    pub fn node(&self) -> &'a Node {
        self.old.or(self.new).expect("a pair has a node")
    }

    pub fn nodes(&self) -> Nodes<'a> {
        [self.old, self.new]
    }

    /// Those of the two nodes that are there.
    pub fn present(&self) -> impl Iterator<Item = &'a Node> + Clone + use<'a> {
        self.nodes().into_iter().flatten()
    }

    pub fn values(&self) -> Change<Option<&'a Value>> {
        self.nodes().map(|node| node?.value.as_ref())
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
        !self.inside_hidden && self.present().any(|node| !node.hidden)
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
    let last_join = element.rows.joins().last();
    let joined_by = last_join.map_or(&[][..], |join| &join.child_key);
    let is_always_there = |child: &Node| always_exists(child, |column| joined_by.contains(column));
    let children = view.children(element);
    element.value.is_none()
        && element.rows != Rows::Constant
        && children.iter().any(|child| !child.hidden)
        && !children.iter().any(is_always_there)
}

impl<'a> Pairs<'a> {
    /// The pairs that queries reach.
    pub fn of_queries(old: &'a View, new: &'a View) -> Self {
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
        let children = |_: &Pair, contents: Change<Option<&'a Content>>| {
            let [old, new] = contents.map(|it| it.map_or(&[][..], |content| &content.nodes));
            align(old.iter(), new.iter(), true)
        };
        let entries = align(old.entries.iter(), new.entries.iter(), true);
        Self::walk([old, new], entries, enters, children)
    }

    /// Walks the views breadth first from the `outermost` pairs, into those that it `enters`.
    pub fn walk(
        [old, new]: [&'a View; 2],
        outermost: Vec<Nodes<'a>>,
        enters: impl Fn(&Pair<'a>) -> Option<Setting>,
        children: impl Fn(&Pair<'a>, Change<Option<&'a Content>>) -> Vec<Nodes<'a>>,
    ) -> Self {
        let mut pairs = Self {
            old,
            new,
            all: Vec::with_capacity(old.places().count()),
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
                pairs.add_group(Some(at), children(pair, pairs.contents(pair)), setting);
            }
            pairs.all[at].children = Some(group);
            pairs.all[at].is_first_parent = group == next;
        }
        pairs
    }

    fn add_group(&mut self, parent: Option<usize>, siblings: Vec<Nodes<'a>>, setting: Setting) {
        let scopes = [0, 1].map(|side| self.all[parent?].table(side));
        let start = self.all.len();
        for [old, new] in siblings {
            self.all.push(Pair {
                at: self.all.len(),
                group: self.groups.len(),
                old,
                new,
                parent,
                scopes,
                inside_hidden: setting.is_hidden,
                decides_parent: setting.needs_a_child,
                children: None,
                is_first_parent: false,
            });
        }
        self.groups.push(start..self.all.len());
    }

    pub fn views(&self) -> [&'a View; 2] {
        [self.old, self.new]
    }

    /// The view of [`Pair::node`].
    pub fn view_of(&self, pair: &Pair) -> &'a View {
        pair.old.map_or(self.new, |_| self.old)
    }

    pub fn contents(&self, pair: &Pair) -> Change<Option<&'a Content>> {
        [0, 1].map(|side| Some(&self.views()[side][pair.nodes()[side]?.content?]))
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

    /// The name of the file that declares a pair's entry point, unless that is the schema itself.
    pub fn library_of(&self, pair: &Pair<'a>) -> Option<&'a OsStr> {
        let library = |pair: &Pair<'a>| {
            let path = &pair.node().span.source.path;
            let is_own = *path == self.view_of(pair).span.source.path;
            if is_own { None } else { path.file_name() }
        };
        library(pair)?;
        library(self.ancestry(pair).last()?)
    }

    /// The shortest path from an entry point down to a pair.
    pub fn path_to<'s>(&'s self, pair: &'s Pair<'a>) -> Vec<&'s Pair<'a>> {
        let mut path: Vec<_> = self.ancestry(pair).collect();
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
    let mut aligned: Vec<_> = old.map(|node| [Some(node), None]).collect();
    // Most lists begin alike, and that part needs no search.
    let mut new = new.peekable();
    for [node, partner] in &mut aligned {
        *partner = new.next_if(|new| node.is_some_and(|old| key(old, true) == key(new, true)));
        if partner.is_none() {
            break;
        }
    }
    let mut unmatched: Vec<_> = new.map(Some).collect();
    for by_namespace in [true, !across_namespaces] {
        let key = |node| key(node, by_namespace);
        let mut waiting: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (position, node) in unmatched.iter().enumerate().rev() {
            if let Some(node) = node {
                waiting.entry(key(node)).or_default().push(position);
            }
        }
        for [node, partner] in aligned.iter_mut().filter(|[_, new]| new.is_none()) {
            let position = node.and_then(|node| waiting.get_mut(&key(node))?.pop());
            *partner = position.and_then(|position| unmatched[position].take());
        }
    }
    let only_new = unmatched.into_iter().flatten();
    aligned.extend(only_new.map(|node| [None, Some(node)]));
    aligned
}

fn key(node: &Node, by_namespace: bool) -> (Kind, &str, Option<&str>) {
    let namespace = by_namespace.then_some(&*node.name.namespace);
    (node.kind, &node.name.local, namespace)
}
