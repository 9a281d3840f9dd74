//! A relationship that runs against the foreign key, so that rows are written in the wrong order.

use super::same_columns;
use crate::audit::Audit;
use crate::audit::subject::note_unless;
use crate::database::catalog::Table;
use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, rules};
use crate::shred::is_inverse;
use crate::view::{Dialect, Join};

/// What the catalog shows of a join whose outer row refers to its inner one.
#[derive(Clone, Copy, PartialEq)]
enum Evidence {
    /// A foreign key forbids the outer row until the inner is there, or the inner key is an
    /// identity.
    OrderMatters,
    /// Only the inner table is joined by its primary key.
    KeysOnly,
}

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    if audit.catalog.is_none() {
        return;
    }
    for place in &audit.places {
        let node = place.node;
        // A list of references makes no row in a bulk load, and only rows of the middle table in an
        // updategram.
        if node.is_list() {
            continue;
        }
        for (hop, join) in node.rows.joins().iter().enumerate() {
            if is_inverse(node, hop) {
                continue;
            }
            let Some(evidence) = runs_backwards(audit, join) else {
                continue;
            };
            let Join { parent, child, .. } = join;
            let message = format!(
                "writing {node} may fail: the {parent} row is written before the {child} row it refers to"
            );
            let help = match audit.view.dialect {
                Dialect::Xsd => format!("add inverse=\"true\" to the relationship {join}"),
                Dialect::Xdr => {
                    format!("convert to XSD, then add inverse=\"true\" to the relationship {join}")
                }
            };
            let names = [parent.to_string(), child.to_string(), node.to_string()];
            let finding = rules::MISSING_INVERSE.at(&node.span, message, help);
            let does_harm = evidence == Evidence::OrderMatters && audit.is_written(node);
            findings.push(note_unless(does_harm, finding.about(names)));
        }
    }
}

fn runs_backwards(audit: &Audit, join: &Join) -> Option<Evidence> {
    let outer = audit.table(&join.parent)?;
    let inner = audit.table(&join.child)?;
    if refers(inner, &join.child_key, &outer.name) {
        return None;
    }
    if refers(outer, &join.parent_key, &inner.name) {
        return Some(Evidence::OrderMatters);
    }
    let joins_inner_key = same_columns(inner.primary_key.as_ref()?, &join.child_key);
    let joins_outer_key = same_columns(outer.primary_key.as_ref()?, &join.parent_key);
    if !joins_inner_key || joins_outer_key {
        return None;
    }
    let mut columns = join.child_key.iter().filter_map(|name| inner.column(name));
    if columns.any(|column| column.identity) {
        Some(Evidence::OrderMatters)
    } else {
        Some(Evidence::KeysOnly)
    }
}

fn refers(table: &Table, columns: &[Ident], target: &Relation) -> bool {
    let mut keys = table.foreign_keys.iter();
    keys.any(|key| key.table == *target && same_columns(&key.columns, columns))
}
