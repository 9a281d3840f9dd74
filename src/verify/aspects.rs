//! How the two nodes of a pair differ, and how much that matters. Their values are in `values`.

use super::pairs::{Comparison, Pair};
use super::values;
use crate::names::Ident;
use crate::outcome::Verdict;
use crate::rules::{self, Rule};
use crate::sql::Coercion;
use crate::view::{Join, Node, Rows};

#[derive(Clone, Debug)]
pub struct Difference {
    pub verdict: Verdict,
    /// `None` for a difference that is not worth a finding.
    pub rule: Option<&'static Rule>,
    pub message: String,
    pub help: String,
    pub shown_by: Shown,
}

/// What kind of query shows a difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shown {
    /// No query does.
    Never,
    /// One that returns the node.
    Itself,
    /// One that returns the node's parent.
    Parent,
    /// One that tests whether the node exists.
    Existence,
    /// One with any predicate on the node.
    Predicate,
    Comparing(Coercion),
    /// One that returns the node. If only the new schema answers that, the recursion has been repaired.
    Depth,
}

const RESTORE: &str = "if the change is not meant, make the new schema say what the old one does";

impl Difference {
    pub fn harmless() -> Self {
        Self {
            verdict: Verdict::Equivalent,
            rule: None,
            message: String::new(),
            help: String::new(),
            shown_by: Shown::Never,
        }
    }

    pub fn new(verdict: Verdict, shown_by: Shown, message: String) -> Self {
        let (rule, help) = match verdict {
            Verdict::Added => (&rules::VIEW_ADDED, "nothing that worked before is affected"),
            Verdict::Retyped => (
                &rules::VIEW_RETYPED,
                "results can change only for such a comparison; pass your queries to see if one makes it",
            ),
            _ => (&rules::VIEW_DIFFERENT, RESTORE),
        };
        Self { verdict, rule: Some(rule), message, help: help.into(), shown_by }
    }

    pub fn harmful(shown_by: Shown, message: String) -> Self {
        Self::new(Verdict::Different, shown_by, message)
    }

    /// A warning that leaves the verdict alone.
    pub fn caution(rule: &'static Rule, shown_by: Shown, message: String, help: String) -> Self {
        Self { verdict: Verdict::Identical, rule: Some(rule), message, help, shown_by }
    }

    pub fn advising(self, help: impl Into<String>) -> Self {
        Self { help: help.into(), ..self }
    }
}

/// A thing in words, or `none` in its absence.
pub fn or_else(thing: Option<impl ToString>, none: &str) -> String {
    thing.map_or_else(|| none.into(), |thing| thing.to_string())
}

pub fn of(comparison: &Comparison, pair: &Pair) -> Vec<Difference> {
    let label = || comparison.label(pair);
    let (old, new) = match (pair.old, pair.new) {
        (Some(old), Some(new)) => (old, new),
        _ => return presence(pair, label()).into_iter().collect(),
    };
    match (&old.fault, &new.fault) {
        (None, None) => {}
        (Some(_), Some(_)) => return Vec::new(),
        // It follows from the change of table, which is reported on the parent.
        (None, Some(_)) if pair.scopes[0] != pair.scopes[1] => return Vec::new(),
        (None, Some(fault)) => {
            let message = format!("queries that reach {} are now refused: {}", label(), fault.message);
            return vec![Difference::harmful(Shown::Itself, message).advising(&fault.help)];
        }
        (Some(fault), None) => {
            let message = format!("queries can now reach {}; before, {}", label(), fault.message);
            return vec![Difference::new(Verdict::Added, Shown::Itself, message)];
        }
    }
    let mut found = Vec::new();
    let seen = !(pair.unseen || (old.hidden && new.hidden));
    if old.hidden != new.hidden && !pair.unseen {
        found.push(Difference::harmful(
            Shown::Parent,
            format!("{} is now {}", label(), if new.hidden { "hidden" } else { "output" }),
        ));
    }
    rows(old, new, &label, &mut found);
    if seen {
        output(comparison, old, new, &mut found);
    }
    values::compare(old, new, seen, &label, &mut found);
    found
}

/// A node that only one view has.
fn presence(pair: &Pair, label: String) -> Option<Difference> {
    let (node, entry) = (pair.node(), pair.parent.is_none());
    let namespace =
        if node.name.namespace.is_empty() { String::new() } else { format!(" (in {})", node.name.namespace) };
    let quiet = pair.unseen || node.hidden;
    Some(match (pair.old.is_some(), node.fault.is_some()) {
        (_, true) if entry || quiet => return None,
        (true, true) => {
            Difference::new(Verdict::Added, Shown::Parent, format!("{label}, which made queries fail, is gone"))
        }
        (true, _) if entry => {
            Difference::harmful(Shown::Itself, format!("queries can no longer start at {label}{namespace}"))
                .advising(format!("declare {node} as a global element"))
        }
        (true, _) if quiet => {
            Difference::harmful(Shown::Existence, format!("predicates can no longer use {label}{namespace}"))
        }
        (true, _) => Difference::harmful(Shown::Parent, format!("{label}{namespace} is no longer output")),
        (false, _) if entry => {
            Difference::new(Verdict::Added, Shown::Itself, format!("queries can now start at {label}{namespace}"))
        }
        (false, _) if quiet => {
            Difference::new(Verdict::Added, Shown::Existence, format!("predicates can now use {label}{namespace}"))
        }
        (false, _) => Difference::harmful(Shown::Parent, format!("{label}{namespace} is new in the output")),
    })
}

