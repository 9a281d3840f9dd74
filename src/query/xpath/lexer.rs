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

fn name(text: &str) -> Option<&str> {
    text.starts_with(is_name_start)
        .then(|| &text[..text.find(|c| !is_name_char(c)).unwrap_or(text.len())])
}

fn number(text: &str) -> Option<&str> {
    let digits = |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let whole = digits(0);
    let end = if text[whole..].starts_with('.') {
        digits(whole + 1)
    } else {
        whole
    };
    Some(&text[..end]).filter(|number| !matches!(*number, "" | "."))
}

/// The tokens with their ranges. The last is [`Token::End`].
pub fn tokens(text: &str) -> Result<Vec<(Token<'_>, Range<usize>)>, Refused> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let (token, length) = if let Some(first) = name(rest) {
            match rest[first.len()..].strip_prefix(':').and_then(name) {
                Some(local) => (
                    Token::Name(QName {
                        prefix: Some(first),
                        local,
                    }),
                    first.len() + 1 + local.len(),
                ),
                None => (
                    Token::Name(QName {
                        prefix: None,
                        local: first,
                    }),
                    first.len(),
                ),
            }
        } else if let Some(digits) = number(rest) {
            (Token::Number(digits), digits.len())
        } else if matches!(first, '"' | '\'') {
            let unclosed = || {
                Refused::new(
                    &(start..text.len()),
                    "this string has no closing quote",
                    format!("end it with {first}"),
                )
            };
            let (content, _) = rest[1..].split_once(first).ok_or_else(unclosed)?;
            (Token::String(content), content.len() + 2)
        } else if let Some(parameter) = rest.strip_prefix('$').and_then(name) {
            (Token::Parameter(parameter), parameter.len() + 1)
        } else if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
            (Token::Symbol(symbol), symbol.len())
        } else {
            let help = match first {
                '&' => "write <, > and & as they are; only inside a template are they escaped",
                '\u{2018}'..='\u{201D}' => "use straight quotes",
                _ => "remove it, or put it inside a string",
            };
            return Err(Refused::new(
                &(start..start + first.len_utf8()),
                format!("{first:?} has no meaning in XPath"),
                help,
            ));
        };
        tokens.push((token, start..start + length));
        rest = rest[length..].trim_start();
    }
    tokens.push((Token::End, text.trim_end().len()..text.len()));
    Ok(tokens)
}
