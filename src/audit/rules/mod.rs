//! The checks of a mapping schema. `tests/rules.rs` runs each on the before and after of its page.

mod catalog;
mod column_types;
mod datatypes;
mod key_conversion;
mod key_fields;
mod large_objects;
mod load_order;
mod queries;
mod recursion;
mod updategrams;
mod write_types;

use super::Audit;
use crate::database::{Ident, Relation};
use crate::diagnostics::Finding;
use crate::view::Place;

pub const ALL: [fn(&Audit, &mut Vec<Finding>); 11] = [
    catalog::check,
    column_types::check,
    datatypes::check,
    key_conversion::check,
    key_fields::check,
    large_objects::check,
    load_order::check,
    queries::check,
    recursion::check,
    updategrams::check,
    write_types::check,
];

/// The columns that a node joins, sorts or filters by, each with its table.
fn key_columns<'a>(place: Place<'a>) -> Vec<(&'a Relation, &'a Ident)> {
    let node = place.node;
    let own = node
        .keys
        .iter()
        .chain(node.limit.as_ref().map(|limit| &limit.column));
    let mut columns: Vec<_> = own
        .filter_map(|column| Some((place.table()?, column)))
        .collect();
    for join in node.rows.joins() {
        columns.extend(
            join.pairs()
                .flat_map(|(from, to)| [(&join.parent, from), (&join.child, to)]),
        );
    }
    columns
}
