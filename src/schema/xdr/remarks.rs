//! The parts of a valid mapping schema that have no effect, or depend on one of our assumptions.

use super::model::*;
use crate::database::Relation;
use crate::diagnostics::{Finding, rules};
use crate::input::source::Span;
use crate::schema::check::end_of_join;

/// The remarks about the schema's own declarations, those of linked schemas aside.
pub fn remarks(schema: &Schema) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut column_by_type = None;
    for owner in schema.own_types() {
        if owner.mapping.constant {
            findings.extend(dead_on_constant(&owner.mapping, &owner.name, &owner.span));
        }
        for used in owner.children.elements() {
            let declared = &schema.element_types[used.target];
            let mapping = used.mapping.over(&declared.mapping);
            if mapping.constant {
                findings.extend(dead_on_constant(&used.mapping, &declared.name, &used.span));
                continue;
            }
            if declared.mapping.over(&used.mapping) != mapping {
                findings.push(overridden(&declared.name, &used.span));
            }
            if used.mapping.id_prefix.is_some() && !declared.datatype.takes_prefix() {
                findings.push(dead_prefix(&used.span));
            }
            let is_mapped = mapping.map_field != Some(false);
            if !declared.is_column(&mapping) {
                findings.extend(dead_without_column(&mapping, &declared.name, &used.span));
                findings.extend(table(&mapping, &declared.name, &used.span));
            } else if declared.text_by_type && mapping.field.is_none() && is_mapped {
                column_by_type.get_or_insert(declared);
            }
        }
    }
    findings.extend(column_by_type.map(typed_column));
    unreferenced(schema, &mut findings);
    findings.extend(links(&schema.units[0]));
    findings
}

/// What is assumed of the table of an element that maps no column.
fn table(mapping: &Annotations, name: &str, span: &Span) -> Option<Finding> {
    if mapping.map_field == Some(false) {
        let message = format!(
            "XDR does not allow sql:map-field on {name}, which is not a column; the element is treated as unmapped"
        );
        let help = "remove the element, or the annotation";
        let finding = rules::LENIENT_READING.at(span, message, help);
        return Some(finding.case("unmapped-table").about([name]));
    }
    let table = &mapping.joins.last()?.child;
    let is_implied = mapping.relation.is_none() && *table != Relation::from_xml_name(name);
    is_implied.then(|| end_of_join(span, name, table))
}

/// One note stands for all such elements of a file.
fn typed_column(first: &ElementType) -> Finding {
    let message = format!(
        "an element that has a dt:type, but neither content=\"textOnly\" nor sql:field, is assumed to map the column \
         of its name; {} is the first",
        first.name
    );
    let help = "to be sure, give each such ElementType content=\"textOnly\"";
    let finding = rules::ASSUMPTION.at(&first.span, message, help);
    finding.case("column-by-type")
}

fn links(unit: &Unit) -> Option<Finding> {
    if unit.imports.is_empty() {
        return None;
    }
    let message = "SQLXML is assumed to follow x-schema: links, and the imports that replace them";
    let help = "run one query through the linked types to confirm it";
    let finding = rules::ASSUMPTION.at(&unit.span, message, help);
    Some(finding.case("links"))
}

/// `mapping` is that of an element that maps no column.
fn dead_without_column(mapping: &Annotations, name: &str, span: &Span) -> Option<Finding> {
    let formats_column = mapping.use_cdata == Some(true) || mapping.url_encode == Some(true);
    if !formats_column && mapping.datatype.is_none() {
        return None;
    }
    let message =
        format!("{name} maps no column, so its use-cdata, url-encode or datatype is dropped");
    let help = "give it sql:field if it should map a column, or else remove the annotation";
    let finding = rules::DEAD_ANNOTATION.at(span, message, help);
    Some(finding.case("no-column").about([name]))
}

fn dead_on_constant(mapping: &Annotations, name: &str, span: &Span) -> Option<Finding> {
    let plain = Annotations {
        constant: mapping.constant,
        map_field: mapping.map_field,
        ignored_prefix: mapping.ignored_prefix.clone(),
        ..Annotations::default()
    };
    if *mapping == plain {
        return None;
    }
    let message = format!("{name} is constant, so its other annotations are dropped");
    let finding = rules::DEAD_ANNOTATION.at(span, message, "move them to the elements inside it");
    Some(finding.case("constant").about([name]))
}

pub(super) fn dead_prefix(span: &Span) -> Finding {
    let message =
        "XDR ignores sql:id-prefix on a type that is not an id or token, so it is dropped";
    let help = "remove it; or add dt:type=\"id\" to make it take effect, which changes what queries return";
    let finding = rules::DEAD_ANNOTATION.at(span, message, help);
    finding.case("xdr-prefix")
}

/// The note for a reference that contradicts its type.
pub(super) fn overridden(name: &str, span: &Span) -> Finding {
    let message = format!(
        "the reference to {name} and its type are annotated differently; the reference is assumed to take precedence"
    );
    let finding = rules::ASSUMPTION.at(span, message, "annotate only one of the two");
    finding.case("overridden").about([name])
}

/// Reports the declarations that nothing refers to.
fn unreferenced(schema: &Schema, findings: &mut Vec<Finding>) {
    let mut used_elements = vec![false; schema.element_types.len()];
    let mut used_attributes = vec![false; schema.attribute_types.len()];
    for owner in &schema.element_types {
        for used in owner.children.elements() {
            used_elements[used.target] = true;
        }
        for used in &owner.attributes {
            used_attributes[used.target] = true;
        }
    }
    // Another schema may refer to any global declaration of one that it links to.
    let linked = schema.units[0].linked;
    for (declared, used) in schema.own_types().iter().zip(used_elements) {
        let ElementType { name, span, .. } = declared;
        let mapping = &declared.mapping;
        if !used && !linked && !declared.is_entry() {
            findings.push(unused("ElementType", name, span));
        }
        // Elsewhere this is reported at each reference, which may give the type a column.
        if !used && declared.is_entry() && !mapping.constant && !declared.is_column(mapping) {
            findings.extend(dead_without_column(mapping, name, span));
        }
    }
    for (declared, used) in schema.attribute_types.iter().zip(used_attributes) {
        let exported = linked && declared.global;
        if declared.unit == 0 && !(used || exported) {
            findings.push(unused("AttributeType", &declared.name, &declared.span));
        }
    }
}

fn unused(kind: &'static str, name: &str, span: &Span) -> Finding {
    let message = format!("nothing refers to the {kind} {name}, so it is not used");
    let help = "add a reference if it should be output, or else remove it";
    let finding = rules::UNUSED_DECLARATION.at(span, message, help);
    finding.case(kind).about([name])
}
