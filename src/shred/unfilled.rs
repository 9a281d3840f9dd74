//! The columns that make every bulk load through a schema fail with "No data was provided for
//! column".

use rustc_hash::FxHashSet;

use super::order::{is_reference, named_tables};
use super::plan::is_inverse;
use crate::database::catalog::Catalog;
use crate::database::{Ident, Relation};
use crate::view::{Node, View};

/// Each column that bars NULL and has no default, and that no data can give a value. With it come
/// its table and the first node that makes rows of that. A load tests each row against the same
/// [`required_columns`].
///
/// [`required_columns`]: crate::database::catalog::Table::required_columns
pub fn unfilled_columns<'v>(view: &'v View, catalog: &Catalog) -> Vec<(&'v Node, Relation, Ident)> {
    let mut filled: FxHashSet<(&Relation, &Ident)> = FxHashSet::default();
    for place in view.places() {
        let node = place.node;
        if is_reference(node) {
            continue;
        }
        if let Some(table) = place.table() {
            filled.extend(node.value.iter().map(|value| (table, &value.column)));
            filled.extend(node.limit.iter().map(|limit| (table, &limit.column)));
            filled.extend(node.overflow.iter().map(|column| (table, column)));
        }
        for (position, join) in node.rows.joins().iter().enumerate() {
            filled.extend(join.child_key.iter().map(|key| (&join.child, key)));
            if is_inverse(node, position) {
                filled.extend(join.parent_key.iter().map(|key| (&join.parent, key)));
            }
        }
    }

    let mut unfilled = Vec::new();
    for (table, node) in named_tables(view) {
        let Some(listed) = catalog.table(table) else {
            continue;
        };
        for column in listed.required_columns() {
            if !filled.contains(&(table, column)) {
                unfilled.push((node, table.clone(), column.clone()));
            }
        }
    }
    unfilled
}
