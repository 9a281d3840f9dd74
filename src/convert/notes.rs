//! Carries over descriptions, comments and other tools' annotations.

use super::Converter;
use super::writer::Element;
use crate::input::source::Span;
use crate::input::xml::{Markup, ns};
use crate::schema::xdr::model::Notes;

impl Converter<'_> {
    /// Writes the comments of a declaration into `parent`, the first time that it is asked for.
    pub(super) fn comments(&mut self, parent: &mut Element, notes: &Notes, span: &Span) {
        if (!notes.comments.is_empty() || !notes.closing_comments.is_empty())
            && self.commented.insert(span.key())
        {
            parent.push_comments(notes.comments.iter().chain(&notes.closing_comments));
        }
    }

    /// Gives an element, which must have no children yet, the foreign attributes and the `xsd:annotation` for `notes`.
    pub(super) fn annotate(&mut self, element: &mut Element, notes: &[&Notes]) {
        let annotation = self.annotation(element, notes, Element::new("xsd:appinfo"));
        if !annotation.is_empty() {
            element.push(annotation);
        }
    }

    /// The `xsd:annotation` for `notes`, whose foreign elements join `appinfo`. Foreign attributes go on `element`.
    pub(super) fn annotation(
        &mut self,
        element: &mut Element,
        notes: &[&Notes],
        mut appinfo: Element,
    ) -> Element {
        let mut annotation = Element::new("xsd:annotation");
        for notes in notes {
            // XSD allows any foreign attribute but its own.
            for attribute in notes
                .foreign_attributes
                .iter()
                .filter(|attribute| attribute.name.namespace != ns::XSD)
            {
                element.set(
                    &self.namespaces.qualify(&attribute.name, &attribute.prefix),
                    &attribute.value,
                );
            }
            for description in &notes.descriptions {
                annotation.push(documentation(description));
            }
            for markup in &notes.foreign_elements {
                self.markup(&mut appinfo, markup);
            }
        }
        if !appinfo.is_empty() {
            annotation.push(appinfo);
        }
        annotation
    }

    fn markup(&mut self, parent: &mut Element, markup: &Markup) {
        match markup {
            Markup::Text(text) => parent.push_text(text),
            Markup::Comment(text) => parent.push_comments([text]),
            Markup::Element {
                name,
                prefix,
                attributes,
                children,
            } => {
                let mut element = Element::verbatim(&self.namespaces.qualify(name, prefix));
                if name.namespace.is_empty() && !self.schema.units[0].namespace.is_empty() {
                    element.set("xmlns", "");
                }
                for attribute in attributes {
                    element.set(
                        &self.namespaces.qualify(&attribute.name, &attribute.prefix),
                        &attribute.value,
                    );
                }
                children
                    .iter()
                    .for_each(|child| self.markup(&mut element, child));
                parent.push(element);
            }
        }
    }
}

pub(super) fn documentation(text: &str) -> Element {
    let mut documentation = Element::verbatim("xsd:documentation");
    documentation.push_text(text.trim());
    documentation
}
