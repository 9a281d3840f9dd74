//! The words, marks and literals of a query. What a word means depends on where it appears, so the
//! parser asks for each.

use std::sync::Arc;

use crate::input::source::{Source, Span};
use crate::input::xml::{is_name_char, is_name_start, leading_reference};
use crate::typed_xml::xquery::{Checked, refuse};

/// Words and marks of XQuery that are left out here, and what to call them.
const OTHERS: [(&str, &str); 7] = [
    ("= != <= >= << >> < > eq ne lt le gt ge is", "comparison"),
    ("+ - * div idiv mod", "arithmetic operator"),
    ("and or", "logical operator"),
    ("| union intersect except to", "sequence operator"),
    ("let where order stable at as", "clause"),
    ("castable treat", "type operator"),
    ("{", "constructor or block that starts with"),
];

/// Always rests at the start of a token.
#[derive(Clone, Copy)]
pub struct Scanner<'q> {
    source: &'q Arc<Source>,
    pub at: usize,
    /// Where the last token ended.
    end: usize,
}

/// Refuses a part of XQuery that has no bearing on types.
pub fn unsupported<T>(span: &Span, what: &str) -> Checked<T> {
    let help = "this is no general XQuery engine: it has paths with positional predicates, literals, sequences, \
        type constructors, cast as, instance of, data(), min(), max(), for and if";
    refuse(span, format!("{what} is not supported"), help)
}

impl<'q> Scanner<'q> {
    pub fn new(source: &'q Arc<Source>) -> Self {
        let at = source.text.len() - past_blanks(&source.text).len();
        Self { source, at, end: 0 }
    }

