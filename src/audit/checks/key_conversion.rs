//! A CONVERT that keeps an index from being used, and that `sql:datatype` would remove (KB 813955).

use rustc_hash::FxHashSet;

use super::key_columns;
use crate::audit::Audit;
use crate::diagnostics::{Finding, rules};
use crate::query::conversions::Coercion;
use crate::types::Typing;
use crate::view::Value;

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    let compared = audit.queries.iter().flat_map(|(_, plan)| &plan.compared);
    let as_text = compared.filter(|(_, coercion)| *coercion == Coercion::Text);
    let compared: FxHashSet<_> = as_text.map(|(node, _)| node.span.key()).collect();
    if compared.is_empty() && audit.catalog.is_none() {
        return;
    }
    let places = audit.places.iter();
    let keys: FxHashSet<_> = places.flat_map(|place| key_columns(*place)).collect();

    for (place, value) in audit.columns().filter(|(_, it)| datatype_would_help(it)) {
        let Some(table) = place.table() else { continue };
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
        let finding = rules::KEY_CONVERSION.of_node(node, message, &help);
        let finding = finding.about([column]).case(case);
        findings.push(finding.note_unless(is_text_key && is_compared));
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
