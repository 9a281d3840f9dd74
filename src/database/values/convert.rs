//! CONVERT, and the string functions that SQLXML's conversions use. Each gives NULL for NULL.

use std::fmt;

use super::error::ServerError;
use super::parse;
use super::value::SqlValue;
use crate::types::SqlBase;

/// The length of `nvarchar(4000)`.
const TEXT_UNITS: usize = 4_000;

/// A type that SQLXML converts to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CastType {
    Bit,
    Float,
    Money,
    /// With style 126.
    Text,
}

impl CastType {
    /// The number of the server's error, if no value of a type converts to this one.
    pub fn refusal(self, from: SqlBase) -> Option<u16> {
        use SqlBase::*;
        match (from, self) {
            (Image, _) | (Binary | VarBinary | Timestamp, Self::Float) => Some(529),
            // Binary data takes only the styles 0 to 2.
            (Binary | VarBinary | Timestamp, Self::Text) => Some(9809),
            (_, Self::Text) => None,
            (Date | Time | DateTime2 | DateTimeOffset | UniqueIdentifier, _) => Some(529),
            (Text | NText | Xml | HierarchyId | Geography | Geometry, _) => Some(529),
            _ => None,
        }
    }
}

impl fmt::Display for CastType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bit => "bit",
            Self::Float => "float(53)",
            Self::Money => "money",
            Self::Text => "nvarchar(4000)",
        })
    }
}

/// The start of a text. The server counts UTF-16 units.
fn left(text: &str, units: usize) -> String {
    let kept: Vec<_> = text.encode_utf16().take(units).collect();
    String::from_utf16_lossy(&kept)
}

impl SqlValue {
    pub fn convert(&self, target: CastType) -> Result<Self, ServerError> {
        if let Some(number) = target.refusal(self.base()) {
            let message = format!("{} cannot be converted to {target}", self.base().name());
            return Err(ServerError::new(number, message));
        }
        Ok(match (self, target, self.approximate()) {
            (_, CastType::Text, _) => self.map_text(|text| left(text, TEXT_UNITS)),
            (Self::Text(text), CastType::Bit, _) => Self::Bit(parse::bit(text)?),
            (Self::Text(text), CastType::Float, _) => Self::Float(parse::float(text)?),
            (Self::Text(text), CastType::Money, _) => Self::Money(parse::money(text)?),
            (Self::Binary(bytes), CastType::Bit, _) => Self::Bit(bytes.iter().any(|it| *it != 0)),
            (Self::Binary(bytes), CastType::Money, _) => Self::Money(last_eight(bytes)),
            (_, CastType::Bit, Some(number)) => Self::Bit(number != 0.0),
            (_, CastType::Float, Some(number)) => Self::Float(number),
            (_, CastType::Money, Some(number)) => Self::Money(self.money(number)?),
            // Every other value that is not a number has been refused.
            (.., None) => Self::Null,
        })
    }

    /// `number` is the float nearest to the value.
    fn money(&self, number: f64) -> Result<i64, ServerError> {
        if self.exact().is_some() {
            return parse::money(&self.spelled().unwrap_or_default());
        }
        // What is rounded is the exact binary value, not the shortest decimal that reads as it.
        parse::money(&format!("{number:.30}"))
            .map_err(|_| ServerError::out_of_range(232, &format!("{number:E}"), "money"))
    }

    fn map_text(&self, change: impl FnOnce(&str) -> String) -> Self {
        let changed = self.spelled().map(|text| change(&text));
        changed.map_or(Self::Null, Self::Text)
    }

    /// `LEFT(x, 10)`: a plain cut.
    pub fn date_part(&self) -> Self {
        self.map_text(|text| left(text, 10))
    }

    /// Up to 24 characters after the first T, in either letter case, or from the start if there is
    /// none.
    pub fn time_part(&self) -> Self {
        self.map_text(|text| {
            let start = text.find(['T', 't']).map_or(0, |at| at + 1);
            left(&text[start..], 24)
        })
    }

    /// `x + y`, of two texts.
    pub fn followed_by(&self, other: &Self) -> Self {
        let joined = |end| self.map_text(|start| format!("{start}{end}"));
        other.spelled().map_or(Self::Null, joined)
    }

    /// `LEN(x)`, which does not count trailing blanks.
    pub fn length(&self) -> Self {
        let units = |text: String| text.trim_end_matches(' ').encode_utf16().count() as i64;
        self.spelled().map(units).map_or(Self::Null, Self::Integer)
    }
}

/// Binary data as a number: its last eight bytes, the most significant first.
pub(super) fn last_eight(bytes: &[u8]) -> i64 {
    let append = |number: i64, byte: &u8| number << 8 | i64::from(*byte);
    bytes.iter().fold(0, append)
}
