//! Splits a query into tokens.

use std::ops::Range;

use super::{QName, Refused};
use crate::input::xml::{is_name_char, is_name_start};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'t> {
    Name(QName<'t>),
    Number(&'t str),
    String(&'t str),
    Parameter(&'t str),
    Symbol(&'static str),
    End,
}

/// Longer symbols come first.
const SYMBOLS: [&str; 22] = [
    "//", "::", "..", "!=", "<=", ">=", "/", ".", "@", "(", ")", "[", "]", ",", "=", "<", ">", "+",
    "-", "*", "|", ":",
];

impl<'t> Token<'t> {
    /// The text of a symbol, or of a name without a prefix.
    pub fn word(self) -> Option<&'t str> {
        match self {
            Self::Symbol(symbol) => Some(symbol),
            Self::Name(name) if name.prefix.is_none() => Some(name.local),
            _ => None,
        }
    }
}

/// The name without a colon that the text starts with.
fn name(text: &str) -> Option<&str> {
    let word = text.split(|c| !is_name_char(c)).next()?;
    word.starts_with(is_name_start).then_some(word)
}

fn number(text: &str) -> Option<&str> {
    let digits = |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let mut end = digits(0);
    if text[end..].starts_with('.') {
        end = digits(end + 1);
    }
    Some(&text[..end]).filter(|number| !matches!(*number, "" | "."))
}

/// The tokens with their ranges. The last is [`Token::End`].
pub fn tokens(text: &str) -> Result<Vec<(Token<'_>, Range<usize>)>, Refused> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let found = token(rest, first);
        let (token, length) = found.ok_or_else(|| no_token(first, start..text.len()))?;
        tokens.push((token, start..start + length));
        rest = rest[length..].trim_start();
    }
    tokens.push((Token::End, text.trim_end().len()..text.len()));
    Ok(tokens)
}

/// The token that the text starts with, and its length.
fn token(text: &str, first: char) -> Option<(Token<'_>, usize)> {
    if let Some(word) = name(text) {
        let after_colon = text[word.len()..].strip_prefix(':').and_then(name);
        let prefix = after_colon.is_some().then_some(word);
        let local = after_colon.unwrap_or(word);
        let length = prefix.map_or(0, |prefix| prefix.len() + 1) + local.len();
        return Some((Token::Name(QName { prefix, local }), length));
    }
    if let Some(digits) = number(text) {
        return Some((Token::Number(digits), digits.len()));
    }
    match first {
        '"' | '\'' => {
            let (content, _) = text[1..].split_once(first)?;
            Some((Token::String(content), content.len() + 2))
        }
        '$' => {
            let parameter = name(&text[1..])?;
            Some((Token::Parameter(parameter), parameter.len() + 1))
        }
        _ => {
            let symbol = SYMBOLS.into_iter().find(|it| text.starts_with(it))?;
            Some((Token::Symbol(symbol), symbol.len()))
        }
    }
}

/// Why the rest of the query, which starts with `first`, is not a token.
fn no_token(first: char, rest: Range<usize>) -> Refused {
    let help = match first {
        '"' | '\'' => {
            let help = format!("end it with {first}");
            return Refused::new(&rest, "this string has no closing quote", help)
                .case("open-string");
        }
        '&' => "write <, > and & as they are; only inside a template are they escaped",
        '\u{2018}'..='\u{201D}' => "use straight quotes",
        _ => "remove it, or put it inside a string",
    };
    let range = rest.start..rest.start + first.len_utf8();
    Refused::new(&range, format!("{first:?} has no meaning in XPath"), help)
        .case("stray-character")
        .about(first)
}
