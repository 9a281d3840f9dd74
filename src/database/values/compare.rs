//! Comparing and sorting.

use std::cmp::Ordering;

use encoding_rs::UTF_16LE;

use super::collation;
use super::convert::last_eight;
use super::error::ServerError;
use super::value::SqlValue;
use crate::types::{SqlBase, SqlType};

/// Of the groups of a GUID, the last weighs most, and in the first three the last byte does.
fn guid_weight(number: u128) -> [u8; 16] {
    let bytes = number.to_be_bytes();
    [10, 11, 12, 13, 14, 15, 8, 9, 7, 6, 5, 4, 3, 2, 1, 0].map(|at| bytes[at])
}

/// Of two binary values the shorter is padded with zeros, so those at the end do not count.
fn significant(bytes: &[u8]) -> &[u8] {
    let last = bytes.iter().rposition(|byte| *byte != 0);
    &bytes[..last.map_or(0, |at| at + 1)]
}

impl SqlValue {
    /// How `=` and `<` see two values: `None` if either is NULL. Text takes the type of the other
    /// side.
    pub fn compare(&self, other: &Self) -> Result<Option<Ordering>, ServerError> {
        if *self == Self::Null || *other == Self::Null {
            return Ok(None);
        }
        let order = self.promoted(other)?.compare_alike(&other.promoted(self)?);
        order.map(Some).ok_or_else(|| {
            let [left, right] = [self, other].map(|value| value.base().name());
            ServerError::new(206, format!("{left} cannot be compared with {right}"))
        })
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
        let by_rank = rank(self).cmp(&rank(other));
        let by_value = by_rank.then_with(|| self.compare_alike(other).unwrap_or(Ordering::Equal));
        let is_exact = |value: &Self| !matches!(value, Self::Float(_) | Self::Real(_));
        by_value.then(is_exact(self).cmp(&is_exact(other)))
    }

    /// Text and binary data as the type of `other`, where that has the higher precedence.
    fn promoted(&self, other: &Self) -> Result<Self, ServerError> {
        let of = match other {
            Self::Integer(_) => SqlType::new(SqlBase::BigInt, ""),
            Self::Decimal(_, scale) => SqlType::new(SqlBase::Decimal, format!("38,{scale}")),
            Self::Moment(moment) => SqlType::new(moment.base, moment.scale.to_string()),
            _ => SqlType::new(other.base(), ""),
        };
        Ok(match (self, other) {
            (Self::Text(text), _) if of.base != SqlBase::VarBinary => Self::parse(text, &of)?,
            (Self::Binary(bytes), Self::Integer(_)) => Self::Integer(last_eight(bytes)),
            (Self::Binary(bytes), Self::Text(_)) => Self::Text(UTF_16LE.decode(bytes).0.into()),
            _ => self.clone(),
        })
    }

    /// `None` if the two are of different kinds.
    fn compare_alike(&self, other: &Self) -> Option<Ordering> {
        Some(match (self, other) {
            (Self::Integer(left), Self::Integer(right)) => left.cmp(right),
            (Self::Text(left), Self::Text(right)) => collation::compare(left, right),
            (Self::Moment(left), Self::Moment(right)) => left.instant().cmp(&right.instant()),
            (Self::Guid(left), Self::Guid(right)) => guid_weight(*left).cmp(&guid_weight(*right)),
            (Self::Binary(left), Self::Binary(right)) => significant(left).cmp(significant(right)),
            _ => match (self.exact(), other.exact()) {
                (Some(left), Some(right)) => left.compare(&right),
                _ => self.approximate()?.partial_cmp(&other.approximate()?)?,
            },
        })
    }
}
