//! Atomic values: their canonical forms, their order, and how they pass between primitive types.

use std::cmp::Ordering;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::schema::xsd::model::Type;
use crate::types::{Decimal, Value, XsdType, hex};

pub const ANY_TYPE: Type = Type::Builtin(XsdType::AnyType);
pub const BOOLEAN: Type = Type::Builtin(XsdType::Boolean);
pub const STRING: Type = Type::Builtin(XsdType::String);
/// Stands for `xdt:untypedAtomic`, the type of a value that a schema says nothing about.
pub const UNTYPED: Type = Type::Builtin(XsdType::AnySimpleType);
/// The digits that SQL Server's numeric(38, 10) has before the point, and after it.
pub const DECIMAL_DIGITS: (usize, usize) = (28, 10);
/// The digits of a second that SQL Server keeps: 100 ns.
const SECOND_DIGITS: usize = 7;
/// The significant digits that SQL Server prints.
const FLOAT_DIGITS: usize = 7;
const DOUBLE_DIGITS: usize = 15;
const URI_CHARS: usize = 4000;
/// Of a duration, as it is written: its months, days, hours, minutes and whole seconds.
const DURATION_PART: f64 = 9999.0;

pub struct Atom {
    pub of: Type,
    pub value: Value,
}

/// The text of a value, as a cast to `xs:string` gives it.
pub fn canonical(value: &Value) -> String {
    match value {
        Value::Text(text) => text.clone(),
        Value::Boolean(truth) => truth.to_string(),
        Value::Decimal(number) => number.to_string(),
        Value::Float(number) => floating(f64::from(*number), FLOAT_DIGITS),
        Value::Double(number) => floating(*number, DOUBLE_DIGITS),
        Value::Duration(duration) => duration.to_string(),
        Value::Moment(moment) => moment.to_string(),
        Value::Hex(bytes) => hex::encode(bytes),
        Value::Base64(bytes) => BASE64_STANDARD.encode(bytes),
    }
}

/// Zero is outside the plain range, so SQL Server prints it as `0.0E0`, where the W3C prints `0`.
fn floating(number: f64, digits: usize) -> String {
    let scientific = format!("{number:.places$e}", places = digits - 1);
    let Some((mantissa, exponent)) = scientific.split_once('e') else {
        return scientific.replace("inf", "INF");
    };
    let rounded: f64 = scientific.parse().unwrap_or(number);
    if (1e-6..1e6).contains(&rounded.abs()) {
        return rounded.to_string();
    }
    let mantissa = mantissa.trim_end_matches('0');
    let zero = if mantissa.ends_with('.') { "0" } else { "" };
    format!("{mantissa}{zero}E{exponent}")
}

/// Why SQL Server cannot hold a value of the type `of`, which was read from `text`.
pub fn check_limits(value: &Value, of: XsdType, text: &str) -> Result<(), String> {
    let whole = DECIMAL_DIGITS.0;
    let is_floating = matches!(value, Value::Float(_) | Value::Double(_));
    let number = is_floating.then(|| as_double(value)).flatten();
    let first_year = match of {
        XsdType::GYear | XsdType::GYearMonth => -9999,
        _ => 1,
    };
    let is_outside = |year| !(first_year..=9999).contains(&year);
    Err(match value {
        _ if number.is_some_and(f64::is_nan) => "SQL Server has no NaN".into(),
        _ if number.is_some_and(f64::is_infinite) && !text.ends_with("INF") => {
            format!("it is too large for an xs:{}", of.name())
        }
        Value::Decimal(number) if number.digits().0 > whole => {
            format!("SQL Server keeps at most {whole} digits before the point")
        }
        Value::Moment(moment) if moment.year.is_some_and(is_outside) => {
            format!("SQL Server's years run from {first_year} to 9999")
        }
        Value::Duration(_) if has_large_part(text) => {
            format!("SQL Server allows at most {DURATION_PART} in each part but the years")
        }
        Value::Text(uri) if of == XsdType::AnyUri && uri.chars().count() > URI_CHARS => {
            format!("SQL Server's URIs have at most {URI_CHARS} characters")
        }
        _ => return Ok(()),
    })
}

