//! Writes the type of a text: a built-in one, or a restriction of it by a datatype's facets.

use super::Converter;
use super::validation::Departure;
use super::writer::Element;
use crate::diagnostics::rules;
use crate::input::source::Span;
use crate::schema::xdr::model::Datatype;
use crate::types::XsdType;

/// The text of an element or attribute.
#[derive(Clone, Copy)]
pub struct Text<'t> {
    /// The built-in type that was chosen for it.
    pub xsd: Option<XsdType>,
    pub datatype: &'t Datatype,
    /// `City` or `@ID`.
    pub label: &'t str,
    pub span: &'t Span,
}

pub fn builtin(xsd: XsdType) -> String {
    ["xsd:", xsd.name()].concat()
}

pub fn simple_type(definition: Element) -> Element {
    Element::new("xsd:simpleType").holding(definition)
}

pub fn restriction<V: AsRef<str>>(
    base: &str,
    facets: impl IntoIterator<Item = (&'static str, V)>,
) -> Element {
    let mut restriction = Element::new("xsd:restriction").with("base", base);
    for (name, value) in facets {
        restriction.push(Element::new(&format!("xsd:{name}")).with("value", value));
    }
    restriction
}

pub fn length_facets(min: Option<u32>, max: Option<u32>) -> Vec<(&'static str, String)> {
    let facet = |name, length: Option<u32>| Some((name, length?.min(i32::MAX as u32).to_string()));
    let facets = [facet("minLength", min), facet("maxLength", max)];
    facets.into_iter().flatten().collect()
}

impl Converter<'_> {
    /// The `xsd:restriction` that a datatype's facets need, if any.
    pub(super) fn restriction(&mut self, text: Text) -> Option<Element> {
        if self.is_plain() {
            return self.plain_restriction(text);
        }
        let Text {
            datatype, label, ..
        } = text;
        let base = text.xsd.unwrap_or(XsdType::AnySimpleType);
        let mut facets = length_facets(datatype.min_length, datatype.max_length);
        let counts_characters = base.is_a(XsdType::String) || base == XsdType::AnyUri;
        let has_length = datatype.values.is_empty() && datatype.base.is_some() && counts_characters;
        if !has_length && !facets.is_empty() {
            facets.clear();
            self.depart(Departure::LENGTH_UNCHECKED, label, text.span);
            let message = format!(
                "the length limit of {label} is left out: XSD has no length limit for this type"
            );
            let help = "nothing to do for SQLXML, which does not check lengths";
            let finding = rules::FACET_DROPPED.at(text.span, message, help);
            self.findings.push(finding.about([label]));
        }
        let values = datatype.values.iter();
        facets.extend(values.map(|value| ("enumeration", value.to_string())));
        (!facets.is_empty()).then(|| restriction(&builtin(base), facets))
    }

    /// The name of the type for a text that has no facets.
    pub(super) fn unrestricted(&mut self, text: Text) -> String {
        if self.is_plain() {
            self.plain_type(text)
        } else {
            builtin(text.xsd.unwrap_or(XsdType::AnySimpleType))
        }
    }

    /// The name of the type for the text of the top-level declaration `label` at `span`: the
    /// built-in one, or a named restriction of it.
    pub(super) fn named_type(&mut self, text: Text, label: &str, span: &Span) -> String {
        if let Some((name, _)) = self.definitions.get(&span.key()) {
            return name.clone();
        }
        let text = Text {
            label,
            span,
            ..text
        };
        let Some(restriction) = self.restriction(text) else {
            return self.unrestricted(text);
        };
        let name = self.name_type(label, "Value");
        let definition = simple_type(restriction).with("name", &name);
        self.definitions
            .insert(span.key(), (name.clone(), definition));
        name
    }
}
