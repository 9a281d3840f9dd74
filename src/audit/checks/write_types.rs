//! Values that bulk load and updategrams may not write as the schema describes them.

use crate::audit::Audit;
use crate::diagnostics::{Finding, rules};
use crate::site::template::Sent;
use crate::types::{SqlBase as Sql, XsdType};
use crate::view::{Dialect, Node, Place, Value};

const NO_OFFSET: &str =
    "use a datetimeoffset column, or remove the offset, which is then not stored";

pub fn check(audit: &Audit, node: &Node, value: &Value) -> Option<Finding> {
    if value.url {
        let message =
            format!("{node} is URL-encoded, and SQLXML does not follow a URL when it writes");
        let help = "to write the data, use a schema in which it is base64 with a sql:datatype";
        let finding = rules::WRITE_URL_ENCODED.of_node(node, message, help);
        return Some(finding.note_unless(audit.is_written(node)));
    }
    if let Some(finding) = missing_type(node, value, audit.view.dialect) {
        // Production loads and Microsoft's samples write dates with no sql:datatype. Only a GUID is
        // known to fail.
        let is_guid = finding.identity.case == "guid";
        let has_braces = is_guid && is_sent_with(audit, node, '{');
        if is_guid && is_uuid(value) && !has_braces {
            return Some(audit.failure_of_loading(finding));
        }
        return Some(finding.note_unless(has_braces));
    }
    if value.datatype.is_some() || value.xsd_type != Some(XsdType::Base64Binary) {
        return None;
    }
    let message = format!("{node} is base64 with no sql:datatype, so writing it may fail");
    let help = match &value.sql_type {
        Some(known) => format!("add sql:datatype=\"{known}\""),
        None => "add the column's type, such as sql:datatype=\"varbinary\"".to_owned(),
    };
    let finding = rules::BINARY_WITHOUT_DATATYPE.of_node(node, message, &help);
    Some(finding.note_unless(audit.is_written(node)))
}

/// Whether an updategram gives the node a value that starts with `first`.
fn is_sent_with(audit: &Audit, node: &Node, first: char) -> bool {
    let mut sent = audit.sent_to(node);
    sent.any(|sent| sent.data.text.trim_start().starts_with(first))
}

/// A date or time whose column is not known is taken for a `datetime`, the only type that SQLXML
/// knows for it.
fn is_datetime(column: Option<Sql>, value: &Value) -> bool {
    let types = [XsdType::DateTime, XsdType::Date, XsdType::Time];
    match column {
        Some(column) => matches!(column, Sql::DateTime | Sql::SmallDateTime),
        None => value.xsd_type.is_some_and(|xsd| types.contains(&xsd)),
    }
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
    let is_date = is_datetime(column, value);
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
        let effect = "is sent as text, which the server may not accept as a date";
        (case, effect, help)
    } else if is_guid && !has_datatype {
        let help = "add sql:datatype=\"uniqueidentifier\"; the braces are then not stored";
        let effect = "is a GUID, and writing it fails if it has braces";
        ("guid", effect, help.to_owned())
    } else if is_binary && !has_xml_type {
        let help =
            format!("if the data is base64, add {binary_type}; that changes the stored bytes");
        let effect = "is binary, but bulk load does not decode it";
        ("binary", effect, help)
    } else {
        return None;
    };
    let finding = rules::WRITE_NEEDS_TYPE.of_node(node, format!("{node} {effect}"), &help);
    Some(finding.case(case))
}

/// A time with a zone offset in an updategram, for which a `datetime` column has no room.
pub fn sent_offset(audit: &Audit, sent: &Sent) -> Option<Finding> {
    let node = sent.place.node;
    let text = sent.data.text.trim();
    if !has_offset(text) || !refuses_offsets(audit, sent.place, node.value.as_ref()?) {
        return None;
    }
    let message = format!(
        "this updategram fails: a datetime column cannot store the offset in {node} = {text}"
    );
    let finding = rules::TIME_ZONE_OFFSET.at(&sent.data.span, message, NO_OFFSET);
    Some(finding.about([node]).about([text]).case("value"))
}

/// A type that allows such a time, unless one is reported already.
pub fn allowed_offset(audit: &Audit, place: Place, value: &Value) -> Option<Finding> {
    let node = place.node;
    let allows_offset = value.type_name.as_ref()?.ends_with(".tz");
    let is_reported = |sent| sent_offset(audit, sent).is_some();
    if !allows_offset
        || !refuses_offsets(audit, place, value)
        || audit.sent_to(node).any(is_reported)
    {
        return None;
    }
    let message = format!("{node} allows a time zone offset, which a datetime column cannot store");
    let help = format!("{NO_OFFSET}; if no offset is ever sent, remove .tz from the type");
    let finding = rules::TIME_ZONE_OFFSET.of_node(node, message, &help);
    // Bulk load converts such a time. Only an updategram fails, and its values are not known here.
    let is_sent_unseen = audit.uses.updated_by_code || is_sent_with(audit, node, '$');
    Some(finding.case("type").may_fail().note_unless(is_sent_unseen))
}

fn refuses_offsets(audit: &Audit, place: Place, value: &Value) -> bool {
    let listed = audit.catalog_type(place, &value.column);
    let known = listed.as_ref().or(value.sql_type.as_ref());
    is_datetime(known.map(|known| known.base), value)
}

/// Whether a date or time ends in `+hh:mm` or `-hh:mm`. SQL Server takes a `Z`.
fn has_offset(text: &str) -> bool {
    match text.as_bytes() {
        [.., before, b'+' | b'-', h1, h2, b':', m1, m2] => {
            let is_after_time = before.is_ascii_digit() || *before == b' ';
            is_after_time && [h1, h2, m1, m2].iter().all(|digit| digit.is_ascii_digit())
        }
        _ => false,
    }
}
