//! Bulk-load data, which may be far larger than memory. It is read as a stream, and again to find a
//! line.

mod ahead;
mod reader;
mod tag;
#[cfg(test)]
mod tests;
mod text;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

pub use reader::{Event, Reader};
pub use tag::{Attribute, Tag, push_declaration};

use crate::diagnostics::{Finding, Level, Location, Rule, rules};
use crate::input::limits;
use crate::input::source::{Source, TextStream, Unreadable};

#[derive(Clone, Copy)]
pub enum Data<'a> {
    File(&'a Path),
    /// A copy of standard input. Only one stream at a time can read it.
    Piped(&'a File),
}

/// A finding in data whose line has yet to be counted.
pub struct Unplaced {
    /// In bytes of UTF-8.
    pub offset: u64,
    finding: Box<Finding>,
}

/// The text of [`Data`] or of an example, in UTF-8.
pub enum Stream<'a> {
    File(Box<TextStream>),
    Text(&'a [u8]),
}

/// `==`, for names that are short and often empty. The C library's comparison is slow to start, and
/// on some processors very slow on an empty string.
#[inline]
pub fn is_same_name(a: &str, b: &str) -> bool {
    a.len() == b.len() && (0..a.len()).all(|at| a.as_bytes()[at] == b.as_bytes()[at])
}

/// The text that a load takes from an element with this content and no child element. `None` if it
/// uses an entity of a DTD.
pub fn text_of_content(content: &str, preserves_space: bool) -> Option<String> {
    let element = format!("<a>{content}</a>");
    let mut text = String::new();
    let read = Reader::of_text(&element).each_event::<Unplaced>(|event| {
        match event {
            Event::Text(piece) => text.push_str(piece),
            Event::Blank(piece) if preserves_space => text.push_str(piece),
            _ => {}
        }
        Ok(())
    });
    read.is_ok().then_some(text)
}

impl Unplaced {
    /// `finding` is given a location to stand in for the real one.
    #[cold]
    pub fn new(offset: u64, finding: impl FnOnce(Location) -> Finding) -> Self {
        let finding = Box::new(finding(Location::of_file(Path::new(""))));
        Self { offset, finding }
    }

    fn of_rule(rule: &Rule, offset: u64, cause: String, help: &str) -> Self {
        let finding = |place| rule.finding(place, cause, help.into()).case("data");
        Self::new(offset, finding)
    }

    #[cold]
    fn ill_formed(offset: u64, cause: impl Into<String>, help: &str) -> Self {
        Self::of_rule(&rules::ILL_FORMED_XML, offset, cause.into(), help)
    }

    pub(super) fn past_limit(offset: u64, cause: String, help: &str) -> Self {
        Self::of_rule(&rules::LIMIT_EXCEEDED, offset, cause, help)
    }

    pub fn message(&self) -> &str {
        &self.finding.message
    }
}

impl<'a> Data<'a> {
    pub fn path(self) -> &'a Path {
        match self {
            Self::File(path) => path,
            Self::Piped(_) => Path::new("<stdin>"),
        }
    }

    pub fn open(self) -> Result<Stream<'a>, Box<Finding>> {
        let stream = match self {
            Self::File(path) => TextStream::open(path),
            Self::Piped(file) => file
                .try_clone()
                .map_err(Into::into)
                .and_then(TextStream::of_file),
        };
        match stream {
            Ok(stream) => Ok(Stream::File(Box::new(stream))),
            Err(cause) => Err(Box::new(Finding::unreadable(self.path(), &cause))),
        }
    }

    /// All the text, for an updategram, with the warning if its encoding was guessed.
    pub fn read_whole(self) -> Result<(Arc<Source>, Option<Finding>), Box<Finding>> {
        let unreadable = |cause| Box::new(Finding::unreadable(self.path(), &cause));
        let mut stream = self.open()?;
        if matches!(&stream, Stream::File(file) if file.size > limits::FILE_BYTES) {
            return Err(unreadable(Unreadable::TooLarge));
        }
        let mut bytes = Vec::new();
        let read = stream.read_to_end(&mut bytes);
        read.map_err(|cause| unreadable(cause.into()))?;
        let text = text::utf8(&bytes, 0).map_err(|fault| self.place(fault))?;
        let source = Source::from_text(&self.path().to_string_lossy(), text);
        Ok((source, self.encoding_warning(&stream)))
    }

    pub fn place(self, unplaced: Unplaced) -> Finding {
        Finding {
            location: self.locate(unplaced.offset),
            ..*unplaced.finding
        }
    }

    pub fn locate(self, offset: u64) -> Location {
        let mut location = Location::of_file(self.path());
        let Ok(stream) = self.open() else {
            return location;
        };
        let mut before = stream.take(offset);
        let mut buffer = vec![0; 64 << 10];
        let mut previous = 0;
        while let Ok(length @ 1..) = before.read(&mut buffer) {
            for &byte in &buffer[..length] {
                match byte {
                    b'\n' if previous == b'\r' => {}
                    b'\n' | b'\r' => {
                        location.line += 1;
                        location.column = 1;
                    }
                    // The later bytes of a character.
                    0x80..=0xBF => {}
                    _ => location.column += 1,
                }
                previous = byte;
            }
        }
        location
    }

    /// The warning for a file whose encoding was guessed, once its stream has been read.
    pub fn encoding_warning(self, stream: &Stream) -> Option<Finding> {
        let Stream::File(stream) = stream else {
            return None;
        };
        let help = "a wrong guess stores wrong letters; save the file as UTF-8, or declare its real encoding";
        let finding = rules::ENCODING_GUESSED.in_file(self.path(), stream.guess.as_deref()?, help);
        Some(finding.at_level(Level::Warning).case("data"))
    }

    /// Up to `length` bytes of the text from `offset` on.
    pub fn excerpt(self, offset: u64, length: u64) -> Option<String> {
        let mut stream = self.open().ok()?;
        io::copy(&mut stream.by_ref().take(offset), &mut io::sink()).ok()?;
        let mut bytes = Vec::new();
        // What precedes an undecodable byte is still text.
        _ = stream.take(length).read_to_end(&mut bytes);
        Some(String::from_utf8_lossy(&bytes).into_owned())
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(stream) => stream.read(buffer),
            Self::Text(text) => text.read(buffer),
        }
    }
}
