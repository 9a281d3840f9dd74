//! Writes elements and their complex types.

use super::annotations::{column_annotations, default_field, default_relation};
use super::typing::{ChosenType, ColumnNode};
use super::validation::Departure;
use super::writer::Element;
use super::{Converter, OWN_UNIT};
use crate::database::Ident;
use crate::diagnostics::rules;
use crate::input::source::Span;
use crate::schema::xdr::model::{
    Annotations, Content, Datatype, ElementType, ElementUse, Occurs, Schema,
};
use crate::types::XsdType;
use crate::view::{Join, strongly_connected};

/// A complex type made from an ElementType. There is one, unless the type is used both as a column
/// and as a row.
#[derive(Clone)]
pub struct Variant {
    name: String,
    /// The type of its text, for simple content.
    text: Option<String>,
}

/// What a complex type holds, each as a list.
#[derive(Clone)]
pub struct Declarations {
    particle: Element,
    attributes: Element,
}

/// For each ElementType, the cycle of mapped elements that it is on.
pub fn cycles(schema: &Schema) -> Vec<Option<usize>> {
    let mut edges = Vec::with_capacity(schema.element_types.len());
    for owner in &schema.element_types {
        let mut targets = Vec::new();
        for used in owner.children.elements() {
            let declared = &schema.element_types[used.target];
            if used.mapping.map_field.or(declared.mapping.map_field) != Some(false) {
                targets.push(used.target);
            }
        }
        edges.push(targets);
    }
    strongly_connected(&edges)
}

/// Spells out the column of an element that maps one by default.
fn state_column(declared: &ElementType, mapping: &mut Annotations) {
    if declared.is_column(mapping) && mapping.field.is_none() {
        mapping.field = default_field(&declared.name);
    }
}

pub fn set_occurs(element: &mut Element, occurs: Occurs) {
    if occurs.optional {
        element.set("minOccurs", "0");
    }
    if occurs.repeated {
        element.set("maxOccurs", "unbounded");
    }
}

impl<'a> Converter<'a> {
    /// The global element of a type.
    pub(super) fn global_element(&mut self, target: usize) -> Element {
        let declared = &self.schema.element_types[target];
        let mut mapping = declared.mapping.clone();
        // Other schemas refer to the elements of a linked one. There a stated table would need a
        // relationship, and a stated column could contradict the reference's.
        if self.settings.is_mapping && !self.settings.linked {
            if declared.is_entry() && mapping.relation.is_none() {
                mapping.relation = default_relation(&declared.name);
            }
            state_column(declared, &mut mapping);
        }
        let is_bare = declared.content == Content::Mixed
            && !declared.is_entry()
            && !declared.has_members()
            && !declared.is_column(&mapping);
        let mut element = if is_bare && self.settings.linked && !self.validates() {
            // Such a type is of use only with a `sql:field` on the reference, which XSD forbids on
            // empty content.
            self.column_for_links(target, mapping)
        } else {
            self.element(target, mapping, &[], Occurs::default(), &declared.span)
        };
        if self.variants[target].is_empty() {
            self.annotate(&mut element, &[&declared.notes]);
        }
        element
    }

    /// A global element of text, whose column the references in other schemas name.
    fn column_for_links(&mut self, target: usize, mut mapping: Annotations) -> Element {
        let declared = &self.schema.element_types[target];
        mapping.field = Some(Ident::from_xml_name(&declared.name));
        let mut element = self.element(target, mapping, &[], Occurs::default(), &declared.span);
        element.unset("sql:field");
        element
    }

    /// A declaration with its type and every annotation spelled out, so that nothing depends on how
    /// SQLXML combines those of an `xsd:element ref` with the global element's. Only types of other
    /// files are referred to.
    fn element(
        &mut self,
        target: usize,
        mapping: Annotations,
        joins: &'a [Join],
        occurs: Occurs,
        span: &Span,
    ) -> Element {
        let declared = &self.schema.element_types[target];
        let is_own = declared.unit == OWN_UNIT;
        let mut chosen = None;
        if declared.is_column(&mapping) {
            chosen = Some(self.choose_type(&ColumnNode {
                label: &declared.name,
                declared: declared.datatype.base,
                mapping: &mapping,
                default: None,
                can_retype: is_own && declared.children.particles.is_empty(),
                without_type: Some(XsdType::String),
                span,
            }));
        }

        let mut element = if is_own {
            let type_name = self.element_type(target, chosen.as_ref(), span);
            Element::new("xsd:element")
                .with("name", &declared.name)
                .with("type", type_name)
        } else {
            self.reference(target, Occurs::default())
        };
        // ADO writes the child rows of a hierarchical rowset in no namespace.
        if declared.chapter {
            element.set("form", "unqualified");
        }
        set_occurs(&mut element, occurs);
        if mapping.map_field == Some(false) {
            element.set("sql:mapped", "false");
        }
        if mapping.constant {
            return element.with("sql:is-constant", "true");
        }
        self.row_annotations(&mut element, &mapping, joins);
        if let Some(chosen) = chosen
            && self.settings.is_mapping
        {
            column_annotations(&mut element, &mapping, &chosen);
        }
        element
    }

