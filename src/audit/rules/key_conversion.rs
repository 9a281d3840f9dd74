//! A CONVERT on a key column that `sql:datatype` would remove.

use rustc_hash::FxHashSet;

use super::key_columns;
use crate::audit::Audit;
use crate::diagnostics::{Finding, Level, rules};
use crate::query::sql;
use crate::query::sql::Coercion;
use crate::types::Typing;

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    let keys: FxHashSet<_> = audit
        .places
        .iter()
        .flat_map(|place| key_columns(*place))
        .collect();
    let comparisons = audit
        .usage
        .queries
        .iter()
        .flat_map(|query| sql::plan(audit.view, query).compared);
    let compared: FxHashSet<_> = comparisons
        .filter(|(_, how)| *how == Coercion::Text)
        .map(|(node, _)| node.span.key())
        .collect();

    for (place, node, value) in audit
        .columns()
        .filter(|(_, _, value)| value.datatype.is_none() && value.prefix.is_empty())
    {
        let Some(table) = place
            .table()
            .filter(|_| matches!(value.typing, Typing::Raw | Typing::Text | Typing::Token))
        else {
            continue;
        };
        let primary = audit
            .table(table)
            .and_then(|listed| listed.primary_key.as_ref())
            .is_some_and(|key| key.contains(&value.column));
        // No annotation spares the conversion of a column that is not character data.
        let curable = value
            .sql_type
            .as_ref()
            .is_none_or(|known| known.base.is_character());
        if curable && (primary || keys.contains(&(table, &value.column))) {
            let message = format!(
                "comparing {node} with a string converts the key column {}, so its index is not used",
                value.column
            );
            let help = match &value.sql_type {
                Some(known) => format!("add sql:datatype=\"{known}\", as convert --catalog does"),
                None => "if the column is character data, add its type, such as sql:datatype=\"nvarchar(10)\"".into(),
            };
            let level = if compared.contains(&node.span.key()) {
                Level::Warning
            } else {
                Level::Note
            };
            findings.push(Finding {
                level,
                ..rules::KEY_CONVERSION.at(&node.span, message, help)
            });
        }
    }
}
