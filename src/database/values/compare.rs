//! Comparing and sorting.

use std::cmp::Ordering;

use super::convert::last_eight;
use super::error::ServerError;
use super::fixed::MOST_DIGITS;
use super::value::SqlValue;
use super::{collation, parse};
use crate::types::SqlBase;

/// Of the groups of a GUID, the last weighs most, and in the first three the last byte does.
fn guid_weight(number: u128) -> [u8; 16] {
    let bytes = number.to_be_bytes();
    [10, 11, 12, 13, 14, 15, 8, 9, 7, 6, 5, 4, 3, 2, 1, 0].map(|at| bytes[at])
}

/// The shorter is padded with zeros.
fn compare_bytes(left: &[u8], right: &[u8]) -> Ordering {
    let used = |bytes: &[u8]| {
        bytes
            .iter()
            .rposition(|byte| *byte != 0)
            .map_or(0, |at| at + 1)
    };
    left[..used(left)].cmp(&right[..used(right)])
}

impl SqlValue {
    /// How `=` and `<` see two values: `None` if either is NULL. Text takes the type of the other
    /// side.
    pub fn compare(&self, other: &Self) -> Result<Option<Ordering>, ServerError> {
        if self.is_null() || other.is_null() {
            return Ok(None);
        }
        let left = self.promoted(other)?;
        let right = other.promoted(self)?;
        let left = left.as_ref().unwrap_or(self);
        let right = right.as_ref().unwrap_or(other);
        match left.compare_alike(right) {
            Some(order) => Ok(Some(order)),
            None => {
                let [left, right] = [self, other].map(Self::type_name);
                let message = format!("{left} cannot be compared with {right}");
                Err(ServerError::new(206, message))
            }
        }
    }

    /// How ORDER BY sees two values of one column: NULL comes first. The order is total, whatever
    /// their types.
    pub fn sort_order(&self, other: &Self) -> Ordering {
        let rank = |value: &Self| match value {
            Self::Null => 0,
            Self::Text(_) => 2,
            Self::Moment(_) => 3,
            Self::Guid(_) => 4,
            Self::Binary(_) => 5,
            _ => 1,
        };
        let is_exact = |value: &Self| value.exact().is_some();
        rank(self)
            .cmp(&rank(other))
            .then_with(|| self.compare_alike(other).unwrap_or(Ordering::Equal))
            .then_with(|| is_exact(self).cmp(&is_exact(other)))
    }

    /// Text and binary data as the type of `other`, where that has the higher precedence.
    fn promoted(&self, other: &Self) -> Result<Option<Self>, ServerError> {
        Ok(Some(match (self, other) {
            (Self::Text(text), Self::Bit(_)) => Self::Bit(parse::bit(text)?),
            (Self::Text(text), Self::Integer(_)) => {
                Self::Integer(parse::integer(text, SqlBase::BigInt)?)
            }
            (Self::Text(text), Self::Decimal(number)) => {
                Self::Decimal(parse::decimal(text, MOST_DIGITS, number.scale)?)
            }
            (Self::Text(text), Self::Money(_)) => Self::Money(parse::money(text)?),
            (Self::Text(text), Self::Float(_)) => Self::Float(parse::float(text)?),
            (Self::Text(text), Self::Real(_)) => Self::Real(parse::real(text)?),
            (Self::Text(text), Self::Moment(moment)) => Self::Moment(moment.parse_alike(text)?),
            (Self::Text(text), Self::Guid(_)) => Self::Guid(parse::guid(text)?),
            (Self::Binary(bytes), Self::Integer(_)) => Self::Integer(last_eight(bytes)),
            (Self::Binary(bytes), Self::Text(_)) => {
                Self::Text(encoding_rs::UTF_16LE.decode(bytes).0.into())
            }
            _ => return Ok(None),
        }))
    }

    /// `None` if the two are of different kinds.
    fn compare_alike(&self, other: &Self) -> Option<Ordering> {
        Some(match (self, other) {
            (Self::Text(left), Self::Text(right)) => collation::compare(left, right),
            (Self::Moment(left), Self::Moment(right)) => left.instant().cmp(&right.instant()),
            (Self::Guid(left), Self::Guid(right)) => guid_weight(*left).cmp(&guid_weight(*right)),
            (Self::Binary(left), Self::Binary(right)) => compare_bytes(left, right),
            _ => match (self.exact(), other.exact()) {
                (Some(left), Some(right)) => left.compare(right),
                _ => self.approximate()?.partial_cmp(&other.approximate()?)?,
            },
        })
    }
}
