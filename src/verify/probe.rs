//! Short queries that may show a difference.

use rustc_hash::FxHashSet;

use super::compare::{Difference, Gained, Lost, Pair, Pairs, Sighting};
use crate::query::sql::SCHEMA_PREFIX;
use crate::view::{Kind, Node, Rows, View};

/// How many elements a search for a small result looks at.
const LEAF_REACH: usize = 500;
/// How many such results are tried.
const LEAVES: usize = 2;
/// How many other elements of its type are tried.
const DETOURS: usize = 8;

/// A query, with room for the value that its predicate compares with.
#[derive(Clone)]
pub struct Probe {
    /// The pairs from an entry point down to the node that differs.
    pub path: Vec<usize>,
    head: String,
    /// What follows the node in a predicate that compares it, such as `= 'x'`.
    test: Option<String>,
    tail: String,
}

impl Probe {
    pub fn xpath(&self) -> String {
        match &self.test {
            Some(test) => self.testing(test),
            None => format!("{}{}", self.head, self.tail),
        }
    }

    pub fn compares(&self) -> bool {
        self.test.is_some()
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
    WithString,
    WithNumber,
    WithNode,
    /// One that goes down to the level at which the views part.
    Depth,
}

/// `None` if no query shows it.
fn shape(pair: &Pair, difference: &Difference) -> Option<Shape> {
    use Difference::*;
    Some(match difference {
        Spelling | TypeName(_) | RestsOnDatatype { .. } => return None,
        Lost(self::Lost::EntryWithoutTable(_)) => return None,
        Lost(self::Lost::Entry) | Gained(self::Gained::Entry) => Shape::Itself,
        Gained(self::Gained::ChildOfColumn) => Shape::WithString,
        Gained(self::Gained::Namesake) | CountsForParent(_) => Shape::Existence,
        Namespace(_) | Lost(_) | Gained(_) | Hidden | Unhidden | FaultHidden => {
            if pair.is_output() {
                Shape::Parent
            } else {
                Shape::Existence
            }
        }
        NoLongerConstant {
            may_be_missing: true,
        } => Shape::Existence,
        NoLongerConstant { .. } | MadeConstant => Shape::Predicate,
        Comparison { with, .. } | IndexUnused(with) if with.string => Shape::WithString,
        Comparison { with, .. } | IndexUnused(with) if with.number => Shape::WithNumber,
        Comparison { .. } | IndexUnused(_) => Shape::WithNode,
        MaxDepth { .. } | RecursiveType { .. } => Shape::Depth,
        _ => Shape::Itself,
    })
}

/// Whether it is the node's parent that a query must name.
fn shows_in_parent(pair: &Pair, difference: &Difference) -> bool {
    match difference {
        Difference::Gained(how) => matches!(how, Gained::ChildOfColumn | Gained::CountsForParent),
        Difference::Lost(Lost::Fault) | Difference::FaultHidden => pair.inside_hidden,
        Difference::CountsForParent(_) => true,
        _ => false,
    }
}

/// The queries to try, plainest first.
pub fn candidates(pairs: &Pairs, sighting: &Sighting) -> Vec<Probe> {
    let pair = &pairs.all[sighting.pair];
    let Some(shape) = shape(pair, &sighting.difference) else {
        return Vec::new();
    };
    let path = match &sighting.path[..] {
        [] => pairs.path_to(sighting.pair),
        path => path.to_vec(),
    };
    let mut named: Vec<_> = path.iter().map(|at| &pairs.all[*at]).collect();
    if shows_in_parent(pair, &sighting.difference) {
        named.pop();
    }
    let route = Route {
        pairs,
        path,
        named,
        shape,
    };
    let mut probes = route.returning_it();
    if shape == Shape::Itself && pair.is_output() {
        probes.extend(route.passing_it());
        probes.extend(route.testing_it());
    } else {
        probes.extend(route.testing_it());
        probes.extend(route.passing_it());
    }
    probes
}

/// The query that returns the last of these pairs.
pub fn absolute<'p, 'a: 'p>(pairs: impl IntoIterator<Item = &'p Pair<'a>>) -> String {
    format!("/{}", relative(pairs.into_iter().map(Pair::node)))
}

fn relative<'a>(nodes: impl IntoIterator<Item = &'a Node>) -> String {
    let steps: Vec<_> = nodes.into_iter().map(step).collect();
    steps.join("/")
}

fn step(node: &Node) -> String {
    let axis = match node.kind {
        Kind::Attribute => "@",
        Kind::Element => "",
    };
    if node.name.namespace.is_empty() {
        format!("{axis}{}", node.name.local)
    } else {
        format!("{axis}{SCHEMA_PREFIX}:{}", node.name.local)
    }
}

pub fn is_column_element(node: &Node) -> bool {
    node.kind == Kind::Element && node.value.is_some() && node.rows == Rows::Enclosing
}

/// The way from an entry point to a difference.
struct Route<'p, 'a> {
    pairs: &'p Pairs<'a>,
    path: Vec<usize>,
    /// The pairs down to the one that a query names.
    named: Vec<&'p Pair<'a>>,
    shape: Shape,
}

impl Route<'_, '_> {
    fn down(&self, steps: usize) -> String {
        absolute(self.named[..steps].iter().copied())
    }

    fn plain(&self, xpath: String) -> Probe {
        Probe {
            path: self.path.clone(),
            head: xpath,
            test: None,
            tail: String::new(),
        }
    }

