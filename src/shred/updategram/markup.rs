//! An element as it is written, to be copied to where the namespaces around it are not declared.

use std::fmt::Write;
use std::ops::Range;
use std::sync::Arc;

use crate::input::source::Span;
use crate::input::xml::{Escape, Node};

/// An element's text in its file.
#[derive(Clone)]
pub struct Markup {
    extent: Span,
    /// What is between its tags.
    content: Range<usize>,
    /// Declarations of the namespaces that it takes from the elements around it.
    inherited: Arc<str>,
}

impl Markup {
    pub fn of(element: Node, inherited: Arc<str>) -> Self {
        let extent = element.extent();
        let whole = extent.range();
        let start = whole.start + start_tag(element).len();
        let end_tag = text_of(&extent, start..whole.end).rfind("</");
        Self {
            content: start..start + end_tag.unwrap_or(0),
            extent,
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

    pub fn open_alone(&self) -> String {
        let mut open = format!("{}{}", self.opening(), self.inherited);
        let tag = text_of(&self.extent, self.extent.range().start..self.content.start);
        for (_, written) in own_declarations(tag) {
            _ = write!(open, " {written}");
        }
        open
    }

    /// `children` are those of the child elements.
    pub fn content<'a>(&self, children: impl Iterator<Item = &'a Self>) -> String {
        let mut content = String::new();
        let mut copied = self.content.start;
        for child in children {
            content.push_str(text_of(&self.extent, copied..child.extent.range().start));
            content.push_str(&child.alone());
            copied = child.extent.range().end;
        }
        content.push_str(text_of(&self.extent, copied..self.content.end));
        content.replace("\r\n", "\n")
    }

    /// The element, with every namespace in scope declared on it.
    pub fn alone(&self) -> String {
        let written = text_of(&self.extent, self.extent.range());
        let (opening, rest) = written.split_at(self.opening().len());
        format!("{opening}{}{rest}", self.inherited)
    }
}

/// Nothing for an invalid range, as between elements that came from an entity.
pub fn text_of(span: &Span, range: Range<usize>) -> &str {
    span.source.text.get(range).unwrap_or_default()
}

/// From `<` to `>`.
pub fn start_tag<'a>(element: Node<'a>) -> &'a str {
    let written = element
        .document
        .source
        .text
        .get(element.extent().range())
        .unwrap_or_default();
    let mut quote = None;
    for (at, byte) in written.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>') => return &written[..=at],
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
    }
    written
}

/// Each namespace declaration in a start tag: its prefix, and itself as it is written.
fn own_declarations(tag: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut rest = tag.trim_start_matches(|c: char| !c.is_ascii_whitespace());
    let attributes = std::iter::from_fn(move || {
        let open = rest.find(['"', '\''])?;
        let length = rest[open + 1..].find(&rest[open..=open])?;
        let (attribute, after) = rest.split_at(open + length + 2);
        rest = after;
        Some(attribute.trim_start())
    });
    attributes.filter_map(|attribute| {
        let name = attribute.split('=').next()?.trim_end();
        let prefix = if name == "xmlns" {
            ""
        } else {
            name.strip_prefix("xmlns:")?
        };
        Some((prefix, attribute))
    })
}

/// Declares the namespaces that are in scope in an element, less those that its child `except`
/// declares again.
pub fn declarations(element: Node, except: Option<Node>) -> Arc<str> {
    let redeclared: Vec<_> = own_declarations(except.map_or("", start_tag))
        .map(|(prefix, _)| prefix)
        .collect();
    let mut text = String::new();
    for namespace in element.raw.namespaces() {
        let prefix = namespace.name().unwrap_or_default();
        if prefix != "xml" && !redeclared.contains(&prefix) {
            let colon = if prefix.is_empty() { "" } else { ":" };
            _ = write!(
                text,
                " xmlns{colon}{prefix}=\"{}\"",
                Escape::Attribute.apply(namespace.uri())
            );
        }
    }
    text.into()
}
