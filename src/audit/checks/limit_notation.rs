//! A limit on a `real` or `float` column, which SQLXML 4.0 compares as text.

use crate::audit::Audit;
use crate::database::values::{CastType, SqlValue};
use crate::diagnostics::{Finding, rules};
use crate::types::SqlBase;
use crate::view::Node;

pub fn check(audit: &Audit, node: &Node) -> Option<Finding> {
    let limit = node.limit.as_ref()?;
    let value = limit.value.as_ref()?;
    let outputs = || audit.view.outputs_of(node, &limit.column).into_iter();
    let declared = || outputs().find_map(|node| node.value.as_ref()?.sql_type.as_ref());
    let sql_type = limit.sql_type.as_ref().or_else(declared)?;
    if !matches!(sql_type.base, SqlBase::Real | SqlBase::Float) {
        return None;
    }
    let stored = SqlValue::parse(value, sql_type).ok()?;
    let SqlValue::Text(scientific) = stored.convert(CastType::Text).ok()? else {
        return None;
    };
    if scientific.eq_ignore_ascii_case(value.trim_end()) {
        return None;
    }
    let column = &limit.column;
    let message = format!(
        "{node} gets no rows: SQLXML 4.0 compares {value} with the {sql_type} column {column} as text"
    );
    let help = format!("write sql:limit-value=\"{scientific}\"");
    let finding = rules::LIMIT_NOTATION.of_node(node, message, &help);
    Some(audit.failure_of_reading(finding.about([value]).about([column])))
}
