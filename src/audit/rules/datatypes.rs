//! A `sql:datatype` that is unknown, untrue, or missing where binary data needs it.

use crate::audit::Audit;
use crate::diagnostics::{Finding, nearest, rules};
use crate::types::{SqlBase, XsdType};

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    for (place, node, value) in audit.columns() {
        let listed = audit
            .catalog
            .zip(place.table())
            .and_then(|(catalog, table)| catalog.column_type(table, &value.column));
        let write = |fallback: &str| {
            format!(
                "write sql:datatype=\"{}\"",
                listed.as_ref().map_or(fallback.into(), ToString::to_string)
            )
        };
        match (&value.datatype, &value.sql_type) {
            (Some(written), None) => {
                let near = nearest(written, SqlBase::ALL.iter().map(|known| known.name()));
                let help = if near.is_some() || listed.is_some() {
                    write(near.unwrap_or_default())
                } else {
                    "write the built-in type behind it".into()
                };
                findings.push(rules::UNKNOWN_DATATYPE.at(
                    &node.span,
                    format!("the sql:datatype of {node}, {written}, is no built-in type"),
                    help,
                ));
            }
            (Some(_), Some(stated)) => {
                // Microsoft's pages ask for datetime on any node that is written as a date or a time.
                let moments = [
                    SqlBase::SmallDateTime,
                    SqlBase::Date,
                    SqlBase::Time,
                    SqlBase::DateTime2,
                ];
                let agrees = |base: SqlBase| {
                    base == stated.base
                        || (stated.base == SqlBase::DateTime && moments.contains(&base))
                };
                if let Some(real) = listed.as_ref().filter(|real| !agrees(real.base)) {
                    let message = format!(
                        "{node} has sql:datatype=\"{stated}\", but its column {} is {real}",
                        value.column
                    );
                    findings.push(rules::WRONG_DATATYPE.at(&node.span, message, write("")));
                }
            }
            (None, _) if value.xsd_type == Some(XsdType::Base64Binary) && !value.url => {
                let message = format!(
                    "{node} is base64, but does not say whether its column is binary, varbinary or image"
                );
                findings.push(rules::BINARY_WITHOUT_DATATYPE.at(
                    &node.span,
                    message,
                    write("varbinary") + ", or whichever it is",
                ));
            }
            (None, _) => {}
        }
    }
}
