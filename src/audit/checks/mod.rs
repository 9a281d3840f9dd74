//! The checks of a mapping schema, one rule or one close family a file.
//! `tests/integration/rules.rs` runs each on the before and after of its page.

mod catalog;
mod column_types;
mod key_conversion;
mod key_fields;
mod large_objects;
mod limit_notation;
mod queries;
mod recursion;
mod updategrams;
mod write_order;
mod write_types;

use rustc_hash::FxHashSet;

pub use self::catalog::missing_in_catalog;
use super::Audit;
use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, Level, Urgency, rules};
use crate::view::Place;

/// The findings of every check. A type that is used in many places gives each of its findings once.
pub fn check_schema(audit: &Audit) -> Vec<Finding> {
    let mut findings = Vec::new();
    for &place in &audit.places {
        let node = place.node;
        findings.extend(limit_notation::check(audit, node));
        findings.extend(updategrams::unused_chain(audit, node));
        write_order::missing_inverse(audit, node, &mut findings);
        if let Some(value) = &node.value {
            findings.extend(column_types::xml_type(audit, node, value));
            findings.extend(column_types::datatype(audit, place, value));
            findings.extend(large_objects::deprecated(node, value));
            findings.extend(write_types::check(audit, node, value));
            findings.extend(write_types::allowed_offset(audit, place, value));
        }
    }
    for sent in audit.sent.values().flatten() {
        findings.extend(write_types::sent_offset(audit, sent));
        updategrams::check(audit, sent, &mut findings);
    }
    catalog::check(audit, &mut findings);
    key_conversion::check(audit, &mut findings);
    key_fields::check(audit, &mut findings);
    large_objects::in_keys(audit, &mut findings);
    large_objects::in_predicates(audit, &mut findings);
    queries::check(audit, &mut findings);
    recursion::check(audit, &mut findings);
    updategrams::refusals(audit, &mut findings);
    write_order::declarations(audit, &mut findings);

    let mut seen = FxHashSet::default();
    findings.retain(|it| seen.insert((it.rule, it.location.place(), it.message.clone())));
    findings
}

/// Marks the findings about an XDR that its XSD no longer has, because converting adds a type.
pub fn mark_fixed_by_convert<'a>(findings: &mut [Finding], converted: impl FnOnce() -> Audit<'a>) {
    let fixable = [
        rules::KEY_CONVERSION.id,
        rules::WRITE_NEEDS_TYPE.id,
        rules::BINARY_WITHOUT_DATATYPE.id,
    ];
    let is_fixable = |finding: &Finding| fixable.contains(&finding.rule);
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
        columns.extend(node.keys.iter().chain(limited).map(|it| (table, it)));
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
