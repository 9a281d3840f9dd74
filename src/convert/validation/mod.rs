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

pub(super) use content::ANY_NUMBER;
pub(super) use departures::Departure;
use departures::Departures;
pub(super) use lexical::accepts;
use rustc_hash::FxHashMap;

use super::writer::Element;
use super::{Converter, OWN_UNIT};
use crate::input::xml::Name;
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

/// The namespaces of some names, as a wildcard lists them.
fn namespaces_of(names: &[Name]) -> String {
    let distinct: BTreeSet<_> = names.iter().map(|name| name.namespace.as_str()).collect();
    Vec::from_iter(distinct).join(" ")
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
        let wildcard = |namespace: &str| {
            Element::new("xsd:anyAttribute")
                .with("namespace", namespace)
                .with("processContents", "lax")
        };
        if !self.validates() {
            return None;
        }
        if !admits_extras(declared) {
            if declared.foreign_attributes.is_empty() {
                return None;
            }
            self.depart(Departure::ForeignListed, &declared.name, &declared.span);
            return Some(wildcard(&namespaces_of(&declared.foreign_attributes)));
        }
        // Each unit's global AttributeTypes come first.
        let first = self.schema.attribute_types.first();
        let has_globals = first.is_some_and(|first| first.global && first.unit == OWN_UNIT);
        if has_globals && !self.unit.namespace.is_empty() {
            self.depart(Departure::OwnAttribute, &declared.name, &declared.span);
        }
        Some(wildcard("##other"))
    }

    /// Adds the definitions that the declarations share, and reports where the two schemas part.
    pub(super) fn finish_validation(&mut self, all: &mut Element) {
        all.push_section(self.any_element_group());
        all.push_section(self.datatype_definitions());
        let departures = std::mem::take(&mut self.validation.departures);
        self.findings.extend(departures.into_findings());
    }
}
