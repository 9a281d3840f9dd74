//! Whether an ordinary query can detect that a node has gained a type.
//!
//! An ordinary query asks for a row by a value that it holds, as a person would write it: in
//! quotes, or bare if it is a number. This grades a finding, so it has no budget: it converts a few
//! values, and runs no statement.

use super::columns::{Holds, by_sql_type, by_xml_type};
use crate::database::values::SqlValue;
use crate::query::conversions::{Conversion, Conversions};
use crate::types::SqlType;
use crate::view::Value;

/// A predicate that finds a row under one view only.
#[derive(Clone, Debug)]
pub struct Mismatch {
    /// What the column holds.
    pub holds: Holds,
    pub stored: &'static str,
    /// What the node is compared with.
    pub literal: String,
    pub is_quoted: bool,
    /// If not, it is the new view that finds the row.
    pub is_lost: bool,
}

impl Mismatch {
    /// `= '7'`
    pub fn test(&self) -> String {
        if self.is_quoted {
            format!("= '{}'", self.literal)
        } else {
            format!("= {}", self.literal)
        }
    }
}

/// `actual` is the column's type in the catalog.
pub fn mismatch(old: &Value, new: &Value, actual: Option<&SqlType>) -> Option<Mismatch> {
    let sql_type = actual.or(old.sql_type.as_ref()).or(new.sql_type.as_ref());
    let holds = match sql_type {
        Some(known) => by_sql_type(known.base),
        None => by_xml_type(new).holds,
    };
    let before = Conversions::of(old);
    let after = Conversions::of(new);
    for stored in holds.telling() {
        let Some(value) = holds.store(stored, sql_type) else {
            continue;
        };
        for literal in spellings(&value, holds, before.text.as_ref()) {
            let as_text = |text: &str| text.trim_end() == literal.trim_end();
            let as_number = |text: &str| text.parse::<f64>().ok() == literal.parse().ok();
            let by_text = [&before.text, &after.text].map(|how| finds(how, &value, as_text));
            let by_number =
                [&before.number, &after.number].map(|how| finds(how, &value, as_number));
            let is_number = holds >= Holds::Float;
            let (is_quoted, is_lost) = match (by_text, by_number) {
                ([old, new], _) if old != new => (true, old),
                (_, [old, new]) if old != new && is_number => (false, old),
                _ => continue,
            };
            return Some(Mismatch {
                holds,
                stored,
                literal,
                is_quoted,
                is_lost,
            });
        }
    }
    None
}

/// The value as it is output, and as the old view compared it, unless that has an exponent.
fn spellings(value: &SqlValue, holds: Holds, as_text: Option<&Conversion>) -> Vec<String> {
    let mut spellings: Vec<_> = value.printed().into_iter().collect();
    if let Some(conversion) = as_text
        && holds != Holds::Float
    {
        spellings.extend(converted(conversion, value));
    }
    spellings.dedup();
    spellings
}

pub fn converted(conversion: &Conversion, value: &SqlValue) -> Option<String> {
    conversion.apply(value).ok()?.printed()
}

fn finds(
    conversion: &Option<Conversion>,
    value: &SqlValue,
    is_wanted: impl Fn(&str) -> bool,
) -> bool {
    let text = conversion.as_ref().and_then(|how| converted(how, value));
    text.is_some_and(|text| is_wanted(&text))
}
