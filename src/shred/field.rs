//! From a node's text to the value that its column is sent.

use std::borrow::Cow;
use std::fmt::Display;

use base64::Engine;

use super::conversion::{Declared, WriteConversion, Writer};
use super::row::Sent;
use super::table::ColumnId;
use crate::diagnostics::{Finding, Location, rules};
use crate::types::{DateForm, Moment, SqlBase, XsdType, hex};
use crate::view::{Node, Value};

/// The column that a node's text goes to, and what happens to the text on the way.
pub struct Field<'v> {
    pub column: ColumnId,
    node: &'v Node,
    datatype: Option<SqlBase>,
    in_bulk_load: WriteConversion,
    in_updategram: WriteConversion,
}

/// A text that its node's type cannot convert.
pub struct Unconvertible(WriteConversion);

/// Digits of a second that survive the conversion to `datetime`.
const MILLISECONDS: usize = 3;

impl<'v> Field<'v> {
    pub fn new(node: &'v Node, value: &Value, column: ColumnId) -> Self {
        let declared = Declared::of(value);
        Self {
            column,
            node,
            datatype: declared.datatype,
            in_bulk_load: declared.conversion(Writer::BulkLoad),
            in_updategram: declared.conversion(Writer::Updategram),
        }
    }

    pub fn conversion(&self, writer: Writer) -> WriteConversion {
        match writer {
            Writer::BulkLoad => self.in_bulk_load,
            Writer::Updategram => self.in_updategram,
        }
    }

    /// `scratch` holds the value if it is not part of `text`.
    #[inline]
    pub fn convert<'a>(
        &self,
        text: &'a str,
        writer: Writer,
        scratch: &'a mut String,
    ) -> Result<Sent<'a>, Unconvertible> {
        let prefix = self.node.writes.prefix.as_str();
        let text = if prefix.is_empty() {
            text
        } else {
            text.strip_prefix(prefix).unwrap_or(text)
        };
        let conversion = self.conversion(writer);
        scratch.clear();
        let value = match conversion {
            WriteConversion::None | WriteConversion::Money | WriteConversion::Xml => {
                Some(Sent::Text(text))
            }
            WriteConversion::Guid => Some(Sent::Text(without_braces(text))),
            WriteConversion::Hex => from_hex(text, scratch).map(Sent::Binary),
            WriteConversion::Base64 => from_base64(text, scratch).map(Sent::Binary),
            WriteConversion::Date | WriteConversion::Time | WriteConversion::DateTime => {
                if writer == Writer::Updategram || text.trim_ascii().is_empty() {
                    Some(Sent::Text(text))
                } else {
                    self.temporal(text, scratch).map(Sent::Text)
                }
            }
        };
        value.ok_or(Unconvertible(conversion))
    }

    /// A date, a time or both in ISO form, less what the SQL type has no room for.
    fn temporal<'a>(&self, text: &str, iso: &'a mut String) -> Option<&'a str> {
        let text = text.trim_ascii();
        let unsigned = text.strip_prefix('+').unwrap_or(text);
        let mut moment = Moment::scan(unsigned, DateForm::BulkLoad)?.checked()?;
        if self.datatype != Some(SqlBase::DateTimeOffset) {
            moment.zone = None;
        }
        let is_precise = matches!(
            self.datatype,
            Some(SqlBase::Time | SqlBase::DateTime2 | SqlBase::DateTimeOffset)
        );
        if !is_precise
            && let Some(clock) = &mut moment.clock
            && clock.fraction.len() > MILLISECONDS
        {
            clock.fraction = clock.fraction[..MILLISECONDS].into();
        }
        moment.push_to(iso);
        Some(iso)
    }

    /// Words for the value of a parameter, which differ wherever what is done to it does.
    pub fn describe_parameter(&self, name: &str) -> String {
        let conversion = match self.in_updategram {
            WriteConversion::Guid => " without braces",
            WriteConversion::Hex => " read as hex",
            WriteConversion::Base64 => " read as base64",
            _ => "",
        };
        match self.node.writes.prefix.as_str() {
            "" => format!("${name}{conversion}"),
            prefix => format!("${name}{conversion} without {prefix}"),
        }
    }

    pub fn refusal(&self, text: &str, cause: &Unconvertible, place: Location) -> Finding {
        let (wanted, help) = match cause.0 {
            WriteConversion::Hex => (
                "hexadecimal",
                "write two of the digits 0-9 and A-F for each byte",
            ),
            WriteConversion::Base64 => (
                "base64",
                "encode the bytes as base64, or give the node a hex type",
            ),
            _ => (
                "a date or time in ISO form",
                "write one that exists, as 2024-03-09, 14:30:00 or 2024-03-09T14:30:00",
            ),
        };
        let shown: String = text.chars().take(40).collect();
        let cut = if shown.len() < text.len() { "..." } else { "" };
        let node = self.node;
        let message = format!("{node} is {shown:?}{cut}, but its type needs {wanted}");
        let finding = rules::WRITE_REFUSED.finding(place, message, help.into());
        finding
            .about([node.to_string(), shown])
            .case("unconvertible")
    }
}

