//! From a value to text: as the server spells it, as SQLXML returns it, and in the rows of an
//! example.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::value::{MONEY_SCALE, SqlValue};
use crate::diagnostics::Cell;
use crate::types::hex;

/// A float with so many places, and a signed exponent of three digits.
fn scientific(number: f64, places: usize) -> String {
    // Adding zero takes the sign off -0.
    let text = format!("{:.places$e}", number + 0.0);
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{mantissa}e{:+04}", exponent.parse().unwrap_or(0))
}

/// The fewest digits that give the number back.
fn shortest(number: impl std::fmt::Display + std::fmt::UpperExp + Into<f64> + Copy) -> String {
    match number.into().abs() {
        0.0 => "0".into(),
        1e-7..1e16 => number.to_string(),
        _ => format!("{number:E}"),
    }
}

fn guid(number: u128) -> String {
    let digits = format!("{number:032X}");
    let groups = [0..8, 8..12, 12..16, 16..20, 20..32];
    groups.map(|group| &digits[group]).join("-")
}

impl SqlValue {
    /// As the server spells it in FOR XML, and, but for binary data, under style 126. `None` for
    /// NULL.
    pub fn spelled(&self) -> Option<String> {
        Some(match self {
            Self::Null => return None,
            Self::Bit(bit) => u8::from(*bit).to_string(),
            Self::Integer(number) => number.to_string(),
            Self::Decimal(number, scale) => format!("{number:.scale$}"),
            Self::Money(_) => format!("{:.MONEY_SCALE$}", self.exact()?),
            Self::Float(number) => scientific(*number, 15),
            Self::Real(number) => scientific(f64::from(*number), 7),
            Self::Text(text) => text.clone(),
            Self::Moment(moment) => moment.iso().replace('Z', "+00:00"),
            Self::Guid(number) => guid(*number),
            Self::Binary(bytes) => BASE64_STANDARD.encode(bytes),
        })
    }

    /// As a query returns it. SQLXML's pages print `6.175` and `0.2`, not the server's `6.1750` and
    /// `2.0000000e-001`.
    pub fn printed(&self) -> Option<String> {
        match self {
            Self::Float(number) => Some(shortest(*number)),
            Self::Real(number) => Some(shortest(*number)),
            Self::Decimal(..) | Self::Money(_) => Some(self.exact()?.to_string()),
            Self::Moment(moment) => Some(moment.iso()),
            _ => self.spelled(),
        }
    }

    /// As it appears in the rows of an example.
    pub fn cell(&self) -> Cell {
        let Some(text) = self.printed() else {
            return Cell::Null;
        };
        match self {
            Self::Binary(bytes) => Cell::Text(format!("0x{}", hex::encode(bytes))),
            Self::Text(_) | Self::Moment(_) | Self::Guid(_) => Cell::Text(text),
            // With a point even when it is whole, so that it is not mistaken for an integer.
            Self::Float(_) | Self::Real(_) => {
                let number = text.parse().ok().and_then(serde_json::Number::from_f64);
                number.map_or(Cell::Text(text), Cell::Number)
            }
            _ => text.parse().map_or(Cell::Text(text), Cell::Number),
        }
    }
}
