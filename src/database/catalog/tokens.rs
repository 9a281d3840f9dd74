//! T-SQL as tokens, a batch at a time, and a cursor over them.

use std::ops::Range;

use crate::database::{Ident, Relation, quoted_length};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A keyword, a bare name, a variable or a number.
    Word,
    /// A name in brackets or double quotes.
    Delimited,
    String,
    Symbol,
    /// A whole line for sqlcmd, such as `:setvar`.
    Command,
    /// It is left out of a batch.
    Comment,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    /// Whether it is this keyword or symbol.
    pub fn is(&self, text: &str) -> bool {
        self.text.eq_ignore_ascii_case(text)
    }

    /// Whether it is one of these keywords or symbols, which blanks separate.
    pub fn is_any(&self, keywords: &str) -> bool {
        keywords.split(' ').any(|keyword| self.is(keyword))
    }

    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn ident(&self) -> Option<Ident> {
        let is_value = self.text.starts_with(|c| matches!(c, '0'..='9' | '@'));
        match self.kind {
            Kind::Word if !is_value => Some(Ident::new(self.text)),
            Kind::Delimited => Ident::parse(self.text),
            _ => None,
        }
    }

    pub fn string(&self) -> Option<String> {
        let quoted = self.text.trim_start_matches(['N', 'n']);
        (self.kind == Kind::String).then(|| quoted[1..quoted.len() - 1].replace("''", "'"))
    }

    /// A name that may be written as a string, as an alias or a procedure's argument may.
    pub fn name(&self) -> Option<Ident> {
        self.ident().or_else(|| self.string().map(Ident::new))
    }
}

/// A string, name or comment that is still open at the end of the text.
pub struct Unclosed {
    pub what: &'static str,
    pub start: usize,
}

/// The batches of a script: the tokens between `GO` lines.
pub struct Batches<'a> {
    text: &'a str,
    at: usize,
}

fn line_length(text: &str) -> usize {
    memchr::memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len())
}

fn word_length(text: &str) -> usize {
    let is_in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '@' | '#' | '$');
    let mut rest = text.trim_start_matches(is_in_word);
    // A sqlcmd variable, `$(Name)`, is part of the word.
    while text[..text.len() - rest.len()].ends_with('$')
        && let Some(name) = rest.strip_prefix('(')
        && let Some(after) = name.trim_start_matches(is_in_word).strip_prefix(')')
    {
        rest = after.trim_start_matches(is_in_word);
    }
    text.len() - rest.len()
}

/// The length of the block comment that starts here, if it is closed. They nest in T-SQL.
pub fn comment_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 2;
    let mut depth = 1_usize;
    while depth > 0 {
        (at, depth) = match bytes.get(at..at + 2)? {
            b"/*" => (at + 2, depth + 1),
            b"*/" => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}

impl<'a> Batches<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    fn starts_line(&self, at: usize) -> bool {
        let before = self.text[..at].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with(['\n', '\r'])
    }

    /// Whether the token is a `GO` alone on its line, but for a count or a comment.
    fn ends_batch(&self, token: &Token<'_>) -> bool {
        if !token.is("GO") || !self.starts_line(token.start) {
            return false;
        }
        let is_count = |c: char| " \t;".contains(c) || c.is_ascii_digit();
        let rest = self.text[self.at..].trim_start_matches(is_count);
        let mut line_ends = ["\r", "\n", "--", "/*"].into_iter();
        rest.is_empty() || line_ends.any(|end| rest.starts_with(end))
    }

    fn token(&mut self) -> Result<Option<Token<'a>>, Unclosed> {
        let rest = self.text[self.at..].trim_start();
        let start = self.text.len() - rest.len();
        let bytes = rest.as_bytes();
        let unclosed = |what| Unclosed { what, start };
        let quoted = |open, close, what| quoted_length(bytes, open, close).ok_or(unclosed(what));
        let (kind, length) = match bytes {
            [] => return Ok(None),
            [b'-', b'-', ..] => (Kind::Comment, line_length(rest)),
            [b'/', b'*', ..] => (
                Kind::Comment,
                comment_length(bytes).ok_or(unclosed("comment"))?,
            ),
            [b'\'', ..] => (Kind::String, quoted(1, b'\'', "string")?),
            [b'N' | b'n', b'\'', ..] => (Kind::String, quoted(2, b'\'', "string")?),
            [b'[', ..] => (Kind::Delimited, quoted(1, b']', "bracketed name")?),
            [b'"', ..] => (Kind::Delimited, quoted(1, b'"', "quoted name")?),
            [b':', b'A'..=b'z', ..] | [b'!', b'!', ..] if self.starts_line(start) => {
                (Kind::Command, line_length(rest))
            }
            _ => match word_length(rest) {
                0 => (Kind::Symbol, rest.chars().next().map_or(1, char::len_utf8)),
                length => (Kind::Word, length),
            },
        };
        self.at = start + length;
        let text = &rest[..length];
        Ok(Some(Token { kind, text, start }))
    }
}

