//! A start tag, with its names resolved. One [`Tag`] is filled again for each element.

mod packed;
mod parse;

use std::fmt::Write;
use std::ops::Range;

pub use packed::{PackedTag, PackedTags};
use smol_str::SmolStr;

use super::is_same_name;
use crate::input::xml::Escape;

#[derive(Default)]
pub struct Tag {
    /// Where its `<` is.
    pub offset: u64,
    /// What stands between the angle brackets, without a closing slash.
    written: String,
    /// The values of attributes that are not as they are written.
    decoded: String,
    name: WrittenName,
    attributes: Vec<WrittenAttribute>,
    /// The namespace declarations in scope, outermost first.
    bindings: Vec<Binding>,
    /// How often they have changed.
    scope_changes: u64,
    /// Each `xml:space` in scope: the depth of its element, and whether it says `preserve`.
    spaces: Vec<(usize, bool)>,
    depth: usize,
}

/// An attribute that is no namespace declaration.
#[derive(Clone, Copy)]
pub struct Attribute<'t> {
    pub namespace: &'t str,
    pub local: &'t str,
    pub value: &'t str,
    /// Its name, `=` and its value in quotes.
    pub written: &'t str,
    pub offset: u64,
}

#[derive(Clone, Default)]
struct WrittenName {
    start: usize,
    local: Range<usize>,
    /// The position of its namespace among the bindings.
    binding: Option<usize>,
}

#[derive(Clone)]
struct WrittenAttribute {
    name: WrittenName,
    /// Just past the closing quote.
    end: usize,
    value: Range<usize>,
    is_decoded: bool,
}

#[derive(Clone)]
struct Binding {
    prefix: SmolStr,
    uri: SmolStr,
    /// That of the element that declares it.
    depth: usize,
}

impl Tag {
    #[inline]
    pub fn local(&self) -> &str {
        &self.written[self.name.local.clone()]
    }

    #[inline]
    pub fn namespace(&self) -> &str {
        self.uri(&self.name)
    }

    /// The name with its prefix.
    pub fn written_name(&self) -> &str {
        &self.written[..self.name.local.end]
    }

    pub fn attributes(&self) -> impl Iterator<Item = Attribute<'_>> {
        self.attributes
            .iter()
            .map(|attribute| self.attribute(attribute))
    }

    /// Inlined, so that a caller pays only for the fields that it reads.
    #[inline(always)]
    fn attribute(&self, attribute: &WrittenAttribute) -> Attribute<'_> {
        Attribute {
            namespace: self.uri(&attribute.name),
            local: &self.written[attribute.name.local.clone()],
            value: self.value(attribute),
            written: &self.written[attribute.name.start..attribute.end],
            offset: self.offset + 1 + attribute.name.start as u64,
        }
    }

    /// Appends the tag as it is written.
    pub fn copy(&self, markup: &mut String) {
        _ = write!(markup, "<{}>", self.written);
    }

    /// Appends `<`, the name, and a declaration of every namespace in scope.
    pub fn open_alone(&self, markup: &mut String) {
        _ = write!(markup, "<{}", self.written_name());
        for (at, Binding { prefix, uri, .. }) in self.bindings.iter().enumerate() {
            if self.binding(prefix) == Some(at) && prefix != "xml" {
                let colon = if prefix.is_empty() { "" } else { ":" };
                _ = write!(
                    markup,
                    " xmlns{colon}{prefix}=\"{}\"",
                    Escape::Attribute.apply(uri)
                );
            }
        }
    }

    /// Appends the tag so that it means the same without the elements around it.
    pub fn copy_alone(&self, markup: &mut String) {
        self.open_alone(markup);
        for attribute in self.attributes() {
            _ = write!(markup, " {}", attribute.written);
        }
        markup.push('>');
    }

    pub(super) fn depth(&self) -> usize {
        self.depth
    }

    /// Whether white space is text in the innermost open element.
    pub(super) fn preserves_space(&self) -> bool {
        matches!(self.spaces.last(), Some((_, true)))
    }

    /// Comes out of the innermost open element.
    pub(super) fn leave(&mut self) {
        while self
            .bindings
            .last()
            .is_some_and(|binding| binding.depth == self.depth)
        {
            self.bindings.pop();
            self.scope_changes += 1;
        }
        self.spaces.pop_if(|(depth, _)| *depth == self.depth);
        self.depth -= 1;
    }

    fn declare(&mut self, prefix: SmolStr, uri: SmolStr) {
        let depth = self.depth;
        self.bindings.push(Binding { prefix, uri, depth });
        self.scope_changes += 1;
    }

    fn binding(&self, prefix: &str) -> Option<usize> {
        self.bindings
            .iter()
            .rposition(|binding| is_same_name(&binding.prefix, prefix))
    }

    fn prefix(&self, name: &WrittenName) -> &str {
        if name.local.start == name.start {
            ""
        } else {
            &self.written[name.start..name.local.start - 1]
        }
    }

    #[inline]
    fn uri(&self, name: &WrittenName) -> &str {
        name.binding.map_or("", |at| &self.bindings[at].uri)
    }

    #[inline]
    fn value(&self, attribute: &WrittenAttribute) -> &str {
        let text = if attribute.is_decoded {
            &self.decoded
        } else {
            &self.written
        };
        &text[attribute.value.clone()]
    }
}
