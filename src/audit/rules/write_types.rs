//! Values that bulk load and updategrams cannot write as the schema describes them.

use crate::audit::{Audit, Writer};
use crate::diagnostics::{Finding, rules};
use crate::types::{SqlBase as Sql, XsdType};
use crate::view::Value;

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    for (_, node, value) in audit.columns() {
        let mut report = |rule: &rules::Rule, message: String, help: &str| {
            findings.push(audit.if_written(Writer::Either, rule.at(&node.span, message, help)));
        };
        if value.url {
            let message =
                format!("{node} is URL-encoded, which bulk load refuses and updategrams ignore");
            report(
                &rules::WRITE_URL_ENCODED,
                message,
                "write through a schema without the URL encoding",
            );
        } else if let Some((what, lacking)) = lacking(value) {
            report(
                &rules::WRITE_NEEDS_TYPE,
                format!("{node} is {what}, which cannot be written without {lacking}"),
                &format!("add {lacking}"),
            );
        }
        let zoned = value
            .type_name
            .as_ref()
            .is_some_and(|name| name.ends_with(".tz"));
        if zoned
            && value
                .sql_type
                .as_ref()
                .is_none_or(|known| matches!(known.base, Sql::DateTime | Sql::SmallDateTime))
        {
            let message =
                format!("{node} may carry a time zone offset, which a datetime column cannot take");
            report(
                &rules::TIME_ZONE_OFFSET,
                message,
                "send times without an offset, or store them as datetimeoffset or text",
            );
        }
    }
}

/// What the value is, and which of its two types is missing.
fn lacking(value: &Value) -> Option<(&'static str, &'static str)> {
    let (sql, stated) = (
        value.sql_type.as_ref().map(|known| known.base),
        value.datatype.is_some(),
    );
    let moment = matches!(
        value.xsd_type,
        Some(XsdType::DateTime | XsdType::Date | XsdType::Time)
    );
    match sql {
        None if moment && !stated => Some(("a date or time", "sql:datatype=\"datetime\"")),
        Some(Sql::DateTime | Sql::SmallDateTime) if !stated => {
            Some(("a date or time", "sql:datatype=\"datetime\""))
        }
        Some(Sql::DateTime | Sql::SmallDateTime) if value.xsd_type.is_none() => {
            Some(("a date or time", "the XML type dateTime"))
        }
        None if !stated && value.type_name.as_deref() == Some("uuid") => {
            Some(("a GUID", "sql:datatype=\"uniqueidentifier\""))
        }
        Some(Sql::UniqueIdentifier) if !stated => {
            Some(("a GUID", "sql:datatype=\"uniqueidentifier\""))
        }
        Some(Sql::Binary | Sql::VarBinary | Sql::Image) if value.xsd_type.is_none() => {
            Some(("binary", "a base64 or hex XML type"))
        }
        _ => None,
    }
}
