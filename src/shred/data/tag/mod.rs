//! A start tag, with its names resolved. One [`Tag`] is filled again for each element.

mod packed;

use std::fmt::Write;
use std::ops::Range;

pub use packed::{PackedTag, PackedTags};
use smol_str::SmolStr;

use super::{Unplaced, is_same_name, text};
use crate::input::limits;
use crate::input::xml::{Escape, is_ncname, ns};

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
    pub fn local(&self) -> &str {
        &self.written[self.name.local.clone()]
    }

    pub fn namespace(&self) -> &str {
        self.uri(&self.name)
    }

    /// The name with its prefix.
    pub fn written_name(&self) -> &str {
        &self.written[..self.name.local.end]
    }

    pub fn attributes(&self) -> impl Iterator<Item = Attribute<'_>> {
        self.attributes.iter().map(|attribute| Attribute {
            namespace: self.uri(&attribute.name),
            local: &self.written[attribute.name.local.clone()],
            value: self.value(attribute),
            written: &self.written[attribute.name.start..attribute.end],
            offset: self.offset + 1 + attribute.name.start as u64,
        })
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

    /// Goes into the element with this start tag.
    pub(super) fn enter(&mut self, written: &str, offset: u64) -> Result<(), Unplaced> {
        self.offset = offset;
        self.depth += 1;
        if self.depth > limits::DATA_DEPTH {
            let cause = format!("elements are nested more than {} deep", limits::DATA_DEPTH);
            return Err(Unplaced::past_limit(
                offset,
                cause,
                "check that the elements above are closed",
            ));
        }
        self.written.clear();
        self.written.push_str(written);
        self.decoded.clear();
        self.attributes.clear();
        self.name = self.read_name(0)?;
        let mut end = self.name.local.end;
        loop {
            let start = self.skip_blanks(end);
            if start == written.len() {
                break;
            }
            if start == end {
                return Err(self.broken(start, "a blank must come before an attribute"));
            }
            end = self.read_attribute(start)?;
        }
        self.resolve()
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
        self.depth -= 1;
    }

    fn skip_blanks(&self, from: usize) -> usize {
        let rest = &self.written.as_bytes()[from..];
        from + rest
            .iter()
            .take_while(|byte| byte.is_ascii_whitespace())
            .count()
    }

    fn read_name(&self, start: usize) -> Result<WrittenName, Unplaced> {
        let bytes = self.written.as_bytes();
        let mut local = start..start;
        let mut is_plain = true;
        while let Some(&byte) = bytes.get(local.end) {
            match byte {
                b'a'..=b'z' | b'A'..=b'Z' | b'_' => {}
                b'0'..=b'9' | b'-' | b'.' if local.end > local.start => {}
                b':' if local.start == start && local.end > start => local.start = local.end + 1,
                0x80.. => is_plain = false,
                _ => break,
            }
            local.end += 1;
        }
        if local.is_empty()
            || !(is_plain || self.written[start..local.end].split(':').all(is_ncname))
        {
            let help = "correct the name; a < in text is written &lt;";
            return Err(Unplaced::ill_formed(
                self.offset + 1 + start as u64,
                "this is no XML name",
                help,
            ));
        }
        Ok(WrittenName {
            start,
            local,
            binding: None,
        })
    }

    /// Returns where the attribute ends.
    fn read_attribute(&mut self, start: usize) -> Result<usize, Unplaced> {
        let name = self.read_name(start)?;
        let bytes = self.written.as_bytes();
        let equals = self.skip_blanks(name.local.end);
        if bytes.get(equals) != Some(&b'=') {
            return Err(self.broken(start, "this attribute has no value"));
        }
        let open = self.skip_blanks(equals + 1);
        let length = match bytes.get(open) {
            Some(&quote @ (b'"' | b'\'')) => memchr::memchr(quote, &bytes[open + 1..]),
            _ => None,
        };
        let Some(length) = length else {
            return Err(self.broken(start, "this attribute's value is not in quotes"));
        };
        let mut value = open + 1..open + 1 + length;
        let end = value.end + 1;
        let is_decoded = text::needs_decoding(&bytes[value.clone()]);
        if is_decoded {
            let first = self.decoded.len();
            let offset = self.offset + 1 + value.start as u64;
            text::push_value(&self.written[value], &mut self.decoded, offset)?;
            value = first..self.decoded.len();
        }
        let attribute = WrittenAttribute {
            name,
            end,
            value,
            is_decoded,
        };

        let declared = match (
            self.prefix(&attribute.name),
            &self.written[attribute.name.local.clone()],
        ) {
            ("", "xmlns") => Some(""),
            ("xmlns", prefix) => Some(prefix),
            _ => None,
        };
        match declared {
            Some(prefix) => self.declare(prefix.into(), self.value(&attribute).into()),
            None => self.attributes.push(attribute),
        }
        if self.attributes.len() + self.bindings.len() > limits::XML_ATTRIBUTES {
            let cause = format!(
                "an element has more than {} attributes and namespaces",
                limits::XML_ATTRIBUTES
            );
            return Err(Unplaced::past_limit(
                self.offset,
                cause,
                "check that the file is what you take it for",
            ));
        }
        Ok(end)
    }

    /// Gives each name its namespace, now that the tag's own declarations are known.
    fn resolve(&mut self) -> Result<(), Unplaced> {
        self.name.binding = self.bind(&self.name.clone())?;
        for at in 0..self.attributes.len() {
            let name = self.attributes[at].name.clone();
            // The default namespace is not for attributes.
            if name.local.start > name.start {
                self.attributes[at].name.binding = self.bind(&name)?;
            }
            let name = &self.attributes[at].name;
            let local = &self.written[name.local.clone()];
            let is_same = |other: &WrittenName| {
                other.local.len() == local.len()
                    && is_same_name(&self.written[other.local.clone()], local)
                    && self.uri(other) == self.uri(name)
            };
            if self.attributes[..at]
                .iter()
                .any(|other| is_same(&other.name))
            {
                return Err(
                    self.broken(name.start, &format!("the attribute {local} is given twice"))
                );
            }
        }
        Ok(())
    }

    fn bind(&mut self, name: &WrittenName) -> Result<Option<usize>, Unplaced> {
        let prefix = self.prefix(name);
        match self.binding(prefix) {
            None if prefix == "xml" => {
                self.declare("xml".into(), ns::XML.into());
                Ok(Some(self.bindings.len() - 1))
            }
            None if !prefix.is_empty() => {
                let cause = format!("the prefix {prefix} is not declared");
                let help = format!("add xmlns:{prefix}=\"...\" here or to an element around it");
                Err(Unplaced::ill_formed(
                    self.offset + 1 + name.start as u64,
                    cause,
                    &help,
                ))
            }
            found => Ok(found),
        }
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

    fn uri(&self, name: &WrittenName) -> &str {
        name.binding.map_or("", |at| &self.bindings[at].uri)
    }

    fn value(&self, attribute: &WrittenAttribute) -> &str {
        let text = if attribute.is_decoded {
            &self.decoded
        } else {
            &self.written
        };
        &text[attribute.value.clone()]
    }

    fn broken(&self, at: usize, cause: &str) -> Unplaced {
        Unplaced::ill_formed(
            self.offset + 1 + at as u64,
            cause,
            "write each attribute once, as name=\"value\"",
        )
    }
}
