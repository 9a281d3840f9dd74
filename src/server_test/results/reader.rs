//! A result as tokens that do not depend on encoding, prefixes, the order of attributes or CDATA.
//!
//! The reader of bulk-load data would not do: SQL Server writes references to control characters,
//! which XML forbids.

use std::fmt::Display;
use std::io::BufReader;
use std::path::Path;

use quick_xml::events::{BytesStart, Event};
use quick_xml::name::{LocalName, ResolveResult};
use quick_xml::{NsReader, XmlVersion};

use super::{NoAnswer, Unordered, one_line};
use crate::input::limits;
use crate::input::source::TextStream;
use crate::input::xml::{Name, ns, resolve_reference};

pub enum Token {
    Start(Tag),
    /// All the text between two tags. Never empty.
    Text(String),
    /// That of an element, or of the file.
    End,
}

/// A start tag. That of the root element is empty, since it belongs to the template.
#[derive(Default, PartialEq)]
pub struct Tag {
    pub name: Name,
    /// Sorted, and without namespace declarations.
    pub attributes: Vec<(Name, String)>,
}

pub struct Reader<'a> {
    xml: NsReader<BufReader<TextStream>>,
    buffer: Vec<u8>,
    /// The tag that ended the last text.
    queued: Option<Token>,
    depth: usize,
    pub unordered: &'a Unordered,
    /// How many tokens have been read.
    pub position: u64,
    /// The name of the root element, once it has been read.
    pub root: String,
    /// Whether an element of the output had an attribute or some text.
    pub has_data: bool,
}

impl<'a> Reader<'a> {
    pub fn open(path: &Path, unordered: &'a Unordered) -> Result<Self, NoAnswer> {
        let stream = TextStream::open(path).map_err(damaged)?;
        let mut xml = NsReader::from_reader(BufReader::new(stream));
        xml.config_mut().expand_empty_elements = true;
        Ok(Self {
            xml,
            buffer: Vec::new(),
            queued: None,
            depth: 0,
            unordered,
            position: 0,
            root: String::new(),
            has_data: false,
        })
    }

    pub fn read(&mut self) -> Result<Token, NoAnswer> {
        self.position += 1;
        if let Some(tag) = self.queued.take() {
            return Ok(tag);
        }
        // White space around the query's output comes from the template.
        let is_in_output = self.depth > 1;
        let mut text = String::new();
        let mut buffer = std::mem::take(&mut self.buffer);
        let tag = self.read_to_tag(&mut buffer, &mut text)?;
        self.buffer = buffer;
        let is_blank = text.trim_ascii().is_empty();
        if text.is_empty() || (is_blank && !is_in_output) {
            return Ok(tag);
        }
        self.has_data |= is_in_output && !is_blank;
        self.queued = Some(tag);
        Ok(Token::Text(text))
    }

    fn read_to_tag(&mut self, buffer: &mut Vec<u8>, text: &mut String) -> Result<Token, NoAnswer> {
        loop {
            buffer.clear();
            match self.xml.read_event_into(buffer).map_err(damaged)? {
                Event::Start(start) => return self.enter(&start).map(Token::Start),
                Event::End(_) => {
                    self.depth -= 1;
                    return Ok(Token::End);
                }
                Event::Eof if self.depth > 0 => return Err(damaged("it ends too early")),
                Event::Eof => return Ok(Token::End),
                Event::Text(part) => *text += &part.xml10_content().map_err(damaged)?,
                Event::CData(part) => *text += &part.xml10_content().map_err(damaged)?,
                Event::GeneralRef(reference) => {
                    let name = String::from_utf8_lossy(&reference);
                    let numbered = reference.resolve_char_ref().map_err(damaged)?;
                    let known = numbered.or_else(|| resolve_reference(&name).ok());
                    text.push(known.ok_or_else(|| damaged(format!("&{name}; is not defined")))?);
                }
                Event::PI(instruction) if instruction.target() == b"MSSQLError" => {
                    return Err(server_error(&String::from_utf8_lossy(&instruction)));
                }
                _ => {}
            }
        }
    }

    fn enter(&mut self, start: &BytesStart) -> Result<Tag, NoAnswer> {
        self.depth += 1;
        if self.depth > limits::DATA_DEPTH {
            return Err(damaged("its elements are nested too deeply"));
        }
        let resolver = self.xml.resolver();
        let name = expanded(resolver.resolve_element(start.name()))?;
        if self.depth == 1 {
            self.root = name.local.into();
            return Ok(Tag::default());
        }
        if name.namespace == ns::XML_SQL {
            return Err(damaged("it is the template itself, not its result"));
        }
        let mut attributes = Vec::new();
        for attribute in start.attributes() {
            let attribute = attribute.map_err(damaged)?;
            if attribute.key.as_namespace_binding().is_some() {
                continue;
            }
            let key = expanded(resolver.resolve_attribute(attribute.key))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let mut value = value.map_err(damaged)?.into_owned();
            let list = || format!("@{}", key.local);
            if value.contains(' ') && self.unordered.contains(&name.local, &list()) {
                let mut items: Vec<_> = value.split(' ').collect();
                items.sort_unstable();
                value = items.join(" ");
            }
            attributes.push((key, value));
        }
        attributes.sort();
        self.has_data |= !attributes.is_empty();
        Ok(Tag { name, attributes })
    }
}

fn expanded((namespace, local): (ResolveResult, LocalName)) -> Result<Name, NoAnswer> {
    let uri = match namespace {
        ResolveResult::Bound(uri) => uri.into_inner(),
        ResolveResult::Unbound => b"",
        ResolveResult::Unknown(_) => return Err(damaged("it uses a prefix that it does not bind")),
    };
    let uri = str::from_utf8(uri).map_err(damaged)?;
    let local = str::from_utf8(local.into_inner()).map_err(damaged)?;
    Ok(Name::new(uri, local))
}

/// SQLXML can report a failed query inside its output: `<?MSSQLError ... Description="..."?>`.
fn server_error(instruction: &str) -> NoAnswer {
    let Some((_, rest)) = instruction.split_once("Description=\"") else {
        return NoAnswer::Failed(one_line(instruction));
    };
    let description = rest.trim_end().trim_end_matches('"');
    let unescaped = quick_xml::escape::unescape(description);
    NoAnswer::Failed(one_line(unescaped.as_deref().unwrap_or(description)))
}

pub fn damaged(cause: impl Display) -> NoAnswer {
    NoAnswer::Damaged(one_line(&cause.to_string()))
}
