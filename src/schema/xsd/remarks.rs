//! The parts of a valid mapping schema that have no effect, or depend on one of our assumptions.

use rustc_hash::FxHashSet;

use super::mapped::Mapped;
use super::model::*;
use crate::database::Relation;
use crate::diagnostics::{Finding, Level, rules};
use crate::input::source::Span;
use crate::input::xml::Name;
use crate::types::XsdType;
use crate::view::View;

/// The remarks about the declarations that make up `view`.
pub fn remarks(schema: &Schema, view: &View) -> Vec<Finding> {
    // What appears inside an xml column, or in a type that nothing uses, is not part of the
    // mapping.
    let in_view: FxHashSet<_> = view.places().map(|place| place.node.span.key()).collect();
    let elements = schema.all_elements();
    let attributes = schema.all_attributes();
    let mut remarks = Remarks::default();
    for element in &elements {
        if in_view.contains(&element.span.key()) {
            let node = Mapped::element(schema, element);
            remarks.node(&node);
            if schema.stated_type(element).is_none() && node.is_column() {
                remarks.untyped(&node);
            }
        }
    }
    for attribute in &attributes {
        if in_view.contains(&attribute.span.key()) {
            remarks.node(&Mapped::attribute(schema, attribute));
        }
    }
    let mut findings = remarks.findings;
    needless_depths(view, &mut findings);
    undocumented(schema, &mut findings);
    for element in &elements {
        findings.extend(bare_notation(
            &element.name,
            &element.type_ref,
            &element.span,
        ));
    }
    for attribute in &attributes {
        findings.extend(bare_notation(
            &attribute.name,
            &attribute.type_ref,
            &attribute.span,
        ));
    }
    unused(schema, &elements, &attributes, &mut findings);
    findings
}

#[derive(Default)]
struct Remarks {
    findings: Vec<Finding>,
    reported_untyped: bool,
}

impl Remarks {
    fn node(&mut self, node: &Mapped) {
        let name = &node.name.local;
        let mapping = &node.mapping;
        if node.is_constant() {
            return self.constant(node);
        }
        if node
            .global
            .is_some_and(|(global, _)| node.own.contradict(global))
        {
            let message = format!(
                "the reference to {name} and its declaration are annotated differently; the reference is assumed to take precedence"
            );
            let finding = rules::ASSUMPTION.at(node.span, message, "annotate only one of the two");
            self.findings.push(finding.case("overridden").about([name]));
        }
        if mapping.limit_value.is_some() && mapping.limit_field.is_none() {
            let message = format!(
                "sql:limit-value on {} has no effect without sql:limit-field",
                node.label()
            );
            let help = "remove it; or add sql:limit-field if rows should be filtered, which changes what queries return";
            let finding = rules::DEAD_ANNOTATION.at(node.span, message, help);
            self.findings.push(finding.case("xsd-limit").about([name]));
        }
        if node.is_column() {
            self.column(node);
        } else {
            self.row(node);
        }
    }

    fn constant(&mut self, node: &Mapped) {
        let mapping = &node.mapping;
        let says_rows = mapping.names_table()
            || mapping.key_fields.is_some()
            || mapping.limit_field.is_some()
            || mapping.overflow_field.is_some();
        let says_column =
            mapping.field.is_some() || mapping.use_cdata == Some(true) || describes_column(mapping);
        if says_rows || says_column {
            let name = &node.name.local;
            let message = format!("{name} is constant, so its other annotations have no effect");
            let help = "move them to the elements inside it";
            let finding = rules::DEAD_ANNOTATION.at(node.span, message, help);
            self.findings.push(finding.case("constant").about([name]));
        }
    }

    fn column(&mut self, node: &Mapped) {
        let builtin = node.builtin();
        if node.mapping.prefix.is_some() && !builtin.typing().takes_prefix() {
            let label = node.label();
            let message = format!(
                "{label} has sql:prefix but is not an ID, IDREF or IDREFS; its values are assumed to get the prefix, though \
                 XDR would ignore it"
            );
            let help = "give it type=\"xsd:ID\" or xsd:IDREF if the prefix is wanted, or else remove sql:prefix";
            let finding = rules::ASSUMPTION.at(node.span, message, help);
            let finding = finding.case("xsd-prefix").about([label]);
            self.findings.push(finding.at_level(Level::Warning));
        }
    }

    /// An element that maps no column.
    fn row(&mut self, node: &Mapped) {
        let name = &node.name.local;
        let mapping = &node.mapping;
        if describes_column(mapping) {
            let message = format!(
                "{name} maps no column, so its prefix, encode, datatype, identity or guid has no effect"
            );
            let help = "move the annotation to the node that maps the column";
            let finding = rules::DEAD_ANNOTATION.at(node.span, message, help);
            self.findings.push(finding.case("no-column").about([name]));
        }
        if mapping.relation.is_none()
            && let Some(Relationship { child: table, .. }) =
                node.schema.relationships_of(mapping).last()
            && *table != Relation::from_xml_name(name)
        {
            let message = format!(
                "{name} has no sql:relation, so it is assumed to map {table}, where its relationship ends"
            );
            let help = format!("to be sure, give it sql:relation=\"{table}\"");
            let finding = rules::ASSUMPTION
                .at(node.span, message, help)
                .case("end-of-join");
            self.findings.push(finding.about([name]).about([table]));
        }
    }

