//! XML types that a column cannot convert to, or does not fit in.

use crate::audit::Audit;
use crate::diagnostics::{Finding, rules};
use crate::types::{SqlBase as Sql, SqlType, Typing, XsdType};
use crate::view::Dialect;

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    for (place, value) in audit.columns() {
        let (Some(name), Some(xsd), Some(sql)) =
            (&value.type_name, value.xsd_type, &value.sql_type)
        else {
            continue;
        };
        // An id or token on a column that cannot give one is reported as a fault of the view.
        if place.node.fault.is_some() && value.typing.takes_prefix() {
            continue;
        }
        let (rule, effect) = if !value.url && !converts(sql.base, xsd) {
            (
                &rules::INCONVERTIBLE_TYPE,
                "which cannot be converted to that",
            )
        } else if let Some(loss) = loss(sql, xsd) {
            (&rules::NARROW_TYPE, loss)
        } else {
            continue;
        };
        let node = place.node;
        let column = &value.column;
        let message = format!("{node} is {name}, but its column {column} is {sql}, {effect}");
        let help = match (sql.base.natural(), audit.view.dialect) {
            (Some(fit), Dialect::Xdr) => {
                format!("write dt:type=\"{}\"; the XML may change", fit.name())
            }
            (Some(fit), Dialect::Xsd) => format!(
                "write type=\"xsd:{}\"; the XML may change",
                fit.xsd().name()
            ),
            (None, _) => "remove the type; the XML may change".to_owned(),
        };
        let names = [
            node.to_string(),
            name.to_string(),
            column.to_string(),
            sql.to_string(),
        ];
        let finding = rule.at(&node.span, message, help).about(names);
        findings.push(if rule.id == rules::INCONVERTIBLE_TYPE.id {
            audit.failure_of_reading(finding)
        } else {
            audit.hazard_of_reading(finding)
        });
    }
}

fn is_number(sql: Sql) -> bool {
    sql.is_integer()
        || matches!(
            sql,
            Sql::Bit
                | Sql::Decimal
                | Sql::Numeric
                | Sql::Float
                | Sql::Real
                | Sql::Money
                | Sql::SmallMoney
        )
}

/// Character data may hold anything, so it is accepted for any type.
fn converts(sql: Sql, xsd: XsdType) -> bool {
    let binary = matches!(
        sql,
        Sql::Binary | Sql::VarBinary | Sql::Image | Sql::Timestamp
    );
    let moment = matches!(
        sql,
        Sql::DateTime | Sql::SmallDateTime | Sql::DateTime2 | Sql::DateTimeOffset
    );
    match xsd.typing() {
        _ if sql.is_character() || sql == Sql::SqlVariant => true,
        Typing::Token | Typing::TokenList => !binary && !sql.is_large_object(),
        // The natural mapping takes a timestamp for a number.
        Typing::Number => is_number(sql) || sql == Sql::Timestamp,
        Typing::Boolean | Typing::Money => is_number(sql),
        Typing::Date => moment || sql == Sql::Date,
        Typing::Time => moment || sql == Sql::Time,
        Typing::Text if xsd == XsdType::DateTime => {
            moment || matches!(sql, Sql::Date | Sql::Timestamp)
        }
        Typing::Raw if matches!(xsd, XsdType::Base64Binary | XsdType::HexBinary) => {
            !is_number(sql) && !moment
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
    let natural = sql.base.natural();
    let range = natural
        .and_then(|natural| natural.xsd().integer_range())
        .unwrap_or((-largest, largest));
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
            let sized = SqlType {
                base: *sql,
                size: "".into(),
            };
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
            assert_eq!(
                loss(&SqlType::parse(sql).unwrap(), xsd).is_some(),
                lossy,
                "{sql} as {xsd:?}"
            );
        }
    }
}
