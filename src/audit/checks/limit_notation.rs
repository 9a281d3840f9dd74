//! A limit on a `real` or `float` column, which SQLXML 4.0 compares as text.

use crate::audit::Audit;
use crate::database::values::{CastType, SqlValue};
use crate::diagnostics::{Finding, rules};
use crate::types::{SqlBase, SqlType};
use crate::view::{Limit, Node, Rows, View};

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    for place in &audit.places {
        let node = place.node;
        let Some(limit) = &node.limit else { continue };
        let (Some(value), Some(sql_type)) = (&limit.value, limited_type(audit.view, node, limit))
        else {
            continue;
        };
        let Some(scientific) = as_the_server_writes(value, sql_type) else {
            continue;
        };
        if scientific.eq_ignore_ascii_case(value.trim_end()) {
            continue;
        }
        let column = &limit.column;
        let message = format!(
            "{node} gets no rows: SQLXML 4.0 compares {value} with the {sql_type} column {column} as text"
        );
        let help = format!("write sql:limit-value=\"{scientific}\"");
        let names = [node.to_string(), value.to_string(), column.to_string()];
        let finding = rules::LIMIT_NOTATION.at(&node.span, message, help);
        findings.push(audit.failure_of_reading(finding.about(names)));
    }
}

/// The type of the limit's column: by the catalog, or by a node on the same row that maps it.
fn limited_type<'v>(view: &'v View, node: &'v Node, limit: &'v Limit) -> Option<&'v SqlType> {
    if limit.sql_type.is_some() {
        return limit.sql_type.as_ref();
    }
    let mut nodes = view.on_row(node);
    nodes.retain(|child| child.rows == Rows::Enclosing);
    nodes.push(node);
    let mut values = nodes.into_iter().filter_map(|node| node.value.as_ref());
    values
        .find(|value| value.column == limit.column)?
        .sql_type
        .as_ref()
}

/// A number as the server converts it to text. `None` for other types than `real` and `float`.
fn as_the_server_writes(number: &str, sql_type: &SqlType) -> Option<String> {
    if !matches!(sql_type.base, SqlBase::Real | SqlBase::Float) {
        return None;
    }
    let stored = SqlValue::parse(number, sql_type).ok()?;
    match stored.convert(CastType::Text).ok()? {
        SqlValue::Text(text) => Some(text),
        _ => None,
    }
}
