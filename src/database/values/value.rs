//! The value of a column or an expression.

use super::moment::SqlMoment;
use crate::types::{Decimal, SqlBase};

/// A value with as much of its type as decides how it converts, compares and prints.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum SqlValue {
    #[default]
    Null,
    Bit(bool),
    Integer(i64),
    /// With the places that its type keeps after the point.
    Decimal(Decimal, usize),
    /// In ten-thousandths.
    Money(i64),
    Float(f64),
    Real(f32),
    Text(String),
    Moment(SqlMoment),
    /// The digits in the order in which they are written.
    Guid(u128),
    Binary(Vec<u8>),
}

/// The places that money keeps after the point.
pub(super) const MONEY_SCALE: usize = 4;

impl SqlValue {
    /// The value of an exact number.
    pub(super) fn exact(&self) -> Option<Decimal> {
        Some(match self {
            Self::Bit(bit) => Decimal::from_units((*bit).into(), 0),
            Self::Integer(number) => Decimal::from_units(*number, 0),
            Self::Money(units) => Decimal::from_units(*units, MONEY_SCALE),
            Self::Decimal(number, _) => number.clone(),
            _ => return None,
        })
    }

    /// The float nearest to a number. A datetime counts as its days since 1900.
    pub(super) fn approximate(&self) -> Option<f64> {
        match self {
            Self::Float(number) => Some(*number),
            Self::Real(number) => Some(f64::from(*number)),
            Self::Moment(moment) => moment.as_days(),
            _ => Some(self.exact()?.to_float()),
        }
    }

    /// Its type, as far as the value shows it.
    pub(super) fn base(&self) -> SqlBase {
        match self {
            Self::Null | Self::Integer(_) => SqlBase::Int,
            Self::Bit(_) => SqlBase::Bit,
            Self::Decimal(..) => SqlBase::Decimal,
            Self::Money(_) => SqlBase::Money,
            Self::Float(_) => SqlBase::Float,
            Self::Real(_) => SqlBase::Real,
            Self::Text(_) => SqlBase::NVarChar,
            Self::Moment(moment) => moment.base,
            Self::Guid(_) => SqlBase::UniqueIdentifier,
            Self::Binary(_) => SqlBase::VarBinary,
        }
    }
}
