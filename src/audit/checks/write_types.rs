//! Values that bulk load and updategrams may not write as the schema describes them.

use rustc_hash::FxHashSet;

use crate::audit::Audit;
use crate::audit::subject::note_unless;
use crate::diagnostics::{Finding, rules};
use crate::types::{SqlBase as Sql, XsdType};
use crate::view::{Dialect, Node, Value};

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    let mut braced = FxHashSet::default();
    for sent in &audit.sent {
        if sent.data.text.trim_start().starts_with('{') {
            braced.insert(sent.place.node.span.key());
        }
    }
    for (place, value) in audit.columns() {
        let node = place.node;
        if value.url {
            findings.push(note_unless(audit.is_written(node), url_encoded(node)));
        } else if let Some(finding) = missing_type(node, value, audit.view.dialect) {
            // Production loads and Microsoft's samples write dates with no sql:datatype. Only a
            // GUID is known to fail.
            let is_guid = finding.identity.case == "guid";
            let has_braces = is_guid && braced.contains(&node.span.key());
            findings.push(if is_guid && is_uuid(value) && !has_braces {
                audit.failure_of_loading(finding)
            } else {
                note_unless(has_braces, finding)
            });
        } else if value.datatype.is_none() && value.xsd_type == Some(XsdType::Base64Binary) {
            let finding = untyped_binary(node, value);
            findings.push(note_unless(audit.is_written(node), finding));
        }
    }
}

pub(super) fn is_date_or_time(value: &Value) -> bool {
    matches!(
        value.xsd_type,
        Some(XsdType::DateTime | XsdType::Date | XsdType::Time)
    )
}

fn is_uuid(value: &Value) -> bool {
    value.type_name.as_deref() == Some("uuid")
}

/// The finding for a value that lacks one of the two types that SQLXML needs to convert it.
fn missing_type(node: &Node, value: &Value, dialect: Dialect) -> Option<Finding> {
    let column = value.sql_type.as_ref().map(|known| known.base);
    let has_datatype = value.datatype.is_some();
    let has_xml_type = value.xsd_type.is_some();
    let (date_type, binary_type) = match dialect {
        Dialect::Xdr => ("dt:type=\"dateTime\"", "dt:type=\"bin.base64\""),
        Dialect::Xsd => ("type=\"xsd:dateTime\"", "type=\"xsd:base64Binary\""),
    };
    let is_date = column.map_or(is_date_or_time(value), |column| {
        matches!(column, Sql::DateTime | Sql::SmallDateTime)
    });
    let is_guid = column.map_or(is_uuid(value), |column| column == Sql::UniqueIdentifier);
    let is_binary = matches!(column, Some(Sql::Binary | Sql::VarBinary | Sql::Image));

    let (case, effect, help) = if is_date && !(has_datatype && has_xml_type) {
        let datatype = "sql:datatype=\"datetime\"";
        let (case, missing) = match (has_datatype, has_xml_type) {
            (true, _) => ("date-xml-type", date_type.to_owned()),
            (false, true) => ("date-datatype", datatype.to_owned()),
            (false, false) => ("date-datatype", format!("{datatype} and {date_type}")),
        };
        let help = format!(
            "only if writes fail, add {missing}; that changes stored data, as it drops the time zone"
        );
        (
            case,
            "is sent as text, which the server may not accept as a date",
            help,
        )
    } else if is_guid && !has_datatype {
        let help = "add sql:datatype=\"uniqueidentifier\"; the braces are then not stored";
        (
            "guid",
            "is a GUID, and writing it fails if it has braces",
            help.to_owned(),
        )
    } else if is_binary && !has_xml_type {
        let help =
            format!("if the data is base64, add {binary_type}; that changes the stored bytes");
        (
            "binary",
            "is binary, but bulk load does not decode it",
            help,
        )
    } else {
        return None;
    };
    let finding = rules::WRITE_NEEDS_TYPE.at(&node.span, format!("{node} {effect}"), help);
    Some(finding.about([node]).case(case))
}

fn url_encoded(node: &Node) -> Finding {
    let message = format!("{node} is URL-encoded, and SQLXML does not follow a URL when it writes");
    let help = "to write the data, use a schema in which it is base64 with a sql:datatype";
    let finding = rules::WRITE_URL_ENCODED.at(&node.span, message, help);
    finding.about([node])
}

fn untyped_binary(node: &Node, value: &Value) -> Finding {
    let message = format!("{node} is base64 with no sql:datatype, so writing it may fail");
    let help = match &value.sql_type {
        Some(known) => format!("add sql:datatype=\"{known}\""),
        None => "add the column's type, such as sql:datatype=\"varbinary\"".to_owned(),
    };
    let finding = rules::BINARY_WITHOUT_DATATYPE.at(&node.span, message, help);
    finding.about([node])
}
