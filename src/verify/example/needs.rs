//! The nodes that must exist, and the values that they must have, for a query to return something.

use rustc_hash::FxHashSet;

use crate::query::xpath::{self, Axis, Comparison, Expr, ExprKind, Function, Path};
use crate::view::{Kind, Node, View};

/// What one step reaches in the old view and in the new.
pub type ReachedPair<'a> = [Option<&'a Node>; 2];

pub struct Need<'a> {
    /// From an entry point down.
    pub path: Vec<ReachedPair<'a>>,
    pub test: Test,
}

#[derive(Clone, PartialEq)]
pub enum Test {
    Returned,
    Exists,
    Is(String),
    IsNot(String),
    /// It is named, but under `not()` or in arithmetic.
    Unknown,
}

/// The returned path comes last.
pub fn needs<'a>(views: [&'a View; 2], query: &xpath::Query) -> Option<Vec<Need<'a>>> {
    let mut walk = Walk {
        views,
        query,
        needs: Vec::new(),
        is_negated: false,
    };
    let path = walk.path(&[], &xpath::parse(&query.text).ok()?)?;
    walk.add(path, Test::Returned);
    Some(walk.needs)
}

/// The child of this kind and local name in each view, or the entry point if there is no parent.
pub fn child<'a>(
    views: [&'a View; 2],
    parent: Option<ReachedPair<'a>>,
    kind: Kind,
    name: &str,
) -> ReachedPair<'a> {
    [0, 1].map(|side| {
        let siblings = match parent {
            Some(parent) => views[side].children(parent[side]?),
            None => &views[side].entries,
        };
        let mut siblings = siblings.iter();
        siblings.find(|node| node.kind == kind && node.name.local == name)
    })
}

/// The shortest path to `target` that goes through, or on from, a path that a query names.
pub fn path_to<'a>(
    views: [&'a View; 2],
    needs: &[Need<'a>],
    target: ReachedPair<'a>,
) -> Option<Vec<ReachedPair<'a>>> {
    let side = usize::from(target[0].is_none());
    let is_target =
        |node: Option<&Node>| node.map(std::ptr::from_ref) == target[side].map(std::ptr::from_ref);
    for need in needs {
        if let Some(at) = need.path.iter().position(|step| is_target(step[side])) {
            return Some(need.path[..=at].to_vec());
        }
    }
    for need in needs.iter().rev() {
        let Some(&[old, new]) = need.path.last() else {
            continue;
        };
        let top = [old, new][side];
        if let Some(below) = top.and_then(|top| descent(views[side], top, is_target)) {
            let mut path = need.path.clone();
            for node in below {
                path.push(child(
                    views,
                    path.last().copied(),
                    node.kind,
                    &node.name.local,
                ));
            }
            return Some(path);
        }
    }
    None
}

/// The nodes from below `top` down to the nearest that is wanted.
fn descent<'a>(
    view: &'a View,
    top: &'a Node,
    is_wanted: impl Fn(Option<&Node>) -> bool,
) -> Option<Vec<&'a Node>> {
    // Each with the position of its parent.
    let mut reached = vec![(top, 0)];
    let mut entered = FxHashSet::default();
    let mut at = 0;
    while !is_wanted(Some(reached.get(at)?.0)) {
        let node = reached[at].0;
        if entered.insert(node.content) {
            reached.extend(view.children(node).iter().map(|child| (child, at)));
        }
        at += 1;
    }
    let mut nodes = Vec::new();
    while at > 0 {
        nodes.push(reached[at].0);
        at = reached[at].1;
    }
    nodes.reverse();
    Some(nodes)
}

struct Walk<'q, 'a> {
    views: [&'a View; 2],
    query: &'q xpath::Query,
    needs: Vec<Need<'a>>,
    is_negated: bool,
}

impl<'a> Walk<'_, 'a> {
    fn add(&mut self, path: Vec<ReachedPair<'a>>, test: Test) {
        let test = if self.is_negated { Test::Unknown } else { test };
        self.needs.push(Need { path, test });
    }

    fn path(&mut self, context: &[ReachedPair<'a>], path: &Path) -> Option<Vec<ReachedPair<'a>>> {
        let mut steps = if path.absolute {
            Vec::new()
        } else {
            context.to_vec()
        };
        for step in &path.steps {
            match step.axis {
                Axis::Itself => {}
                Axis::Parent => {
                    self.add(steps.clone(), Test::Exists);
                    steps.pop();
                }
                Axis::Child | Axis::Attribute => {
                    let kind = match step.axis {
                        Axis::Attribute => Kind::Attribute,
                        _ => Kind::Element,
                    };
                    steps.push(child(
                        self.views,
                        steps.last().copied(),
                        kind,
                        step.name?.local,
                    ));
                }
            }
            for predicate in &step.predicates {
                self.predicate(&steps, predicate)?;
            }
        }
        Some(steps)
    }

    fn predicate(&mut self, context: &[ReachedPair<'a>], expr: &Expr) -> Option<()> {
        match &expr.kind {
            ExprKind::And(parts) | ExprKind::Or(parts) => {
                for part in parts {
                    self.predicate(context, part)?;
                }
            }
            ExprKind::Call(Function::Not, inner) => {
                self.is_negated = !self.is_negated;
                self.predicate(context, inner)?;
                self.is_negated = !self.is_negated;
            }
            ExprKind::Compare(left, comparison, right) => {
                self.operand(context, left, self.test(*comparison, right))?;
                self.operand(context, right, self.test(mirrored(*comparison), left))?;
            }
            _ => self.operand(context, expr, Test::Exists)?,
        }
        Some(())
    }

    fn operand(&mut self, context: &[ReachedPair<'a>], expr: &Expr, test: Test) -> Option<()> {
        match &expr.kind {
            ExprKind::Path(path) => {
                let path = self.path(context, path)?;
                self.add(path, test);
            }
            ExprKind::Call(Function::Not, _)
            | ExprKind::And(_)
            | ExprKind::Or(_)
            | ExprKind::Compare(..) => {
                self.predicate(context, expr)?;
            }
            ExprKind::Call(_, inner) => self.operand(context, inner, test)?,
            ExprKind::Negate(inner) => self.operand(context, inner, Test::Exists)?,
            ExprKind::Arithmetic(left, _, right) => {
                self.operand(context, left, Test::Exists)?;
                self.operand(context, right, Test::Exists)?;
            }
            _ => {}
        }
        Some(())
    }

    /// What a node should be, to have this relation to `other`.
    fn test(&self, comparison: Comparison, other: &Expr) -> Test {
        let text = match &other.kind {
            ExprKind::String(text) | ExprKind::Number(text) => Some(*text),
            ExprKind::Parameter(name) => self.query.params.get(*name).map(String::as_str),
            _ => None,
        };
        match (
            comparison,
            text,
            text.and_then(|text| text.parse::<f64>().ok()),
        ) {
            (Comparison::Greater, _, Some(number)) => Test::Is((number + 1.0).to_string()),
            (Comparison::Less, _, Some(number)) => Test::Is((number - 1.0).to_string()),
            (Comparison::Greater | Comparison::Less, ..) | (_, None, _) => Test::Exists,
            (Comparison::NotEqual, Some(text), _) => Test::IsNot(text.into()),
            (_, Some(text), _) => Test::Is(text.into()),
        }
    }
}

fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::Greater,
        Comparison::Greater => Comparison::Less,
        other => other,
    }
}
