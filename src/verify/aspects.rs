//! How the two nodes of a pair differ, and how much that matters. Their values are in `values`.

use std::fmt::Display;

use super::pairs::{Comparison, Pair};
use super::{presence, values};
use crate::database::Ident;
use crate::diagnostics::{Rule, Verdict, rules};
use crate::query::sql::Coercion;
use crate::view::{Join, Node, Rows};

#[derive(Clone, Debug)]
pub struct Difference {
    pub verdict: Verdict,
    /// `None` for a difference that is not worth a finding.
    pub rule: Option<&'static Rule>,
    pub message: String,
    pub help: String,
    pub shown_by: Shown,
    /// The pairs from an entry point down to where it shows. Empty if that is the shortest path to its own pair.
    pub path: Vec<usize>,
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
    /// One that goes down to the level at which the views part.
    Depth,
}

const NAMES_SHOWN: usize = 12;
const RESTORE: &str = "if the change is not meant, make the new schema say what the old one does";

impl Difference {
    pub fn harmless() -> Self {
        Self {
            verdict: Verdict::Equivalent,
            rule: None,
            message: String::new(),
            help: String::new(),
            shown_by: Shown::Never,
            path: Vec::new(),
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
        Self {
            verdict,
            rule: Some(rule),
            message,
            help: help.into(),
            shown_by,
            path: Vec::new(),
        }
    }

    pub fn harmful(shown_by: Shown, message: String) -> Self {
        Self::new(Verdict::Different, shown_by, message)
    }

    /// A warning that leaves the verdict alone.
    pub fn caution(rule: &'static Rule, shown_by: Shown, message: String, help: String) -> Self {
        Self {
            verdict: Verdict::Identical,
            rule: Some(rule),
            message,
            help,
            shown_by,
            path: Vec::new(),
        }
    }

    pub fn advising(self, help: impl Into<String>) -> Self {
        Self {
            help: help.into(),
            ..self
        }
    }
}

/// A thing in words, or `none` in its absence.
pub fn or_else(thing: Option<impl ToString>, none: &str) -> String {
    thing.map_or_else(|| none.into(), |thing| thing.to_string())
}

/// Says that something has come, gone or changed: `Order now has sql:max-depth 3, not 5`.
pub fn changed(
    subject: &str,
    what: &str,
    before: Option<impl Display>,
    after: Option<impl Display>,
) -> String {
    match (before, after) {
        (Some(before), Some(after)) => format!("{subject} now has {what} {after}, not {before}"),
        (None, after) => format!("{subject} now has {what} {}", or_else(after, "")),
        (Some(before), None) => format!("{subject} no longer has {what} {before}"),
    }
}

pub fn of(comparison: &Comparison, pair: &Pair) -> Vec<Difference> {
    let label = || comparison.label(pair);
    let (old, new) = match (pair.old, pair.new) {
        (Some(old), Some(new)) => (old, new),
        _ => return presence::compare(comparison, pair).into_iter().collect(),
    };
    if old.name != new.name {
        return vec![namespace(pair, [old, new], label())];
    }
    let mut found = Vec::new();
    // Under the old view, a faulty node that is output made its parent fail too: that parent has no result to change.
    if old.hidden != new.hidden && !pair.unseen {
        let verdict = if old.fault.is_some() && new.hidden {
            Verdict::Added
        } else {
            Verdict::Different
        };
        let message = format!(
            "{} is now {}",
            label(),
            if new.hidden { "hidden" } else { "output" }
        );
        found.push(Difference::new(verdict, Shown::Parent, message));
    }
    if old.fault.is_some() || new.fault.is_some() {
        found.extend(fault(pair, [old, new], label()));
        return found;
    }
    let seen = !(pair.unseen || (old.hidden && new.hidden));
    rows(old, new, &label, &mut found);
    if seen {
        output(comparison, old, new, &mut found);
    }
    values::compare(old, new, seen, &label, &mut found);
    found
}

/// Two nodes whose names differ only in their namespace.
fn namespace(pair: &Pair, [old, new]: [&Node; 2], label: String) -> Difference {
    let [before, after] = [old, new].map(|node| {
        or_else(
            Some(&node.name.namespace).filter(|uri| !uri.is_empty()),
            "no namespace",
        )
    });
    let shown_by = if pair.unseen || (old.hidden && new.hidden) {
        Shown::Existence
    } else {
        Shown::Parent
    };
    Difference::harmful(
        shown_by,
        format!("{label} is now in {after}, not in {before}"),
    )
    .advising("check targetNamespace, elementFormDefault, attributeFormDefault and form")
}

/// A node that has a fault in either view.
fn fault(pair: &Pair, [old, new]: [&Node; 2], label: String) -> Option<Difference> {
    match (&old.fault, &new.fault) {
        // With another table around it, the fault follows from that change, which is reported on the parent.
        (None, Some(fault)) if pair.scopes[0] == pair.scopes[1] => {
            let message = format!(
                "queries that reach {label} are now refused: {}",
                fault.message
            );
            Some(Difference::harmful(Shown::Itself, message).advising(&fault.help))
        }
        (Some(fault), None) => {
            let message = format!("queries can now reach {label}; before, {}", fault.message);
            Some(Difference::new(Verdict::Added, Shown::Itself, message))
        }
        _ => None,
    }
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
    old.iter()
        .map(Ident::as_str)
        .eq(new.iter().map(Ident::as_str))
}

fn rows(old: &Node, new: &Node, label: &dyn Fn() -> String, found: &mut Vec<Difference>) {
    let describe = |rows: &Rows| match rows {
        Rows::Constant | Rows::Enclosing => "its parent's row".into(),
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
        (
            Rows::Table {
                relation: a,
                joins: before,
            },
            Rows::Table {
                relation: b,
                joins: after,
            },
        ) if a == b => {
            let hops = || before.iter().zip(after);
            if before.len() != after.len() || !hops().all(|(a, b)| same_join(a, b)) {
                let chain = |joins: &[Join]| {
                    or_else(
                        joins
                            .iter()
                            .map(Join::to_string)
                            .reduce(|a, b| a + ", then " + &b),
                        "nothing",
                    )
                };
                let message = format!(
                    "{} is now joined by {}, not by {}",
                    label(),
                    chain(after),
                    chain(before)
                );
                found.push(Difference::harmful(Shown::Itself, message));
            } else {
                let alike = |(a, b): (&Join, &Join)| {
                    a.child.spelt_like(&b.child)
                        && spelt_alike(&a.parent_key, &b.parent_key)
                        && spelt_alike(&a.child_key, &b.child_key)
                };
                found.extend(
                    (!(hops().all(alike) && (!before.is_empty() || a.spelt_like(b))))
                        .then(Difference::harmless),
                );
            }
        }
        (a, b) => {
            let subject = if old.content.is_some() {
                old.to_string()
            } else {
                label()
            };
            let message = match (a, b) {
                (Rows::Constant, _) => {
                    format!("{subject} is no longer constant: it maps {}", describe(b))
                }
                (_, Rows::Constant) => format!(
                    "{subject} is now constant, and no longer maps {}",
                    describe(a)
                ),
                _ => format!("{subject} now maps {}, not {}", describe(b), describe(a)),
            };
            found.push(Difference::harmful(Shown::Itself, message));
        }
    }
    if old.limit != new.limit {
        let message = match (&old.limit, &new.limit) {
            (Some(before), Some(after)) => {
                format!("is now limited to rows where {after}, not {before}")
            }
            (Some(before), None) => format!("is no longer limited to rows where {before}"),
            (None, after) => format!(
                "is now limited to rows where {}",
                or_else(after.as_ref(), "")
            ),
        };
        found.push(Difference::harmful(
            Shown::Itself,
            format!("{} {message}", label()),
        ));
    } else if old.limit.as_ref().map(|limit| limit.column.as_str())
        != new.limit.as_ref().map(|limit| limit.column.as_str())
    {
        found.push(Difference::harmless());
    }
}

/// What only shows when the element is output: the order of its rows, and its overflow column.
fn output(comparison: &Comparison, old: &Node, new: &Node, found: &mut Vec<Difference>) {
    // Keys that both sides leave implicit follow from the joins, which are compared where they stand.
    let tables = [old, new]
        .iter()
        .all(|node| matches!(node.rows, Rows::Table { .. }));
    if tables && !spelt_alike(&old.keys, &new.keys) {
        let (before, after) = (comparison.old.keys(old), comparison.new.keys(new));
        if before != after {
            let [before, after] = [&before, &after].map(|keys| Ident::join(keys, ", "));
            let message = match (before.is_empty(), after.is_empty()) {
                (true, _) => format!("the rows of {old} are now sorted by {after}"),
                (_, true) => format!("the rows of {old} are no longer sorted by {before}"),
                _ => format!(
                    "the rows of {old} are now sorted and grouped by {after}, not by {before}"
                ),
            };
            found.push(Difference::harmful(Shown::Itself, message));
        } else if !spelt_alike(&before, &after) {
            found.push(Difference::harmless());
        }
    }
    if old.overflow != new.overflow {
        let message = changed(
            &old.to_string(),
            "the overflow column",
            old.overflow.as_ref(),
            new.overflow.as_ref(),
        );
        found.push(Difference::harmful(Shown::Itself, message));
    } else if !spelt_alike(old.overflow.as_slice(), new.overflow.as_slice()) {
        found.push(Difference::harmless());
    }
}

pub fn element_order(parent: &Node, moved: &[&Node]) -> Difference {
    let mut names: Vec<_> = moved.iter().map(ToString::to_string).collect();
    if names.len() > NAMES_SHOWN {
        names.splice(NAMES_SHOWN.., ["...".into()]);
    }
    let message = format!(
        "the child elements of {parent} are output in another order: now {}",
        names.join(", ")
    );
    Difference::harmful(Shown::Itself, message)
}
