//! Whether a value keeps to the facets of a type and of its ancestors.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::{SimpleTypes, atom};
use crate::diagnostics::{Finding, rules};
use crate::schema::xsd::model::{Facet, Type};
use crate::types::{Pattern, Value, WhiteSpace};

/// The patterns met so far, each with the first facet that has it.
pub type Patterns<'s> = RefCell<BTreeMap<&'s str, (&'s Facet, Option<Pattern>)>>;

impl<'s> SimpleTypes<'s> {
    /// A list or a union has no one value, and is judged by its text.
    pub(super) fn check_facets(
        &self,
        of: Type,
        text: &str,
        value: Option<&Value>,
    ) -> Result<(), String> {
        if let Some(pattern) = self.broken_pattern(of, text) {
            return Err(format!("it breaks the pattern {pattern}"));
        }
        let builtin = self.schema.builtin(of);
        let order = |facet: &Facet| atom::compare(value?, &builtin.read(&facet.value)?);
        let is_listed = |facet: &Facet| match value {
            Some(_) => order(facet) == Some(Ordering::Equal),
            None => WhiteSpace::Collapse.apply(&facet.value) == text,
        };
        for facets in self
            .schema
            .ancestry(of)
            .map(|ancestor| self.schema.facets(ancestor))
        {
            let mut listed = facets
                .iter()
                .filter(|facet| facet.name == "enumeration")
                .peekable();
            if listed.peek().is_some() && !listed.any(is_listed) {
                return Err("it is not in the enumeration".into());
            }
            for facet in facets {
                let size = || {
                    Some(measure(&facet.name, text, value)?.cmp(&facet.value.trim().parse().ok()?))
                };
                let kept = match facet.name.as_str() {
                    "minInclusive" => order(facet).is_none_or(Ordering::is_ge),
                    "maxInclusive" => order(facet).is_none_or(Ordering::is_le),
                    "minExclusive" => order(facet).is_none_or(Ordering::is_gt),
                    "maxExclusive" => order(facet).is_none_or(Ordering::is_lt),
                    "length" => size().is_none_or(Ordering::is_eq),
                    "minLength" => size().is_none_or(Ordering::is_ge),
                    "maxLength" | "totalDigits" | "fractionDigits" => {
                        size().is_none_or(Ordering::is_le)
                    }
                    _ => true,
                };
                if !kept {
                    return Err(format!("it breaks {} {}", facet.name, facet.value));
                }
            }
        }
        Ok(())
    }

    /// A pattern of the type that the text breaks. The patterns of one restriction are
    /// alternatives.
    pub fn broken_pattern(&self, of: Type, text: &str) -> Option<&'s str> {
        let mut known = self.patterns.borrow_mut();
        self.schema.ancestry(of).find_map(|ancestor| {
            let mut patterns = self
                .schema
                .facets(ancestor)
                .iter()
                .filter(|facet| facet.name == "pattern")
                .peekable();
            let first = *patterns.peek()?;
            let matched = patterns.any(|facet| {
                let (_, pattern) = known
                    .entry(&facet.value)
                    .or_insert_with(|| (facet, Pattern::new(&facet.value).ok()));
                pattern
                    .as_ref()
                    .is_none_or(|pattern| pattern.is_match(text))
            });
            (!matched).then_some(first.value.as_str())
        })
    }

    /// A warning for each pattern that was needed and could not be applied.
    pub fn unread_patterns(&self) -> Vec<Finding> {
        let help = "every value is assumed to match it; check its syntax, and write Unicode blocks as ranges";
        let warn = |facet: &Facet| {
            rules::UNSUPPORTED_CONSTRUCT.at(
                &facet.span,
                format!("the pattern {} cannot be checked", facet.value),
                help,
            )
        };
        self.patterns
            .borrow()
            .values()
            .filter(|(_, pattern)| pattern.is_none())
            .map(|(facet, _)| warn(facet))
            .collect()
    }
}

/// What a facet of length or digits counts in a value.
fn measure(facet: &str, text: &str, value: Option<&Value>) -> Option<usize> {
    Some(match value {
        None => text.split_terminator(' ').count(),
        Some(Value::Text(text)) => text.chars().count(),
        Some(Value::Binary(bytes)) => bytes.len(),
        Some(Value::Decimal(number)) if facet == "fractionDigits" => number.digits().1,
        Some(Value::Decimal(number)) => number.digits().0 + number.digits().1,
        Some(_) => return None,
    })
}
