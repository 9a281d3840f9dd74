//! What it means that only one view has a node.

use super::aspects::{Difference, Shown};
use super::below::Below;
use super::pairs::{Comparison, Pair};
use crate::diagnostics::Verdict;
use crate::input::limits;
use crate::query::sql::Coercion;
use crate::view::{Kind, Node};

pub fn compare(comparison: &Comparison, pair: &Pair) -> Option<Difference> {
    let (node, lost) = (pair.node(), pair.old.is_some());
    let (view, other) = if lost {
        (comparison.old, comparison.new)
    } else {
        (comparison.new, comparison.old)
    };
    let label = match node.name.namespace.as_str() {
        "" => comparison.label(pair),
        namespace => format!("{} (in {namespace})", comparison.label(pair)),
    };
    let harmful = |shown_by, message| Some(Difference::harmful(shown_by, message));
    let added = |shown_by, message| Some(Difference::new(Verdict::Added, shown_by, message));

    let Some(parent) = pair.parent.map(|at| &comparison.pairs[at]) else {
        return match lost {
            _ if node.fault.is_some() || Below::new(view, node).is_barren() => None,
            true => harmful(
                Shown::Itself,
                format!("queries can no longer start at {label}"),
            )
            .map(|difference| difference.advising(format!("declare {node} as a global element"))),
            false => added(Shown::Itself, format!("queries can now start at {label}")),
        };
    };
    let other_parent = if lost { parent.new } else { parent.old }?;
    // Bounded, or many such nodes in one element would take quadratic time.
    let other_has = |test: &dyn Fn(&Node) -> bool| {
        other
            .children(other_parent)
            .iter()
            .take(limits::STATEMENT_COLUMNS)
            .any(test)
    };
    let (faulty, output) = (node.fault.is_some(), !pair.unseen && !node.hidden);
    let parent_fails_anyway =
        faulty && other_has(&|sibling| sibling.fault.is_some() && !sibling.hidden);
    match lost {
        true if faulty && (!output || parent_fails_anyway) => None,
        true if faulty => added(
            Shown::Parent,
            format!("{label}, which made queries fail, is gone"),
        ),
        true if output => harmful(Shown::Parent, format!("{label} is no longer output")),
        true => harmful(
            Shown::Existence,
            format!("predicates can no longer use {label}"),
        ),
        false if output && !parent_fails_anyway => {
            harmful(Shown::Parent, format!("{label} is new in the output"))
        }
        false if other_has(&|sibling| (sibling.kind, &sibling.name) == (node.kind, &node.name)) => {
            harmful(
                Shown::Existence,
                format!("{label} is now mapped twice, so queries cannot name it"),
            )
        }
        false if node.kind == Kind::Element && other_parent.value.is_some() => {
            let message =
                format!("{other_parent} now has the child {node}, so it has no value to compare");
            let path = comparison.path_to(pair.parent?);
            Some(Difference {
                path,
                ..Difference::harmful(Shown::Comparing(Coercion::Text), message)
            })
        }
        false if faulty => None,
        false => added(Shown::Existence, format!("predicates can now use {label}")),
    }
}