    pub fn rest(&self) -> &'q str {
        &self.source.text[self.at..]
    }

    /// Takes a token, and passes the blanks and comments after it.
    fn advance(&mut self, length: usize) -> &'q str {
        let (token, rest) = self.rest().split_at(length);
        self.end = self.at + length;
        self.at = self.source.text.len() - past_blanks(rest).len();
        token
    }

    /// From `start` to the end of the last token.
    pub fn since(&self, start: usize) -> Span {
        self.source.span(start..self.end)
    }

    /// The place of a token that comes next.
    pub fn ahead(&self, token: &str) -> Span {
        self.source.span(self.at..self.at + token.len())
    }

    /// Whether a mark or a keyword comes next. A keyword may be in any letter case: Microsoft's own
    /// examples write `FOR` and `IF`.
    pub fn sees(&self, token: &str) -> bool {
        match self.peek_name() {
            "" => self.rest().starts_with(token),
            word => word.eq_ignore_ascii_case(token),
        }
    }

    pub fn sees_string(&self) -> bool {
        self.rest().starts_with(['"', '\''])
    }

    /// Takes a mark or a keyword, if it comes next.
    pub fn take(&mut self, token: &str) -> bool {
        let is_next = self.sees(token);
        if is_next {
            self.advance(token.len());
        }
        is_next
    }

    /// Takes a keyword only if `mark` follows. Anywhere else it is the name of an element.
    pub fn take_before(&mut self, word: &str, mark: &str) -> bool {
        self.past_name().sees(mark) && self.take(word)
    }

    /// Takes a mark or a keyword that must come next.
    pub fn expect(&mut self, token: &str) -> Checked<()> {
        if self.take(token) {
            return Ok(());
        }
        self.expected(&format!("`{token}`"))
    }

    /// The name that comes next, with its prefix, or nothing. With `wild`, either part may be `*`.
    pub fn peek(&self, wild: bool) -> &'q str {
        let part = |text: &str| match text.chars().next() {
            Some('*') if wild => 1,
            Some(c) if is_name_start(c) => text.find(|c| !is_name_char(c)).unwrap_or(text.len()),
            _ => 0,
        };
        let rest = self.rest();
        let first = part(rest);
        match rest[first..].strip_prefix(':').map(part) {
            Some(second) if first > 0 && second > 0 => &rest[..first + 1 + second],
            _ => &rest[..first],
        }
    }

    pub fn peek_name(&self) -> &'q str {
        self.peek(false)
    }

    /// The name that comes next, if a bracket follows it.
    pub fn peek_call(&self) -> Option<&'q str> {
        let name = self.peek_name();
        (!name.is_empty() && self.past_name().sees("(")).then_some(name)
    }

    /// The scanner past the next name.
    pub fn past_name(mut self) -> Self {
        self.advance(self.peek_name().len());
        self
    }

    /// Takes what [`Self::peek`] gives, which must be something.
    pub fn take_name(&mut self, wild: bool, wanted: &str) -> Checked<(&'q str, Span)> {
        let start = self.at;
        match self.peek(wild).len() {
            0 => self.expected(wanted),
            length => Ok((self.advance(length), self.since(start))),
        }
    }

    pub fn name(&mut self, wanted: &str) -> Checked<(&'q str, Span)> {
        self.take_name(false, wanted)
    }

    /// Refuses what comes next.
    pub fn expected<T>(&self, wanted: &str) -> Checked<T> {
        let rest = self.rest();
        let is_next = |token: &&str| self.sees(token) && rest.starts_with(token);
        for (tokens, what) in OTHERS {
            if let Some(token) = tokens.split(' ').find(is_next) {
                return unsupported(&self.ahead(token), &format!("the {what} `{token}`"));
            }
        }
        let token = match self.peek_name() {
            "" => &rest[..rest.chars().next().map_or(0, char::len_utf8)],
            name => name,
        };
        let message = match token {
            "" => format!("expected {wanted}, but the query ends"),
            _ => format!("expected {wanted}, not `{token}`"),
        };
        let help = "check the brackets and quotes up to here; a shell may have taken the quotes or a $variable";
        refuse(&self.ahead(token), message, help)
    }

    /// Takes an unsigned number as it is written.
    pub fn number(&mut self) -> Option<&'q str> {
        let rest = self.rest();
        let is_digit = |c: char| c.is_ascii_digit();
        if !rest.strip_prefix('.').unwrap_or(rest).starts_with(is_digit) {
            return None;
        }
        let mut after = rest.trim_start_matches(|c| is_digit(c) || c == '.');
        if let Some(exponent) = after.strip_prefix(['e', 'E']) {
            let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            after = digits.trim_start_matches(is_digit);
        }
        Some(self.advance(rest.len() - after.len()))
    }

    pub fn signed_number(&mut self) -> Option<String> {
        let mut ahead = *self;
        let sign = ["-", "+"].into_iter().find(|sign| ahead.take(sign));
        let digits = ahead.number()?;
        *self = ahead;
        Some([sign.unwrap_or_default(), digits].concat())
    }

    /// Takes a string literal. A quote is doubled inside it, and `&` starts a reference as in XML.
    pub fn string(&mut self) -> Checked<String> {
        let whole = self.rest();
        let Some(quote) = whole.chars().next().filter(|c| matches!(c, '"' | '\'')) else {
            return self.expected("a string in quotes");
        };
        let mut text = String::new();
        let mut rest = &whole[1..];
        while let Some(stop) = rest.find([quote, '&']) {
            let (plain, special) = rest.split_at(stop);
            text += plain;
            let offset = whole.len() - special.len();
            let (c, length) = match special.strip_prefix(quote) {
                Some(after) if after.starts_with(quote) => (quote, 2),
                Some(_) => {
                    self.advance(offset + 1);
                    return Ok(text);
                }
                None => leading_reference(special).map(Ok).unwrap_or_else(|| {
                    let span = self.source.span(self.at + offset..self.at + offset + 1);
                    refuse(&span, "this & starts no reference", "write &amp;")
                })?,
            };
            text.push(c);
            rest = &special[length..];
        }
        refuse(&self.ahead("'"), "the string never ends", "close its quote")
    }
}

/// The text after any blanks and comments.
fn past_blanks(mut text: &str) -> &str {
    while let Some(after) = past_comment(text.trim_ascii_start()) {
        text = after;
    }
    text.trim_ascii_start()
}

/// The text after a comment, which may hold others.
fn past_comment(text: &str) -> Option<&str> {
    let mut rest = text.strip_prefix("(:")?;
    let mut depth = 1;
    while depth > 0 {
        let (inside, after) = rest.split_once(":)")?;
        rest = after;
        depth = depth + inside.matches("(:").count() - 1;
    }
    Some(rest)
}
