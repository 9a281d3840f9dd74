//! What in a sound mapping schema has no effect, or hangs on one of our assumptions.

use super::LINK_SCHEME;
use super::model::*;
use crate::database::Relation;
use crate::diagnostics::{Finding, rules};
use crate::input::source::Span;
use crate::types::XdrType;

/// The remarks about the schema's own declarations, those of linked schemas aside.
pub fn remarks(schema: &Schema) -> Vec<Finding> {
    let mut findings = Vec::new();
    let own = || {
        schema
            .element_types
            .iter()
            .filter(|declared| declared.unit == 0)
    };
    let enclosed = enclosed(schema);
    for (at, owner) in schema
        .element_types
        .iter()
        .enumerate()
        .filter(|(_, owner)| owner.unit == 0)
    {
        if owner.mapping.constant {
            findings.extend(dead_on_constant(&owner.mapping, &owner.name, &owner.span));
        }
        for used in owner.children.elements() {
            element(
                &schema.element_types[used.target],
                used,
                enclosed[at],
                &mut findings,
            );
        }
    }
    unused(schema, &mut findings);

    let unit = &schema.units[0];
    if unit.qualifies_attributes {
        let message = "sql:target-namespace was taken to qualify attributes as well as elements";
        let help =
            "if your results have unprefixed attributes, remove attributeFormDefault from the XSD";
        findings.push(rules::ASSUMPTION.at(&unit.span, message, help));
    }
    if unit.linked && unit.namespace.starts_with(LINK_SCHEME) && schema.declares_sql {
        let message = format!(
            "another schema links to this one, so its XSD is in the namespace {}",
            unit.namespace
        );
        let help = "queries that use it directly will no longer find its elements; keep an unlinked copy for them";
        findings.push(rules::LINKED_NAMESPACE.at(&unit.span, message, help));
    }
    if !unit.imports.is_empty() {
        let message =
            "SQLXML was taken to follow x-schema: links, and the imports that replace them";
        findings.push(rules::ASSUMPTION.at(
            &unit.span,
            message,
            "run one query through the linked types to confirm it",
        ));
    }
    let attributes = own()
        .flat_map(|owner| &owner.attributes)
        .map(|used| (&used.datatype, &used.span));
    let mut typed = attributes.chain(own().map(|declared| (&declared.datatype, &declared.span)));
    if let Some((_, span)) = typed.find(|(datatype, _)| datatype.base == Some(XdrType::Fixed)) {
        let message =
            "fixed.14.4 and xsd:decimal were both taken to go through money in predicates";
        let help =
            "Microsoft's table also lists xsd:decimal under float; output is the same either way";
        findings.push(rules::ASSUMPTION.at(span, message, help));
    }
    findings
}

/// For each type, whether a table can be in scope inside it: it maps one, or stands somewhere below one that does.
fn enclosed(schema: &Schema) -> Vec<bool> {
    let mut enclosed: Vec<_> = schema
        .element_types
        .iter()
        .map(|declared| !declared.mapping.constant)
        .collect();
    let mut pending: Vec<_> = (0..enclosed.len()).filter(|at| enclosed[*at]).collect();
    while let Some(at) = pending.pop() {
        let children = schema.element_types[at]
            .children
            .elements()
            .into_iter()
            .map(|used| used.target);
        pending.extend(children.filter(|child| !std::mem::replace(&mut enclosed[*child], true)));
    }
    enclosed
}

