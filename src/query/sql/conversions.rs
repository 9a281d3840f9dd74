//! Conversions as SQL text.

use crate::query::conversions::{self, Coercion};
use crate::types::SqlType;
use crate::view::Value;

/// [`conversions::Conversions`], printed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conversions {
    pub output: String,
    pub text: Option<String>,
    pub number: Option<String>,
    pub numeric: bool,
}

impl Conversions {
    pub fn of(value: &Value) -> Self {
        Self::print(value, conversions::Conversions::of(value))
    }

    pub fn normal(value: &Value, sql_type: Option<&SqlType>) -> Self {
        Self::print(value, conversions::Conversions::normal(value, sql_type))
    }

    fn print(value: &Value, all: conversions::Conversions) -> Self {
        Self {
            output: all.output.sql(&value.column),
            text: all.text.map(|text| text.sql(&value.column)),
            number: all.number.map(|number| number.sql(&value.column)),
            numeric: all.numeric,
        }
    }

    pub fn differ(&self, other: &Self, coercion: Coercion) -> bool {
        match coercion {
            Coercion::Text => self.text != other.text,
            Coercion::Number => self.number != other.number,
            Coercion::Paired => self.numeric != other.numeric,
        }
    }
}
