//! Checks what only the whole schema shows: that no type or group is defined in terms of itself,
//! and that no attribute has a complex type.

use super::model::*;
use crate::diagnostics::{Finding, rules};
use crate::input::limits;
use crate::input::source::Span;
use crate::view::{Kind, strongly_connected};

/// A definition's place, and the positions of those of its kind that it is made from.
type Definition<'s> = (&'s Span, Vec<usize>);

pub fn check(schema: &Schema, findings: &mut Vec<Finding>) {
    for declared in schema.declarations() {
        findings.extend(complex_attribute(schema, declared));
    }

    let defined = |base| match schema.resolve(base) {
        Type::Defined(id) => Some(id.0),
        Type::Builtin(_) => None,
    };
    let types = schema.types.iter().map(|definition| {
        let bases = definition.body.bases().iter().filter_map(defined);
        (&definition.span, bases.collect())
    });
    findings.extend(endless_chain("type", types.collect()));

    let groups = schema.groups.values().map(|group| {
        let inner = group.leaves().into_iter().filter_map(|term| match term {
            Term::Group(name) => schema.groups.position(name),
            _ => None,
        });
        (&group.span, inner.collect())
    });
    findings.extend(endless_chain("group", groups.collect()));

    let groups = schema.attribute_groups.values().map(|group| {
        let inner = group.items.iter().filter_map(|item| match item {
            AttributeItem::Group(name) => schema.attribute_groups.position(name),
            AttributeItem::Attribute(_) => None,
        });
        (&schema.span, inner.collect())
    });
    findings.extend(endless_chain("attribute group", groups.collect()));
}

/// The compiler lets this fault pass in a local attribute.
fn complex_attribute(schema: &Schema, declared: &Declaration) -> Option<Finding> {
    let (Kind::Attribute, Some(TypeRef::Named(name))) = (declared.kind, &declared.type_ref) else {
        return None;
    };
    schema.complex(schema.find_type(name)?)?;
    let attribute = &declared.name.local;
    let name = &name.local;
    let message =
        format!("the schema would not load: the attribute {attribute} has the complex type {name}");
    let help = "give it a simple type, such as xsd:string";
    let finding = rules::INVALID_XSD.at(&declared.span, message, help);
    Some(finding.case("complex-attribute").about([attribute, name]))
}

/// The error for a circular definition, or else for a chain of definitions past the limit.
fn endless_chain(kind: &'static str, definitions: Vec<Definition>) -> Option<Finding> {
    let (spans, edges): (Vec<_>, Vec<_>) = definitions.into_iter().unzip();
    let limit = limits::DERIVATION_DEPTH;
    // Each round keeps the definitions that start a chain one step longer.
    let mut long: Vec<bool> = edges.iter().map(|targets| !targets.is_empty()).collect();
    for _ in 0..limit {
        if !long.contains(&true) {
            return None;
        }
        let goes_on = |targets: &Vec<usize>| targets.iter().any(|target| long[*target]);
        long = edges.iter().map(goes_on).collect();
    }
    let help = "define it with fewer levels, and without referring to itself";
    if let Some(at) = strongly_connected(&edges).iter().position(Option::is_some) {
        let message = format!("a {kind} is defined in terms of itself");
        let finding = rules::CIRCULAR_DEFINITION.at(spans[at], message, help);
        return Some(finding.case(kind));
    }
    let at = long.iter().position(|long| *long)?;
    let message = format!("a {kind} is defined through more than {limit} others");
    let finding = rules::LIMIT_EXCEEDED.at(spans[at], message, help);
    Some(finding.case("derivation-depth"))
}
