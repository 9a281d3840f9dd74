//! The checks of a mapping schema, one rule or one close family a file.
//! `tests/integration/rules.rs` runs each on the before and after of its page.

mod catalog;
mod column_types;
mod datatypes;
mod inverse;
mod key_conversion;
mod key_fields;
mod large_objects;
mod limit_notation;
mod load_order;
mod queries;
mod recursion;
mod time_zones;
mod updategrams;
mod write_types;

use rustc_hash::FxHashSet;

pub use self::catalog::missing_in_catalog;
use super::Audit;
use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, Level, Urgency, rules};
use crate::view::Place;

type Check = fn(&Audit, &mut Vec<Finding>);

const ALL: [Check; 14] = [
    catalog::check,
    column_types::check,
    datatypes::check,
    inverse::check,
    key_conversion::check,
    key_fields::check,
    large_objects::check,
    limit_notation::check,
    load_order::check,
    queries::check,
    recursion::check,
    time_zones::check,
    updategrams::check,
    write_types::check,
];

/// The findings of every check. A type that is used in many places gives each of its findings once.
pub fn check_schema(audit: &Audit) -> Vec<Finding> {
    let mut findings = Vec::new();
    for check in ALL {
        check(audit, &mut findings);
    }
    let mut seen = FxHashSet::default();
    findings.retain(|finding| {
        let place = &finding.location;
        let place = (place.path.clone(), place.line, place.column);
        seen.insert((finding.rule, place, finding.message.clone()))
    });
    findings
}

/// Marks the findings about an XDR that its XSD no longer has, because converting adds a type.
pub fn mark_fixed_by_convert<'a>(findings: &mut [Finding], converted: impl FnOnce() -> Audit<'a>) {
    let fixable = [
        &rules::KEY_CONVERSION,
        &rules::WRITE_NEEDS_TYPE,
        &rules::BINARY_WITHOUT_DATATYPE,
    ];
    let is_fixable = |finding: &Finding| fixable.iter().any(|rule| rule.id == finding.rule);
    if !findings.iter().any(is_fixable) {
        return;
    }
    let key = |finding: &Finding| (finding.rule, finding.identity.names.clone());
    let left: FxHashSet<_> = check_schema(&converted()).iter().map(key).collect();
    for finding in findings {
        if is_fixable(finding) && !left.contains(&key(finding)) {
            finding.help += "; `convert` adds it for you";
            // What fails today goes on failing until the XSD is deployed, so only the rest can
            // wait.
            if finding.level == Level::Note || finding.rule == rules::KEY_CONVERSION.id {
                finding.level = Level::Note;
                finding.urgency = Urgency::FixedByConvert;
            }
        }
    }
}

/// The columns that a node joins, sorts or filters by, each with its table.
fn key_columns<'a>(place: Place<'a>) -> Vec<(&'a Relation, &'a Ident)> {
    let node = place.node;
    let mut columns = Vec::new();
    if let Some(table) = place.table() {
        let limited = node.limit.as_ref().map(|limit| &limit.column);
        for column in node.keys.iter().chain(limited) {
            columns.push((table, column));
        }
    }
    for join in node.rows.joins() {
        for (from, to) in join.pairs() {
            columns.push((&join.parent, from));
            columns.push((&join.child, to));
        }
    }
    columns
}

/// Whether two keys have the same columns, in any order.
fn same_columns(first: &[Ident], second: &[Ident]) -> bool {
    first.len() == second.len() && first.iter().all(|column| second.contains(column))
}
