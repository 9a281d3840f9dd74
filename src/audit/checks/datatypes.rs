//! A `sql:datatype` that is unknown or wrong.

use crate::audit::Audit;
use crate::diagnostics::{Finding, nearest, rules};
use crate::types::{SqlBase, SqlType};
use crate::view::{Node, Value};

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    for (place, value) in audit.columns() {
        let Some(written) = &value.datatype else {
            continue;
        };
        let real = audit.catalog_type(place, &value.column);
        match (&value.sql_type, real) {
            (None, real) => findings.push(unknown(place.node, written, real)),
            (Some(stated), Some(real)) if !agrees(stated.base, real.base) => {
                findings.push(wrong(place.node, value, stated, &real));
            }
            (Some(_), _) => {}
        }
    }
}

/// Microsoft's pages ask for `datetime` on any node that is written as a date or a time.
fn agrees(stated: SqlBase, real: SqlBase) -> bool {
    let is_moment = matches!(
        real,
        SqlBase::SmallDateTime | SqlBase::Date | SqlBase::Time | SqlBase::DateTime2
    );
    stated == real || (stated == SqlBase::DateTime && is_moment)
}

fn unknown(node: &Node, written: &str, real: Option<SqlType>) -> Finding {
    let near = nearest(written, SqlBase::ALL.iter().map(|known| known.name()));
    let help = match (real, near) {
        (Some(real), _) => format!("write sql:datatype=\"{real}\""),
        (None, Some(near)) => format!("write sql:datatype=\"{near}\""),
        (None, None) => "write the built-in type that it is based on".to_owned(),
    };
    let message = format!("{node} has sql:datatype=\"{written}\", which is not a built-in type");
    rules::UNKNOWN_DATATYPE
        .at(&node.span, message, help)
        .about([node.to_string(), written.to_owned()])
}

fn wrong(node: &Node, value: &Value, stated: &SqlType, real: &SqlType) -> Finding {
    let column = &value.column;
    let message =
        format!("{node} has sql:datatype=\"{stated}\", but its column {column} is {real}");
    let help =
        format!("write sql:datatype=\"{real}\"; this can change how values are read and stored");
    let names = [
        node.to_string(),
        stated.to_string(),
        column.to_string(),
        real.to_string(),
    ];
    rules::WRONG_DATATYPE
        .at(&node.span, message, help)
        .about(names)
}
