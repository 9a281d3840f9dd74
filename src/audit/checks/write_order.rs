//! Rows that may be written in the wrong order: because a relationship runs against its foreign
//! key, or because of an order of declarations, which the converter keeps as it is.

use rustc_hash::{FxHashMap, FxHashSet};

use super::same_columns;
use crate::audit::Audit;
use crate::database::catalog::Table;
use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, rules};
use crate::shred::is_inverse;
use crate::view::{Dialect, Join, Kind, Node, Rows};

pub fn missing_inverse(audit: &Audit, node: &Node, findings: &mut Vec<Finding>) {
    // A list of references makes no row in a bulk load, and only rows of the middle table in an
    // updategram.
    if node.is_list() {
        return;
    }
    for (hop, join) in node.rows.joins().iter().enumerate() {
        if !is_inverse(node, hop)
            && let Some(order_matters) = runs_backwards(audit, join)
        {
            let Join { parent, child, .. } = join;
            let message = format!(
                "writing {node} may fail: the {parent} row is written before the {child} row it refers to"
            );
            let mut help = format!("add inverse=\"true\" to the relationship {join}");
            if audit.view.dialect == Dialect::Xdr {
                help = format!("convert to XSD, then {help}");
            }
            let finding = rules::MISSING_INVERSE.at(&node.span, message, help);
            let finding = finding.about([parent, child]).about([node]);
            findings.push(finding.note_unless(order_matters && audit.is_written(node)));
        }
    }
}

/// If the catalog shows that a join's outer row refers to its inner one, whether their order is
/// known to matter: a foreign key forbids the outer row until the inner is there, or the inner key
/// is an identity.
fn runs_backwards(audit: &Audit, join: &Join) -> Option<bool> {
    let outer = audit.table(&join.parent)?;
    let inner = audit.table(&join.child)?;
    if refers(inner, &join.child_key, &outer.name) {
        return None;
    }
    if refers(outer, &join.parent_key, &inner.name) {
        return Some(true);
    }
    let joins_inner_key = same_columns(inner.primary_key.as_ref()?, &join.child_key);
    let joins_outer_key = same_columns(outer.primary_key.as_ref()?, &join.parent_key);
    let mut columns = join.child_key.iter().filter_map(|name| inner.column(name));
    (joins_inner_key && !joins_outer_key).then(|| columns.any(|column| column.identity))
}

fn refers(table: &Table, columns: &[Ident], target: &Relation) -> bool {
    let mut keys = table.foreign_keys.iter();
    keys.any(|key| key.table == *target && same_columns(&key.columns, columns))
}

pub fn declarations(audit: &Audit, findings: &mut Vec<Finding>) {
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
        let (Some(value), Rows::Enclosing) = (&node.value, &node.rows) else {
            continue;
        };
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
        let finding = rules::KEY_AFTER_CHILD.of_node(key, message, &help);
        let finding = finding.about([parent, child]);
        findings.push(finding.note_unless(audit.uses.bulk_loaded));
    }
}

fn early_tables(audit: &Audit, parents: &[&Node], findings: &mut Vec<Finding>) {
    let entries = audit.view.entries.iter().enumerate();
    let declared: FxHashMap<_, _> = entries.map(|(at, it)| (&it.name, (at, it))).collect();
    for parent in parents {
        for child in audit.view.children(parent) {
            if let Some(join) = inherited_join(child)
                && let Some((parent_position, _)) = declared.get(&parent.name)
                && let Some((position, entry)) = declared.get(&child.name)
                && position < parent_position
                && refers_to_parent(child, join)
            {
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

/// A child that is joined by its own key is the table that the parent refers to.
fn refers_to_parent(child: &Node, join: &Join) -> bool {
    join.parent != join.child && child.value.is_none() && child.keys != join.child_key
}
