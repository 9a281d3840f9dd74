//! The `validation` profile: the XSD closest to what an XDR validator accepts.
//!
//! The rules followed are those of .NET's validator. A mapping must keep its view too, so it gets no element and no
//! type that SQLXML would read otherwise, and more findings in their place.

mod content;
mod departures;
mod lexical;
mod models;
mod values;

use std::collections::BTreeSet;

pub(super) use departures::Departure;
use departures::Departures;
use rustc_hash::FxHashMap;
pub(super) use values::admits;

use super::Converter;
use super::writer::Element;
use crate::options::Profile;
use crate::schema::xdr::model::{Content, ElementType};
use crate::types::XdrType;

/// What the profile gathers during one conversion.
#[derive(Default)]
pub(super) struct Validation {
    departures: Departures,
    /// The data types that need a definition.
    datatypes: BTreeSet<XdrType>,
    needs_any_element: bool,
    /// By ElementType, the children that it lists, where its open model has no place for them.
    pub listed_groups: FxHashMap<usize, Element>,
}

/// `model="open"` has no effect on empty or text-only content.
fn admits_extras(declared: &ElementType) -> bool {
    declared.open && matches!(declared.content, Content::ElementsOnly | Content::Mixed)
}

impl Converter<'_> {
    pub(super) fn validates(&self) -> bool {
        self.settings.profile == Profile::Validation
    }

    /// Whether the XSD is for validators alone, with no view to keep.
    pub(super) fn is_plain(&self) -> bool {
        self.validates() && !self.settings.mapping
    }

    /// Whether a complex type without simple content allows text.
    pub(super) fn is_mixed(&self, declared: &ElementType) -> bool {
        let unconstrained = admits_extras(declared) && declared.children.particles.is_empty();
        self.validates()
            && (unconstrained || matches!(declared.content, Content::Mixed | Content::TextOnly))
    }

    pub(super) fn attribute_wildcard(&mut self, declared: &ElementType) -> Option<Element> {
        if !self.validates() || !admits_extras(declared) {
            return None;
        }
        let (unit, attributes) = (&self.schema.units[0], &self.schema.attribute_types);
        // Each unit's global AttributeTypes come first.
        if !unit.namespace.is_empty()
            && attributes
                .first()
                .is_some_and(|first| first.global && first.unit == 0)
        {
            self.depart(Departure::OwnAttribute, &declared.name, &declared.span);
        }
        Some(
            Element::new("xsd:anyAttribute")
                .with("namespace", "##other")
                .with("processContents", "lax"),
        )
    }

    /// Adds the definitions that the declarations share, and reports where the two schemas part.
    pub(super) fn finish_validation(&mut self, all: &mut Element) {
        for shared in [self.any_element_group(), self.datatype_definitions()]
            .into_iter()
            .flatten()
        {
            all.push_blank_line();
            all.adopt(shared);
        }
        self.findings
            .extend(std::mem::take(&mut self.validation.departures).into_findings());
    }
}
