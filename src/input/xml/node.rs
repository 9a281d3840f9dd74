//! Nodes and attributes that know their place in the source.

use super::{Document, Name};
use crate::input::source::Span;

/// A node of a [`Document`].
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub raw: roxmltree::Node<'a, 'a>,
    pub document: &'a Document<'a>,
}

/// An attribute of a [`Node`].
#[derive(Clone, Copy)]
pub struct Attribute<'a> {
    raw: roxmltree::Attribute<'a, 'a>,
    document: &'a Document<'a>,
}

impl<'a> Node<'a> {
    pub(super) fn new(raw: roxmltree::Node<'a, 'a>, document: &'a Document<'a>) -> Self {
        Self { raw, document }
    }

    pub fn local(self) -> &'a str {
        self.raw.tag_name().name()
    }

    /// The namespace, empty for none.
    pub fn namespace(self) -> &'a str {
        self.raw.tag_name().namespace().unwrap_or_default()
    }

    /// The name, with a prefix that is bound to its namespace here if it needs one.
    pub fn prefixed_name(self) -> String {
        match self.raw.lookup_prefix(self.namespace()) {
            Some(prefix) => format!("{prefix}:{}", self.local()),
            None => self.local().into(),
        }
    }

    pub fn is(self, namespace: &str, local: &str) -> bool {
        self.local() == local && self.namespace() == namespace
    }

    /// Children of every kind: elements, text, comments and processing instructions.
    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        self.raw.children().map(move |raw| Self { raw, ..self })
    }

    pub fn elements(self) -> impl Iterator<Item = Node<'a>> {
        self.children().filter(|child| child.raw.is_element())
    }

    /// The elements below this node, in document order.
    pub fn descendants(self) -> impl Iterator<Item = Node<'a>> {
        let elements = self.raw.descendants().skip(1).filter(|it| it.is_element());
        elements.map(move |raw| Self { raw, ..self })
    }

    /// The elements around this node, innermost first.
    pub fn ancestors(self) -> impl Iterator<Item = Node<'a>> {
        let elements = self.raw.ancestors().skip(1).filter(|it| it.is_element());
        elements.map(move |raw| Self { raw, ..self })
    }

    pub fn attributes(self) -> impl Iterator<Item = Attribute<'a>> {
        self.raw.attributes().map(move |raw| Attribute {
            raw,
            document: self.document,
        })
    }

    /// The attribute with this name. The namespace of an unprefixed attribute is empty.
    pub fn attribute(self, namespace: &str, local: &str) -> Option<Attribute<'a>> {
        let wanted = Some(namespace).filter(|uri| !uri.is_empty());
        self.attributes()
            .find(|attribute| attribute.local() == local && attribute.raw.namespace() == wanted)
    }

    /// The value of an unprefixed attribute.
    pub fn value(self, local: &str) -> Option<&'a str> {
        self.attribute("", local).map(Attribute::value)
    }

    /// All the text below this node.
    pub fn text(self) -> String {
        let texts = self.raw.descendants().filter(|raw| raw.is_text());
        texts.filter_map(|raw| raw.text()).collect()
    }

    /// Expands `prefix:name` as written at this node. No prefix means the default namespace.
    pub fn expand(self, qualified: &str) -> Option<Name> {
        let qualified = qualified.trim();
        Some(match qualified.split_once(':') {
            Some(("xml", local)) => Name::new(super::ns::XML, local),
            Some((prefix, local)) => Name::new(self.raw.lookup_namespace_uri(Some(prefix))?, local),
            None => Name::new(self.raw.default_namespace().unwrap_or_default(), qualified),
        })
    }

    /// The start tag, or as much of it as holds the attributes: where findings point.
    pub fn span(self) -> Span {
        let start = self.raw.range().start;
        if let Some(last) = self.raw.attributes().next_back() {
            return self.document.span(start..last.range().end);
        }
        let tag = &self.raw.document().input_text()[start..];
        let length = tag.find(|c: char| c.is_ascii_whitespace() || c == '/' || c == '>');
        self.document.span(start..start + length.unwrap_or(0))
    }

    /// The whole node, from its start tag to its end tag.
    pub fn extent(self) -> Span {
        self.document.span(self.raw.range())
    }
}

impl<'a> Attribute<'a> {
    pub fn local(self) -> &'a str {
        self.raw.name()
    }

    pub fn namespace(self) -> &'a str {
        self.raw.namespace().unwrap_or_default()
    }

    pub fn value(self) -> &'a str {
        self.raw.value()
    }

    /// The name as written, with its prefix.
    pub fn written_name(self) -> &'a str {
        let text = &self.document.source.text[self.span().range()];
        text.split('=').next().unwrap_or_default().trim_end()
    }

    pub fn span(self) -> Span {
        self.document.span(self.raw.range())
    }

    /// The text between the quotes.
    pub fn value_span(self) -> Span {
        let source = self.document.source;
        let range = self.span().range();
        let quote = source.text[range.clone()].find(['"', '\'']).unwrap_or(0);
        source.span(range.start + quote + 1..range.end.saturating_sub(1))
    }
}