    /// The name of an element's type. `column` is the type that was chosen for one that maps a
    /// column.
    fn element_type(&mut self, target: usize, column: Option<&ChosenType>, span: &Span) -> String {
        let declared = &self.schema.element_types[target];
        let base = match column {
            // An element with no type would be anyType, which maps an xml column.
            Some(chosen) if declared.children.particles.is_empty() => {
                chosen.xsd.unwrap_or(XsdType::String)
            }
            _ => return self.variant(target, None),
        };
        if declared.open && matches!(declared.content, Content::Mixed | Content::ElementsOnly) {
            self.depart(Departure::ColumnChildren, &declared.name, span);
        }
        // XDR ignores the length of an element that has no type.
        let datatype = if self.is_plain() && declared.datatype.base.is_none() {
            &Datatype::default()
        } else {
            &declared.datatype
        };
        self.compare_builtin(datatype, Some(base), &declared.name, span);
        let text = self.simple_type(base, datatype, &declared.name, &declared.span);
        if declared.attributes.is_empty() {
            text
        } else {
            self.variant(target, Some(text))
        }
    }

    /// A reference to the global element of a type.
    pub(super) fn reference(&mut self, target: usize, occurs: Occurs) -> Element {
        let declared = &self.schema.element_types[target];
        // The schema's own namespace is the default one.
        let name = if declared.unit == OWN_UNIT {
            declared.name.to_string()
        } else {
            let name = self.schema.element_name(declared);
            self.namespaces.qualify(&name, "")
        };
        let mut element = Element::new("xsd:element").with("ref", name);
        set_occurs(&mut element, occurs);
        element
    }

    /// The name of the complex type that has an ElementType's members and this type of text.
    fn variant(&mut self, target: usize, text: Option<String>) -> String {
        let known = &self.variants[target];
        if let Some(known) = known.iter().find(|known| known.text == text) {
            return known.name.clone();
        }
        let name = self.name_type(&self.schema.element_types[target].name, "Type");
        self.variants[target].push(Variant {
            name: name.clone(),
            text,
        });
        name
    }

    pub(super) fn members(&mut self, owner: usize) -> Declarations {
        let particle = if self.validates() {
            self.validating_particle(owner)
        } else {
            self.sqlxml_particle(owner)
        };
        Declarations {
            particle,
            attributes: self.attributes(&self.schema.element_types[owner]),
        }
    }

    /// Adds to `parent` the declaration for one use of a type inside the type `owner`.
    pub(super) fn local_element(
        &mut self,
        parent: &mut Element,
        owner: usize,
        used: &'a ElementUse,
        occurs: Occurs,
    ) {
        let declared = &self.schema.element_types[used.target];
        let mut mapping = used.mapping.over(&declared.mapping);
        state_column(declared, &mut mapping);
        let maps_rows =
            self.settings.is_mapping && !mapping.constant && mapping.map_field != Some(false);
        // A type that becomes no XSD type of its own has nowhere else for its notes to go.
        let carries_type_notes = declared.is_column(&mapping)
            && !declared.has_members()
            && declared.unit == OWN_UNIT
            && !self.validates();

        let mut element = if self.is_plain() && !declared.chapter {
            self.reference(used.target, occurs)
        } else {
            self.element(
                used.target,
                mapping,
                &used.mapping.joins,
                occurs,
                &used.span,
            )
        };
        if maps_rows {
            self.bound_recursion(&mut element, owner, used);
        }
        if carries_type_notes && !declared.is_entry() {
            self.comments(parent, &declared.notes);
        }
        self.comments(parent, &used.notes);
        if carries_type_notes {
            self.annotate(&mut element, &[&declared.notes, &used.notes]);
        } else {
            self.annotate(&mut element, &[&used.notes]);
        }
        parent.push(element);
    }

    /// Gives `sql:max-depth` to an element that leads back to its owner.
    fn bound_recursion(&mut self, element: &mut Element, owner: usize, used: &ElementUse) {
        let Some(cycle) = self.cycles[owner] else {
            return;
        };
        if self.cycles[used.target] != Some(cycle) {
            return;
        }
        let depth = self.settings.max_depth.get().to_string();
        element.set("sql:max-depth", &depth);
        if self.reported_cycles.insert(cycle) {
            let name = self.schema.element_types[used.target].name.as_str();
            let message = format!(
                "{name} can contain itself, so the elements of that cycle get sql:max-depth=\"{depth}\""
            );
            let help = "rows nested deeper are not returned; choose another depth with --max-depth";
            let finding = rules::RECURSION_BOUNDED.at(&used.span, message, help);
            self.findings.push(finding.about([name, &depth]));
        }
    }

    pub(super) fn complex_type(
        &mut self,
        declared: &ElementType,
        variant: Variant,
        members: Declarations,
    ) -> Element {
        let mut complex = Element::new("xsd:complexType").with("name", variant.name);
        if variant.text.is_none() && self.is_mixed(declared) {
            complex.set("mixed", "true");
        }
        self.annotate(&mut complex, &[&declared.notes]);
        if let Some(base) = variant.text {
            let mut extension = Element::new("xsd:extension").with("base", base);
            extension.adopt(members.attributes);
            complex.push(Element::new("xsd:simpleContent").holding(extension));
        } else {
            complex.adopt(members.particle);
            complex.adopt(members.attributes);
        }
        complex
    }
}
