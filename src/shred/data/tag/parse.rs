//! Reads the text of a start tag, and checks that it is well-formed.

use super::{Tag, WrittenAttribute, WrittenName};
use crate::input::limits;
use crate::input::xml::{is_ncname, ns};
use crate::shred::data::{Unplaced, is_same_name, text};

const XMLNS: &str = "http://www.w3.org/2000/xmlns/";

impl Tag {
    /// Goes into the element with this start tag.
    pub(in crate::shred::data) fn enter(
        &mut self,
        written: &str,
        offset: u64,
    ) -> Result<(), Unplaced> {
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

    fn skip_blanks(&self, from: usize) -> usize {
        let mut end = from;
        while let Some(b' ' | b'\t' | b'\n' | b'\r') = self.written.as_bytes().get(end) {
            end += 1;
        }
        end
    }

    #[inline(always)]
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
        let unquoted = || self.broken(start, "this attribute's value is not in quotes");
        let Some(&quote @ (b'"' | b'\'')) = bytes.get(open) else {
            return Err(unquoted());
        };
        let mut is_decoded = false;
        let length = bytes[open + 1..].iter().position(|&byte| {
            is_decoded |= text::IS_SPECIAL[usize::from(byte)];
            byte == quote
        });
        let mut value = open + 1..open + 1 + length.ok_or_else(unquoted)?;
        let end = value.end + 1;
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

        let declared = match &self.written.as_bytes()[start..attribute.name.local.end] {
            b"xmlns" => Some(""),
            [b'x', b'm', b'l', b'n', b's', b':', ..] => {
                Some(&self.written[attribute.name.local.clone()])
            }
            _ => None,
        };
        match declared {
            Some(prefix) => {
                let uri = self.value(&attribute);
                self.check_declaration(prefix, uri, start)?;
                self.declare(prefix.into(), uri.into());
            }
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

    fn check_declaration(&self, prefix: &str, uri: &str, at: usize) -> Result<(), Unplaced> {
        let earlier = self.binding(prefix).map(|at| &self.bindings[at]);
        if earlier.is_some_and(|earlier| earlier.depth == self.depth) {
            return Err(self.broken(at, "this namespace is declared twice"));
        }
        let is_reserved =
            prefix == "xmlns" || uri == XMLNS || (prefix == "xml") != (uri == ns::XML);
        if is_reserved || (uri.is_empty() && !prefix.is_empty()) {
            let cause = "XML does not allow this prefix to stand for this namespace";
            let help = "give it a namespace that is not empty and is not one of XML's own";
            return Err(Unplaced::ill_formed(
                self.offset + 1 + at as u64,
                cause,
                help,
            ));
        }
        Ok(())
    }

    /// Gives each name its namespace, now that the tag's own declarations are known.
    fn resolve(&mut self) -> Result<(), Unplaced> {
        if !self.bindings.is_empty() || self.name.local.start > 0 {
            self.name.binding = self.bind(&self.name.clone())?;
        }
        for at in 0..self.attributes.len() {
            let name = self.attributes[at].name.clone();
            // The default namespace is not for attributes.
            if name.local.start > name.start {
                self.attributes[at].name.binding = self.bind(&name)?;
                if &self.written[name.start..name.local.end] == "xml:space" {
                    let preserves = self.value(&self.attributes[at]) == "preserve";
                    self.spaces.push((self.depth, preserves));
                }
            }
            let name = &self.attributes[at].name;
            let local = || &self.written[name.local.clone()];
            let is_same = |other: &WrittenName| {
                other.local.len() == name.local.len()
                    && is_same_name(&self.written[other.local.clone()], local())
                    && self.uri(other) == self.uri(name)
            };
            if self.attributes[..at]
                .iter()
                .any(|other| is_same(&other.name))
            {
                return Err(self.broken(
                    name.start,
                    &format!("the attribute {} is given twice", local()),
                ));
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

    fn broken(&self, at: usize, cause: &str) -> Unplaced {
        Unplaced::ill_formed(
            self.offset + 1 + at as u64,
            cause,
            "write each attribute once, as name=\"value\"",
        )
    }
}
