//! Columns of `text`, `ntext` and `image`, which are deprecated and which most operators refuse.

use rustc_hash::FxHashMap;

use super::key_columns;
use crate::audit::Audit;
use crate::diagnostics::{Finding, rules};
use crate::query::sql;
use crate::types::SqlBase;

fn successor(base: SqlBase) -> Option<&'static str> {
    match base {
        SqlBase::Text => Some("varchar(max)"),
        SqlBase::NText => Some("nvarchar(max)"),
        SqlBase::Image => Some("varbinary(max)"),
        _ => None,
    }
}

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    let mut stated = FxHashMap::default();
    for (place, node, value) in audit.columns() {
        let Some(base) = value.sql_type.as_ref().map(|known| known.base) else {
            continue;
        };
        stated.extend(place.table().map(|table| ((table, &value.column), base)));
        if let Some(successor) = successor(base) {
            let message = format!(
                "{node} maps {}, whose type {} is deprecated",
                value.column,
                base.name()
            );
            findings.push(rules::DEPRECATED_COLUMN_TYPE.at(
                &node.span,
                message,
                format!("alter the column to {successor}, and sql:datatype with it"),
            ));
        }
    }
    let help = "use another column, or give this one a type that can be compared";
    for place in &audit.places {
        for (table, column) in key_columns(*place) {
            let listed = || Some(audit.catalog?.column_type(table, column)?.base);
            if let Some(base) = stated
                .get(&(table, column))
                .copied()
                .or_else(listed)
                .filter(|base| base.is_large_object())
            {
                let message = format!(
                    "{} is joined, sorted or filtered by {column}, but {} cannot be compared",
                    place.node,
                    base.name()
                );
                findings.push(rules::LARGE_OBJECT_KEY.at(&place.node.span, message, help));
            }
        }
    }
    for query in &audit.usage.queries {
        for (node, _) in sql::plan(audit.view, query).compared {
            if let Some(base) = node
                .value
                .as_ref()
                .and_then(|value| value.sql_type.as_ref())
                .map(|known| known.base)
                .filter(|base| successor(*base).is_some())
            {
                let message = format!(
                    "{} compares {node}, but {} is refused or cut to 4,000 characters there",
                    query.text,
                    base.name()
                );
                findings.push(rules::LARGE_OBJECT_KEY.at(
                    &query.place(0..query.text.len()),
                    message,
                    help,
                ));
            }
        }
    }
}
