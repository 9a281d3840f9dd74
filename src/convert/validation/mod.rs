//! The `validation` profile: the XSD closest to what an XDR validator accepts.
//!
//! The rules followed are those of .NET's validator. A mapping must keep its view too, so it gets
//! no element and no type that SQLXML would read differently, and more findings in their place.

mod content;
mod departures;
mod lexical;
mod models;
mod particles;
mod values;

use std::collections::BTreeSet;

pub(super) use departures::Departure;
use itertools::Itertools;
pub(super) use lexical::accepts;

use super::writer::Element;
use super::{Converter, OWN_UNIT};
use crate::options::Profile;
use crate::schema::xdr::model::{Content, ElementType};
use crate::types::XdrType;

/// What the profile gathers during one conversion.
#[derive(Default)]
pub(super) struct Validation {
    departures: Vec<departures::Places>,
    /// The data types that need a definition.
    datatypes: BTreeSet<XdrType>,
    /// The name of the group for any element, if something refers to it.
    any_element: Option<String>,
}

/// `model="open"` has no effect on empty or text-only content.
pub(super) fn admits_extras(declared: &ElementType) -> bool {
    declared.open && matches!(declared.content, Content::ElementsOnly | Content::Mixed)
}

/// A wildcard that checks only what has a schema, as XDR does with foreign names.
fn wildcard(tag: &str, namespace: &str) -> Element {
    let wildcard = Element::new(tag).with("namespace", namespace);
    wildcard.with("processContents", "lax")
}

impl Converter<'_> {
    pub(super) fn validates(&self) -> bool {
        self.settings.profile == Profile::Validation
    }

    /// Whether the XSD is for validators alone, with no view to keep.
    pub(super) fn is_plain(&self) -> bool {
        self.validates() && !self.settings.is_mapping
    }

    /// Whether a complex type without simple content allows text.
    pub(super) fn is_mixed(&self, declared: &ElementType) -> bool {
        let unconstrained = admits_extras(declared) && declared.children.particles.is_empty();
        self.validates()
            && (unconstrained || matches!(declared.content, Content::Mixed | Content::TextOnly))
    }

    pub(super) fn attribute_wildcard(&mut self, declared: &ElementType) -> Option<Element> {
        if !self.validates() {
            return None;
        }
        if !admits_extras(declared) {
            if declared.foreign_attributes.is_empty() {
                return None;
            }
            self.depart(Departure::FOREIGN_LISTED, &declared.name, &declared.span);
            let namespaces = declared.foreign_attributes.iter().join(" ");
            return Some(wildcard("xsd:anyAttribute", &namespaces));
        }
        // Each unit's global AttributeTypes come first.
        let first = self.schema.attribute_types.first();
        let has_globals = first.is_some_and(|first| first.global && first.unit == OWN_UNIT);
        if has_globals && !self.unit.namespace.is_empty() {
            self.depart(Departure::OWN_ATTRIBUTE, &declared.name, &declared.span);
        }
        Some(wildcard("xsd:anyAttribute", "##other"))
    }

    /// Adds the definitions that the declarations share, and reports where the two schemas part.
    pub(super) fn finish_validation(&mut self, all: &mut Element) {
        all.push_section(self.any_element_group());
        all.push_section(self.datatype_definitions());
        let departures = self.validation.departures.iter();
        self.findings.extend(departures.map(|it| it.finding()));
    }
}
