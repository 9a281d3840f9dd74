//! Strings, as each language quotes them.

use super::{Lexer, Token, is_in_word, is_line_end};
use crate::input::xml::leading_reference;
use crate::site::callers::syntax::Syntax;
use crate::site::callers::text::{HOLE, Text};

#[derive(Clone, Copy)]
pub struct Quoting {
    /// The length of the opening quote, with any letters before it.
    opening: usize,
    quote: char,
    escapes: Escapes,
    holes: Holes,
    spans_lines: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Escapes {
    None,
    DoubledQuote,
    Backslash,
    /// PowerShell's: a backtick, or a doubled quote.
    Backtick,
    Entities,
}

/// How values are put into a string.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holes {
    None,
    /// `{value}`
    Braces,
    /// `$value`, `${value}` and `$(value)`
    Dollar,
    /// `<%= value %>`
    ServerCode,
}

impl Quoting {
    pub const PLAIN: Self = Self {
        opening: 1,
        quote: '"',
        escapes: Escapes::None,
        holes: Holes::None,
        spans_lines: false,
    };

    pub fn attribute(quote: char) -> Self {
        Self {
            quote,
            escapes: Escapes::Entities,
            holes: Holes::ServerCode,
            ..Self::PLAIN
        }
    }

    /// The quoting of a string that starts `rest`, which is in lower case.
    pub fn opened_by(rest: &str, syntax: Syntax) -> Option<Self> {
        let is_quote = |byte: u8| matches!(byte, b'"' | b'\'' | b'`');
        let letters = rest.bytes().take(3).position(is_quote)?;
        let prefix = &rest[..letters];
        let quote = char::from(rest.as_bytes()[letters]);
        let (escapes, holes) = match (syntax, prefix, quote) {
            (Syntax::Basic, "", '"') => (Escapes::DoubledQuote, Holes::None),
            (Syntax::Basic, "$", '"') => (Escapes::DoubledQuote, Holes::Braces),
            (Syntax::Curly, "" | "l", '"' | '\'') => (Escapes::Backslash, Holes::None),
            (Syntax::Curly, "", '`') => (Escapes::Backslash, Holes::Dollar),
            (Syntax::Curly, "$", '"') => (Escapes::Backslash, Holes::Braces),
            (Syntax::Curly, "@", '"') => (Escapes::DoubledQuote, Holes::None),
            (Syntax::Curly, "$@" | "@$", '"') => (Escapes::DoubledQuote, Holes::Braces),
            (Syntax::Sql, "" | "n", '\'' | '"') => (Escapes::DoubledQuote, Holes::None),
            (Syntax::Script, "" | "r", '\'') => (Escapes::DoubledQuote, Holes::None),
            (Syntax::Script, "" | "r", '"') => (Escapes::Backtick, Holes::Dollar),
            _ => return None,
        };
        Some(Self {
            opening: letters + 1,
            quote,
            escapes,
            holes,
            spans_lines: prefix.contains('@')
                || quote == '`'
                || (syntax == Syntax::Sql && quote == '\''),
        })
    }

    /// The character that an escape or a hole at the start of `rest` stands for, and its length.
    fn special(self, rest: &str) -> Option<(char, usize)> {
        let mut chars = rest.chars();
        let first = chars.next()?;
        let second = chars.next()?;
        let is_doubled = first == self.quote && second == self.quote;
        match (self.escapes, self.holes, first, second) {
            (Escapes::DoubledQuote | Escapes::Backtick, ..) if is_doubled => Some((first, 2)),
            (Escapes::Backslash, _, '\\', 'n' | 'r' | 't') => Some(('\n', 2)),
            (Escapes::Backslash, _, '\\', '\\' | '"' | '\'' | '/' | '`') => Some((second, 2)),
            (Escapes::Backtick, _, '`', '"' | '$' | '`') => Some((second, 2)),
            (Escapes::Entities, _, '&', _) => leading_reference(rest),
            (_, Holes::Braces, '{', '{') | (_, Holes::Braces, '}', '}') => Some((first, 2)),
            (_, Holes::Braces, '{', _) | (_, Holes::Dollar, '$', '{') => hole_up_to(rest, "}"),
            (_, Holes::Dollar, '$', '(') => hole_up_to(rest, ")"),
            (_, Holes::Dollar, '$', _) if is_in_word(second) => {
                let length = rest.find(|c| !is_in_word(c)).unwrap_or(rest.len());
                Some((HOLE, length))
            }
            (_, Holes::ServerCode, '<', '%') => hole_up_to(rest, "%>"),
            _ => None,
        }
    }
}

fn hole_up_to(rest: &str, close: &str) -> Option<(char, usize)> {
    /// No value in a string is written longer. It bounds the work for a mark that is never closed.
    const REACH: usize = 300;
    let mut windows = rest.as_bytes().windows(close.len()).take(REACH);
    let at = windows.position(|window| window == close.as_bytes())?;
    Some((HOLE, at + close.len()))
}

impl Lexer<'_> {
    /// A string that is never closed ends with its line, so that a stray quote misleads no further.
    pub(super) fn string(&mut self, quoting: Quoting) {
        let start = self.at;
        let mut text = Text::default();
        self.at += quoting.opening;
        let mut verbatim = self.at;
        while let Some(c) = self.peek() {
            if let Some((meant, length)) = quoting.special(self.rest()) {
                text.push(&self.text[verbatim..self.at], verbatim..self.at);
                text.push_char(meant, self.at..self.at + length);
                self.at += length;
                verbatim = self.at;
            } else if c == quoting.quote || (is_line_end(c) && !quoting.spans_lines) {
                break;
            } else {
                self.at += c.len_utf8();
            }
        }
        text.push(&self.text[verbatim..self.at], verbatim..self.at);
        if self.peek() == Some(quoting.quote) {
            self.at += 1;
        }
        let token = (Token::String(text), start..self.at);
        self.lexed.tokens.push(token);
    }
}
