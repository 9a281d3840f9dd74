//! Pages and XML: each tag is a statement that sets its attributes, and code in between is read as
//! code.

use super::quoted::Quoting;
use super::{Lexer, Token, is_in_word};
use crate::site::callers::syntax::Syntax;

/// The HTML tags that are followed by text for people.
const PROSE_TAGS: [&str; 21] = [
    "p", "li", "dd", "td", "th", "div", "span", "pre", "code", "tt", "a", "b", "i", "em", "strong",
    "br", "h1", "h2", "h3", "h4", "title",
];

impl Lexer<'_> {
    pub(super) fn markup(&mut self) {
        let mut server_language = None;
        let is_page = self.lower.contains("<html") || self.lower.contains("<body");
        let mut is_prose = false;
        while !self.rest().is_empty() {
            let rest = self.rest();
            if rest.starts_with("<%--") {
                self.comment(self.distance_to("--%>") + "--%>".len());
            } else if rest.starts_with("<!--") {
                self.markup_comment();
            } else if rest.starts_with("<%@") {
                let directive = &rest[..self.distance_to("%>")];
                server_language = server_language.or(Syntax::of_tag(directive));
                self.at += directive.len();
            } else if rest.starts_with("<%") {
                self.embedded("<%", "%>", server_language);
            } else if rest.starts_with("<![cdata[") {
                self.embedded("<![cdata[", "]]>", None);
            } else if rest.starts_with('<') {
                let start = self.at;
                self.tag();
                let tag = &self.lower[start..self.at];
                let mut names = tag.split(|c: char| c.is_whitespace() || "</>".contains(c));
                let name = names.find(|name| !name.is_empty()).unwrap_or_default();
                is_prose = is_page && PROSE_TAGS.contains(&name);
                let is_script = tag.starts_with("<script") && !tag.starts_with("<scriptlet");
                if is_script && !tag.ends_with("/>") {
                    self.embedded("", "</script", Syntax::of_tag(tag));
                }
            } else if is_prose {
                self.comment(self.distance_to("<"));
            } else {
                self.content();
            }
        }
    }

    /// The server runs code that appears in an HTML comment.
    fn markup_comment(&mut self) {
        let rest = self.rest().as_bytes();
        let is_end = |at: &usize| rest[..*at].ends_with(b"-->") || rest[*at..].starts_with(b"<%");
        self.comment((0..rest.len()).find(is_end).unwrap_or(rest.len()));
    }

    fn embedded(&mut self, open: &str, close: &str, language: Option<Syntax>) {
        self.at += open.len();
        let outer_end = self.end;
        self.end = self.at + self.distance_to(close);
        let language = language.or_else(|| Syntax::of_code(self.rest()));
        self.code(language.unwrap_or(Syntax::Basic));
        self.end = outer_end;
    }

    fn tag(&mut self) {
        self.at += 1;
        while let Some(c) = self.peek() {
            match c {
                '<' => break,
                '>' => {
                    self.at += 1;
                    break;
                }
                '"' | '\'' => self.string(Quoting::attribute(c)),
                '=' => {
                    self.token(Token::Sign('='), 1);
                    let unquoted = self.run(|c| !c.is_whitespace() && !"\"'<>".contains(c));
                    self.bare_string(unquoted);
                }
                _ if is_in_word(c) => {
                    self.token(Token::Word, self.run(|c| is_in_word(c) || c == '-'))
                }
                _ => self.at += c.len_utf8(),
            }
        }
        self.token(Token::End, 0);
    }

    /// The text between two tags, which in a settings file is a value.
    fn content(&mut self) {
        self.at += self.run(char::is_whitespace);
        let length = self.distance_to("<");
        let end = self.at + length;
        self.bare_string(self.rest()[..length].trim_end().len());
        self.at = end;
    }

    fn bare_string(&mut self, length: usize) {
        if length > 0 {
            self.unquoted(length);
            self.token(Token::End, 0);
        }
    }
}
