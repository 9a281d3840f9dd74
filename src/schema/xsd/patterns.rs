//! Checks `xsd:pattern` facets, and the values in a schema that must match them.
//!
//! The compiler is not shown their values, since it misreads XSD's regular expressions.

use rustc_hash::FxHashMap;

use super::model::{Facet, Schema, Type};
use crate::diagnostics::{Finding, rules};
use crate::input::limits;
use crate::input::source::{Span, SpanKey};
use crate::types::{Pattern, PatternError, WhiteSpace};

pub fn check(schema: &Schema, findings: &mut Vec<Finding>) {
    let types = || schema.defined_types();
    let mut patterns = FxHashMap::default();
    for facet in types().flat_map(|of| facets(schema, of, "pattern")) {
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
    let mut check =
        |of, value: &str, span| findings.extend(mismatch(schema, &patterns, of, value, span));
    for declared in schema.declarations() {
        if let Some(value) = &declared.default {
            check(schema.type_of(declared), value, &declared.span);
        }
    }
    for of in types() {
        for facet in facets(schema, of, "enumeration") {
            check(schema.base(of).unwrap_or(of), &facet.value, &facet.span);
        }
    }
}

fn facets<'s>(schema: &'s Schema, of: Type, name: &str) -> impl Iterator<Item = &'s Facet> {
    let all = schema.facets(of).iter();
    all.filter(move |facet| facet.name == name)
}

/// A value must match one pattern of each type that its own derives from.
fn mismatch(
    schema: &Schema,
    patterns: &FxHashMap<SpanKey, Pattern>,
    of: Type,
    value: &str,
    span: &Span,
) -> Option<Finding> {
    // Whether white space counts depends on facets too, so a match in any form will do.
    let collapsed = WhiteSpace::Collapse.apply(value);
    let forms = [value, &WhiteSpace::Replace.apply(value), &collapsed];
    let matches = |facet: &Facet| {
        let pattern = patterns.get(&facet.span.key());
        pattern.is_none_or(|pattern| forms.iter().any(|form| pattern.is_match(form)))
    };
    for step in schema.ancestry(of).take(limits::DERIVATION_DEPTH) {
        if let Some(first) = facets(schema, step, "pattern").next()
            && !facets(schema, step, "pattern").any(matches)
        {
            let cause = format!("\"{value}\" does not match the pattern {}", first.value);
            let finding = will_not_load(span, &cause, "correct the value or the pattern");
            return Some(finding.case("pattern-value").about([value, &first.value]));
        }
    }
    None
}

pub fn will_not_load(span: &Span, cause: &str, help: &str) -> Finding {
    rules::INVALID_XSD.at(span, format!("this XSD will not load: {cause}"), help)
}
