//! Reads the text of a start tag, and checks that it is well-formed.

use std::ops::Range;

use super::{Binding, StoredAttribute, StoredName, StoredTag, binding_of};
use crate::input::limits;
use crate::input::xml::{is_ncname, ns};
use crate::shred::data::ahead::Batch;
use crate::shred::data::text::{self, Context};
use crate::shred::data::{Unplaced, is_same_name};

const XMLNS: &str = "http://www.w3.org/2000/xmlns/";
const WRITE_ONCE: &str = "write each attribute once, as name=\"value\"";

/// What the open elements declare.
#[derive(Default)]
pub struct Scope {
    pub depth: usize,
    bindings: Vec<Binding>,
    /// Whether the bindings differ from those of the last tag.
    is_changed: bool,
    /// Each `xml:space`: the depth of its element, and whether it says `preserve`.
    spaces: Vec<(usize, bool)>,
}

impl Scope {
    /// Whether white space is text in the innermost open element.
    pub fn preserves_space(&self) -> bool {
        matches!(self.spaces.last(), Some((_, true)))
    }

    /// Comes out of the innermost open element.
    #[inline]
    pub fn leave(&mut self) {
        let depth = self.depth;
        while self.bindings.pop_if(|last| last.depth == depth).is_some() {
            self.is_changed = true;
        }
        self.spaces.pop_if(|last| last.0 == depth);
        self.depth -= 1;
    }

    fn declare(&mut self, prefix: &str, uri: &str) {
        self.bindings.push(Binding {
            prefix: prefix.into(),
            uri: uri.into(),
            depth: self.depth,
        });
        self.is_changed = true;
    }
}

impl Batch {
    /// Adds a tag and goes into its element. Returns where in `text` its name is.
    pub fn read_tag(
        &mut self,
        written: &str,
        offset: u64,
        scope: &mut Scope,
    ) -> Result<Range<usize>, Unplaced> {
        scope.depth += 1;
        if scope.depth > limits::DATA_DEPTH {
            let cause = format!("elements are nested more than {} deep", limits::DATA_DEPTH);
            let help = "check that the elements above are closed";
            return Err(Unplaced::past_limit(offset, cause, help));
        }
        let parser = Parser {
            written,
            offset,
            start: self.text.len(),
            first_attribute: self.attributes.len(),
            batch: self,
            scope,
        };
        parser.read_tag()
    }
}

struct Parser<'a> {
    written: &'a str,
    offset: u64,
    /// Where the tag's text and attributes start in `batch`.
    start: usize,
    first_attribute: usize,
    batch: &'a mut Batch,
    scope: &'a mut Scope,
}

