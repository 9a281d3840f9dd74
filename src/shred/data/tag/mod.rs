//! Start tags, with their names resolved.

mod parse;

use std::fmt::Write;
use std::ops::Range;

pub use parse::Scope;
use smol_str::SmolStr;

use super::ahead::BATCH_BYTES;
use super::is_same_name;
use crate::input::xml::Escape;

/// Start tags laid end to end, so that reading one allocates nothing.
#[derive(Default)]
pub struct Tags {
    list: Vec<StoredTag>,
    /// For each tag, what stands between its angle brackets, without a closing slash. After that
    /// come the values of its attributes that are not as they are written.
    text: String,
    attributes: Vec<StoredAttribute>,
    /// The namespace declarations in scope, outermost first. They are repeated when they change.
    bindings: Vec<Binding>,
}

/// The positions in its name and attributes count from the start of `written`.
struct StoredTag {
    offset: u64,
    depth: usize,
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

struct StoredAttribute {
    name: StoredName,
    /// Just past the closing quote.
    end: usize,
    value: Range<usize>,
}

#[derive(Clone)]
struct Binding {
    prefix: SmolStr,
    uri: SmolStr,
    /// That of the element that declares it.
    depth: usize,
}

pub struct Tag<'t> {
    /// Where its `<` is.
    pub offset: u64,
    stored: &'t StoredTag,
    text: &'t str,
    attributes: &'t [StoredAttribute],
    bindings: &'t [Binding],
}

/// An attribute that is no namespace declaration.
#[derive(Clone, Copy)]
pub struct Attribute<'t> {
    tag: &'t Tag<'t>,
    stored: &'t StoredAttribute,
}

impl Tags {
    pub fn clear(&mut self) {
        self.list.clear();
        self.text.clear();
        self.text.shrink_to(2 * BATCH_BYTES);
        self.attributes.clear();
        self.bindings.clear();
    }

    pub fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.bindings[..])
    }

    #[inline]
    pub fn get(&self, at: usize) -> Tag<'_> {
        let stored = &self.list[at];
        Tag {
            offset: stored.offset,
            stored,
            text: &self.text[stored.written.start..],
            attributes: &self.attributes[stored.attributes.clone()],
            bindings: &self.bindings[stored.bindings.clone()],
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
    #[inline]
    pub fn local(&self) -> &str {
        &self.text[self.stored.name.local.clone()]
    }

    #[inline]
    pub fn namespace(&self) -> &str {
        self.stored.name.namespace(self.bindings)
    }

    /// The name with its prefix.
    #[inline]
    pub fn written_name(&self) -> &str {
        &self.text[..self.stored.name.local.end]
    }

    /// 1 for a root.
    pub fn depth(&self) -> usize {
        self.stored.depth
    }

    #[inline]
    pub fn attributes(&self) -> impl Iterator<Item = Attribute<'_>> {
        let stored = self.attributes.iter();
        stored.map(|stored| Attribute { tag: self, stored })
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
            _ = write!(markup, " {}", attribute.written());
        }
        markup.push('>');
    }
}

impl<'t> Attribute<'t> {
    #[inline]
    pub fn namespace(self) -> &'t str {
        self.stored.name.namespace(self.tag.bindings)
    }

    #[inline]
    pub fn local(self) -> &'t str {
        &self.tag.text[self.stored.name.local.clone()]
    }

    #[inline]
    pub fn value(self) -> &'t str {
        &self.tag.text[self.stored.value.clone()]
    }

    /// Its name, `=` and its value in quotes.
    pub fn written(self) -> &'t str {
        &self.tag.text[self.stored.name.start..self.stored.end]
    }

    #[inline]
    pub fn offset(self) -> u64 {
        self.tag.offset + 1 + self.stored.name.start as u64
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
