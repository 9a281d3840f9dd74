//! Writes elements and their complex types.

use rustc_hash::FxHashMap;

use super::Converter;
use super::annotations::{column_annotations, default_field, default_relation};
use super::typing::Column;
use super::validation::Departure;
use super::writer::Element;
use crate::diagnostics::rules;
use crate::input::source::Span;
use crate::schema::xdr::model::{
    Annotations, Content, Datatype, ElementType, ElementUse, Group, Occurs, Order, Particle, Schema,
};
use crate::types::XsdType;
use crate::view::{Join, strongly_connected};

/// A complex type made from an ElementType. There is one, unless the type is used both as a column and as a row.
#[derive(Clone)]
pub struct Variant {
    pub name: String,
    /// The type of its text, for simple content.
    text: Option<String>,
}

/// What a complex type holds, each as the children of a stand-in element.
#[derive(Clone)]
pub struct Members {
    particle: Element,
    attributes: Element,
}

pub fn cycles(schema: &Schema) -> Vec<Option<usize>> {
    let targets = |owner: &ElementType| {
        let mapped = |used: &&ElementUse| {
            used.mapping
                .map_field
                .or(schema.element_types[used.target].mapping.map_field)
                != Some(false)
        };
        owner
            .children
            .elements()
            .into_iter()
            .filter(mapped)
            .map(|used| used.target)
            .collect()
    };
    strongly_connected(&schema.element_types.iter().map(targets).collect::<Vec<_>>())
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
        // Other schemas refer to the elements of a linked one, and there a stated table would need a relationship.
        let referred_to = self.schema.units[0].linked;
        if mapping.relation.is_none()
            && self.settings.mapping
            && declared.is_entry()
            && !referred_to
        {
            mapping.relation = default_relation(&declared.name);
        }
        let mut element = self.element(target, mapping, &[], Occurs::default(), &declared.span);
        if self.variants[target].is_empty() {
            self.annotate(&mut element, &[&declared.notes]);
        }
        element
    }

    /// A declaration with its type and every annotation spelt out, so that nothing hangs on how SQLXML combines those
    /// of an `xsd:element ref` with the global element's. Only types of other files are referred to.
    fn element(
        &mut self,
        target: usize,
        mut mapping: Annotations,
        joins: &'a [Join],
        occurs: Occurs,
        span: &Span,
    ) -> Element {
        let declared = &self.schema.element_types[target];
        let (label, datatype, own) = (&declared.name, &declared.datatype, declared.unit == 0);
        let childless = declared.children.particles.is_empty();
        let typed = declared.is_column(&mapping).then(|| {
            self.choose_type(&Column {
                label,
                datatype,
                mapping: &mapping,
                default: None,
                can_retype: own && childless,
                span,
            })
        });

        let mut element = if own {
            // An element with no type would be anyType, which maps an xml column.
            let base = typed
                .as_ref()
                .filter(|_| childless)
                .map(|typed| typed.xsd.unwrap_or(XsdType::String));
            if base.is_some()
                && declared.open
                && matches!(declared.content, Content::Mixed | Content::ElementsOnly)
            {
                self.depart(Departure::ColumnChildren, label, span);
            }
            // XDR ignores the length of an element that has no type.
            let datatype = if self.is_plain() && datatype.base.is_none() {
                &Datatype::default()
            } else {
                datatype
            };
            self.compare_builtin(datatype, base, label, span);
            let text = base.map(|base| self.simple_type(base, datatype, label, &declared.span));
            let type_name = match text {
                Some(text) if declared.attributes.is_empty() => text,
                text => self.variant(target, text),
            };
            Element::new("xsd:element")
                .with("name", label)
                .with("type", type_name)
        } else {
            self.reference(target, Occurs::default())
        };
        set_occurs(&mut element, occurs);
        if mapping.map_field == Some(false) {
            element.set("sql:mapped", "false");
        }
        if mapping.constant {
            return element.with("sql:is-constant", "true");
        }
        self.row_annotations(&mut element, &mapping, joins);
        if let Some(typed) = typed.filter(|_| self.settings.mapping) {
            mapping.field = mapping.field.or_else(|| default_field(label));
            column_annotations(&mut element, &mapping, &typed);
        }
        element
    }

    pub(super) fn reference(&mut self, target: usize, occurs: Occurs) -> Element {
        let declared = &self.schema.element_types[target];
        // The schema's own namespace is the default one.
        let name = match declared.unit {
            0 => declared.name.to_string(),
            _ => self
                .namespaces
                .qualify(&self.schema.element_name(declared), ""),
        };
        let mut element = Element::new("xsd:element").with("ref", name);
        set_occurs(&mut element, occurs);
        element
    }

    fn variant(&mut self, target: usize, text: Option<String>) -> String {
        if let Some(known) = self.variants[target]
            .iter()
            .find(|known| known.text == text)
        {
            return known.name.clone();
        }
        let name = self
            .type_names
            .claim(format!("{}Type", self.schema.element_types[target].name));
        self.variants[target].push(Variant {
            name: name.clone(),
            text,
        });
        name
    }

    pub(super) fn members(&mut self, owner: usize) -> Members {
        let particle = if self.validates() {
            self.validating_particle(owner)
        } else {
            self.particle(owner)
        };
        Members {
            particle,
            attributes: self.attributes(&self.schema.element_types[owner]),
        }
    }

    fn particle(&mut self, owner: usize) -> Element {
        let declared = &self.schema.element_types[owner];
        let mut particle = Element::new("particle");
        let uses = declared.children.elements();
        let mut last_of_type: FxHashMap<usize, usize> = FxHashMap::default();
        last_of_type.extend(
            uses.iter()
                .enumerate()
                .map(|(position, used)| (used.target, position)),
        );
        if last_of_type.len() < uses.len() {
            particle.push(self.sequence_with_repeats(owner, &uses));
        } else if !uses.is_empty() {
            particle.push(self.sequence(owner, &declared.children));
        }
        particle
    }

    /// Every kind of group becomes a sequence, since SQLXML is not known to read `xsd:choice`.
    fn sequence(&mut self, owner: usize, group: &'a Group) -> Element {
        let mut sequence = Element::new("xsd:sequence");
        set_occurs(
            &mut sequence,
            if group.order == Order::Many {
                Occurs {
                    optional: true,
                    repeated: true,
                }
            } else {
                group.occurs
            },
        );
        self.annotate(&mut sequence, &[&group.notes]);
        let loosen = |occurs: Occurs| match group.order {
            Order::Sequence => occurs,
            Order::One => Occurs {
                optional: true,
                ..occurs
            },
            Order::Many => Occurs {
                optional: true,
                repeated: false,
            },
        };
        for particle in &group.particles {
            match particle {
                Particle::Element(used) => {
                    self.local_element(&mut sequence, owner, used, loosen(used.occurs))
                }
                Particle::Group(inner) => {
                    sequence.push_comments(&inner.notes.comments);
                    let mut nested = self.sequence(owner, inner);
                    set_occurs(&mut nested, loosen(inner.occurs));
                    sequence.push(nested);
                }
            }
        }
        sequence.push_comments(&group.notes.closing_comments);
        sequence
    }

    pub(super) fn local_element(
        &mut self,
        parent: &mut Element,
        owner: usize,
        used: &'a ElementUse,
        occurs: Occurs,
    ) {
        let declared = &self.schema.element_types[used.target];
        let mapping = used.mapping.over(&declared.mapping);
        let bounded =
            self.settings.mapping && !mapping.constant && mapping.map_field != Some(false);
        // A type that becomes no XSD type of its own has nowhere else for its notes to go.
        let dissolved = declared.is_column(&mapping)
            && !declared.has_members()
            && declared.unit == 0
            && !self.validates();
        let mut element = match self.is_plain() {
            true => self.reference(used.target, occurs),
            false => self.element(
                used.target,
                mapping,
                &used.mapping.joins,
                occurs,
                &used.span,
            ),
        };
        if let Some(cycle) =
            self.cycles[owner].filter(|cycle| bounded && self.cycles[used.target] == Some(*cycle))
        {
            let depth = self.settings.max_depth.get();
            element.set("sql:max-depth", depth.to_string());
            if self.bounded.insert(cycle) {
                let message = format!(
                    "{} can contain itself, so the elements of that cycle get sql:max-depth=\"{depth}\"",
                    declared.name
                );
                let help =
                    "rows nested deeper are not returned; choose another depth with --max-depth";
                self.findings
                    .push(rules::RECURSION_BOUNDED.at(&used.span, message, help));
            }
        }
        if dissolved && !declared.is_entry() {
            self.comments(parent, &declared.notes, &declared.span);
        }
        self.comments(parent, &used.notes, &used.span);
        self.annotate(
            &mut element,
            &[&declared.notes, &used.notes][usize::from(!dissolved)..],
        );
        parent.push(element);
    }

    pub(super) fn complex_type(
        &mut self,
        declared: &ElementType,
        variant: Variant,
        members: Members,
    ) -> Element {
        let mut complex = Element::new("xsd:complexType").with("name", variant.name);
        if variant.text.is_none() && self.is_mixed(declared) {
            complex.set("mixed", "true");
        }
        self.annotate(&mut complex, &[&declared.notes]);
        match variant.text {
            Some(base) => {
                let mut extension = Element::new("xsd:extension").with("base", base);
                extension.adopt(members.attributes);
                complex.push(Element::new("xsd:simpleContent").holding(extension));
            }
            None => [members.particle, members.attributes]
                .into_iter()
                .for_each(|part| complex.adopt(part)),
        }
        complex
    }
}
