//! Well-formed XML as a stream of events, within the limits. It may have several roots. A DTD is
//! passed over.

use std::io::{BufReader, Read, Take};

use quick_xml::errors::{Error, IllFormedError};
use quick_xml::events::Event as Token;

use super::{Stream, Tag, Unplaced, text};
use crate::diagnostics::rules;
use crate::input::limits;
use crate::input::source::describe;
use crate::input::xml::is_ncname;

pub struct Reader<'a> {
    xml: quick_xml::Reader<Take<BufReader<Stream<'a>>>>,
    token: Vec<u8>,
    tag: Tag,
    /// The text before the next markup.
    text: String,
    /// What the queued event holds, unless it is a start tag.
    held: String,
    /// The markup that ended `text`.
    queued: Option<Next>,
    /// Whether the last start tag was also its end tag.
    is_empty_element: bool,
    has_element: bool,
    has_doctype: bool,
}

#[derive(Clone, Copy)]
pub enum Event<'r> {
    Start(&'r Tag),
    /// With the name as it is written.
    End(&'r str),
    /// A CDATA section, or the text between two pieces of markup.
    Text(&'r str),
    /// Such text, if it is only white space and `xml:space` does not preserve it.
    Blank(&'r str),
    /// A comment or a processing instruction, as it is written.
    Aside(&'r str),
}

#[derive(Clone, Copy)]
enum Next {
    Start,
    End,
    Cdata,
    Aside,
    Finished,
}

const FILE_BUFFER_BYTES: usize = 128 << 10;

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
            xml,
            token: Vec::new(),
            tag: Tag::default(),
            text: String::new(),
            held: String::new(),
            queued: None,
            is_empty_element: false,
            has_element: false,
            has_doctype: false,
        }
    }

    pub fn stream(&self) -> &Stream<'a> {
        self.xml.get_ref().get_ref().get_ref()
    }

    /// How far the text has been read.
    pub fn offset(&self) -> u64 {
        self.xml.buffer_position()
    }

    /// `None` at the end of the data.
    pub fn read(&mut self) -> Result<Option<Event<'_>>, Unplaced> {
        let next = match self.queued.take() {
            Some(next) => next,
            None if self.is_empty_element => {
                self.is_empty_element = false;
                self.tag.leave();
                return Ok(Some(Event::End(self.tag.written_name())));
            }
            None => {
                let (next, is_blank) = self.read_to_markup()?;
                if !self.text.is_empty() {
                    self.queued = Some(next);
                    return Ok(Some(if is_blank {
                        Event::Blank(&self.text)
                    } else {
                        Event::Text(&self.text)
                    }));
                }
                next
            }
        };
        Ok(match next {
            Next::Start => Some(Event::Start(&self.tag)),
            Next::End => Some(Event::End(&self.held)),
            Next::Cdata => Some(Event::Text(&self.held)),
            Next::Aside => Some(Event::Aside(&self.held)),
            Next::Finished => None,
        })
    }

    /// Reads past the end of the element whose start tag was the last event.
    pub fn skip_element(&mut self) -> Result<(), Unplaced> {
        let depth = self.tag.depth();
        while self.tag.depth() >= depth && self.read()?.is_some() {}
        self.queued = None;
        Ok(())
    }

    /// Reads some markup, and gathers the text before it. Also returns whether that text is only
    /// white space.
    fn read_to_markup(&mut self) -> Result<(Next, bool), Unplaced> {
        let start = self.offset();
        let mut is_blank = !self.tag.preserves_space();
        self.text.clear();
        self.held.clear();
        self.xml.get_mut().set_limit(limits::RECORD_BYTES);
        loop {
            let offset = self.xml.buffer_position();
            self.token.clear();
            let token = self.xml.read_event_into(&mut self.token);
            if self.xml.get_ref().limit() == 0 {
                let cause = format!(
                    "this tag or text is larger than the limit of {} MiB",
                    limits::RECORD_BYTES >> 20
                );
                return Err(Unplaced::past_limit(
                    start,
                    cause,
                    "check for a quote, comment or CDATA section that is not closed",
                ));
            }
            let token =
                token.map_err(|error| explain(&error, offset, self.xml.buffer_position()))?;
            let next = match &token {
                Token::Start(tag) | Token::Empty(tag) => {
                    self.tag.enter(text::utf8(tag, offset + 1)?, offset)?;
                    self.is_empty_element = matches!(token, Token::Empty(_));
                    self.has_element = true;
                    Next::Start
                }
                Token::End(name) => {
                    self.held.push_str(text::utf8(name, offset + 2)?);
                    self.tag.leave();
                    Next::End
                }
                Token::Text(written) => {
                    is_blank &= written.trim_ascii().is_empty();
                    if !is_blank && self.tag.depth() == 0 {
                        return Err(outside(
                            offset + (written.len() - written.trim_ascii_start().len()) as u64,
                        ));
                    }
                    let written = text::utf8(written, offset)?;
                    if written.contains(']')
                        && let Some(at) = written.find("]]>")
                    {
                        let cause = "]]> ends no CDATA section";
                        return Err(Unplaced::ill_formed(
                            offset + at as u64,
                            cause,
                            "write its > as &gt;",
                        ));
                    }
                    text::push_text(written, &mut self.text, offset)?;
                    continue;
                }
                Token::GeneralRef(_) | Token::CData(_) if self.tag.depth() == 0 => {
                    return Err(outside(offset));
                }
                Token::GeneralRef(name) => {
                    is_blank = false;
                    self.text
                        .push(text::reference(text::utf8(name, offset + 1)?, offset)?);
                    continue;
                }
                Token::CData(written) => {
                    let offset = offset + "<![CDATA[".len() as u64;
                    text::push_text(text::utf8(written, offset)?, &mut self.held, offset)?;
                    Next::Cdata
                }
                Token::Comment(_) | Token::PI(_) => {
                    text::push_text(text::utf8(&self.token, offset)?, &mut self.held, offset)?;
                    if self.held.starts_with("<?") {
                        check_instruction(&self.held, offset)?;
                    }
                    Next::Aside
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
                Token::Eof if self.tag.depth() > 0 => {
                    let help = "check that the file was copied whole";
                    return Err(Unplaced::ill_formed(
                        offset,
                        "the data ends before its elements are closed",
                        help,
                    ));
                }
                Token::Eof if !self.has_element => {
                    return Err(Unplaced::ill_formed(
                        0,
                        "the data has no element",
                        "name an XML file",
                    ));
                }
                Token::Eof => Next::Finished,
            };
            return Ok((next, is_blank));
        }
    }
}

