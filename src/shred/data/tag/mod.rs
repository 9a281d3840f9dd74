//! Start tags, with their names resolved.

mod parse;

use std::fmt::Write;
use std::ops::Range;

pub use parse::Scope;
use smol_str::SmolStr;

use super::ahead::Batch;
use super::is_same_name;
use crate::input::xml::Escape;

/// The positions in its name and attributes count from the start of `written`.
pub struct StoredTag {
    offset: u64,
    depth: usize,
    /// What stands between its angle brackets, without a closing slash. After that come the values
    /// of its attributes that are not as they are written.
    written: Range<usize>,
    name: StoredName,
    attributes: Range<usize>,
    bindings: Range<usize>,
}

#[derive(Clone)]
struct StoredName {
    start: usize,
    local: Range<usize>,
    /// The position of its namespace among the bindings in scope.
    binding: Option<usize>,
}

pub struct StoredAttribute {
    name: StoredName,
    /// Just past the closing quote.
    end: usize,
    value: Range<usize>,
}

#[derive(Clone)]
pub struct Binding {
    prefix: SmolStr,
    uri: SmolStr,
    /// That of the element that declares it.
    depth: usize,
}

pub struct Tag<'t> {
    pub namespace: &'t str,
    pub local: &'t str,
    /// Where its `<` is.
    pub offset: u64,
    /// 1 for a root.
    pub depth: usize,
    stored: &'t StoredTag,
    text: &'t str,
    attributes: &'t [StoredAttribute],
    bindings: &'t [Binding],
}

/// An attribute that is no namespace declaration.
pub struct Attribute<'t> {
    pub namespace: &'t str,
    pub local: &'t str,
    pub value: &'t str,
    /// Its name, `=` and its value in quotes.
    pub written: &'t str,
    pub offset: u64,
}

impl Batch {
    #[inline]
    pub fn tag(&self, at: usize) -> Tag<'_> {
        let stored = &self.tags[at];
        let text = &self.text[stored.written.start..];
        let bindings = &self.bindings[stored.bindings.clone()];
        Tag {
            namespace: stored.name.namespace(bindings),
            local: &text[stored.name.local.clone()],
            offset: stored.offset,
            depth: stored.depth,
            stored,
            text,
            attributes: &self.attributes[stored.attributes.clone()],
            bindings,
        }
    }
}

impl StoredName {
    #[inline]
    fn namespace<'b>(&self, bindings: &'b [Binding]) -> &'b str {
        self.binding.map_or("", |at| &bindings[at].uri)
    }
}

impl Tag<'_> {
    /// The name with its prefix.
    pub fn written_name(&self) -> &str {
        &self.text[..self.stored.name.local.end]
    }

    #[inline]
    pub fn attributes(&self) -> impl Iterator<Item = Attribute<'_>> {
        self.attributes.iter().map(|stored| Attribute {
            namespace: stored.name.namespace(self.bindings),
            local: &self.text[stored.name.local.clone()],
            value: &self.text[stored.value.clone()],
            written: &self.text[stored.name.start..stored.end],
            offset: self.offset + 1 + stored.name.start as u64,
        })
    }

    pub fn attribute(&self, namespace: &str, local: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|stored| {
            is_same_name(&self.text[stored.name.local.clone()], local)
                && is_same_name(stored.name.namespace(self.bindings), namespace)
        });
        Some(&self.text[found?.value.clone()])
    }

    /// Appends the tag as it is written.
    pub fn copy(&self, markup: &mut String) {
        _ = write!(markup, "<{}>", &self.text[..self.stored.written.len()]);
    }

    /// `<`, the name, and a declaration of every namespace in scope.
    pub fn open_alone(&self) -> String {
        let mut markup = format!("<{}", self.written_name());
        for (at, Binding { prefix, uri, .. }) in self.bindings.iter().enumerate() {
            if binding_of(prefix, self.bindings) == Some(at) {
                push_declaration(prefix, uri, &mut markup);
            }
        }
        markup
    }

    /// Appends the tag so that it means the same without the elements around it.
    pub fn copy_alone(&self, markup: &mut String) {
        markup.push_str(&self.open_alone());
        for attribute in self.attributes() {
            _ = write!(markup, " {}", attribute.written);
        }
        markup.push('>');
    }
}

fn binding_of(prefix: &str, bindings: &[Binding]) -> Option<usize> {
    let is_it = |binding: &Binding| is_same_name(&binding.prefix, prefix);
    bindings.iter().rposition(is_it)
}

/// Appends a blank and a namespace declaration. The prefix `xml` needs none.
pub fn push_declaration(prefix: &str, uri: &str, markup: &mut String) {
    let uri = Escape::Attribute.apply(uri);
    match prefix {
        "xml" => {}
        "" => _ = write!(markup, " xmlns=\"{uri}\""),
        _ => _ = write!(markup, " xmlns:{prefix}=\"{uri}\""),
    }
}
