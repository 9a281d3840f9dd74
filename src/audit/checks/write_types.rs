//! Values that bulk load and updategrams cannot write as the schema describes them.

use rustc_hash::FxHashSet;

use crate::audit::Audit;
use crate::audit::subject::note_unless;
use crate::diagnostics::{Finding, rules};
use crate::types::{SqlBase as Sql, XsdType};
use crate::view::{Dialect, Node, Value};

/// A value that has only one of the two types that writing asks for.
#[derive(Clone, Copy)]
enum Lack {
    DateDatatype,
    DateXmlType,
    GuidDatatype,
    BinaryXmlType,
}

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
        } else if let Some(lack) = Lack::of(value) {
            // Microsoft's own samples write dates and GUIDs with no sql:datatype. These are the
            // cases known to fail.
            let fails = match lack {
                Lack::DateDatatype => {
                    let has_time =
                        matches!(value.xsd_type, Some(XsdType::DateTime | XsdType::Time));
                    audit.uses.bulk_loaded && has_time
                }
                Lack::GuidDatatype => {
                    (audit.uses.bulk_loaded && is_uuid(value)) || braced.contains(&node.span.key())
                }
                Lack::DateXmlType | Lack::BinaryXmlType => false,
            };
            findings.push(note_unless(fails, lack.finding(node, audit.view.dialect)));
        } else if value.datatype.is_none() && value.xsd_type == Some(XsdType::Base64Binary) {
            findings.push(note_unless(
                audit.is_written(node),
                untyped_binary(node, value),
            ));
        }
    }
}

pub(super) fn is_moment(value: &Value) -> bool {
    matches!(
        value.xsd_type,
        Some(XsdType::DateTime | XsdType::Date | XsdType::Time)
    )
}

fn is_uuid(value: &Value) -> bool {
    value.type_name.as_deref() == Some("uuid")
}

impl Lack {
    fn of(value: &Value) -> Option<Self> {
        let column = value.sql_type.as_ref().map(|known| known.base);
        let has_datatype = value.datatype.is_some();
        let has_xml_type = value.xsd_type.is_some();
        match column {
            None if !has_datatype && is_moment(value) => Some(Self::DateDatatype),
            None if !has_datatype && is_uuid(value) => Some(Self::GuidDatatype),
            Some(Sql::DateTime | Sql::SmallDateTime) if !has_datatype => Some(Self::DateDatatype),
            Some(Sql::DateTime | Sql::SmallDateTime) if !has_xml_type => Some(Self::DateXmlType),
            Some(Sql::UniqueIdentifier) if !has_datatype => Some(Self::GuidDatatype),
            Some(Sql::Binary | Sql::VarBinary | Sql::Image) if !has_xml_type => {
                Some(Self::BinaryXmlType)
            }
            _ => None,
        }
    }

    fn finding(self, node: &Node, dialect: Dialect) -> Finding {
        let (date_type, binary_type) = match dialect {
            Dialect::Xdr => ("dt:type=\"dateTime\"", "dt:type=\"bin.base64\""),
            Dialect::Xsd => ("type=\"xsd:dateTime\"", "type=\"xsd:base64Binary\""),
        };
        let has_xml_type = node
            .value
            .as_ref()
            .is_some_and(|value| value.xsd_type.is_some());
        let unconverted = "is written as it is spelt, which the server may refuse as a date";
        let (case, effect, help) = match self {
            Self::DateDatatype if has_xml_type => (
                "date-datatype",
                unconverted,
                "add sql:datatype=\"datetime\"".to_owned(),
            ),
            Self::DateDatatype => (
                "date-datatype",
                unconverted,
                format!("add sql:datatype=\"datetime\" and {date_type}"),
            ),
            Self::DateXmlType => ("date-xml-type", unconverted, format!("add {date_type}")),
            Self::GuidDatatype => (
                "guid",
                "is a GUID, which cannot be written if it has braces",
                "add sql:datatype=\"uniqueidentifier\"".to_owned(),
            ),
            Self::BinaryXmlType => (
                "binary",
                "is binary, but bulk load does not decode it",
                format!("if the data is base64, add {binary_type}"),
            ),
        };
        rules::WRITE_NEEDS_TYPE
            .at(&node.span, format!("{node} {effect}"), help)
            .about([node])
            .case(case)
    }
}

fn url_encoded(node: &Node) -> Finding {
    let message =
        format!("{node} is URL-encoded, so its data cannot be written: no URL is followed");
    let help = "write through a schema in which it is base64, with a sql:datatype";
    rules::WRITE_URL_ENCODED
        .at(&node.span, message, help)
        .about([node])
}

fn untyped_binary(node: &Node, value: &Value) -> Finding {
    let message = format!(
        "{node} is base64, and to write it SQLXML must be told whether its column is binary, varbinary or image"
    );
    let help = match &value.sql_type {
        Some(known) => format!("add sql:datatype=\"{known}\""),
        None => "add sql:datatype=\"varbinary\", or whichever it is".to_owned(),
    };
    rules::BINARY_WITHOUT_DATATYPE
        .at(&node.span, message, help)
        .about([node])
}
