//! What Microsoft's pages forbid in an annotated XSD alone. The view finds the faults that XDR can
//! have too.

use super::mapped::Mapped;
use crate::diagnostics::rules;
use crate::view::{Fault, Kind};

pub fn fault(node: &Mapped) -> Option<Fault> {
    let mapping = &node.mapping;
    let is_fixed = node.with_default().is_fixed;
    let is_column_element = || node.own.kind == Kind::Element && node.is_column();
    let mut rule = &rules::ANNOTATION_CONFLICT;
    let (case, conflict, help) = if node.is_constant() {
        let mut attributes = node.schema.attributes_of(node.of).into_iter();
        if attributes.all(|attribute| Mapped::new(node.schema, attribute).is_unmapped()) {
            return None;
        }
        rule = &rules::CONSTANT_WITH_ATTRIBUTES;
        (
            "in-xsd",
            "is constant but has attributes, which SQLXML does not allow in XSD",
            "move the attributes to an element that maps a table, or give this one sql:relation in place of \
             sql:is-constant",
        )
    } else if mapping.use_cdata == Some(true) && !is_column_element() {
        (
            "cdata-off-column",
            "has sql:use-cdata, which SQLXML allows only on an element that maps a column",
            "remove sql:use-cdata",
        )
    } else if is_fixed && mapping.prefix.is_some() {
        (
            "prefix-and-fixed",
            "has both sql:prefix and a fixed value, which SQLXML does not allow",
            "write default in place of fixed",
        )
    } else if is_fixed && mapping.url == Some(true) {
        (
            "url-and-fixed",
            "has both sql:encode and a fixed value, which SQLXML does not allow",
            "write default in place of fixed",
        )
    } else if mapping.field.is_some() && has_empty_content(node) {
        (
            "field-on-empty",
            "has sql:field, but its type allows no text, which SQLXML does not accept",
            "give it a simple type or xsd:simpleContent, or remove sql:field",
        )
    } else if restricts_bounded_type(node) {
        (
            "depth-in-restricted-base",
            "has a type that restricts one with sql:max-depth in it, which SQLXML does not allow",
            "move sql:max-depth from the base type to the derived one",
        )
    } else {
        return None;
    };
    let label = node.label();
    let fault = rule.fault(case, format!("{label} {conflict}"), help);
    Some(fault.about(&[&label]))
}

fn has_empty_content(node: &Mapped) -> bool {
    let Some(complex) = node.complex() else {
        return false;
    };
    let schema = node.schema;
    let extends_any_type = schema.complex_ancestry(node.of).all(|it| it.extends);
    if complex.mixed || complex.simple_content || extends_any_type || node.holds_markup() {
        return false;
    }
    let mut particles = schema.particles(node.of).into_iter();
    particles.all(|particle| particle.leaves().is_empty())
}

fn restricts_bounded_type(node: &Mapped) -> bool {
    let schema = node.schema;
    let restrictions = schema.complex_ancestry(node.of).filter(|it| !it.extends);
    let bases = restrictions.filter_map(|complex| complex.base.as_ref());
    let mut inherited = bases.flat_map(|base| schema.child_elements(schema.resolve(base)));
    inherited.any(|element| element.mapping.max_depth.is_some())
}
