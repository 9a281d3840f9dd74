//! Well-formed XML as a stream of events, within the limits. It may have several roots. A DTD is
//! passed over.

use std::io::{BufReader, Read, Take};

use quick_xml::errors::{Error, IllFormedError};
use quick_xml::events::Event as Token;

use super::ahead::{Batch, StoredEvent};
use super::tag::Scope;
use super::{Stream, Tag, Unplaced, text};
use crate::diagnostics::rules;
use crate::input::limits;
use crate::input::source::describe;
use crate::input::xml::is_ncname;

pub struct Reader<'a> {
    /// Is told how many kibibytes of the file have been read, and how many it has.
    pub progress: Option<&'a (dyn Fn(usize, usize) + Send + Sync)>,
    xml: quick_xml::Reader<Take<BufReader<Stream<'a>>>>,
    token: Vec<u8>,
    scope: Scope,
    has_element: bool,
    has_doctype: bool,
}

#[derive(Clone, Copy)]
pub enum Event<'r> {
    Start(&'r Tag<'r>),
    /// With the name as it is written, and the offset just past the tag.
    End(&'r str, u64),
    /// A CDATA section, or the text between two pieces of markup.
    Text(&'r str),
    /// Such text, if it is only white space and `xml:space` does not preserve it.
    Blank(&'r str),
    /// A comment or a processing instruction, as it is written.
    Aside(&'r str),
}

const FILE_BUFFER_BYTES: usize = 128 << 10;
const REMOVE: &str = "correct it, or remove it";

impl<'a> Reader<'a> {
    pub fn new(stream: Stream<'a>) -> Self {
        let capacity = match &stream {
            Stream::File(_) => FILE_BUFFER_BYTES,
            Stream::Text(text) => text.len().clamp(1, FILE_BUFFER_BYTES),
        };
        let mut xml =
            quick_xml::Reader::from_reader(BufReader::with_capacity(capacity, stream).take(0));
        xml.config_mut().check_comments = true;
        Self {
            progress: None,
            xml,
            token: Vec::new(),
            scope: Scope::default(),
            has_element: false,
            has_doctype: false,
        }
    }

    pub fn of_text(text: &'a str) -> Self {
        Self::new(Stream::Text(text.as_bytes()))
    }

    pub fn stream(&self) -> &Stream<'a> {
        self.xml.get_ref().get_ref().get_ref()
    }

    pub(super) fn report_progress(&self) {
        if let (Some(listener), Stream::File(file)) = (self.progress, self.stream()) {
            let [done, total] = [file.position, file.size].map(|bytes| (bytes >> 10) as usize);
            listener(done, total);
        }
    }

    /// Adds to `batch` the next piece of markup, and the text before it. Returns whether there is
    /// more.
    pub(super) fn read(&mut self, batch: &mut Batch) -> Result<bool, Unplaced> {
        let start = self.xml.buffer_position();
        let text_start = batch.text.len();
        let mut is_blank = !self.scope.preserves_space();
        self.xml.get_mut().set_limit(limits::RECORD_BYTES);
        loop {
            let offset = self.xml.buffer_position();
            self.token.clear();
            let token = self.xml.read_event_into(&mut self.token);
            if self.xml.get_ref().limit() == 0 {
                let limit = limits::RECORD_BYTES >> 20;
                let cause = format!("this tag or text is larger than the limit of {limit} MiB");
                let help = "check for a quote, comment or CDATA section that is not closed";
                return Err(Unplaced::past_limit(start, cause, help));
            }
            let end = self.xml.buffer_position();
            let token = token.map_err(|error| explain(&error, offset, end))?;
            let text_end = batch.text.len();
            let mut implied_end = None;
            let markup = match &token {
                Token::Start(tag) | Token::Empty(tag) => {
                    let written = text::utf8(tag, offset + 1)?;
                    let name = batch.read_tag(written, offset, &mut self.scope)?;
                    self.has_element = true;
                    if matches!(token, Token::Empty(_)) {
                        self.scope.leave();
                        implied_end = Some(StoredEvent::End(name, end));
                    }
                    StoredEvent::Start(batch.tags.len() - 1)
                }
                Token::End(name) => {
                    batch.text.push_str(text::utf8(name, offset + 2)?);
                    self.scope.leave();
                    StoredEvent::End(text_end..batch.text.len(), end)
                }
                Token::Text(written) => {
                    let blanks = written.len() - written.trim_ascii_start().len();
                    is_blank &= blanks == written.len();
                    if !is_blank && self.scope.depth == 0 {
                        return Err(outside(offset + blanks as u64));
                    }
                    check_section_end(written, offset)?;
                    text::push_text(written, &mut batch.text, offset)?;
                    continue;
                }
                Token::GeneralRef(_) | Token::CData(_) if self.scope.depth == 0 => {
                    return Err(outside(offset));
                }
                Token::GeneralRef(name) => {
                    is_blank = false;
                    let name = text::utf8(name, offset + 1)?;
                    batch.text.push(text::reference(name, offset)?);
                    continue;
                }
                Token::CData(written) => {
                    text::push_text(written, &mut batch.text, offset + "<![CDATA[".len() as u64)?;
                    StoredEvent::Text(text_end..batch.text.len())
                }
                Token::Comment(_) | Token::PI(_) => {
                    text::push_text(&self.token, &mut batch.text, offset)?;
                    check_instruction(&batch.text[text_end..], offset)?;
                    StoredEvent::Aside(text_end..batch.text.len())
                }
                Token::Decl(_) => {
                    check_prolog(&self.token, offset == 0, offset)?;
                    continue;
                }
                Token::DocType(_) => {
                    check_prolog(&self.token, !self.has_element && !self.has_doctype, offset)?;
                    self.has_doctype = true;
                    continue;
                }
                Token::Eof if self.scope.depth > 0 => {
                    let cause = "the data ends before its elements are closed";
                    let help = "check that the file was copied whole";
                    return Err(Unplaced::ill_formed(offset, cause, help));
                }
                Token::Eof if !self.has_element => {
                    let cause = "the data has no element";
                    return Err(Unplaced::ill_formed(0, cause, "name an XML file"));
                }
                Token::Eof => return Ok(false),
            };
            match text_start..text_end {
                text if text.is_empty() => {}
                text if is_blank => batch.events.push(StoredEvent::Blank(text)),
                text => batch.events.push(StoredEvent::Text(text)),
            }
            batch.events.push(markup);
            if let Some(end) = implied_end {
                batch.events.push(end);
            }
            return Ok(true);
        }
    }
}

fn check_section_end(text: &[u8], offset: u64) -> Result<(), Unplaced> {
    let Some(at) = memchr::memchr_iter(b']', text).find(|at| text[*at..].starts_with(b"]]>"))
    else {
        return Ok(());
    };
    let cause = "]]> ends no CDATA section";
    let help = "write its > as &gt;";
    Err(Unplaced::ill_formed(offset + at as u64, cause, help))
}

/// The XML declaration and the DTD have no effect, but must be well-formed.
fn check_prolog(written: &[u8], is_in_place: bool, offset: u64) -> Result<(), Unplaced> {
    if !is_in_place {
        let cause = "an XML declaration or DOCTYPE may stand only once, at the start of the file";
        let help = "remove it, or what comes before it; if files were joined, keep only the first";
        return Err(Unplaced::ill_formed(offset, cause, help));
    }
    let mut document = String::new();
    text::push_text(written, &mut document, offset)?;
    document.push_str("<a/>");
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    if roxmltree::Document::parse_with_options(&document, options).is_err() {
        let cause = "the XML declaration or DOCTYPE that starts here is broken";
        return Err(Unplaced::ill_formed(offset, cause, REMOVE));
    }
    Ok(())
}

fn check_instruction(written: &str, offset: u64) -> Result<(), Unplaced> {
    let Some(inner) = written.strip_prefix("<?") else {
        return Ok(());
    };
    let inner = inner.strip_suffix("?>").unwrap_or_default();
    let target = inner.split([' ', '\t', '\n']).next().unwrap_or_default();
    if is_ncname(target) && !target.eq_ignore_ascii_case("xml") {
        return Ok(());
    }
    let cause = "this processing instruction has no name that XML allows";
    Err(Unplaced::ill_formed(offset, cause, REMOVE))
}

fn outside(offset: u64) -> Unplaced {
    let help = "remove it, or check that the file is XML";
    Unplaced::ill_formed(offset, "there is text outside every element", help)
}

/// `start` is where the token starts, and `reached` how far it was read.
fn explain(error: &Error, start: u64, reached: u64) -> Unplaced {
    let (cause, help) = match error {
        Error::Io(cause) => {
            let cause = format!("cannot read on from here: {}", describe(cause));
            let help = "check that the file is whole, and in the encoding that it declares";
            return Unplaced::of_rule(&rules::UNREADABLE_FILE, reached, cause, help);
        }
        Error::IllFormed(IllFormedError::UnclosedReference) => return text::bare_ampersand(start),
        Error::IllFormed(IllFormedError::MismatchedEndTag { expected, found }) => (
            format!("</{found}> comes where </{expected}> should"),
            "close each element, the innermost first",
        ),
        Error::IllFormed(IllFormedError::UnmatchedEndTag(name)) => {
            (format!("</{name}> closes no element"), "remove it")
        }
        Error::Syntax(_) => (
            "the markup that starts here is broken, or never ends".into(),
            "close it and its quotes; a < in text is written &lt;",
        ),
        other => (other.to_string(), "correct the XML here"),
    };
    Unplaced::ill_formed(start, cause, help)
}
