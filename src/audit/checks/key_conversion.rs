//! A CONVERT that keeps an index from being used, and that `sql:datatype` would remove (KB 813955).

use rustc_hash::FxHashSet;

use super::key_columns;
use crate::audit::Audit;
use crate::audit::subject::note_unless;
use crate::diagnostics::{Finding, rules};
use crate::query::conversions::Coercion;
use crate::types::Typing;
use crate::view::Value;

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    let mut compared = FxHashSet::default();
    for (node, coercion) in audit.queries.iter().flat_map(|(_, plan)| &plan.compared) {
        if *coercion == Coercion::Text {
            compared.insert(node.span.key());
        }
    }
    if compared.is_empty() && audit.catalog.is_none() {
        return;
    }
    let places = audit.places.iter();
    let keys: FxHashSet<_> = places.flat_map(|place| key_columns(*place)).collect();

    for (place, value) in audit.columns() {
        let Some(table) = place.table() else { continue };
        if !datatype_would_help(value) {
            continue;
        }
        let node = place.node;
        let column = &value.column;
        let primary = audit.primary_key(table).unwrap_or_default();
        let is_key = primary.contains(column) || keys.contains(&(table, column));
        let is_text_key = is_key && value.sql_type.is_some();
        let is_compared = compared.contains(&node.span.key());
        if !is_text_key && !is_compared {
            continue;
        }
        let (case, index) = if is_key {
            ("", "its index")
        } else {
            ("not-a-key", "an index on it")
        };
        let message = format!(
            "comparing {node} with a string converts the column {column}, so {index} is not used"
        );
        let help = match &value.sql_type {
            Some(known) => format!("add sql:datatype=\"{known}\""),
            None => "if the column holds text, add its type, such as sql:datatype=\"nvarchar(10)\""
                .into(),
        };
        let finding = rules::KEY_CONVERSION
            .at(&node.span, message, help)
            .about([node.to_string(), column.to_string()])
            .case(case);
        findings.push(note_unless(is_text_key && is_compared, finding));
    }
}

/// No annotation avoids the conversion of a column that is not character data, or that gets a
/// prefix.
fn datatype_would_help(value: &Value) -> bool {
    let known = value.sql_type.as_ref();
    value.datatype.is_none()
        && value.prefix.is_empty()
        && matches!(value.typing, Typing::Raw | Typing::Text | Typing::Token)
        && known.is_none_or(|known| known.base.is_character())
}
