//! Orders of declaration that bulk load depends on. The converter keeps both as they are.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::audit::Audit;
use crate::audit::subject::note_unless;
use crate::diagnostics::{Finding, rules};
use crate::shred::is_inverse;
use crate::view::{Dialect, Join, Kind, Node, Rows};

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    let mut visited = FxHashSet::default();
    let mut parents: Vec<_> = audit.places.iter().map(|place| place.node).collect();
    parents.retain(|node| node.content.is_some() && visited.insert(node.content));
    for parent in &parents {
        late_keys(audit, parent, findings);
    }
    // Children come first in most XDR, and in XSD a nested element is never described before its
    // parent.
    if audit.uses.bulk_loaded && audit.view.dialect == Dialect::Xdr {
        early_tables(audit, &parents, findings);
    }
}

/// The join of a child element that takes its foreign key straight from its parent.
fn inherited_join(child: &Node) -> Option<&Join> {
    match child.rows.joins() {
        [join] if child.kind == Kind::Element && !is_inverse(child, 0) => Some(join),
        _ => None,
    }
}

fn late_keys(audit: &Audit, parent: &Node, findings: &mut Vec<Finding>) {
    let children = audit.view.children(parent);
    // Where each of the parent's own columns first gets a value. Attributes arrive with the start
    // tag.
    let mut arrivals = FxHashMap::default();
    for (position, node) in children.iter().enumerate() {
        let Some(value) = &node.value else { continue };
        if node.rows != Rows::Enclosing {
            continue;
        }
        if node.kind == Kind::Attribute {
            arrivals.insert(&value.column, (0, node));
        } else {
            arrivals.entry(&value.column).or_insert((position, node));
        }
    }
    for (position, child) in children.iter().enumerate() {
        let Some(join) = inherited_join(child) else {
            continue;
        };
        let mut keys = join.parent_key.iter().filter_map(|key| arrivals.get(key));
        let Some((_, key)) = keys.find(|(arrival, _)| *arrival > position) else {
            continue;
        };
        let message =
            format!("the key {key} comes after {child}, so a load may not link it to {parent}");
        let help = format!("put {key} before {child}, in the schema and in the data");
        let finding = rules::KEY_AFTER_CHILD.at(&key.span, message, help);
        findings.push(note_unless(
            audit.uses.bulk_loaded,
            finding.about([key, parent, child]),
        ));
    }
}

fn early_tables(audit: &Audit, parents: &[&Node], findings: &mut Vec<Finding>) {
    let mut declared = FxHashMap::default();
    for (position, entry) in audit.view.entries.iter().enumerate() {
        declared.insert(&entry.name, (position, entry));
    }
    for parent in parents {
        let Some((parent_position, _)) = declared.get(&parent.name) else {
            continue;
        };
        for child in audit.view.children(parent) {
            let (Some(join), Some((position, entry))) =
                (inherited_join(child), declared.get(&child.name))
            else {
                continue;
            };
            // A child that is joined by its own key is the table that the parent refers to.
            let refers_to_parent =
                join.parent != join.child && child.value.is_none() && child.keys != join.child_key;
            if position < parent_position && refers_to_parent {
                let message = format!(
                    "{} is declared before its parent {}, so bulk load may fill it first and fail",
                    join.child, join.parent
                );
                let help = format!("declare {parent} before {child}");
                let finding = rules::TABLE_ORDER.at(&entry.span, message, help);
                findings.push(finding.about([&join.child, &join.parent]));
            }
        }
    }
}
