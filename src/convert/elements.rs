//! Writes elements and their complex types.

use super::annotations::column_annotations;
use super::simple_types::Text;
use super::typing::{ChosenType, ColumnNode};
use super::validation::{Departure, admits_extras};
use super::writer::Element;
use super::{Converter, OWN_UNIT};
use crate::database::{Ident, Relation};
use crate::diagnostics::rules;
use crate::input::source::Span;
use crate::schema::xdr::model::{
    Annotations, Content, Datatype, ElementType, ElementUse, ONCE, Occurs, Schema,
};
use crate::types::XsdType;
use crate::view::strongly_connected;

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
    let types = &schema.element_types;
    let mapped_children = |owner: &ElementType| {
        let mut uses = owner.children.elements();
        uses.retain(|it| {
            it.mapping.map_field.or(types[it.target].mapping.map_field) != Some(false)
        });
        uses.into_iter().map(|used| used.target).collect()
    };
    strongly_connected(&types.iter().map(mapped_children).collect::<Vec<_>>())
}

/// Whether default mapping surely takes this XML name as it is. Other names are left to default
/// mapping in the XSD too, so that they mean the same whatever SQLXML makes of them.
fn needs_no_decoding(name: &str) -> bool {
    !name.contains("_x")
}

/// Spells out the column of an element that maps one by default: XDR and XSD distinguish tables
/// from columns by different signs.
fn state_column(declared: &ElementType, mapping: &mut Annotations) {
    if declared.is_column(mapping) && mapping.field.is_none() && needs_no_decoding(&declared.name) {
        mapping.field = Some(Ident::from_xml_name(&declared.name));
    }
}

impl Converter<'_> {
    /// The global element of a type.
    pub(super) fn global_element(&mut self, target: usize) -> Element {
        let declared = &self.schema.element_types[target];
        let name = &declared.name;
        let mut mapping = declared.mapping.clone();
        // Other schemas refer to the elements of a linked one. There a stated table would need a
        // relationship, and a stated column could contradict the reference's.
        if self.settings.is_mapping && !self.settings.linked {
            if declared.is_entry() && mapping.relation.is_none() && needs_no_decoding(name) {
                mapping.relation = Some(Relation::from_xml_name(name));
            }
            state_column(declared, &mut mapping);
        }
        let is_bare = declared.content == Content::Mixed
            && !declared.is_entry()
            && !declared.has_members()
            && !declared.is_column(&mapping);
        // Such a type is of use only with a `sql:field` on the references in other schemas, which
        // XSD forbids on empty content. So it is written as a column that has no name.
        let is_column_for_links = is_bare && self.settings.linked && !self.validates();
        if is_column_for_links {
            mapping.field = Some(Ident::from_xml_name(name));
        }
        let mut element = self.element(target, &mapping, ONCE, &declared.span);
        if is_column_for_links {
            element.unset("sql:field");
        }
        if self.variants[target].is_empty() {
            self.annotate(&mut element, &[&declared.notes]);
        }
        element
    }

    /// A declaration with its type and every annotation spelled out, so that nothing depends on how
    /// SQLXML combines those of an `xsd:element ref` with the global element's. Only types of other
    /// files are referred to.
    fn element(
        &mut self,
        target: usize,
        mapping: &Annotations,
        occurs: Occurs,
        span: &Span,
    ) -> Element {
        let declared = &self.schema.element_types[target];
        let is_own = declared.unit == OWN_UNIT;
        let mut chosen = None;
        if declared.is_column(mapping) {
            chosen = Some(self.choose_type(&ColumnNode {
                label: &declared.name,
                declared: declared.datatype.base,
                mapping,
                default: None,
                can_retype: is_own && declared.children.particles.is_empty(),
                without_type: Some(XsdType::String),
                span,
            }));
        }

        let mut element = if is_own {
            let type_name = self.element_type(target, chosen.as_ref(), span);
            let element = Element::new("xsd:element").with("name", &declared.name);
            element.with("type", type_name)
        } else {
            self.reference(target)
        };
        // ADO writes the child rows of a hierarchical rowset in no namespace.
        if declared.chapter {
            element.set("form", "unqualified");
        }
        element = element.occurring(occurs);
        self.row_annotations(&mut element, mapping);
        if let Some(chosen) = chosen
            && self.settings.is_mapping
        {
            column_annotations(&mut element, mapping, &chosen);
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
        if admits_extras(declared) {
            self.depart(Departure::COLUMN_CHILDREN, &declared.name, span);
        }
        // XDR ignores the length of an element that has no type.
        let datatype = match declared.datatype.base {
            None if self.is_plain() => &Datatype::default(),
            _ => &declared.datatype,
        };
        let text = Text {
            xsd: Some(base),
            datatype,
            label: &declared.name,
            span,
        };
        self.compare_builtin(text);
        let text = self.named_type(text, &declared.name, &declared.span);
        if declared.attributes.is_empty() {
            text
        } else {
            self.variant(target, Some(text))
        }
    }

    /// A reference to the global element of a type.
    pub(super) fn reference(&mut self, target: usize) -> Element {
        let declared = &self.schema.element_types[target];
        // The schema's own namespace is the default one.
        let name = if declared.unit == OWN_UNIT {
            declared.name.to_string()
        } else {
            let name = self.schema.element_name(declared);
            self.namespaces.qualify(&name, "")
        };
        Element::new("xsd:element").with("ref", name)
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
        let mut particle = Element::list();
        if self.validates() {
            self.validating_particle(&mut particle, owner);
        } else {
            particle.extend(self.sqlxml_particle(owner));
        }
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
        used: &ElementUse,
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
            self.reference(used.target).occurring(occurs)
        } else {
            self.element(used.target, &mapping, occurs, &used.span)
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
        let cycle = self.cycles[owner];
        if cycle.is_none() || cycle != self.cycles[used.target] {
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

    /// The complex types that the uses of an ElementType have asked for.
    pub(super) fn complex_types(&mut self, owner: usize, members: Declarations) -> Vec<Element> {
        let declared = &self.schema.element_types[owner];
        let variants = std::mem::take(&mut self.variants[owner]);
        if variants.is_empty() {
            self.forget_members(declared);
        }
        let mut types = Vec::new();
        for (members, variant) in std::iter::repeat_n(members, variants.len()).zip(variants) {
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
            types.push(complex);
        }
        types
    }
}