fn same_join(old: &Join, new: &Join) -> bool {
    let covers = |a: &Join, b: &Join| a.pairs().all(|pair| b.pairs().any(|other| other == pair));
    old == new
        || (old.child == new.child
            && old.parent_key.len() == new.parent_key.len()
            && covers(old, new)
            && covers(new, old))
}

fn spelt_alike(old: &[Ident], new: &[Ident]) -> bool {
    old.iter().map(Ident::as_str).eq(new.iter().map(Ident::as_str))
}

fn rows(old: &Node, new: &Node, label: &dyn Fn() -> String, found: &mut Vec<Difference>) {
    let describe = |rows: &Rows| match rows {
        Rows::Constant => "no table".into(),
        Rows::Enclosing => "its parent's row".into(),
        Rows::Table { relation, .. } => format!("the table {relation}"),
    };
    match (&old.rows, &new.rows) {
        (Rows::Constant, Rows::Constant) | (Rows::Enclosing, Rows::Enclosing) => {}
        (Rows::Constant, Rows::Enclosing) => {
            found.push(Difference::new(
                Verdict::Added,
                Shown::Predicate,
                format!("{old} is no longer constant, so it takes predicates"),
            ));
        }
        (Rows::Enclosing, Rows::Constant) => {
            found.push(Difference::harmful(
                Shown::Predicate,
                format!("{old} is now constant, so predicates on it are refused"),
            ));
        }
        (Rows::Table { relation: a, joins: before }, Rows::Table { relation: b, joins: after }) if a == b => {
            let hops = || before.iter().zip(after);
            if before.len() != after.len() || !hops().all(|(a, b)| same_join(a, b)) {
                let chain = |joins: &[Join]| {
                    or_else(joins.iter().map(Join::to_string).reduce(|a, b| a + ", then " + &b), "nothing")
                };
                let message = format!("{} is now joined by {}, not by {}", label(), chain(after), chain(before));
                found.push(Difference::harmful(Shown::Itself, message));
            } else {
                let alike = |(a, b): (&Join, &Join)| {
                    a.child.spelt_like(&b.child)
                        && spelt_alike(&a.parent_key, &b.parent_key)
                        && spelt_alike(&a.child_key, &b.child_key)
                };
                found.extend(
                    (!(hops().all(alike) && (!before.is_empty() || a.spelt_like(b)))).then(Difference::harmless),
                );
            }
        }
        (a, b) => {
            let subject = if old.content.is_some() { old.to_string() } else { label() };
            found.push(Difference::harmful(
                Shown::Itself,
                format!("{subject} now maps {}, not {}", describe(b), describe(a)),
            ));
        }
    }
    if old.limit != new.limit {
        let [before, after] =
            [old, new].map(|node| or_else(node.limit.as_ref().map(|limit| format!("rows where {limit}")), "all rows"));
        found.push(Difference::harmful(Shown::Itself, format!("{} now takes {after}, not {before}", label())));
    } else if old.limit.as_ref().map(|limit| limit.column.as_str())
        != new.limit.as_ref().map(|limit| limit.column.as_str())
    {
        found.push(Difference::harmless());
    }
}

/// What only shows when the element is output: the order of its rows, and its overflow column.
fn output(comparison: &Comparison, old: &Node, new: &Node, found: &mut Vec<Difference>) {
    // Keys that both sides leave implicit follow from the joins, which are compared where they stand.
    let tables = [old, new].iter().all(|node| matches!(node.rows, Rows::Table { .. }));
    if tables && !spelt_alike(&old.keys, &new.keys) {
        let (before, after) = (comparison.old.keys(old), comparison.new.keys(new));
        let list = |keys: &[Ident]| or_else((!keys.is_empty()).then(|| Ident::join(keys, ", ")), "no key");
        if before != after {
            let message =
                format!("the rows of {old} are now sorted and grouped by {}, not by {}", list(&after), list(&before));
            found.push(Difference::harmful(Shown::Itself, message));
        } else if !spelt_alike(&before, &after) {
            found.push(Difference::harmless());
        }
    }
    if old.overflow != new.overflow {
        let [before, after] = [old, new].map(|node| or_else(node.overflow.as_ref(), "no column"));
        found.push(Difference::harmful(
            Shown::Itself,
            format!("the overflow of {old} now comes from {after}, not from {before}"),
        ));
    } else if !spelt_alike(old.overflow.as_slice(), new.overflow.as_slice()) {
        found.push(Difference::harmless());
    }
}

pub fn element_order(parent: &Node) -> Difference {
    Difference::harmful(Shown::Itself, format!("the child elements of {parent} are output in another order"))
}
