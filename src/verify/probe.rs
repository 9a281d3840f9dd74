//! Short queries that may show a difference.

use itertools::Itertools;

use super::compare::{
    Difference, Gained, Lost, Pair, Pairs, Sighting, is_leaf, is_open, paths_below,
};
use crate::query::conversions::Coercion;
use crate::query::sql::SCHEMA_PREFIX;
use crate::view::{Kind, Node, Rows};

/// How many elements a search for a small result looks at.
const LEAF_REACH: usize = 500;
/// How many such results are tried.
const LEAVES: usize = 2;
/// How many other elements of its type are tried.
const DETOURS: usize = 8;

/// A query, with room for the value that its predicate compares with.
#[derive(Clone, Default)]
pub struct Probe<'a> {
    /// The pairs from an entry point down to the node that differs.
    pub path: Vec<&'a Pair<'a>>,
    head: String,
    /// What follows the node in a predicate that compares it, such as `= 'x'`.
    pub test: Option<String>,
    tail: String,
}

impl<'a> Probe<'a> {
    fn new(path: &[&'a Pair<'a>], head: String) -> Self {
        Self {
            path: path.to_vec(),
            head,
            ..Self::default()
        }
    }

    pub fn xpath(&self) -> String {
        match &self.test {
            Some(test) => self.testing(test),
            None => format!("{}{}", self.head, self.tail),
        }
    }

    /// The query with another test of its node.
    pub fn testing(&self, test: &str) -> String {
        format!("{} {test}{}", self.head, self.tail)
    }
}

/// What kind of query shows a difference.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    /// One that returns the node.
    Itself,
    /// One that returns the node's parent.
    Parent,
    /// One that tests whether the node exists.
    Existence,
    /// One with any predicate on the node.
    Predicate,
    Compared(Coercion),
    /// One that goes down to the level at which the views part.
    Depth,
}

/// `None` if no query shows it.
fn shape(sighting: &Sighting) -> Option<Shape> {
    use Difference::*;
    Some(match &sighting.difference {
        Spelling | TypeName(_) | RestsOnDatatype { .. } => return None,
        Lost(self::Lost::EntryWithoutTable(_)) => return None,
        Lost(self::Lost::Entry) | Gained(self::Gained::Entry) => Shape::Itself,
        Gained(self::Gained::ChildOfColumn) => Shape::Compared(Coercion::Text),
        Gained(self::Gained::Duplicate) | CountsForParent(_) | MayBeMissing => Shape::Existence,
        Namespace(_) | Lost(_) | Gained(_) | Hidden | Unhidden | FaultHidden => {
            if sighting.pair.is_output() {
                Shape::Parent
            } else {
                Shape::Existence
            }
        }
        NoLongerConstant | MadeConstant => Shape::Predicate,
        Comparison { with, .. } | IndexUnused(with) => Shape::Compared(with[0]),
        MaxDepth { .. } | RecursiveType { .. } => Shape::Depth,
        _ => Shape::Itself,
    })
}

/// Whether it is the node's parent that a query must name.
fn shows_in_parent(sighting: &Sighting) -> bool {
    match sighting.difference {
        Difference::Gained(how) => matches!(how, Gained::ChildOfColumn | Gained::CountsForParent),
        Difference::Lost(Lost::Fault) | Difference::FaultHidden => sighting.pair.inside_hidden,
        Difference::CountsForParent(_) => true,
        _ => false,
    }
}

/// The queries to try, plainest first.
pub fn candidates<'a>(pairs: &'a Pairs<'a>, sighting: &Sighting<'a>) -> Vec<Probe<'a>> {
    let Some(shape) = shape(sighting) else {
        return Vec::new();
    };
    let path = match &sighting.path[..] {
        [] => pairs.path_to(sighting.pair),
        path => path.to_vec(),
    };
    let mut named = &path[..];
    if shows_in_parent(sighting) {
        named = &path[..path.len() - 1];
    }
    let plain = |xpath| Probe::new(&path, xpath);
    let returning = returning(named, shape).into_iter().map(plain);
    // These step through the node to a small result.
    let leaves = leaves(pairs, named[named.len() - 1]).into_iter();
    let passing = leaves.map(|leaf| plain(format!("{}/{leaf}", absolute(named))));
    let testing = testing(pairs, &path, named, shape);
    if shape == Shape::Itself && sighting.pair.is_output() {
        returning.chain(passing).chain(testing).collect()
    } else {
        returning.chain(testing).chain(passing).collect()
    }
}

/// The query that returns the last of these pairs.
pub fn absolute(path: &[&Pair]) -> String {
    let steps = path.iter().map(|pair| step(pair.node()));
    steps.fold(String::new(), |above, step| above + "/" + &step)
}

