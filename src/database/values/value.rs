//! The value of a column or an expression.

use super::fixed::Fixed;
use super::moment::SqlMoment;

/// A value with as much of its type as decides how it converts, compares and prints.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum SqlValue {
    #[default]
    Null,
    Bit(bool),
    Integer(i64),
    Decimal(Fixed),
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
pub(super) const MONEY_SCALE: u8 = 4;

impl SqlValue {
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    /// The value of an exact number.
    pub(super) fn exact(&self) -> Option<Fixed> {
        Some(match *self {
            Self::Bit(bit) => Fixed::new(bit.into(), 0),
            Self::Integer(number) => Fixed::new(number.into(), 0),
            Self::Money(units) => Fixed::new(units.into(), MONEY_SCALE),
            Self::Decimal(number) => number,
            _ => return None,
        })
    }

    /// The float nearest to a number. A datetime counts as its days since 1900.
    pub(super) fn approximate(&self) -> Option<f64> {
        match self {
            Self::Float(number) => Some(*number),
            Self::Real(number) => Some(f64::from(*number)),
            Self::Moment(moment) => moment.as_days(),
            _ => self.exact().map(Fixed::to_float),
        }
    }

    /// The name of its type, for messages.
    pub(super) fn type_name(&self) -> &'static str {
        match self {
            Self::Null | Self::Integer(_) => "int",
            Self::Bit(_) => "bit",
            Self::Decimal(_) => "decimal",
            Self::Money(_) => "money",
            Self::Float(_) => "float",
            Self::Real(_) => "real",
            Self::Text(_) => "nvarchar",
            Self::Moment(moment) => moment.base().name(),
            Self::Guid(_) => "uniqueidentifier",
            Self::Binary(_) => "varbinary",
        }
    }
}
