//! The nodes that must exist, and the values that they must have, for a query to return something.

use crate::query::xpath::{self, Axis, Comparison, Expr, ExprKind, Function, Path};
use crate::verify::compare::{Nodes, paths_below};
use crate::view::{Kind, Node, View};

pub struct Need<'a> {
    /// From an entry point down.
    pub path: Vec<Nodes<'a>>,
    pub test: Test,
}

#[derive(Clone, PartialEq)]
pub enum Test {
    Returned,
    Exists,
    Is(String),
    IsNot(String),
    /// It is named, but under `not()`.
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

/// The child of this kind and local name in each view, or the entry point if the `path` is empty.
pub fn child<'a>(views: [&'a View; 2], path: &[Nodes<'a>], kind: Kind, name: &str) -> Nodes<'a> {
    [0, 1].map(|side| {
        let mut siblings = match path.last() {
            Some(parent) => views[side].children(parent[side]?).iter(),
            None => views[side].entries.iter(),
        };
        siblings.find(|node| node.kind == kind && node.name.local == name)
    })
}

/// The shortest path to `target` that goes through, or on from, a path that a query names.
pub fn path_to<'a>(
    views: [&'a View; 2],
    needs: &[Need<'a>],
    target: Nodes,
) -> Option<Vec<Nodes<'a>>> {
    let side = usize::from(target[0].is_none());
    let target = target[side]?;
    let is_target = |step: &Nodes| step[side].is_some_and(|node| std::ptr::eq(node, target));
    for Need { path, .. } in needs {
        if let Some(at) = path.iter().position(is_target) {
            return Some(path[..=at].to_vec());
        }
    }
    let mut last_first = needs.iter().rev();
    last_first.find_map(|need| extended(views, &need.path, side, target))
}

/// A path, and on from it down to the `target` in one of the views.
pub fn extended<'a>(
    views: [&'a View; 2],
    path: &[Nodes<'a>],
    side: usize,
    target: &Node,
) -> Option<Vec<Nodes<'a>>> {
    let top = path.last()?[side]?;
    let is_target = |node: &Node| std::ptr::eq(node, target);
    let mut path = path.to_vec();
    for node in paths_below(views[side], top, usize::MAX, |_| true, is_target).next()? {
        path.push(child(views, &path, node.kind, &node.name.local));
    }
    Some(path)
}

struct Walk<'q, 'a> {
    views: [&'a View; 2],
    query: &'q xpath::Query,
    needs: Vec<Need<'a>>,
    is_negated: bool,
}

impl<'a> Walk<'_, 'a> {
    fn add(&mut self, path: Vec<Nodes<'a>>, test: Test) {
        let test = if self.is_negated { Test::Unknown } else { test };
        self.needs.push(Need { path, test });
    }

    fn path(&mut self, context: &[Nodes<'a>], path: &Path) -> Option<Vec<Nodes<'a>>> {
        let mut steps = if path.absolute { &[] } else { context }.to_vec();
        for step in &path.steps {
            let child = |kind| Some(child(self.views, &steps, kind, step.name?.local));
            match step.axis {
                Axis::Itself => {}
                Axis::Parent => {
                    self.add(steps.clone(), Test::Exists);
                    steps.pop();
                }
                Axis::Child => steps.push(child(Kind::Element)?),
                Axis::Attribute => steps.push(child(Kind::Attribute)?),
            }
            for predicate in &step.predicates {
                self.expr(&steps, predicate, Test::Exists)?;
            }
        }
        Some(steps)
    }

    /// The `test` is for a path that gives the expression its value.
    fn expr(&mut self, context: &[Nodes<'a>], expr: &Expr, test: Test) -> Option<()> {
        match &expr.kind {
            ExprKind::Path(path) => {
                let path = self.path(context, path)?;
                self.add(path, test);
            }
            ExprKind::And(parts) | ExprKind::Or(parts) => {
                for part in parts {
                    self.expr(context, part, Test::Exists)?;
                }
            }
            ExprKind::Call(Function::Not, inner) => {
                self.is_negated = !self.is_negated;
                self.expr(context, inner, Test::Exists)?;
                self.is_negated = !self.is_negated;
            }
            ExprKind::Compare(left, comparison, right) => {
                self.expr(context, left, self.test(*comparison, right))?;
                self.expr(context, right, self.test(mirrored(*comparison), left))?;
            }
            ExprKind::Call(_, inner) => self.expr(context, inner, test)?,
            ExprKind::Negate(inner) => self.expr(context, inner, Test::Exists)?,
            ExprKind::Arithmetic(left, _, right) => {
                self.expr(context, left, Test::Exists)?;
                self.expr(context, right, Test::Exists)?;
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
        let number = text.and_then(|text| text.parse::<f64>().ok());
        match (comparison, text, number) {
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
