//! From text to a value of a type.

use super::error::ServerError;
use super::moment::SqlMoment;
use super::value::{MONEY_SCALE, SqlValue};
use crate::types::{Decimal, SqlBase, SqlType, hex};

type Parsed<T> = Result<T, ServerError>;

/// The most digits that a decimal has.
const MOST_DIGITS: usize = 38;

impl SqlValue {
    /// What a column of a type holds after an INSERT of this text. Binary data is written as
    /// `0x...`.
    ///
    /// A type of text or binary data with no length holds any length, since `sql:datatype` may
    /// leave it out.
    pub fn parse(text: &str, of: &SqlType) -> Parsed<Self> {
        use SqlBase::*;
        let mut sizes = of.size.split(',').map(|size| size.parse::<u16>().ok());
        let size = sizes.next().flatten().map(usize::from);
        let scale = sizes.next().flatten().map(usize::from);
        Ok(match of.base {
            Bit => Self::Bit(bit(text)?),
            TinyInt | SmallInt | Int | BigInt => Self::Integer(integer(text, of.base)?),
            Decimal | Numeric => decimal(text, size.unwrap_or(18), scale.unwrap_or(0))?,
            Money => Self::Money(money(text)?),
            SmallMoney => match i32::try_from(money(text)?) {
                Ok(units) => Self::Money(units.into()),
                Err(_) => return Err(ServerError::out_of_range(8115, text, of)),
            },
            Float if size.is_none_or(|bits| bits > 24) => Self::Float(float(text)?),
            Float | Real => match float(text)? as f32 {
                number if number.is_finite() => Self::Real(number),
                _ => return Err(ServerError::out_of_range(8115, text, "real")),
            },
            Date | Time | DateTime | SmallDateTime | DateTime2 | DateTimeOffset => {
                Self::Moment(SqlMoment::parse(text, of.base, size)?)
            }
            UniqueIdentifier => Self::Guid(guid(text)?),
            Char | NChar | VarChar | NVarChar => Self::Text(characters(text, of, size)?),
            SysName => Self::Text(characters(text, of, Some(128))?),
            Text | NText | Xml | SqlVariant => Self::Text(text.into()),
            Timestamp => Self::Binary(bytes(text, of, Some(8))?),
            Binary | VarBinary | Image | HierarchyId | Geography | Geometry => {
                Self::Binary(bytes(text, of, size)?)
            }
        })
    }
}

/// Blanks around a number do not count, and blanks alone are zero.
fn trimmed(text: &str) -> &str {
    match text.trim_matches(' ') {
        "" => "0",
        number => number,
    }
}

fn is_whole_number(text: &str) -> bool {
    Decimal::parse(text).is_some() && !text.contains('.')
}

pub(super) fn bit(text: &str) -> Parsed<bool> {
    match trimmed(text) {
        word if word.eq_ignore_ascii_case("true") => Ok(true),
        word if word.eq_ignore_ascii_case("false") => Ok(false),
        number if is_whole_number(number) => Ok(number.contains(|c| matches!(c, '1'..='9'))),
        _ => Err(ServerError::unreadable(245, text, "bit")),
    }
}

fn integer(text: &str, base: SqlBase) -> Parsed<i64> {
    if !is_whole_number(trimmed(text)) {
        return Err(ServerError::unreadable(245, text, "a whole number"));
    }
    let (range, error) = match base {
        SqlBase::TinyInt => (0..=u8::MAX.into(), 244),
        SqlBase::SmallInt => (i16::MIN.into()..=i16::MAX.into(), 244),
        SqlBase::Int => (i32::MIN.into()..=i32::MAX.into(), 248),
        _ => (i64::MIN..=i64::MAX, 8115),
    };
    match trimmed(text).parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        _ => Err(ServerError::out_of_range(error, text, base.name())),
    }
}

fn decimal(text: &str, precision: usize, scale: usize) -> Parsed<SqlValue> {
    let unreadable = || ServerError::unreadable(8114, text, "decimal");
    let number = Decimal::parse(text.trim_matches(' ')).ok_or_else(unreadable)?;
    let kept = scale.min(MOST_DIGITS);
    let number = number.rounded(kept);
    if number.digits().0 + kept > precision.min(MOST_DIGITS) {
        let wanted = format!("decimal({precision},{scale})");
        return Err(ServerError::out_of_range(8115, text, wanted));
    }
    Ok(SqlValue::Decimal(number, kept))
}

/// In ten-thousandths.
pub(super) fn money(text: &str) -> Parsed<i64> {
    let plain = trimmed(text).replacen('$', "", 1).replace(',', "");
    let unreadable = || ServerError::unreadable(235, text, "money");
    let number = Decimal::parse(&plain).ok_or_else(unreadable)?;
    let units = format!("{:.MONEY_SCALE$}", number.rounded(MONEY_SCALE)).replace('.', "");
    let out_of_range = |_| ServerError::out_of_range(8115, text, "money");
    units.parse().map_err(out_of_range)
}

/// There is no NaN and no infinity.
pub(super) fn float(text: &str) -> Parsed<f64> {
    match trimmed(text).parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ => Err(ServerError::unreadable(8114, text, "float")),
    }
}

fn guid(text: &str) -> Parsed<u128> {
    let in_braces = text
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'));
    let groups: Vec<_> = in_braces.unwrap_or(text).split('-').collect();
    let digits = groups.concat();
    let is_well_formed = groups.iter().map(|group| group.len()).eq([8, 4, 4, 4, 12])
        && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    match u128::from_str_radix(&digits, 16) {
        Ok(number) if is_well_formed => Ok(number),
        _ => Err(ServerError::unreadable(8169, text, "uniqueidentifier")),
    }
}

fn too_long(text: &str, of: &SqlType) -> ServerError {
    ServerError::new(8152, format!("'{text}' is too long for {of}"))
}

/// Blanks that do not fit are dropped, and a fixed length is filled with them.
fn characters(text: &str, of: &SqlType, length: Option<usize>) -> Parsed<String> {
    let Some(length) = length else {
        return Ok(text.into());
    };
    let content = text.trim_end_matches(' ');
    let room = length.checked_sub(content.encode_utf16().count());
    let room = room.ok_or_else(|| too_long(text, of))?;
    let blanks = match of.base {
        SqlBase::Char | SqlBase::NChar => room,
        _ => room.min(text.len() - content.len()),
    };
    Ok(content.to_owned() + &" ".repeat(blanks))
}

/// A fixed length is filled with zeros.
fn bytes(text: &str, of: &SqlType, length: Option<usize>) -> Parsed<Vec<u8>> {
    let unreadable = || ServerError::unreadable(8114, text, of);
    let digits = text.strip_prefix("0x").ok_or_else(unreadable)?;
    let mut bytes = hex::decode(digits).ok_or_else(unreadable)?;
    match (length, of.base) {
        (Some(length), _) if bytes.len() > length => return Err(too_long(text, of)),
        (Some(length), SqlBase::Binary | SqlBase::Timestamp) => bytes.resize(length, 0),
        _ => {}
    }
    Ok(bytes)
}
