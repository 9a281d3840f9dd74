//! An element as it is written, to be copied to where the namespaces around it are not declared.

use std::ops::Range;
use std::sync::Arc;

use quick_xml::events::attributes::Attributes;
use quick_xml::parser::{ElementParser, Parser};

use super::read::UpdategramNode;
use crate::input::source::Span;
use crate::input::xml::Node;
use crate::shred::data::push_declaration;

/// An element's text in its file.
#[derive(Clone)]
pub struct Markup {
    extent: Span,
    /// What is between its tags.
    content: Range<usize>,
    /// Declarations of the namespaces that are in scope in it.
    scope: Arc<str>,
    /// Of those that it takes from the elements around it.
    inherited: Arc<str>,
}

impl Markup {
    /// An element that declares no namespace shares the scope of its `parent`.
    pub fn of(element: Node, parent: Option<&Self>) -> Self {
        let extent = element.extent();
        let whole = extent.range();
        let written = text_of(&extent, whole.clone());
        let close = ElementParser::default().feed(written.as_bytes());
        let (tag, rest) = written.split_at(close.map_or(0, |at| at + 1));
        let [scope, inherited] = match parent {
            Some(parent) if !tag.contains("xmlns") => [&parent.scope; 2].map(Arc::clone),
            _ => [Vec::new(), declared_prefixes(tag)].map(|except| declarations(element, &except)),
        };
        let start = whole.start + tag.len();
        Self {
            content: start..start + rest.rfind("</").unwrap_or(0),
            extent,
            scope,
            inherited,
        }
    }

    /// What is between its tags, as it is written.
    pub fn inner(&self) -> &str {
        text_of(&self.extent, self.content.clone())
    }

    /// `<` and the name.
    fn opening(&self) -> &str {
        let written = text_of(&self.extent, self.extent.range());
        let end = written.find(|c: char| c.is_ascii_whitespace() || c == '/' || c == '>');
        &written[..end.unwrap_or(0)]
    }

    /// The element, with every namespace in scope declared on it.
    pub fn alone(&self) -> String {
        let written = text_of(&self.extent, self.extent.range());
        let (opening, rest) = written.split_at(self.opening().len());
        format!("{opening}{}{rest}", self.inherited)
    }
}

impl UpdategramNode {
    /// The node as XML that means the same elsewhere.
    pub(super) fn alone(&self) -> String {
        match &self.markup {
            Some(markup) => markup.alone(),
            None => text_of(&self.span, self.span.range()).into(),
        }
    }

    /// `<`, an element's name, and a declaration of each namespace in scope.
    pub(super) fn open_alone(&self) -> String {
        let open = |markup: &Markup| format!("{}{}", markup.opening(), markup.scope);
        self.markup.as_deref().map(open).unwrap_or_default()
    }

    /// An element's content as markup, with the namespaces in scope declared on each child.
    pub(super) fn content(&self) -> String {
        let Some(markup) = &self.markup else {
            return self.text.to_string();
        };
        let mut content = String::new();
        let mut copied = markup.content.start;
        for child in self.children.iter().filter_map(|it| it.markup.as_deref()) {
            content.push_str(text_of(&self.span, copied..child.extent.range().start));
            content.push_str(&child.alone());
            copied = child.extent.range().end;
        }
        content.push_str(text_of(&self.span, copied..markup.content.end));
        content.replace("\r\n", "\n")
    }
}

/// An element's text, with the namespace declarations that it inherits added to its start tag.
pub fn standalone(element: Node) -> String {
    Markup::of(element, None).alone()
}

/// Nothing for an invalid range, as between elements that came from an entity.
fn text_of(span: &Span, range: Range<usize>) -> &str {
    span.source.text.get(range).unwrap_or_default()
}

/// The prefixes that a start tag declares. That of the default namespace is empty.
fn declared_prefixes(tag: &str) -> Vec<&[u8]> {
    let name_end = tag.find(|c: char| c.is_ascii_whitespace()).unwrap_or(0);
    let attributes = Attributes::new(tag, name_end).map_while(Result::ok);
    let prefixes = attributes.filter_map(|attribute| match attribute.key.0 {
        b"xmlns" => Some(&b""[..]),
        name => name.strip_prefix(b"xmlns:"),
    });
    prefixes.collect()
}

/// Declares the namespaces that are in scope in an element, `except` for some prefixes.
fn declarations(element: Node, except: &[&[u8]]) -> Arc<str> {
    let mut text = String::new();
    for namespace in element.raw.namespaces() {
        let prefix = namespace.name().unwrap_or_default();
        if !except.contains(&prefix.as_bytes()) {
            push_declaration(prefix, namespace.uri(), &mut text);
        }
    }
    text.into()
}
