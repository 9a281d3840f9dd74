//! Writes the type of a text: a built-in one, or a restriction of it by a datatype's facets.

use super::Converter;
use super::validation::Departure;
use super::writer::Element;
use crate::diagnostics::rules;
use crate::input::source::Span;
use crate::schema::xdr::model::Datatype;
use crate::types::XsdType;

/// A top-level `xsd:simpleType`.
pub struct NamedType {
    name: String,
    pub definition: Element,
}

pub fn builtin(xsd: XsdType) -> String {
    ["xsd:", xsd.name()].concat()
}

impl Converter<'_> {
    /// The `xsd:restriction` that a datatype's facets need, if any.
    pub(super) fn restriction(
        &mut self,
        base: XsdType,
        datatype: &Datatype,
        label: &str,
        span: &Span,
    ) -> Option<Element> {
        if self.is_plain() {
            return self.plain_restriction(datatype, label, span);
        }
        let mut facets = Element::list();
        for value in &datatype.values {
            facets.push(Element::new("xsd:enumeration").with("value", value));
        }
        let counts_characters = base.is_a(XsdType::String) || base == XsdType::AnyUri;
        if datatype.values.is_empty() && datatype.base.is_some() && counts_characters {
            for (facet, length) in [
                ("xsd:minLength", datatype.min_length),
                ("xsd:maxLength", datatype.max_length),
            ] {
                if let Some(length) = length {
                    let length = length.min(i32::MAX as u32);
                    facets.push(Element::new(facet).with("value", length.to_string()));
                }
            }
        } else if datatype.min_length.is_some() || datatype.max_length.is_some() {
            self.depart(Departure::LengthUnchecked, label, span);
            let message = format!(
                "the length limit of {label} is left out: XSD has no length limit for this type"
            );
            let help = "nothing to do for SQLXML, which does not check lengths";
            let finding = rules::FACET_DROPPED.at(span, message, help);
            self.findings.push(finding.about([label]));
        }
        if facets.is_empty() {
            return None;
        }
        let mut restriction = Element::new("xsd:restriction").with("base", builtin(base));
        restriction.adopt(facets);
        Some(restriction)
    }

    /// The name of the type for a datatype that has no facets.
    pub(super) fn unrestricted(
        &mut self,
        base: XsdType,
        datatype: &Datatype,
        label: &str,
        span: &Span,
    ) -> String {
        if self.is_plain() {
            self.plain_type(datatype.base, label, span)
        } else {
            builtin(base)
        }
    }

    /// The name of the type for a top-level declaration's text: the built-in one, or a named
    /// restriction of it.
    pub(super) fn simple_type(
        &mut self,
        base: XsdType,
        datatype: &Datatype,
        declaration: &str,
        span: &Span,
    ) -> String {
        if let Some(known) = self.simple_types.get(&span.key()) {
            return known.name.clone();
        }
        let Some(restriction) = self.restriction(base, datatype, declaration, span) else {
            return self.unrestricted(base, datatype, declaration, span);
        };
        let name = self.name_type(declaration, "Value");
        let definition = Element::new("xsd:simpleType")
            .with("name", &name)
            .holding(restriction);
        let named = NamedType {
            name: name.clone(),
            definition,
        };
        self.simple_types.insert(span.key(), named);
        name
    }
}
