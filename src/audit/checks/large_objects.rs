//! Columns of `text`, `ntext` and `image`, which are deprecated and which most operators refuse.

use rustc_hash::FxHashMap;

use super::key_columns;
use crate::audit::Audit;
use crate::diagnostics::{Finding, Level, rules};
use crate::types::SqlBase;
use crate::view::{Node, Value};

const USE_ANOTHER: &str = "use another column, or change this one to a type that can be compared";

fn column_type(node: &Node) -> Option<SqlBase> {
    Some(node.value.as_ref()?.sql_type.as_ref()?.base)
}

pub fn deprecated(node: &Node, value: &Value) -> Option<Finding> {
    let base = column_type(node)?;
    let successor = base.successor()?;
    let column = &value.column;
    let name = base.name();
    let message = format!("{node} maps {column}, whose type {name} is deprecated");
    let help = format!("change the column and its sql:datatype to {successor}");
    let finding = rules::DEPRECATED_COLUMN_TYPE.of_node(node, message, &help);
    Some(finding.about([column]).about([name]))
}

pub fn in_keys(audit: &Audit, findings: &mut Vec<Finding>) {
    let mut stated = FxHashMap::default();
    for (place, value) in audit.columns() {
        if let (Some(table), Some(base)) = (place.table(), column_type(place.node)) {
            stated.insert((table, &value.column), base);
        }
    }
    for place in &audit.places {
        for (table, column) in key_columns(*place) {
            let listed = || Some(audit.catalog?.column_type(table, column)?.base);
            let base = stated.get(&(table, column)).copied().or_else(listed);
            let Some(base) = base.filter(|base| base.is_large_object()) else {
                continue;
            };
            let node = place.node;
            let name = base.name();
            let message = format!(
                "{node} is joined, sorted or filtered by {column}, but {name} values cannot be compared"
            );
            let finding = rules::LARGE_OBJECT_KEY.of_node(node, message, USE_ANOTHER);
            let finding = finding.about([column]).about([name]).case("key");
            findings.push(audit.failure_of_reading(finding));
        }
    }
}

pub fn in_predicates(audit: &Audit, findings: &mut Vec<Finding>) {
    for (query, plan) in &audit.queries {
        for (node, _) in &plan.compared {
            let Some(base) = column_type(node).filter(|base| base.successor().is_some()) else {
                continue;
            };
            let name = base.name();
            let message = format!(
                "{} compares the {name} column of {node}, which fails or compares only 4,000 characters",
                query.text
            );
            let mut finding = rules::LARGE_OBJECT_KEY
                .at(&query.place(0..query.text.len()), message, USE_ANOTHER)
                .about([query.text.clone(), node.to_string(), name.into()])
                .case("predicate");
            if query.guessed {
                finding = finding.at_level(Level::Warning).may_fail();
            }
            findings.push(finding);
        }
    }
}
