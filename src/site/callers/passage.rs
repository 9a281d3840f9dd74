//! The text that a caller runs, for the audit to check: its code without the comments, and each
//! string that it builds.

use std::ops::Range;

use super::lexer::{Lexed, Token};
use super::read::has;
use super::scan::Code;
use super::strings;
use super::syntax::Syntax;
use super::text::{HOLE, Text};
use crate::input::limits;
use crate::input::xml::leading_reference;

pub struct Passage {
    pub text: Text,
    /// The text with its ASCII letters in lower case, so that offsets agree.
    pub lower: String,
}

/// The passages of a file. Those of its code come first.
pub(super) fn passages(code: &Code, syntax: Syntax) -> Vec<Passage> {
    let source = &code.source.string;
    let mut texts = Vec::new();
    let mut live = Text::default();
    let mut start = 0;
    for comment in &code.lexed.comments {
        live.push(&source[start..comment.start], start..comment.start);
        live.push(" ", comment.clone());
        start = comment.end;
    }
    // Tokens take many times the memory of their text, so a huge script is cut between batches.
    let most = limits::SEARCHED_BYTES as usize;
    while let Some(part) = source.as_bytes().get(start..=start + most) {
        let batch_end = memchr::memmem::rfind(part, b"\nGO");
        let Some(last) = batch_end.or_else(|| part.iter().rposition(u8::is_ascii_whitespace))
        else {
            break;
        };
        texts.push(Text::verbatim(&source[start..=start + last], start));
        start += last + 1;
    }
    live.push(&source[start..], start..source.len());
    texts.push(live);
    // `as_sql` decides which of the strings in T-SQL are statements.
    if syntax != Syntax::Sql {
        texts.extend(code.uses.iter().map(|used| used.text.clone()));
    }
    texts.into_iter().map(Passage::new).collect()
}

impl Passage {
    fn new(text: Text) -> Self {
        let lower = text.string.to_ascii_lowercase();
        Self { text, lower }
    }

    /// The text content of the XML element at `element`.
    pub fn of_element(source: &str, element: Range<usize>) -> Self {
        let mut text = Text::default();
        let mut at = element.start;
        while at < element.end {
            let rest = &source[at..element.end];
            let length_to =
                |close: &str| rest.find(close).map_or(rest.len(), |at| at + close.len());
            at += if let Some(cdata) = rest.strip_prefix("<![CDATA[") {
                let content = cdata.split("]]>").next().unwrap_or_default();
                let start = at + "<![CDATA[".len();
                text.push(content, start..start + content.len());
                length_to("]]>")
            } else if rest.starts_with('<') {
                length_to(if rest.starts_with("<!--") { "-->" } else { ">" })
            } else if rest.starts_with('&') {
                let (c, length) = leading_reference(rest).unwrap_or(('&', 1));
                text.push_char(c, at..at + length);
                length
            } else {
                let length = rest.find(['<', '&']).unwrap_or(rest.len());
                text.push(&rest[..length], at..at + length);
                length
            };
        }
        Self::new(text)
    }

    /// Whether it holds any of some words, which are in lower case.
    pub fn has(&self, words: &[&str]) -> bool {
        has(&self.lower, words)
    }

    /// The passage read as T-SQL, and the dynamic SQL in it, if they hold any of some words. A
    /// string counts as dynamic SQL if it has a FROM, or is joined to an unknown value.
    pub fn as_sql(&self, words: &[&str]) -> Vec<Sql<'_>> {
        if !self.has(words) {
            return Vec::new();
        }
        let mut found = vec![self.sql(Self::new(Text::verbatim(&self.text.string, 0)))];
        for used in strings::uses(&found[0].tokens, &self.lower) {
            let inner = Self::new(used.text);
            if inner.has(words) && (inner.has(&["from"]) || inner.lower.contains(HOLE)) {
                found.push(self.sql(inner));
            }
        }
        found
    }

    fn sql(&self, part: Self) -> Sql<'_> {
        Sql {
            whole: self,
            tokens: Lexed::of(&part.text.string, &part.lower, Syntax::Sql).tokens,
            part,
        }
    }
}

/// T-SQL as tokens, which are addressed by their positions. A string or a bracketed name is one
/// token, and a comment is not one.
pub struct Sql<'p> {
    whole: &'p Passage,
    /// Its source is `whole`.
    part: Passage,
    tokens: Vec<(Token, Range<usize>)>,
}

impl Sql<'_> {
    pub fn positions(&self) -> Range<usize> {
        0..self.tokens.len()
    }

    /// In lower case.
    pub fn token(&self, at: usize) -> &str {
        let token = self.tokens.get(at);
        token.map_or("", |(_, range)| &self.part.lower[range.clone()])
    }

    /// Whether a token is a keyword, a name, a number, or a value that the code puts there.
    pub fn is_word(&self, at: usize) -> bool {
        let starts_word = |c: char| c.is_alphanumeric() || c == HOLE || "_@[".contains(c);
        self.token(at).starts_with(starts_word)
    }

    /// Whether there is no space between two neighboring tokens.
    pub fn touch(&self, first: usize, second: usize) -> bool {
        self.tokens[first.min(second)].1.end == self.tokens[first.max(second)].1.start
    }

    /// Some tokens as they are written.
    pub fn written(&self, tokens: Range<usize>) -> String {
        self.part.text.string[self.extent(tokens)].replace(HOLE, "...")
    }

    /// Where some tokens are in the file.
    pub fn place(&self, tokens: Range<usize>) -> Range<usize> {
        let in_whole = self.part.text.place(self.extent(tokens));
        self.whole.text.place(in_whole)
    }

    fn extent(&self, tokens: Range<usize>) -> Range<usize> {
        self.tokens[tokens.start].1.start..self.tokens[tokens.end - 1].1.end
    }
}
