//! From a node's text to the value that its column is sent.

use std::borrow::Cow;
use std::fmt::Display;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::conversion::{Declared, WriteConversion, Writer};
use super::row::Sent;
use super::table::ColumnId;
use crate::diagnostics::{Finding, Location, rules};
use crate::types::{DateForm, Moment, SqlBase, XsdType, hex};
use crate::view::{Node, Value};

/// The column that a node's text goes to, and what happens to the text on the way.
pub struct Field<'v> {
    pub column: ColumnId,
    pub node: &'v Node,
    prefix: &'v str,
    datatype: Option<SqlBase>,
    /// By [`Writer`].
    conversions: [WriteConversion; 2],
}

/// Digits of a second that survive the conversion to `datetime`.
const MILLISECONDS: usize = 3;

impl<'v> Field<'v> {
    pub fn new(node: &'v Node, value: &Value, column: ColumnId) -> Self {
        let declared = Declared::of(value);
        Self {
            column,
            node,
            prefix: &node.writes.prefix,
            datatype: declared.datatype,
            conversions: Writer::BOTH.map(|writer| declared.conversion(writer)),
        }
    }

    pub fn conversion(&self, writer: Writer) -> WriteConversion {
        self.conversions[writer as usize]
    }

    /// `None` if the node's type cannot convert the text. `scratch` holds the value if it is not
    /// part of `text`.
    #[inline]
    pub fn convert<'a>(
        &self,
        mut text: &'a str,
        writer: Writer,
        scratch: &'a mut String,
    ) -> Option<Sent<'a>> {
        if !self.prefix.is_empty() {
            text = text.strip_prefix(self.prefix).unwrap_or(text);
        }
        let is_loaded = || writer == Writer::BulkLoad && !text.trim_ascii().is_empty();
        match self.conversion(writer) {
            WriteConversion::Guid => Some(Sent::Text(without_braces(text))),
            binary @ (WriteConversion::Hex | WriteConversion::Base64) => {
                *scratch = binary_literal(text, binary)?;
                Some(Sent::Binary(scratch))
            }
            other if other.is_temporal() && is_loaded() => {
                self.temporal(text, scratch).map(Sent::Text)
            }
            _ => Some(Sent::Text(text)),
        }
    }

    /// A date, a time or both in ISO form, less what the SQL type has no room for.
    #[inline(never)]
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
        iso.clear();
        moment.push_to(iso);
        Some(iso)
    }

    /// Words for the value of a parameter, which differ wherever what is done to it does.
    pub fn describe_parameter(&self, name: &str) -> String {
        let conversion = match self.conversion(Writer::Updategram) {
            WriteConversion::Guid => " without braces",
            WriteConversion::Hex => " read as hex",
            WriteConversion::Base64 => " read as base64",
            _ => "",
        };
        match self.prefix {
            "" => format!("${name}{conversion}"),
            prefix => format!("${name}{conversion} without {prefix}"),
        }
    }

    /// The error for a text that [`Self::convert`] does not accept.
    pub fn refusal(&self, text: &str, writer: Writer, place: Location) -> Finding {
        let (wanted, help) = match self.conversion(writer) {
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
    let column = node.value.as_ref().and_then(|it| it.sql_type.as_ref());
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

pub fn holds_dates(column: SqlBase) -> bool {
    use SqlBase::{Date, DateTime, DateTime2, DateTimeOffset, SmallDateTime};
    [Date, DateTime, DateTime2, DateTimeOffset, SmallDateTime].contains(&column)
}

fn without_braces(text: &str) -> &str {
    let inner = text.trim_ascii().strip_prefix('{');
    inner
        .and_then(|inner| inner.strip_suffix('}'))
        .unwrap_or(text)
}

/// Hexadecimal or base64 text as `0x` and hexadecimal digits.
#[inline(never)]
fn binary_literal(text: &str, encoding: WriteConversion) -> Option<String> {
    let packed = |text: &str| String::from_iter(text.split_ascii_whitespace());
    let text = text.trim_ascii();
    let bytes = match encoding {
        WriteConversion::Hex => hex::decode(&packed(text.strip_prefix("0x").unwrap_or(text)))?,
        _ => BASE64_STANDARD.decode(packed(text)).ok()?,
    };
    Some(format!("0x{}", hex::encode(&bytes)))
}