fn has_large_part(duration: &str) -> bool {
    let past_years = duration.rsplit('Y').next().unwrap_or_default();
    let parts = past_years.split(|c: char| c.is_ascii_alphabetic());
    let mut numbers = parts.filter_map(|part| part.parse::<f64>().ok());
    numbers.any(|number| number.trunc() > DURATION_PART)
}

/// A value that was read from `text` as SQL Server holds it, or why it cannot.
pub fn stored(value: Value, of: XsdType, text: &str) -> Result<Value, String> {
    check_limits(&value, of, text)?;
    Ok(match value {
        Value::Decimal(number) => Value::Decimal(number.truncated(DECIMAL_DIGITS.1)),
        Value::Moment(moment) => Value::Moment(moment.truncated(SECOND_DIGITS)),
        other => other,
    })
}

fn as_double(value: &Value) -> Option<f64> {
    match value {
        Value::Float(number) => Some((*number).into()),
        Value::Double(number) => Some(*number),
        Value::Decimal(number) => Some(number.to_float()),
        Value::Boolean(truth) => Some(u8::from(*truth).into()),
        _ => None,
    }
}

fn as_decimal(value: &Value) -> Option<Decimal> {
    match value {
        Value::Decimal(number) => Some(number.clone()),
        // Widening first would turn 0.1 into 0.1000000014.
        Value::Float(number) => Decimal::parse(&number.to_string()),
        _ => Decimal::parse(&as_double(value)?.to_string()),
    }
}

/// Moves a value that is not text to a type that is not text. `None` if that type has no such
/// value.
pub fn convert(value: &Value, target: XsdType) -> Option<Value> {
    Some(match (value, target.primitive()) {
        (Value::Moment(moment), calendar) => Value::Moment(moment.as_type(calendar)?),
        (_, XsdType::Boolean) => Value::Boolean(as_double(value)? != 0.0),
        (_, XsdType::Double) => Value::Double(as_double(value)?),
        // Too large a number becomes INF, and too small a one a zero of its sign.
        (_, XsdType::Float) => Value::Float(as_double(value)? as f32),
        (_, XsdType::Decimal) if target == XsdType::Decimal => Value::Decimal(as_decimal(value)?),
        (_, XsdType::Decimal) => target.read(&as_decimal(value)?.truncated(0).to_string())?,
        (Value::Hex(bytes), XsdType::Base64Binary) => Value::Base64(bytes.clone()),
        (Value::Base64(bytes), XsdType::HexBinary) => Value::Hex(bytes.clone()),
        _ => value.clone(),
    })
}

/// The order of two values of one primitive type.
pub fn compare(a: &Value, b: &Value) -> Option<Ordering> {
    match (a, b) {
        (Value::Text(a), Value::Text(b)) => Some(a.cmp(b)),
        (Value::Hex(a), Value::Hex(b)) | (Value::Base64(a), Value::Base64(b)) => Some(a.cmp(b)),
        (Value::Decimal(a), Value::Decimal(b)) => Some(a.compare(b)),
        (Value::Moment(a), Value::Moment(b)) => Some(a.instant().cmp(&b.instant())),
        (Value::Duration(a), Value::Duration(b)) => Some(a.length().cmp(&b.length())),
        _ => as_double(a)?.partial_cmp(&as_double(b)?),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_canonical_number_reads_back_within_its_digits() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..2_000 {
            let double = Value::Double(f64::from_bits(random.u64(..)));
            let float = Value::Float(f32::from_bits(random.u32(..)));
            for (of, value, error) in [
                (XsdType::Double, double, 1e-14),
                (XsdType::Float, float, 1e-6),
            ] {
                let number = as_double(&value).unwrap();
                let text = canonical(&value);
                let back = as_double(&of.read(&text).unwrap()).unwrap();
                let is_close = (back - number).abs() <= number.abs() * error;
                assert!(number.is_nan() || is_close, "{text}");
            }
        }
    }
}
