//! Checks `xsd:pattern` facets, and the values in a schema that must match them.
//!
//! The compiler is not shown their values, since it misreads XSD's regular expressions.

use rustc_hash::FxHashMap;

use super::model::{Facet, Schema, Type};
use crate::diagnostics::{Finding, rules};
use crate::input::limits;
use crate::input::source::Span;
use crate::types::{Pattern, PatternError, WhiteSpace};

pub fn check(schema: &Schema, findings: &mut Vec<Finding>) {
    let mut patterns = FxHashMap::default();
    let facets = schema.defined_types().flat_map(|of| schema.facets(of));
    for facet in facets.filter(|facet| facet.name == "pattern") {
        match Pattern::new(&facet.value) {
            Ok(pattern) => _ = patterns.insert(facet.span.key(), pattern),
            Err(PatternError::Unchecked) => {}
            Err(PatternError::Malformed(cause)) => {
                let cause = format!("the pattern {} is not valid: {cause}", facet.value);
                let finding = will_not_load(&facet.span, &cause, "correct the pattern");
                findings.push(finding.case("pattern").about([&facet.value]));
            }
        }
    }
    if patterns.is_empty() {
        return;
    }
    for (of, value, span) in stated_values(schema) {
        // Whether white space counts depends on facets too, so a match in any form will do.
        let collapsed = WhiteSpace::Collapse.apply(value);
        let forms = [value, &WhiteSpace::Replace.apply(value), &collapsed];
        let matches = |facet: &Facet| {
            let pattern = patterns.get(&facet.span.key());
            pattern.is_none_or(|pattern| forms.iter().any(|form| pattern.is_match(form)))
        };
        // A value must match one pattern of each type that its own derives from.
        let mut steps = schema.ancestry(of).take(limits::DERIVATION_DEPTH);
        if let Some(pattern) = steps.find_map(|of| unmet(schema.facets(of), "pattern", matches)) {
            let cause = format!("\"{value}\" does not match the pattern {pattern}");
            let finding = will_not_load(span, &cause, "correct the value or the pattern");
            findings.push(finding.case("pattern-value").about([value, pattern]));
        }
    }
}

/// The default, fixed and enumerated values, each with the type that must allow it.
fn stated_values(schema: &Schema) -> Vec<(Type, &str, &Span)> {
    let mut values = Vec::new();
    for declared in schema.declarations() {
        if let Some(value) = declared.default.as_deref() {
            values.push((schema.type_of(declared), value, &declared.span));
        }
    }
    for of in schema.defined_types() {
        let facets = schema.facets(of).iter();
        for facet in facets.filter(|facet| facet.name == "enumeration") {
            values.push((schema.base(of).unwrap_or(of), &facet.value, &facet.span));
        }
    }
    values
}

/// The patterns of one restriction are alternatives, and so are its enumerations. Gives the first
/// facet of this name, if none of them is met.
pub fn unmet<'s>(
    all: &'s [Facet],
    name: &str,
    is_met: impl Fn(&'s Facet) -> bool,
) -> Option<&'s str> {
    let mut named = all.iter().filter(|facet| facet.name == name);
    let first = named.clone().next()?;
    (!named.any(is_met)).then_some(&first.value)
}

pub fn will_not_load(span: &Span, cause: &str, help: &str) -> Finding {
    rules::INVALID_XSD.at(span, format!("this XSD will not load: {cause}"), help)
}
