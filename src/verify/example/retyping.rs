//! Whether an ordinary query can detect that a node has gained a type.
//!
//! An ordinary query asks for a row by a value that it holds, as a person would write it: in
//! quotes, or bare if it is a number. This grades a finding, so it has no budget: it converts a few
//! values, and runs no statement.

use super::columns::{Holds, Sample, by_sql_type, by_xml_type};
use crate::database::catalog::Catalog;
use crate::database::values::SqlValue;
use crate::query::conversions::{Conversion, Conversions};
use crate::verify::compare::Pair;

/// A predicate that finds a row under one view only.
pub struct Mismatch {
    /// What the column holds.
    pub stored: Sample,
    /// What the node is compared with.
    pub literal: String,
    pub is_quoted: bool,
    /// If not, it is the new view that finds the row.
    pub is_lost: bool,
}

impl Mismatch {
    /// `= '7'`
    pub fn test(&self) -> String {
        let quote = if self.is_quoted { "'" } else { "" };
        format!("= {quote}{}{quote}", self.literal)
    }

    /// The first one for a pair of nodes whose new one has gained a type.
    pub fn find(pair: &Pair, catalog: Option<&Catalog>) -> Option<Self> {
        let [Some(old), Some(new)] = pair.values() else {
            return None;
        };
        let table = pair.table(1)?;
        let actual = catalog.and_then(|catalog| catalog.column_type(table, &new.column));
        let stated = old.sql_type.as_ref().or(new.sql_type.as_ref());
        let sql_type = actual.as_ref().or(stated);
        let holds = sql_type.map_or(by_xml_type(new).holds, |known| by_sql_type(known.base));
        let conversions = [old, new].map(Conversions::of);
        for text in holds.telling() {
            let Some(value) = holds.store(text, sql_type) else {
                continue;
            };
            let texts = conversions.each_ref().map(|it| converted(&it.text, &value));
            let as_number = |it: &Conversions| converted(&it.number, &value);
            let numbers = conversions.each_ref().map(as_number);
            // The value as it is output, and as the old view compared it, unless that has an
            // exponent.
            let mut literals = Vec::from_iter(value.printed());
            if holds != Holds::Float {
                literals.extend(texts[0].clone());
            }
            for literal in literals {
                let is_text = |text: &String| text.trim_end() == literal.trim_end();
                let is_number = |text: &String| text.parse::<f64>().ok() == literal.parse().ok();
                let by_text = texts.each_ref().map(|it| it.iter().any(is_text));
                let by_number = numbers.each_ref().map(|it| it.iter().any(is_number));
                let (is_quoted, is_lost) = match (by_text, by_number) {
                    ([old, new], _) if old != new => (true, old),
                    (_, [old, new]) if old != new && holds >= Holds::Float => (false, old),
                    _ => continue,
                };
                return Some(Self {
                    stored: Sample { holds, text },
                    literal,
                    is_quoted,
                    is_lost,
                });
            }
        }
        None
    }
}

/// `None` if the conversion is refused or fails.
pub fn converted(conversion: &Option<Conversion>, value: &SqlValue) -> Option<String> {
    conversion.as_ref()?.apply(value).ok()?.printed()
}