impl Parser<'_> {
    fn read_tag(mut self) -> Result<Range<usize>, Unplaced> {
        self.batch.text.push_str(self.written);
        let mut name = self.read_name(0)?;
        let mut end = name.local.end;
        loop {
            let start = self.skip_blanks(end);
            if start == self.written.len() {
                break;
            }
            if start == end {
                let cause = "a blank must come before an attribute";
                return Err(self.broken(start, cause, WRITE_ONCE));
            }
            end = self.read_attribute(start)?;
        }
        // Only now are the tag's own declarations known.
        if !self.scope.bindings.is_empty() || name.local.start > 0 {
            name.binding = self.bind(&name)?;
        }
        for at in self.first_attribute..self.batch.attributes.len() {
            self.resolve_attribute(at)?;
        }
        let Self { batch, scope, .. } = self;
        if std::mem::take(&mut scope.is_changed) || batch.tags.is_empty() {
            batch.bindings.extend_from_slice(&scope.bindings);
        }
        let written_name = self.start..self.start + name.local.end;
        batch.tags.push(StoredTag {
            offset: self.offset,
            depth: scope.depth,
            written: self.start..self.start + self.written.len(),
            name,
            attributes: self.first_attribute..batch.attributes.len(),
            bindings: batch.bindings.len() - scope.bindings.len()..batch.bindings.len(),
        });
        Ok(written_name)
    }

    fn skip_blanks(&self, from: usize) -> usize {
        let mut end = from;
        while let Some(b' ' | b'\t' | b'\n' | b'\r') = self.written.as_bytes().get(end) {
            end += 1;
        }
        end
    }

    #[inline(always)]
    fn read_name(&self, start: usize) -> Result<StoredName, Unplaced> {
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
            return Err(self.broken(start, "this is no XML name", help));
        }
        Ok(StoredName {
            start,
            local,
            binding: None,
        })
    }

    /// Returns where the attribute ends.
    fn read_attribute(&mut self, start: usize) -> Result<usize, Unplaced> {
        let name = self.read_name(start)?;
        let written = self.written;
        let bytes = written.as_bytes();
        let equals = self.skip_blanks(name.local.end);
        if bytes.get(equals) != Some(&b'=') {
            return Err(self.broken(start, "this attribute has no value", WRITE_ONCE));
        }
        let open = self.skip_blanks(equals + 1);
        let unquoted = || self.broken(start, "this attribute's value is not in quotes", WRITE_ONCE);
        let Some(&quote @ (b'"' | b'\'')) = bytes.get(open) else {
            return Err(unquoted());
        };
        let mut needs_decoding = false;
        let length = bytes[open + 1..].iter().position(|&byte| {
            needs_decoding |= text::IS_SPECIAL[usize::from(byte)];
            byte == quote
        });
        let mut value = open + 1..open + 1 + length.ok_or_else(unquoted)?;
        let end = value.end + 1;
        if needs_decoding {
            let first = self.batch.text.len() - self.start;
            let offset = self.offset + 1 + value.start as u64;
            text::push_decoded(
                &written[value],
                Context::Value,
                &mut self.batch.text,
                offset,
            )?;
            value = first..self.batch.text.len() - self.start;
        }
        let attribute = StoredAttribute { name, end, value };
        match &bytes[start..attribute.name.local.end] {
            b"xmlns" => self.declare("", &attribute)?,
            [b'x', b'm', b'l', b'n', b's', b':', ..] => {
                self.declare(&written[attribute.name.local.clone()], &attribute)?;
            }
            _ => self.batch.attributes.push(attribute),
        }
        let attributes = self.batch.attributes.len() - self.first_attribute;
        if attributes + self.scope.bindings.len() > limits::XML_ATTRIBUTES {
            let limit = limits::XML_ATTRIBUTES;
            let cause = format!("an element has more than {limit} attributes and namespaces");
            let help = "check that the file is what you take it for";
            return Err(Unplaced::past_limit(self.offset, cause, help));
        }
        Ok(end)
    }

    fn declare(&mut self, prefix: &str, attribute: &StoredAttribute) -> Result<(), Unplaced> {
        let at = attribute.name.start;
        let uri = &self.batch.text[self.start..][attribute.value.clone()];
        let bindings = &self.scope.bindings;
        if binding_of(prefix, bindings).is_some_and(|at| bindings[at].depth == self.scope.depth) {
            return Err(self.broken(at, "this namespace is declared twice", WRITE_ONCE));
        }
        let is_reserved =
            prefix == "xmlns" || uri == XMLNS || (prefix == "xml") != (uri == ns::XML);
        if is_reserved || (uri.is_empty() && !prefix.is_empty()) {
            let cause = "XML does not allow this prefix to stand for this namespace";
            let help = "give it a namespace that is not empty and is not one of XML's own";
            return Err(self.broken(at, cause, help));
        }
        self.scope.declare(prefix, uri);
        Ok(())
    }

    /// Gives an attribute its namespace, and checks that no earlier one has its name.
    fn resolve_attribute(&mut self, at: usize) -> Result<(), Unplaced> {
        let mut name = self.batch.attributes[at].name.clone();
        // The default namespace is not for attributes.
        if name.local.start > name.start {
            name.binding = self.bind(&name)?;
            let attribute = &mut self.batch.attributes[at];
            attribute.name.binding = name.binding;
            if &self.written[name.start..name.local.end] == "xml:space" {
                let preserves =
                    &self.batch.text[self.start..][attribute.value.clone()] == "preserve";
                self.scope.spaces.push((self.scope.depth, preserves));
            }
        }
        let local = || &self.written[name.local.clone()];
        let bindings = &self.scope.bindings;
        let is_same = |StoredAttribute { name: other, .. }: &StoredAttribute| {
            other.local.len() == name.local.len()
                && is_same_name(&self.written[other.local.clone()], local())
                && other.namespace(bindings) == name.namespace(bindings)
        };
        let earlier = &self.batch.attributes[self.first_attribute..at];
        if earlier.iter().any(is_same) {
            let cause = format!("the attribute {} is given twice", local());
            return Err(self.broken(name.start, &cause, WRITE_ONCE));
        }
        Ok(())
    }

    fn bind(&mut self, name: &StoredName) -> Result<Option<usize>, Unplaced> {
        let prefix = self.written[name.start..name.local.start].trim_end_matches(':');
        match binding_of(prefix, &self.scope.bindings) {
            None if prefix == "xml" => {
                self.scope.declare(prefix, ns::XML);
                Ok(Some(self.scope.bindings.len() - 1))
            }
            None if !prefix.is_empty() => {
                let cause = format!("the prefix {prefix} is not declared");
                let help = format!("add xmlns:{prefix}=\"...\" here or to an element around it");
                Err(self.broken(name.start, &cause, &help))
            }
            found => Ok(found),
        }
    }

    fn broken(&self, at: usize, cause: &str, help: &str) -> Unplaced {
        Unplaced::ill_formed(self.offset + 1 + at as u64, cause, help)
    }
}