/// The XML declaration and the DTD have no effect, but must be well-formed.
fn check_prolog(written: &[u8], is_in_place: bool, offset: u64) -> Result<(), Unplaced> {
    if !is_in_place {
        let cause = "an XML declaration or DOCTYPE may stand only once, at the start of the file";
        let help = "remove it, or what comes before it; if files were joined, keep only the first";
        return Err(Unplaced::ill_formed(offset, cause, help));
    }
    let mut document = String::new();
    text::push_text(text::utf8(written, offset)?, &mut document, offset)?;
    document.push_str("<a/>");
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    if roxmltree::Document::parse_with_options(&document, options).is_err() {
        let cause = "the XML declaration or DOCTYPE that starts here is broken";
        return Err(Unplaced::ill_formed(
            offset,
            cause,
            "correct it, or remove it",
        ));
    }
    Ok(())
}

fn check_instruction(written: &str, offset: u64) -> Result<(), Unplaced> {
    let inner = written
        .strip_prefix("<?")
        .and_then(|rest| rest.strip_suffix("?>"));
    let mut words = inner.unwrap_or_default().split([' ', '\t', '\n']);
    let target = words.next().unwrap_or_default();
    if is_ncname(target) && !target.eq_ignore_ascii_case("xml") {
        return Ok(());
    }
    let cause = "this processing instruction has no name that XML allows";
    Err(Unplaced::ill_formed(
        offset,
        cause,
        "correct it, or remove it",
    ))
}

fn outside(offset: u64) -> Unplaced {
    Unplaced::ill_formed(
        offset,
        "there is text outside every element",
        "remove it, or check that the file is XML",
    )
}

/// `start` is where the token starts, and `reached` how far it was read.
fn explain(error: &Error, start: u64, reached: u64) -> Unplaced {
    match error {
        Error::Io(cause) => Unplaced::new(reached, |place| {
            let message = format!("cannot read on from here: {}", describe(cause));
            let help = "check that the file is whole, and in the encoding that it declares";
            rules::UNREADABLE_FILE
                .finding(place, message, help.into())
                .case("data")
        }),
        Error::IllFormed(IllFormedError::MismatchedEndTag { expected, found }) => {
            let cause = format!("</{found}> comes where </{expected}> should");
            Unplaced::ill_formed(start, cause, "close each element, the innermost first")
        }
        Error::IllFormed(IllFormedError::UnmatchedEndTag(name)) => {
            Unplaced::ill_formed(start, format!("</{name}> closes no element"), "remove it")
        }
        Error::IllFormed(IllFormedError::UnclosedReference) => text::bare_ampersand(start),
        Error::Syntax(_) => {
            let help = "close it and its quotes; a < in text is written &lt;";
            Unplaced::ill_formed(
                start,
                "the markup that starts here is broken, or never ends",
                help,
            )
        }
        other => Unplaced::ill_formed(start, other.to_string(), "correct the XML here"),
    }
}
