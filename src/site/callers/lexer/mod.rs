//! Splits code into strings, words and signs, and finds its comments. It knows no grammar, and
//! never fails.

mod markup;
mod quoted;

use std::ops::Range;

use quoted::Quoting;

use super::syntax::Syntax;
use super::text::Text;
use crate::database::catalog::comment_length;

#[derive(Debug)]
pub enum Token {
    String(Text),
    Word,
    Sign(char),
    /// The end of a statement.
    End,
}

#[derive(Default)]
pub struct Lexed {
    pub tokens: Vec<(Token, Range<usize>)>,
    /// In the order of the text.
    pub comments: Vec<Range<usize>>,
}

impl Lexed {
    /// `lower` is `text` with its ASCII letters in lower case, so that offsets agree.
    pub fn of(text: &str, lower: &str, syntax: Syntax) -> Self {
        let mut lexer = Lexer {
            text,
            lower,
            at: 0,
            end: text.len(),
            lexed: Self::default(),
        };
        match syntax {
            Syntax::Markup => lexer.markup(),
            Syntax::Plain => lexer.plain(),
            _ => lexer.code(syntax),
        }
        lexer.lexed
    }

    pub fn is_comment(&self, at: usize) -> bool {
        let next = self.comments.partition_point(|comment| comment.end <= at);
        self.comments.get(next).is_some_and(|it| it.contains(&at))
    }
}

struct Lexer<'t> {
    text: &'t str,
    lower: &'t str,
    at: usize,
    /// The end of the stretch that is being read.
    end: usize,
    lexed: Lexed,
}

pub fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '$' | '@')
}

fn is_line_end(c: char) -> bool {
    matches!(c, '\r' | '\n')
}

impl<'t> Lexer<'t> {
    /// What is left to read, in lower case.
    fn rest(&self) -> &'t str {
        &self.lower[self.at..self.end]
    }

    fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    /// The length of the run of characters from here on that pass a test.
    fn run(&self, belongs: impl Fn(char) -> bool) -> usize {
        let rest = self.rest();
        rest.find(|c| !belongs(c)).unwrap_or(rest.len())
    }

    /// The length up to a closing mark, or else of all that is left.
    fn distance_to(&self, mark: &str) -> usize {
        self.rest().find(mark).unwrap_or(self.rest().len())
    }

    fn token(&mut self, token: Token, length: usize) {
        self.lexed.tokens.push((token, self.at..self.at + length));
        self.at += length;
    }

    /// Reads a string that has neither quotes nor escapes.
    fn unquoted(&mut self, length: usize) {
        let text = Text::verbatim(&self.text[self.at..self.at + length], self.at);
        self.token(Token::String(text), length);
    }

    fn comment(&mut self, length: usize) {
        let end = self.end.min(self.at + length);
        self.lexed.comments.push(self.at..end);
        self.at = end;
    }

    fn comment_to_line_end(&mut self) {
        self.comment(self.run(|c| !is_line_end(c)));
    }

    fn code(&mut self, syntax: Syntax) {
        while let Some(c) = self.peek() {
            let rest = self.rest();
            if starts_line_comment(rest, syntax) {
                self.comment_to_line_end();
            } else if let Some(length) = block_comment_length(rest, syntax) {
                self.comment(length);
            } else if let Some(length) = self.bracketed_name_length(syntax) {
                self.token(Token::Word, length);
            } else if let Some(quoting) = Quoting::opened_by(rest, syntax) {
                let last = self.lexed.tokens.last();
                if syntax == Syntax::Curly && matches!(last, Some((Token::String(_), _))) {
                    // C joins strings that appear side by side.
                    self.token(Token::Sign('+'), 0);
                }
                self.string(quoting);
            } else if syntax == Syntax::Curly && rest.starts_with("->") {
                self.token(Token::Sign('.'), 2);
            } else if is_in_word(c) {
                let length = self.run(is_in_word);
                if &rest[..length] == "_" {
                    // VB's statement goes on in the next line.
                    self.at += length;
                    self.at += self.run(char::is_whitespace);
                } else {
                    self.token(Token::Word, length);
                }
            } else if self.ends_statement(c, syntax) {
                self.token(Token::End, 1);
            } else if c.is_whitespace() {
                self.at += c.len_utf8();
            } else {
                self.token(Token::Sign(c), c.len_utf8());
            }
        }
        self.token(Token::End, 0);
    }

    /// A T-SQL name in brackets may hold quotes and dashes. Brackets after a word are an index.
    fn bracketed_name_length(&self, syntax: Syntax) -> Option<usize> {
        const LONGEST_NAME: usize = 300;
        let follows_word = || self.lower[..self.at].ends_with(is_in_word);
        if syntax != Syntax::Sql || !self.rest().starts_with('[') || follows_word() {
            return None;
        }
        let mut name = self.rest().bytes().take(LONGEST_NAME);
        Some(name.position(|byte| byte == b']')? + 1)
    }

    fn ends_statement(&self, c: char, syntax: Syntax) -> bool {
        let last = self.lexed.tokens.last();
        let is_unfinished = matches!(last, Some((Token::Sign('&' | '+' | ',' | '(' | '='), _)));
        match syntax {
            Syntax::Basic if c == ':' => !self.rest().starts_with(":="),
            Syntax::Basic | Syntax::Script if is_line_end(c) => !is_unfinished,
            _ => matches!(c, ';' | '{' | '}'),
        }
    }

    fn plain(&mut self) {
        let mut starts_line = true;
        while let Some(c) = self.peek() {
            let rest = self.rest().trim_start_matches('@');
            let comments = ["rem ", "::", "#", ";", "//"];
            if is_line_end(c) {
                self.token(Token::End, 1);
                starts_line = true;
            } else if c.is_whitespace() {
                self.at += c.len_utf8();
            } else if starts_line && comments.iter().any(|start| rest.starts_with(start)) {
                self.comment_to_line_end();
            } else {
                self.plain_word(c);
                starts_line = false;
            }
        }
    }

    /// Reads a quoted string, a `key=`, or whatever appears between two blanks.
    fn plain_word(&mut self, first: char) {
        let key = self.run(|c| is_in_word(c) || c == '-');
        if first == '"' {
            self.string(Quoting::PLAIN);
        } else if first == '=' {
            self.token(Token::Sign('='), 1);
        } else if key > 0 && self.rest()[key..].trim_start_matches(' ').starts_with('=') {
            self.token(Token::Word, key);
        } else {
            self.unquoted(self.run(|c| !c.is_whitespace() && c != '"'));
        }
    }
}

fn starts_line_comment(rest: &str, syntax: Syntax) -> bool {
    match syntax {
        Syntax::Basic => rest.starts_with('\'') || rest.starts_with("rem "),
        Syntax::Curly => rest.starts_with("//"),
        Syntax::Sql => rest.starts_with("--") || rest.starts_with("//"),
        _ => rest.starts_with('#'),
    }
}

/// The length of a block comment that starts here. One that is never closed takes all that is left.
fn block_comment_length(rest: &str, syntax: Syntax) -> Option<usize> {
    let closed_by = |mark: &str| rest[2..].find(mark).map(|inside| 2 + inside + mark.len());
    let length = match (syntax, rest.get(..2)?) {
        (Syntax::Sql, "/*") => comment_length(rest.as_bytes()),
        (Syntax::Curly, "/*") => closed_by("*/"),
        (Syntax::Script, "<#") => closed_by("#>"),
        _ => return None,
    };
    Some(length.unwrap_or(rest.len()))
}
