//! Types that do not suit their column: an XML type that it cannot convert to or does not fit in,
//! and a `sql:datatype` that is unknown or wrong.

use crate::audit::Audit;
use crate::diagnostics::{Finding, nearest, rules};
use crate::types::{SqlBase as Sql, SqlType, Typing, XsdType};
use crate::view::{Dialect, Node, Place, Value};

pub fn xml_type(audit: &Audit, node: &Node, value: &Value) -> Option<Finding> {
    let name = value.type_name.as_ref()?;
    let xsd = value.xsd_type?;
    let sql = value.sql_type.as_ref()?;
    // An id or token on a column that cannot give one is reported as a fault of the view.
    if node.fault.is_some() && value.typing.takes_prefix() {
        return None;
    }
    let fails = !value.url && !converts(sql.base, xsd);
    let effect = if fails {
        "which cannot be converted to that"
    } else {
        loss(sql, xsd)?
    };
    let column = &value.column;
    let message = format!("{node} is {name}, but its column {column} is {sql}, {effect}");
    let fix = match (sql.base.natural(), audit.view.dialect) {
        (Some(fit), Dialect::Xdr) => format!("write dt:type=\"{}\"", fit.name()),
        (Some(fit), Dialect::Xsd) => format!("write type=\"xsd:{}\"", fit.xsd().name()),
        (None, _) => "remove the type".into(),
    };
    let help = &format!("{fix}; the XML may change");
    let finding = if fails {
        audit.failure_of_reading(rules::INCONVERTIBLE_TYPE.of_node(node, message, help))
    } else {
        audit.hazard_of_reading(rules::NARROW_TYPE.of_node(node, message, help))
    };
    Some(finding.about([name]).about([column]).about([sql]))
}

pub fn datatype(audit: &Audit, place: Place, value: &Value) -> Option<Finding> {
    let node = place.node;
    let column = &value.column;
    let written = value.datatype.as_ref()?;
    let real = audit.catalog_type(place, column);
    let Some(stated) = &value.sql_type else {
        return Some(unknown_datatype(node, written, real));
    };
    let real = real.filter(|real| !agrees(stated.base, real.base))?;
    let message =
        format!("{node} has sql:datatype=\"{stated}\", but its column {column} is {real}");
    let help =
        format!("write sql:datatype=\"{real}\"; this can change how values are read and stored");
    let finding = rules::WRONG_DATATYPE.of_node(node, message, &help);
    Some(finding.about([stated]).about([column]).about([real]))
}

/// Microsoft's pages ask for `datetime` on any node that is written as a date or a time.
fn agrees(stated: Sql, real: Sql) -> bool {
    let moments = [Sql::SmallDateTime, Sql::Date, Sql::Time, Sql::DateTime2];
    stated == real || (stated == Sql::DateTime && moments.contains(&real))
}

fn unknown_datatype(node: &Node, written: &str, real: Option<SqlType>) -> Finding {
    let near = nearest(written, Sql::ALL.iter().map(|known| known.name()));
    let help = match (real, near) {
        (Some(real), _) => format!("write sql:datatype=\"{real}\""),
        (None, Some(near)) => format!("write sql:datatype=\"{near}\""),
        (None, None) => "write the built-in type that it is based on".to_owned(),
    };
    let message = format!("{node} has sql:datatype=\"{written}\", which is not a built-in type");
    let finding = rules::UNKNOWN_DATATYPE.of_node(node, message, &help);
    finding.about([written])
}

/// Character data may hold anything, so it is accepted for any type.
fn converts(sql: Sql, xsd: XsdType) -> bool {
    // The natural mapping shows what a column holds, except that it takes a timestamp for a number.
    let natural = sql.natural().map(|natural| natural.xsd());
    let is_timestamp = sql == Sql::Timestamp;
    let number = sql == Sql::Bit || (natural.is_some_and(XsdType::is_numeric) && !is_timestamp);
    let binary = natural == Some(XsdType::Base64Binary) || is_timestamp;
    let moment = natural == Some(XsdType::DateTime);
    match xsd.typing() {
        _ if sql.is_character() || sql == Sql::SqlVariant => true,
        Typing::Token | Typing::TokenList => !binary && !sql.is_large_object(),
        Typing::Number => number || is_timestamp,
        Typing::Boolean | Typing::Money => number,
        Typing::Date => moment || sql == Sql::Date,
        Typing::Time => moment || sql == Sql::Time,
        Typing::Text if xsd == XsdType::DateTime => moment || sql == Sql::Date || is_timestamp,
        Typing::Raw if matches!(xsd, XsdType::Base64Binary | XsdType::HexBinary) => {
            !number && !moment
        }
        Typing::Raw | Typing::Text | Typing::Markup => true,
    }
}

/// The digits that a number has before and after the point. A float's are more than any other type
/// has.
fn digits(sql: &SqlType) -> Option<(u32, u32)> {
    Some(match sql.base {
        Sql::Decimal | Sql::Numeric => {
            let (precision, scale) = sql.size.split_once(',').unwrap_or((&sql.size, "0"));
            let precision: u32 = precision.parse().ok()?;
            let scale = scale.parse().unwrap_or(0);
            (precision.saturating_sub(scale).min(38), scale)
        }
        Sql::Money => (14, 4),
        Sql::SmallMoney => (6, 4),
        Sql::Float | Sql::Real => (38, 38),
        Sql::BigInt => (19, 0),
        base if base.is_integer() => (0, 0),
        _ => return None,
    })
}

/// What the column can hold that the type cannot.
fn loss(sql: &SqlType, xsd: XsdType) -> Option<&'static str> {
    let (whole, places) = digits(sql)?;
    let largest = 10_i128.pow(whole) - 1;
    let natural = sql.base.natural()?.xsd();
    let range = natural.integer_range().unwrap_or((-largest, largest));
    match (xsd.integer_range(), xsd) {
        (Some(_), _) if places > 0 => Some("which can hold fractions"),
        (Some((least, most)), _) if range.0 < least || range.1 > most => {
            Some("which can hold values outside its range")
        }
        (_, XsdType::Decimal) if places > 4 => Some("so values are rounded to 4 decimal places"),
        (_, XsdType::Decimal) if whole > 14 => Some("which can hold values that overflow money"),
        (_, XsdType::Float) if sql.base == Sql::Float && sql.size.is_empty() => {
            Some("which holds more digits")
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_natural_mapping_is_sound() {
        for sql in Sql::ALL {
            let Some(natural) = sql.natural() else {
                continue;
            };
            let sized = SqlType::parse(sql.name()).unwrap();
            assert!(converts(*sql, natural.xsd()), "{sql:?}");
            assert_eq!(loss(&sized, natural.xsd()), None, "{sql:?}");
        }
    }

    #[test]
    fn losses() {
        for (sql, xsd, lossy) in [
            ("int", XsdType::Short, true),
            ("smallint", XsdType::UnsignedInt, true),
            ("tinyint", XsdType::Short, false),
            ("decimal(9)", XsdType::Int, false),
            ("decimal(10,0)", XsdType::Int, true),
            ("money", XsdType::Long, true),
            ("money", XsdType::Decimal, false),
            ("decimal(12,6)", XsdType::Decimal, true),
            ("decimal(20,2)", XsdType::Decimal, true),
            ("decimal(999,2)", XsdType::Double, false),
        ] {
            let loss = loss(&SqlType::parse(sql).unwrap(), xsd);
            assert_eq!(loss.is_some(), lossy, "{sql} as {xsd:?}");
        }
    }
}