impl<'a> Iterator for Batches<'a> {
    type Item = Result<Vec<Token<'a>>, Unclosed>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut batch = Vec::new();
        loop {
            match self.token() {
                Ok(Some(token)) if self.ends_batch(&token) => return Some(Ok(batch)),
                Ok(Some(token)) if token.kind == Kind::Comment => {}
                Ok(Some(token)) => batch.push(token),
                Ok(None) => return (!batch.is_empty()).then_some(Ok(batch)),
                Err(unclosed) => {
                    self.at = self.text.len();
                    return Some(Err(unclosed));
                }
            }
        }
    }
}

/// Tokens still to be read.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a>(pub &'a [Token<'a>]);

impl<'a> Cursor<'a> {
    pub fn peek(&self) -> Option<&'a Token<'a>> {
        self.0.first()
    }

    pub fn at_any(&self, keywords: &str) -> bool {
        self.peek().is_some_and(|token| token.is_any(keywords))
    }

    pub fn bump(&mut self) -> Option<&'a Token<'a>> {
        self.0.split_off_first()
    }

    /// Passes these keywords and symbols, which blanks separate, if they all come next.
    pub fn eat(&mut self, phrase: &str) -> bool {
        let mut ahead = *self;
        let mut words = phrase.split(' ');
        let found = words.all(|word| ahead.bump().is_some_and(|token| token.is(word)));
        if found {
            *self = ahead;
        }
        found
    }

    /// Passes the next token if it is one of these.
    pub fn eat_any(&mut self, keywords: &str) -> bool {
        self.at_any(keywords) && self.bump().is_some()
    }

    pub fn ident(&mut self) -> Option<Ident> {
        let ident = self.peek()?.ident()?;
        self.bump();
        Some(ident)
    }

    /// Reads a name with its qualifiers.
    pub fn relation(&mut self) -> Option<Relation> {
        let mut text = self.ident()?.to_string();
        while self.eat(".") {
            text.push('.');
            text.extend(self.ident().map(|part| part.to_string()));
        }
        Relation::parse(&text)
    }

    /// Passes a pair of parentheses and gives what is inside. One that is never closed takes all
    /// that is left.
    pub fn parenthesised(&mut self) -> Option<Self> {
        if !self.eat("(") {
            return None;
        }
        let inside = self.until(")");
        self.eat(")").then_some(inside)
    }

    /// Passes and gives the tokens before the first of these keywords outside parentheses.
    pub fn until(&mut self, keywords: &str) -> Self {
        self.until_token(|token| token.is_any(keywords))
    }

    pub fn until_token(&mut self, mut ends: impl FnMut(&Token<'a>) -> bool) -> Self {
        let mut depth = 0_usize;
        let end = self.0.iter().position(|token| {
            let found = depth == 0 && ends(token);
            depth = (depth + usize::from(token.is("("))).saturating_sub(usize::from(token.is(")")));
            found
        });
        let (before, after) = self.0.split_at(end.unwrap_or(self.0.len()));
        self.0 = after;
        Self(before)
    }

    /// The parts between commas outside parentheses.
    pub fn items(mut self) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            self.peek()?;
            let item = self.until(",");
            self.bump();
            Some(item)
        })
    }

    /// The name that starts each item, as in a list of key columns.
    pub fn names(self) -> Vec<Ident> {
        self.items().filter_map(|mut item| item.ident()).collect()
    }
}