    /// Queries that have the node in their result.
    fn returning_it(&self) -> Vec<Probe> {
        let steps = self.named.len();
        let node = self.named[steps - 1].node();
        let xpaths = match self.shape {
            // A column makes most sense in the element that it belongs to.
            Shape::Itself if is_column_element(node) => {
                vec![self.down((steps - 1).max(1)), self.down(steps)]
            }
            Shape::Itself if node.kind == Kind::Element => vec![self.down(steps)],
            Shape::Itself | Shape::Parent => vec![self.down((steps - 1).max(1))],
            Shape::Depth => vec![self.down(1), self.down(steps)],
            Shape::Predicate => vec![format!("{}[true()]", self.down(steps))],
            _ => Vec::new(),
        };
        xpaths.into_iter().map(|xpath| self.plain(xpath)).collect()
    }

    /// Queries that step through the node to a small result.
    fn passing_it(&self) -> Vec<Probe> {
        let steps = self.named.len();
        let leaves = leaves(self.pairs, self.named[steps - 1]).into_iter();
        leaves
            .map(|leaf| self.plain(format!("{}/{leaf}", self.down(steps))))
            .collect()
    }

    /// Queries that have the node in a predicate, which can appear on any mapped ancestor. Steps up
    /// from there leave what is hidden, and steps down give a small result where the whole element
    /// is recursive or too wide.
    fn testing_it(&self) -> Vec<Probe> {
        let steps = self.named.len();
        let is_shown = |pair: &&&Pair| pair.nodes().iter().flatten().all(|node| !node.hidden);
        let shown = self.named.iter().take_while(is_shown).count();
        if shown == 0 {
            return Vec::new();
        }
        let takes_predicates = |at: &usize| {
            let is_mapped =
                |node: &Option<&Node>| node.is_some_and(|node| node.rows != Rows::Constant);
            self.named[*at].nodes().iter().all(is_mapped)
        };
        let nearest = shown.min(steps - 1);
        let mut hosts = (0..nearest).rev().chain(nearest..steps);
        let Some(host) = hosts.find(takes_predicates) else {
            // With only constants above it, a hidden node can still be stepped to and back from.
            let there_and_back = self.down(steps) + &"/..".repeat(steps - shown);
            return vec![self.plain(there_and_back)];
        };
        let operand = match &self.named[host + 1..] {
            [] => ".".into(),
            below => relative(below.iter().map(|pair| pair.node())),
        };
        let node = self.named[steps - 1].node();
        let test = match self.shape {
            Shape::WithNumber => Some("= 1".into()),
            Shape::WithNode => Some(format!("< {}", self.down(steps))),
            Shape::WithString => Some("= 'x'".into()),
            Shape::Itself if node.value.is_some() && !node.is_list() => Some("= 'x'".into()),
            _ => None,
        };
        let returned = host.min(shown - 1);
        let whole = Probe {
            path: self.path.clone(),
            head: format!("{}[{operand}", self.down(host + 1)),
            test,
            tail: format!("]{}", "/..".repeat(host - returned)),
        };
        let mut probes = vec![whole.clone()];
        for leaf in leaves(self.pairs, self.named[returned]) {
            let tail = format!("{}/{leaf}", whole.tail);
            probes.push(Probe {
                tail,
                ..whole.clone()
            });
        }
        probes
    }
}

/// Queries for the other elements of the type that has the difference. On the shortest path, a
/// depth or a limit may keep it from showing.
pub fn detours(pairs: &Pairs, sighting: &Sighting) -> Vec<Probe> {
    let pair = &pairs.all[sighting.pair];
    let is_about_children = matches!(sighting.difference, Difference::ChildOrder { .. });
    let owner = if is_about_children {
        Some(pair)
    } else {
        pairs.parent(pair)
    };
    let (Some(owner), Some(Shape::Itself | Shape::Parent)) =
        (owner, shape(pair, &sighting.difference))
    else {
        return Vec::new();
    };
    let users = (0..pairs.all.len()).filter(|at| pairs.all[*at].children == owner.children);
    let probe = |user| {
        let mut path = pairs.path_to(user);
        let head = absolute(path.iter().map(|at| &pairs.all[*at]));
        if !is_about_children {
            path.push(sighting.pair);
        }
        Probe {
            path,
            head,
            test: None,
            tail: String::new(),
        }
    };
    users.take(DETOURS).map(probe).collect()
}

/// The paths from an element to the nearest below it that output only valid attributes. A query can
/// return those where it cannot return the element, because of a fault, a recursion or its width.
fn leaves(pairs: &Pairs, top: &Pair) -> Vec<String> {
    let view = match top.old {
        Some(_) => pairs.old,
        None => pairs.new,
    };
    // Each with the position of its parent.
    let mut elements = vec![(top.node(), 0)];
    let mut entered = FxHashSet::default();
    let mut paths = Vec::new();
    for at in 0..LEAF_REACH {
        let Some(&(element, _)) = elements.get(at) else {
            break;
        };
        if at > 0 && is_leaf(view, element) {
            paths.push(path_from_top(&elements, at));
            if paths.len() == LEAVES {
                break;
            }
        } else if entered.insert(element.content) {
            let is_open =
                |node: &&Node| node.kind == Kind::Element && !node.hidden && node.fault.is_none();
            let children = view.children(element).iter().take(LEAF_REACH);
            elements.extend(children.filter(is_open).map(|child| (child, at)));
        }
    }
    paths
}

fn is_leaf(view: &View, element: &Node) -> bool {
    let mut shown = view.children(element).iter().filter(|node| !node.hidden);
    shown.all(|node| node.kind == Kind::Attribute && node.fault.is_none())
}

fn path_from_top(elements: &[(&Node, usize)], mut at: usize) -> String {
    let mut upwards = Vec::new();
    while at > 0 {
        let (element, parent) = elements[at];
        upwards.push(element);
        at = parent;
    }
    relative(upwards.into_iter().rev())
}