fn element(declared: &ElementType, used: &ElementUse, enclosed: bool, findings: &mut Vec<Finding>) {
    let (name, span, mapping) = (
        &declared.name,
        &used.span,
        used.mapping.over(&declared.mapping),
    );
    if mapping.constant {
        return findings.extend(dead_on_constant(&used.mapping, name, span));
    }
    findings.extend(overridden(&used.mapping, &declared.mapping, name, || {
        span.clone()
    }));
    if used.mapping.id_prefix.is_some() && !declared.datatype.takes_prefix() {
        findings.push(dead_prefix(span));
    }
    if declared.is_column(&mapping) {
        return;
    }
    if mapping.use_cdata == Some(true)
        || mapping.url_encode == Some(true)
        || mapping.datatype.is_some()
    {
        let message =
            format!("{name} maps no column, so its use-cdata, url-encode or datatype is dropped");
        findings.push(rules::DEAD_ANNOTATION.at(
            span,
            message,
            "give it sql:field if it should map a column",
        ));
    }
    let help = "state the table with sql:relation, the column with sql:field, or mark a wrapper sql:is-constant";
    match (&mapping.relation, mapping.joins.last()) {
        _ if mapping.map_field == Some(false) => {
            let message = format!(
                "XDR does not allow sql:map-field on {name}, which is no column; it was left out of the view"
            );
            findings.push(rules::LENIENT_READING.at(
                span,
                message,
                "remove the element, or the annotation",
            ));
        }
        (None, Some(last)) if last.child != Relation::from_xml_name(name) => {
            let message = format!(
                "{name} has no sql:relation, and was taken to map {}, where its relationship ends",
                last.child
            );
            findings.push(rules::ASSUMPTION.at(span, message, help));
        }
        (None, None) if enclosed => {
            let message = format!(
                "{name} has no sql:relation and no relationship, and was taken to map the row around it"
            );
            findings.push(rules::ASSUMPTION.at(span, message, help));
        }
        _ => {}
    }
}

fn dead_on_constant(mapping: &Annotations, name: &str, span: &Span) -> Option<Finding> {
    let plain = Annotations {
        constant: mapping.constant,
        map_field: mapping.map_field,
        ..Annotations::default()
    };
    let message = format!("{name} is constant, so its other annotations are dropped");
    (*mapping != plain)
        .then(|| rules::DEAD_ANNOTATION.at(span, message, "move them to the elements inside it"))
}

pub(super) fn dead_prefix(span: &Span) -> Finding {
    let message = "XDR ignores sql:id-prefix on a type that is no id or token, so it is dropped";
    rules::DEAD_ANNOTATION.at(
        span,
        message,
        "to make it count, add dt:type=\"id\"; that changes what queries return",
    )
}

/// The note for a reference that contradicts its type.
pub(super) fn overridden(
    near: &Annotations,
    far: &Annotations,
    name: &str,
    span: impl FnOnce() -> Span,
) -> Option<Finding> {
    // Each completed by the other, they agree unless both state something, differently.
    let reversed = || Annotations {
        joins: near.joins.clone(),
        limit: near.limit.clone(),
        ..far.over(near)
    };
    (*far != Annotations::default() && near.over(far) != reversed()).then(|| {
        let message =
            format!("the reference to {name} and its type are annotated differently; the reference was taken to win");
        rules::ASSUMPTION.at(&span(), message, "annotate only one of the two")
    })
}

fn unused(schema: &Schema, findings: &mut Vec<Finding>) {
    let (mut elements, mut attributes) = (
        vec![false; schema.element_types.len()],
        vec![false; schema.attribute_types.len()],
    );
    for owner in &schema.element_types {
        owner
            .children
            .elements()
            .iter()
            .for_each(|used| elements[used.target] = true);
        owner
            .attributes
            .iter()
            .for_each(|used| attributes[used.target] = true);
    }
    let linked = schema.units[0].linked;
    let mut report = |kind: &str, name: &str, span: &Span| {
        let message = format!("nothing refers to the {kind} {name}, so it is no part of the view");
        findings.push(rules::UNUSED_DECLARATION.at(
            span,
            message,
            "add a reference if it should be output",
        ));
    };
    for (declared, used) in schema.element_types.iter().zip(elements) {
        if !(used || linked || declared.unit != 0 || declared.is_entry()) {
            report("ElementType", &declared.name, &declared.span);
        }
    }
    for (declared, used) in schema.attribute_types.iter().zip(attributes) {
        if !(used || (linked && declared.global) || declared.unit != 0) {
            report("AttributeType", &declared.name, &declared.span);
        }
    }
}
