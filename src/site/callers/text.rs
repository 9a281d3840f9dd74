//! A string as a program builds it, and where each part of it is written.

use std::ops::Range;

use super::mention::Key;
use crate::input::xml::leading_reference;
use crate::types::hex;

/// Stands for a part that is known only when the program runs.
pub const HOLE: char = '\u{1}';

#[derive(Clone, Debug, Default)]
pub struct Text {
    pub string: String,
    /// Whether it rests on a variable that is set more than once, so that the program may never
    /// build just this.
    pub varies: bool,
    pieces: Vec<Piece>,
}

/// A stretch of the string, up to the next piece.
#[derive(Clone, Debug)]
struct Piece {
    at: usize,
    source: Range<usize>,
}

impl Text {
    /// A string that is written at `source`. An empty range is for one that is only implied there.
    pub fn new(string: &str, source: Range<usize>) -> Self {
        let mut text = Self::default();
        text.push(string, source);
        text
    }

    /// The text that appears in the source exactly this way, from `start` on.
    pub fn verbatim(string: &str, start: usize) -> Self {
        Self::new(string, start..start + string.len())
    }

    pub fn hole(at: usize) -> Self {
        Self::new(&HOLE.to_string(), at..at)
    }

    pub fn push(&mut self, part: &str, source: Range<usize>) {
        if !part.is_empty() {
            let at = self.string.len();
            self.pieces.push(Piece { at, source });
            self.string.push_str(part);
        }
    }

    pub fn push_char(&mut self, c: char, source: Range<usize>) {
        self.push(c.encode_utf8(&mut [0; 4]), source);
    }

    pub fn append(&mut self, other: &Self) {
        let shift = self.string.len();
        self.pieces.extend(other.pieces.iter().map(|piece| Piece {
            at: piece.at + shift,
            source: piece.source.clone(),
        }));
        self.string.push_str(&other.string);
        self.varies |= other.varies;
    }

    /// The text of a query string: with `+` for a blank, and `%3C` for `<`. Other escapes than
    /// ASCII's stay.
    pub fn unescaped(&self) -> Self {
        let mut text = Self {
            varies: self.varies,
            ..Self::default()
        };
        let mut at = 0;
        while let Some(c) = self.string[at..].chars().next() {
            let (meant, length) = match leading_escape(&self.string[at..]) {
                Some(byte) if byte.is_ascii() => (byte.into(), 3),
                _ if c == '+' => (' ', 1),
                _ => (c, c.len_utf8()),
            };
            text.push_char(meant, self.source_start(at)..self.source_end(at + length));
            at += length;
        }
        text
    }

    /// Whether nothing at all is known of it.
    pub fn is_unknown(&self) -> bool {
        self.string.chars().all(|c| c == HOLE)
    }

    /// Where the byte at `at` is written. A byte of an escape is written as the whole escape.
    fn origin(&self, at: usize) -> Range<usize> {
        let next = self.pieces.partition_point(|piece| piece.at <= at);
        let Some(piece) = next.checked_sub(1).map(|found| &self.pieces[found]) else {
            return 0..0;
        };
        let end = self.pieces.get(next).map_or(self.string.len(), |it| it.at);
        if end - piece.at == piece.source.len() {
            let start = piece.source.start + (at - piece.at);
            start..start + 1
        } else {
            piece.source.clone()
        }
    }

    /// Where the text that starts at `at` is written.
    pub fn source_start(&self, at: usize) -> usize {
        self.origin(at).start
    }

    /// Where the text that ends at `end` stops being written.
    pub fn source_end(&self, end: usize) -> usize {
        self.origin(end.saturating_sub(1)).end
    }

    /// The [`Key`] of a file's name in the string.
    pub fn key(&self, name: &Range<usize>) -> Key {
        (self.source_end(name.end), self.source_start(name.start))
    }

    /// Where `range` is written, or its first part if it is written in several places.
    pub fn place(&self, range: Range<usize>) -> Range<usize> {
        let start = self.source_start(range.start);
        let mut places = self.places(range).into_iter();
        places.find(|it| !it.is_empty()).unwrap_or(start..start)
    }

    /// The stretches of `range` that are each written in one place, as ranges of the source.
    pub fn places(&self, range: Range<usize>) -> Vec<Range<usize>> {
        let first = self.pieces.partition_point(|piece| piece.at <= range.start);
        let mut places = Vec::new();
        let mut start = self.source_start(range.start);
        let later = self.pieces[first..].iter();
        for piece in later.take_while(|it| it.at < range.end) {
            let end = self.source_end(piece.at);
            if end != piece.source.start {
                places.push(start..end);
                start = piece.source.start;
            }
        }
        places.push(start..self.source_end(range.end));
        places
    }
}

/// The parts of a text that each end in a separator or with the text, and their offsets.
pub fn pieces(text: &str, is_end: impl Fn(char) -> bool) -> impl Iterator<Item = (usize, &str)> {
    let mut end = 0;
    text.split_inclusive(is_end).map(move |piece| {
        end += piece.len();
        (end - piece.len(), piece)
    })
}

/// The byte that a text starts with in the form `%20`.
pub fn leading_escape(text: &str) -> Option<u8> {
    hex::leading_byte(text.strip_prefix('%')?)
}

/// A part of a URL with its `%20` and the like undone. Bytes that are not UTF-8 are read as
/// Latin-1.
pub fn unescape_url(mut written: &str) -> String {
    let mut bytes = Vec::new();
    while let Some(at) = written.find('%') {
        let (byte, length) = leading_escape(&written[at..]).map_or((b'%', 1), |byte| (byte, 3));
        bytes.extend(written[..at].bytes());
        bytes.push(byte);
        written = &written[at + length..];
    }
    bytes.extend(written.bytes());
    let latin1 = |bytes: Vec<u8>| bytes.into_iter().map(char::from).collect();
    String::from_utf8(bytes).unwrap_or_else(|error| latin1(error.into_bytes()))
}

pub fn unescape_markup(mut written: &str) -> String {
    let mut text = String::new();
    while let Some(at) = written.find('&') {
        let (c, length) = leading_reference(&written[at..]).unwrap_or(('&', 1));
        text.push_str(&written[..at]);
        text.push(c);
        written = &written[at + length..];
    }
    text + written
}