    /// An element with no type is `anyType`, which maps a column.
    fn untyped(&mut self, node: &Mapped) {
        let name = &node.name.local;
        if node.mapping.names_table() && node.mapping.field.is_none() {
            let message = format!(
                "{name} names a table but has no type, so it is assumed to return only the column {name} of that table"
            );
            let help = "give it a complex type, or write ref= if you meant a global element; for one column, add sql:field";
            let finding = rules::ASSUMPTION.at(node.span, message, help);
            let finding = finding.case("untyped-table").about([name]);
            self.findings.push(finding.at_level(Level::Warning));
        } else if !self.reported_untyped {
            self.reported_untyped = true;
            let message = format!(
                "an element with no type is assumed to be xsd:anyType, which maps an xml column; {name} is the first"
            );
            let help = "to be sure, give each such element a type: xsd:string for text";
            let finding = rules::ASSUMPTION.at(node.span, message, help);
            self.findings.push(finding.case("untyped-element"));
        }
    }
}

fn describes_column(mapping: &Annotations) -> bool {
    mapping.prefix.is_some()
        || mapping.url == Some(true)
        || mapping.datatype.is_some()
        || mapping.identity.is_some()
        || mapping.guid.is_some()
}

/// Microsoft's page says that these are ignored, and they do no harm.
fn needless_depths(view: &View, findings: &mut Vec<Finding>) {
    let on_cycles = view
        .contents
        .iter()
        .filter(|content| content.cycle.is_some());
    let recursive: FxHashSet<_> = on_cycles.map(|content| content.type_key).collect();
    let mut seen = FxHashSet::default();
    for place in view.places() {
        let node = place.node;
        let is_recursive = || {
            node.content
                .is_some_and(|id| recursive.contains(&view[id].type_key))
        };
        if node.max_depth.is_some() && !is_recursive() && seen.insert(node.span.key()) {
            let message =
                format!("{node} cannot contain itself, so its sql:max-depth has no effect");
            let help = "move it to the element that recurs, or remove it";
            let finding = rules::DEAD_ANNOTATION.at(&node.span, message, help);
            let finding = finding.case("needless-depth").about([node]);
            findings.push(finding.at_level(Level::Note));
        }
    }
}

fn undocumented(schema: &Schema, findings: &mut Vec<Finding>) {
    for (construct, span) in &schema.undocumented {
        if *construct == "any" {
            findings.push(wildcard(span));
            continue;
        }
        let message = format!(
            "Microsoft does not document {construct} in a mapping schema; it is assumed to have its standard XSD meaning"
        );
        let help = "run one query through it to confirm that, or write the schema without it";
        let finding = rules::ASSUMPTION.at(span, message, help);
        findings.push(match *construct {
            "include" => finding.case("links"),
            _ => finding.case("construct").about([construct]),
        });
    }
}

fn wildcard(span: &Span) -> Finding {
    let message = "SQLXML cannot map xsd:any to a column; it is assumed to read and write nothing, but SQLXML may refuse it";
    let help = "remove it; sql:overflow-field keeps the elements that a schema does not declare";
    let finding = rules::ASSUMPTION.at(span, message, help);
    finding.case("wildcard").at_level(Level::Warning)
}

/// XSD forbids this, and the compiler that checks the rest lets it pass.
fn bare_notation(name: &Name, type_ref: &Option<TypeRef>, span: &Span) -> Option<Finding> {
    if !matches!(type_ref, Some(TypeRef::Builtin(XsdType::Notation))) {
        return None;
    }
    let name = &name.local;
    let message = format!("the schema will not load: {name} has the type xsd:NOTATION itself");
    let help = "write xsd:string, or restrict xsd:NOTATION to an enumeration";
    let finding = rules::INVALID_XSD.at(span, message, help);
    Some(finding.case("bare-notation").about([name]))
}

fn unused(
    schema: &Schema,
    elements: &[&Element],
    attributes: &[&Attribute],
    findings: &mut Vec<Finding>,
) {
    let is_own = |span: &Span| span.source.path == schema.span.source.path;
    let mut report = |kind: &'static str, name: &str, span: &Span| {
        let message =
            format!("nothing in this file refers to the {kind} {name}, so it is not used here");
        let help = "add a reference if you need it, or else remove it";
        let finding = rules::UNUSED_DECLARATION.at(span, message, help);
        findings.push(finding.case(kind).about([name]));
    };

    let on_elements = elements.iter().map(|element| &element.mapping);
    let on_attributes = attributes.iter().map(|attribute| &attribute.mapping);
    let mut used = FxHashSet::default();
    for relationship in on_elements
        .chain(on_attributes)
        .flat_map(|mapping| &mapping.relationships)
    {
        if let RelationshipUse::Named(name) = relationship {
            used.insert(name);
        }
    }
    for (name, relationship) in schema
        .relationships
        .names()
        .zip(schema.relationships.values())
    {
        if !used.contains(name) && is_own(&relationship.span) {
            report("relationship", &name.local, &relationship.span);
        }
    }

    let references = elements.iter().filter(|element| element.is_reference);
    let referred_to: FxHashSet<_> = references.map(|element| &element.name).collect();
    for global in schema.elements.values() {
        // Other files import the elements of a namespace.
        let is_private = global.name.namespace.is_empty() && is_own(&global.span);
        if is_private
            && !referred_to.contains(&global.name)
            && !Mapped::element(schema, global).is_entry(global)
        {
            report("element", &global.name.local, &global.span);
        }
    }
}
