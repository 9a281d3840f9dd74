//! Whether a value satisfies the facets of a type and of its ancestors.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::{Types, atom};
use crate::diagnostics::{Finding, rules};
use crate::schema::xsd::model::{Facet, Type};
use crate::schema::xsd::unmet;
use crate::types::{Pattern, Value, WhiteSpace};

/// The patterns met so far, each with the first facet that has it.
pub type Patterns<'s> = RefCell<BTreeMap<&'s str, (&'s Facet, Option<Pattern>)>>;

impl<'s> Types<'s> {
    /// The facets of each restriction that leads to a type, nearest first. Simple content may also
    /// be restricted by a simple type that is defined in place.
    pub fn restrictions(&self, of: Type) -> impl Iterator<Item = &'s [Facet]> {
        let schema = self.schema;
        let ancestors = schema.ancestry(of).flat_map(move |ancestor| {
            let text_type = schema
                .complex(ancestor)
                .and_then(|it| it.text_type.as_ref());
            let in_place = text_type.map(|text_type| schema.ancestry(schema.resolve(text_type)));
            std::iter::once(ancestor).chain(in_place.into_iter().flatten())
        });
        ancestors.map(|ancestor| schema.facets(ancestor))
    }

    /// The value of the nearest facet of this name.
    pub fn facet(&self, of: Type, name: &str) -> Option<&'s str> {
        let mut facets = self.restrictions(of).flatten();
        Some(facets.find(|facet| facet.name == name)?.value.trim())
    }

    pub fn white_space(&self, of: Type) -> WhiteSpace {
        match self.facet(of, "whiteSpace") {
            Some("collapse") => WhiteSpace::Collapse,
            Some("replace") => WhiteSpace::Replace,
            _ => self.schema.builtin(of).white_space(),
        }
    }

    /// A list or a union has no one value, and is judged by its text.
    pub fn check_facets(&self, of: Type, text: &str, value: Option<&Value>) -> Result<(), String> {
        if let Some(pattern) = self.broken_pattern(of, text) {
            return Err(format!("it breaks the pattern {pattern}"));
        }
        let builtin = self.schema.builtin(of);
        let order = |facet: &Facet| atom::compare(value?, &builtin.read(&facet.value)?);
        let size = |facet: &Facet| compare_size(facet, text, value);
        let is_listed = |facet: &Facet| match value {
            Some(_) => order(facet) == Some(Ordering::Equal),
            None => WhiteSpace::Collapse.apply(&facet.value) == text,
        };
        let is_broken = |facet: &&Facet| match facet.name.as_str() {
            "minInclusive" => order(facet).is_some_and(Ordering::is_lt),
            "maxInclusive" => order(facet).is_some_and(Ordering::is_gt),
            "minExclusive" => order(facet).is_some_and(Ordering::is_le),
            "maxExclusive" => order(facet).is_some_and(Ordering::is_ge),
            "length" => size(facet).is_some_and(Ordering::is_ne),
            "minLength" => size(facet) == Some(Ordering::Less),
            "maxLength" | "totalDigits" | "fractionDigits" => {
                size(facet) == Some(Ordering::Greater)
            }
            _ => false,
        };
        for facets in self.restrictions(of) {
            if unmet(facets, "enumeration", is_listed).is_some() {
                return Err("it is not in the enumeration".into());
            }
            if let Some(facet) = facets.iter().find(is_broken) {
                return Err(format!("it breaks {} {}", facet.name, facet.value));
            }
        }
        Ok(())
    }

    /// A pattern of the type that the text breaks.
    pub fn broken_pattern(&self, of: Type, text: &str) -> Option<&'s str> {
        let matches = |facet: &'s Facet| {
            let mut known = self.patterns.borrow_mut();
            let compile = || (facet, Pattern::new(&facet.value).ok());
            let (_, pattern) = known.entry(&facet.value).or_insert_with(compile);
            pattern.as_ref().is_none_or(|regex| regex.is_match(text))
        };
        let mut restrictions = self.restrictions(of);
        restrictions.find_map(|facets| unmet(facets, "pattern", matches))
    }

    /// A warning for each pattern that was needed and could not be applied.
    pub fn unread_patterns(&self) -> Vec<Finding> {
        let help = "every value is assumed to match it; check its syntax, and write Unicode blocks as ranges";
        let warn = |facet: &Facet| {
            let message = format!("the pattern {} cannot be checked", facet.value);
            rules::UNSUPPORTED_CONSTRUCT.at(&facet.span, message, help)
        };
        let known = self.patterns.borrow();
        let unread = known.values().filter(|(_, pattern)| pattern.is_none());
        unread.map(|(facet, _)| warn(facet)).collect()
    }
}

/// How what a facet of length or digits counts in a value compares with the facet's number.
fn compare_size(facet: &Facet, text: &str, value: Option<&Value>) -> Option<Ordering> {
    let size = match value {
        None => text.split_terminator(' ').count(),
        Some(Value::Text(text)) => text.chars().count(),
        Some(Value::Hex(bytes) | Value::Base64(bytes)) => bytes.len(),
        Some(Value::Decimal(number)) if facet.name == "fractionDigits" => number.digits().1,
        Some(Value::Decimal(number)) => number.digits().0 + number.digits().1,
        Some(_) => return None,
    };
    Some(size.cmp(&facet.value.trim().parse().ok()?))
}
