//! The value of an expression, as far as its strings and the variables before it tell.

use super::{DEEPEST, LONGEST, Place, Reader, member};
use crate::site::callers::lexer::Token;
use crate::site::callers::text::{HOLE, Text};

/// Functions whose result is their first argument, for all that matters here.
const KEEPS_ARGUMENT: [&str; 9] = [
    "mappath",
    "getfullpath",
    "getabsolutepathname",
    "format",
    "trim",
    "cstr",
    "stringbuilder",
    "_t",
    "_bstr_t",
];

/// An operand, or several joined.
#[derive(Default)]
pub struct Term {
    pub value: Text,
    /// Empty unless it can be assigned to or called.
    pub name: String,
}

fn unnamed(value: Text) -> Term {
    let name = String::new();
    Term { value, name }
}

impl Reader<'_> {
    /// Reads terms that `&` or `+` join.
    pub(super) fn expression(&mut self) -> Term {
        let mut term = self.operand();
        while matches!(self.sign(0), Some('&' | '+')) && self.starts_term(1) {
            self.skip(1);
            let at = self.offset();
            let next = self.operand();
            if term.value.string.len() > LONGEST {
                self.pass(&term.value, Place::Argument(String::new(), 0), at);
                term.value = Text::hole(at);
            }
            term.value.append(&next.value);
            term.name.clear();
        }
        term
    }

    /// Reads a term, with any cast before it and any arithmetic after it.
    fn operand(&mut self) -> Term {
        while self.is_cast() {
            self.skip(3);
        }
        let at = self.offset();
        let mut term = self.term();
        let is_digit = |c: char| c == HOLE || c.is_ascii_digit();
        let is_number = term.value.string.chars().all(is_digit);
        while is_number
            && matches!(self.sign(0), Some('*' | '/' | '-' | '%'))
            && self.word(1).is_some()
        {
            self.skip(1);
            self.term();
            term = unnamed(Text::hole(at));
        }
        term
    }

    fn is_cast(&self) -> bool {
        let types = [
            "string", "int", "long", "decimal", "double", "guid", "datetime", "lpctstr",
        ];
        let is_type = self.word(1).is_some_and(|word| types.contains(&word));
        self.sign(0) == Some('(') && is_type && self.sign(2) == Some(')') && self.starts_term(3)
    }

    /// Reads a string, a name or brackets, with the members and calls that follow.
    fn term(&mut self) -> Term {
        if self.word(0) == Some("new") && self.word(1).is_some() {
            self.skip(1);
        }
        let at = self.offset();
        let mut term = Term::default();
        if let Some((Token::String(text), _)) = self.tokens.first() {
            term.value = text.clone();
            self.skip(1);
        } else if let Some(word) = self.word(0) {
            self.skip(1);
            term = self.named(word.into(), at);
        } else {
            term.value = match &mut self.brackets("")[..] {
                [only] => std::mem::take(only),
                _ => Text::hole(at),
            };
        }
        loop {
            if let (Some('.' | '!'), Some(word)) = (self.sign(0), self.word(1)) {
                self.skip(2);
                term = self.member_of(term, word, at);
            } else if matches!(self.sign(0), Some('(' | '[')) && self.depth < DEEPEST {
                let arguments = self.brackets(&term.name);
                term = self.call(term, arguments, at);
            } else if self.word(0) == Some("as") && self.word(1).is_some_and(|it| it != "new") {
                self.skip(2);
            } else {
                return term;
            }
        }
    }

    fn brackets(&mut self, callee: &str) -> Vec<Text> {
        self.skip(1);
        self.depth += 1;
        let values = self.list(callee.into());
        self.depth -= 1;
        values
    }

    fn named(&self, name: String, at: usize) -> Term {
        let blanks = ["vbcrlf", "vblf", "vbcr", "vbtab", "vbnewline", "newline"];
        let value = match self.variables.get(&name) {
            _ if blanks.contains(&member(&name)) => Text::new("\n", at..at),
            _ if name.parse::<u32>().is_ok() => Text::new(&name, at..at),
            Some(value) => value.clone(),
            None => Text::hole(at),
        };
        Term { value, name }
    }

    fn member_of(&self, owner: Term, word: &str, at: usize) -> Term {
        /// No name of interest is longer, and a chain of calls must not take quadratic time.
        const LONGEST_NAME: usize = 200;
        match (owner.name.as_str(), word) {
            (name, _) if name.len() > LONGEST_NAME => self.named(word.into(), at),
            (_, "value" | "item" | "tostring" | "trim") => owner,
            (_, "replace" | "append" | "appendformat" | "appendline") => Term {
                name: format!("{}.{word}", owner.name),
                ..owner
            },
            ("this" | "me", _) => self.named(word.into(), at),
            (name, _) => self.named(format!("{name}.{word}"), at),
        }
    }

    fn call(&mut self, callee: Term, arguments: Vec<Text>, at: usize) -> Term {
        let Some(first) = arguments.first() else {
            return callee;
        };
        let (owner, function) = callee.name.rsplit_once('.').unwrap_or(("", &callee.name));
        let mut value = match function {
            _ if KEEPS_ARGUMENT.contains(&function) => first.clone(),
            "replace" if arguments.len() < 3 => callee.value,
            "replace" => first.clone(),
            "combine" | "buildpath" => joined(&arguments, "\\", at),
            "concat" => joined(&arguments, "", at),
            "chr" | "chr$" | "char" => match first.string.parse::<u8>() {
                Ok(code) => Text::new(&char::from(code).to_string(), at..at),
                Err(_) => Text::hole(at),
            },
            "append" | "appendformat" | "appendline" => {
                let mut value = callee.value;
                value.append(first);
                self.assign(owner, value, at);
                return self.named(owner.into(), at);
            }
            // cmd.Properties("Mapping Schema")
            _ if arguments.len() == 1 && !first.is_unknown() && first.string.len() < 100 => {
                return self.member_of(callee, &first.string.to_lowercase(), at);
            }
            _ => Text::hole(at),
        };
        value.varies |= function == "replace";
        unnamed(value)
    }
}

pub fn joined(parts: &[Text], separator: &str, at: usize) -> Text {
    let mut whole = Text::default();
    for (position, part) in parts.iter().enumerate() {
        if position > 0 {
            whole.push(separator, at..at);
        }
        whole.append(part);
    }
    whole
}