/// The refusal of a second value for one column of a row.
pub fn second_value(node: impl Display, place: Location) -> Finding {
    let message = format!("{node} gives its column a second value in one row");
    let help = "give it once, or map what repeats to a table of its own";
    let finding = rules::WRITE_REFUSED.finding(place, message, help.into());
    finding.about([node]).case("second-value")
}

/// The text that stands in for a missing node. In a column of dates, a `dateTime` that is a bare
/// date is midnight.
pub fn default_of(node: &Node) -> Option<Cow<'_, str>> {
    let column = node
        .value
        .as_ref()
        .and_then(|value| value.sql_type.as_ref());
    if column.is_some_and(|column| holds_dates(column.base))
        && let Some(midnight) = default_at_midnight(node)
    {
        return Some(midnight.into());
    }
    node.writes.default.as_deref().map(Cow::from)
}

/// How XSD must spell the default of a `dateTime`, if that is a bare date.
pub fn default_at_midnight(node: &Node) -> Option<String> {
    if node.value.as_ref()?.xsd_type != Some(XsdType::DateTime) {
        return None;
    }
    let date = Moment::scan(node.writes.default.as_deref()?.trim_ascii(), DateForm::Xsd)?;
    let is_bare = date.clock.is_none() && date.zone.is_none();
    is_bare.then(|| format!("{date}T00:00:00"))
}

fn holds_dates(column: SqlBase) -> bool {
    matches!(
        column,
        SqlBase::Date
            | SqlBase::DateTime
            | SqlBase::DateTime2
            | SqlBase::DateTimeOffset
            | SqlBase::SmallDateTime
    )
}

fn without_braces(text: &str) -> &str {
    let inner = text.trim_ascii().strip_prefix('{');
    inner
        .and_then(|inner| inner.strip_suffix('}'))
        .unwrap_or(text)
}

fn from_hex<'a>(text: &str, literal: &'a mut String) -> Option<&'a str> {
    let text = text.trim_ascii();
    let digits = text.strip_prefix("0x").unwrap_or(text);
    let packed: String = digits.split_ascii_whitespace().collect();
    Some(binary_literal(&hex::decode(&packed)?, literal))
}

fn from_base64<'a>(text: &str, literal: &'a mut String) -> Option<&'a str> {
    let packed: String = text.split_ascii_whitespace().collect();
    let bytes = base64::engine::general_purpose::STANDARD
        .decode(packed)
        .ok()?;
    Some(binary_literal(&bytes, literal))
}

fn binary_literal<'a>(bytes: &[u8], literal: &'a mut String) -> &'a str {
    literal.push_str("0x");
    literal.push_str(&hex::encode(bytes));
    literal
}