fn step(node: &Node) -> String {
    let local = &node.name.local;
    match node.kind {
        _ if node.name.namespace.is_empty() => node.to_string(),
        Kind::Attribute => format!("@{SCHEMA_PREFIX}:{local}"),
        Kind::Element => format!("{SCHEMA_PREFIX}:{local}"),
    }
}

pub fn is_column_element(node: &Node) -> bool {
    node.kind == Kind::Element && node.value.is_some() && node.rows == Rows::Enclosing
}

/// Queries that have the last of the `named` pairs in their result.
fn returning(named: &[&Pair], shape: Shape) -> Vec<String> {
    let node = named[named.len() - 1].node();
    let itself = absolute(named);
    let parent = absolute(&named[..(named.len() - 1).max(1)]);
    match shape {
        // A column makes most sense in the element that it belongs to.
        Shape::Itself if is_column_element(node) => vec![parent, itself],
        Shape::Itself if node.kind == Kind::Element => vec![itself],
        Shape::Itself | Shape::Parent => vec![parent],
        Shape::Depth => vec![absolute(&named[..1]), itself],
        Shape::Predicate => vec![itself + "[true()]"],
        _ => Vec::new(),
    }
}

/// Queries that have the last of the `named` pairs in a predicate, which can appear on any mapped
/// ancestor. Steps up from there leave what is hidden, and steps down give a small result where the
/// whole element is recursive or too wide.
fn testing<'a>(
    pairs: &Pairs,
    path: &[&'a Pair<'a>],
    named: &[&Pair],
    shape: Shape,
) -> Vec<Probe<'a>> {
    let steps = named.len();
    let is_hidden = |pair: &&Pair| pair.present().any(|node| node.hidden);
    let shown = named.iter().position(is_hidden).unwrap_or(steps);
    if shown == 0 {
        return Vec::new();
    }
    let is_mapped = |node: Option<&Node>| node.is_some_and(|node| node.rows != Rows::Constant);
    let nearest = shown.min(steps - 1);
    let mut hosts = (0..nearest).rev().chain(nearest..steps);
    let Some(host) = hosts.find(|at| is_mapped(named[*at].old) && is_mapped(named[*at].new)) else {
        // With only constants above it, a hidden node can still be stepped to and back from.
        let there_and_back = absolute(named) + &"/..".repeat(steps - shown);
        return vec![Probe::new(path, there_and_back)];
    };
    let operand = match &named[host + 1..] {
        [] => ".".into(),
        below => below.iter().map(|pair| step(pair.node())).join("/"),
    };
    let node = named[steps - 1].node();
    let returned = host.min(shown - 1);
    let mut whole = Probe::new(path, format!("{}[{operand}", absolute(&named[..=host])));
    whole.test = match shape {
        Shape::Compared(Coercion::Number) => Some("= 1".into()),
        Shape::Compared(Coercion::Paired) => Some(format!("< {}", absolute(named))),
        Shape::Compared(Coercion::Text) => Some("= 'x'".into()),
        Shape::Itself if node.value.is_some() && !node.is_list() => Some("= 'x'".into()),
        _ => None,
    };
    whole.tail = format!("]{}", "/..".repeat(host - returned));
    let mut probes = vec![whole.clone()];
    for leaf in leaves(pairs, named[returned]) {
        let mut smaller = whole.clone();
        smaller.tail += &format!("/{leaf}");
        probes.push(smaller);
    }
    probes
}

/// Queries for the other elements of the type that has the difference. On the shortest path, a
/// depth or a limit may keep it from showing.
pub fn detours<'a>(pairs: &'a Pairs<'a>, sighting: &Sighting<'a>) -> Vec<Probe<'a>> {
    let pair = sighting.pair;
    let (group, child) = match (&sighting.difference, pair.children) {
        _ if !matches!(shape(sighting), Some(Shape::Itself | Shape::Parent)) => return Vec::new(),
        (Difference::ChildOrder { .. }, Some(children)) => (children, None),
        _ => (pair.group, Some(pair)),
    };
    let probe = |parent| {
        let path = pairs.path_to(parent);
        let mut probe = Probe::new(&path, absolute(&path));
        probe.path.extend(child);
        probe
    };
    let parents = pairs.all.iter().filter(|pair| pair.children == Some(group));
    parents.take(DETOURS).map(probe).collect()
}

/// The paths from an element to the nearest below it that output only valid attributes. A query can
/// return those where it cannot return the element, because of a fault, a recursion or its width.
fn leaves(pairs: &Pairs, top: &Pair) -> Vec<String> {
    let view = pairs.view_of(top);
    let is_wanted = |node: &Node| is_leaf(view.children(node));
    let paths = paths_below(view, top.node(), LEAF_REACH, is_open, is_wanted);
    let relative = |path: Vec<_>| path.into_iter().map(step).join("/");
    paths.take(LEAVES).map(relative).collect()
}
