//! The words, marks and literals of a query. What a word means depends on where it appears, so the
//! parser asks for each.

use std::sync::Arc;

use crate::diagnostics::Finding;
use crate::input::source::{Source, Span};
use crate::input::xml::{is_name_char, is_name_start, leading_reference};
use crate::typed_xml::xquery::{Checked, refuse};

/// Words and marks of XQuery that are left out here, and what to call them.
const OTHERS: [(&str, &str); 7] = [
    (
        "= != <= >= << >> < > eq ne lt le gt ge is",
        "the comparison",
    ),
    ("+ - * div idiv mod", "the arithmetic operator"),
    ("and or", "the logical operator"),
    ("| union intersect except to", "the sequence operator"),
    ("let where order stable at as", "the clause"),
    ("castable treat", "the type operator"),
    ("{", "the constructor or block that starts with"),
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
pub fn unsupported(span: &Span, what: &str) -> Box<Finding> {
    let help = "this is no general XQuery engine: it has paths with positional predicates, literals, sequences, \
        type constructors, cast as, instance of, data(), min(), max(), for and if";
    refuse(span, format!("{what} is not supported"), help)
}

impl<'q> Scanner<'q> {
    pub fn new(source: &'q Arc<Source>) -> Self {
        let mut scanner = Self {
            source,
            at: 0,
            end: 0,
        };
        scanner.advance(0);
        scanner
    }

    pub fn rest(&self) -> &'q str {
        &self.source.text[self.at..]
    }

    /// Takes a token, and passes the blanks and comments after it.
    pub fn advance(&mut self, length: usize) -> &'q str {
        let (token, mut rest) = self.rest().split_at(length);
        self.end = self.at + length;
        rest = rest.trim_ascii_start();
        while let Some(after) = past_comment(rest) {
            rest = after.trim_ascii_start();
        }
        self.at = self.source.text.len() - rest.len();
        token
    }

    /// From `start` to the end of the last token.
    pub fn since(&self, start: usize) -> Span {
        self.source.span(start..self.end)
    }

    pub fn sees(&self, mark: &str) -> bool {
        self.rest().starts_with(mark)
    }

    pub fn sees_string(&self) -> bool {
        self.rest().starts_with(['"', '\''])
    }

    pub fn mark(&mut self, mark: &str) -> bool {
        self.sees(mark).then(|| self.advance(mark.len())).is_some()
    }

    /// The name that comes next, with its prefix, or nothing. With `wild`, either part may be `*`.
    pub fn peek_name(&self, wild: bool) -> &'q str {
        let part = |text: &str| match text.chars().next() {
            Some('*') if wild => 1,
            Some(c) if is_name_start(c) => text.find(|c| !is_name_char(c)).unwrap_or(text.len()),
            _ => 0,
        };
        let rest = self.rest();
        let first = part(self.rest());
        let second = rest[first..]
            .strip_prefix(':')
            .map(part)
            .filter(|second| first > 0 && *second > 0);
        &rest[..first + second.map_or(0, |second| 1 + second)]
    }

    pub fn name(&mut self, wild: bool, expected: &str) -> Checked<&'q str> {
        match self.peek_name(wild).len() {
            0 => Err(self.expected(expected)),
            length => Ok(self.advance(length)),
        }
    }

    /// Takes a keyword, in any letter case: Microsoft's own examples write `FOR` and `IF`.
    pub fn word(&mut self, word: &str) -> bool {
        self.peek_name(false)
            .eq_ignore_ascii_case(word)
            .then(|| self.advance(word.len()))
            .is_some()
    }

    /// Takes a keyword only if `mark` follows. Anywhere else it is the name of an element.
    pub fn word_before(&mut self, word: &str, mark: &str) -> bool {
        let mut ahead = *self;
        ahead.word(word) && ahead.sees(mark) && self.word(word)
    }

    /// The scanner past the next name.
    pub fn past_name(mut self) -> Self {
        self.advance(self.peek_name(false).len());
        self
    }

    /// Takes a mark or a keyword that must come next.
    pub fn expect(&mut self, token: &str) -> Checked<()> {
        let found = if token.starts_with(is_name_start) {
            self.word(token)
        } else {
            self.mark(token)
        };
        if found {
            Ok(())
        } else {
            Err(self.expected(&format!("`{token}`")))
        }
    }

    pub fn expected(&self, wanted: &str) -> Box<Finding> {
        let rest = self.rest();
        let name = self.peek_name(false);
        let is_next = |token: &&str| {
            if name.is_empty() {
                rest.starts_with(*token)
            } else {
                *token == name
            }
        };
        let known = OTHERS
            .iter()
            .find_map(|(tokens, what)| Some((tokens.split(' ').find(is_next)?, what)));
        let first = &rest[..rest.chars().next().map_or(0, char::len_utf8)];
        let token = known.map_or(if name.is_empty() { first } else { name }, |(token, _)| {
            token
        });
        let span = self.source.span(self.at..self.at + token.len());
        let help = "check the brackets and quotes up to here; a shell may have taken the quotes or a $variable";
        match known {
            Some((_, what)) => unsupported(&span, &format!("{what} `{token}`")),
            None if rest.is_empty() => refuse(
                &span,
                format!("expected {wanted}, but the query ends"),
                help,
            ),
            None => refuse(&span, format!("expected {wanted}, not `{token}`"), help),
        }
    }

    /// Takes an unsigned number as it is written.
    pub fn number(&mut self) -> Option<&'q str> {
        let rest = self.rest();
        if !rest
            .strip_prefix('.')
            .unwrap_or(rest)
            .starts_with(|c: char| c.is_ascii_digit())
        {
            return None;
        }
        let is_digit = |c: char| c.is_ascii_digit();
        let mut after = rest.trim_start_matches(|c| is_digit(c) || c == '.');
        if let Some(exponent) = after.strip_prefix(['e', 'E']) {
            after = exponent
                .strip_prefix(['+', '-'])
                .unwrap_or(exponent)
                .trim_start_matches(is_digit);
        }
        Some(self.advance(rest.len() - after.len()))
    }

    /// Takes a string literal. A quote is doubled inside it, and `&` starts a reference as in XML.
    pub fn string(&mut self) -> Checked<String> {
        let whole = self.rest();
        let Some(quote) = whole.chars().next().filter(|c| matches!(c, '"' | '\'')) else {
            return Err(self.expected("a string in quotes"));
        };
        let mut text = String::new();
        let mut rest = &whole[1..];
        let fail = |rest: &str, message, help| {
            let at = self.at + whole.len() - rest.len();
            refuse(&self.source.span(at..at + 1), message, help)
        };
        loop {
            let stop = rest
                .find([quote, '&'])
                .ok_or_else(|| fail(whole, "the string never ends", "close its quote"))?;
            let (plain, special) = rest.split_at(stop);
            text += plain;
            let (c, after) = match special.strip_prefix(quote) {
                Some(after) if after.starts_with(quote) => (quote, &after[1..]),
                Some(after) => {
                    self.advance(whole.len() - after.len());
                    return Ok(text);
                }
                None => leading_reference(special)
                    .map(|(c, length)| (c, &special[length..]))
                    .ok_or_else(|| fail(special, "this & starts no reference", "write &amp;"))?,
            };
            text.push(c);
            rest = after;
        }
    }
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
