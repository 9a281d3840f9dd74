//! The strings that code builds, and what it does with each.
//!
//! Statements are followed from top to bottom, with no regard to branches or scopes. That is enough
//! to put a query together from literals and variables; whatever else goes into it becomes a hole.

mod terms;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use terms::{Term, joined};

use super::lexer::Token;
use super::mention::Key;
use super::text::Text;

/// A longer string is followed no further, and brackets no deeper. Both bound the work for one
/// statement.
const LONGEST: usize = 8 << 10;
const DEEPEST: usize = 32;

/// A string, where the code does something with it.
pub struct Use {
    pub text: Text,
    pub place: Place,
    /// The offset in the source.
    pub at: usize,
}

/// Names are in lower case, with all that qualifies them: `cmd.commandtext`,
/// `cmd.properties.mapping schema`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    AssignedTo(String),
    /// The name of what is called, and the position among its arguments.
    Argument(String, usize),
}

impl Place {
    /// The last part of the name.
    pub fn member(&self) -> &str {
        let (Self::AssignedTo(name) | Self::Argument(name, _)) = self;
        member(name)
    }

    /// The object whose method or property it is. Empty in a `With` block.
    pub fn object(&self) -> &str {
        let (Self::AssignedTo(name) | Self::Argument(name, _)) = self;
        name.rsplit('.').nth(1).unwrap_or_default()
    }
}

fn member(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or_default()
}

/// `lower` is the source in lower case.
pub fn uses(tokens: &[(Token, Range<usize>)], lower: &str) -> Vec<Use> {
    let read = |variables| {
        let mut reader = Reader {
            tokens,
            lower,
            variables,
            ..Reader::default()
        };
        while !reader.tokens.is_empty() {
            reader.list(String::new());
            reader.skip(1);
        }
        reader
    };
    // A constant may be declared below its use, so a first reading collects them.
    let mut constants = read(FxHashMap::default()).variables;
    constants.retain(|_, value| !value.varies && !value.is_unknown());
    read(constants).uses
}

#[derive(Default)]
struct Reader<'t> {
    tokens: &'t [(Token, Range<usize>)],
    lower: &'t str,
    depth: usize,
    variables: FxHashMap<String, Text>,
    uses: Vec<Use>,
    /// For each variable, the position in `uses` of its last assignment.
    assignments: FxHashMap<String, usize>,
    /// The arguments that are in `uses`, so that a string that is passed many times is kept once.
    passed: FxHashSet<(Place, Key, usize)>,
}

impl<'t> Reader<'t> {
    fn skip(&mut self, count: usize) {
        self.tokens = self.tokens.get(count..).unwrap_or_default();
    }

    fn offset(&self) -> usize {
        let next = self.tokens.first();
        next.map_or(self.lower.len(), |(_, range)| range.start)
    }

    fn sign(&self, ahead: usize) -> Option<char> {
        match self.tokens.get(ahead)? {
            (Token::Sign(sign), _) => Some(*sign),
            _ => None,
        }
    }

    fn word(&self, ahead: usize) -> Option<&'t str> {
        match self.tokens.get(ahead)? {
            (Token::Word, range) => Some(&self.lower[range.clone()]),
            _ => None,
        }
    }

    fn starts_term(&self, ahead: usize) -> bool {
        match self.tokens.get(ahead) {
            Some((Token::String(_) | Token::Word, _)) => true,
            Some((Token::Sign('('), _)) => self.depth < DEEPEST,
            _ => false,
        }
    }

    /// Reads a statement, or the inside of brackets, and returns the values in it.
    fn list(&mut self, mut callee: String) -> Vec<Text> {
        let mut values = Vec::new();
        let mut position = 0;
        while !matches!(self.tokens.first(), None | Some((Token::End, _))) {
            if !self.starts_term(0) {
                let sign = self.sign(0);
                self.skip(1);
                match sign {
                    Some(')' | ']') if self.depth > 0 => break,
                    Some(',') => position += 1,
                    _ => {}
                }
                continue;
            }
            let at = self.offset();
            let term = self.expression();
            if self.assignment(&term, &mut callee, at) {
                continue;
            }
            if self.depth == 0 && !term.name.is_empty() && self.starts_term(0) {
                // VB and T-SQL call without brackets.
                callee = term.name;
                position = 0;
            } else if callee.ends_with("sp_oamethod") && position == 1 {
                // The method's name, a place for its result, and then its arguments.
                callee = term.value.string.to_lowercase();
                self.skip(3);
                position = 0;
            } else {
                self.pass(&term.value, Place::Argument(callee.clone(), position), at);
                values.push(term.value);
            }
        }
        values
    }

    /// Reads `= value`, `+= value` and the like, if that follows. `setting` names the `value` of a
    /// tag or a call.
    fn assignment(&mut self, target: &Term, setting: &mut String, at: usize) -> bool {
        let (length, appends) = match (self.sign(0), self.sign(1)) {
            (Some('='), Some('=' | '>')) => return false,
            (Some('='), _) => (1, false),
            (Some(':'), Some('=')) => (2, false),
            (Some('+' | '&'), Some('=')) => (2, true),
            _ => return false,
        };
        if target.name.is_empty() || !self.starts_term(length) {
            return false;
        }
        self.skip(length);
        let mut value = self.expression().value;
        if appends {
            value = joined(&[target.value.clone(), value], "", at);
        }
        // <add key="Schema" value="orders.xdr"/>
        match target.name.as_str() {
            "key" | "name" if setting == "add" => {
                *setting = format!("add.{}", value.string.to_lowercase())
            }
            "value" if setting.starts_with("add.") => self.assign(setting, value, at),
            name => self.assign(name, value, at),
        }
        true
    }

    fn assign(&mut self, name: &str, mut value: Text, at: usize) {
        let previous = self.variables.get(name);
        let is_longer = previous.is_some_and(|previous| {
            !previous.is_unknown()
                && value.string.len() > previous.string.len()
                && value.string.starts_with(&previous.string)
                && value.source_start(0) == previous.source_start(0)
        });
        let is_reassigned = previous.is_some_and(|previous| previous.string != value.string);
        let assigned = Use {
            text: value.clone(),
            place: Place::AssignedTo(name.into()),
            at,
        };
        // Of a string that grows line by line, only the last state counts.
        match self.assignments.get(name) {
            Some(earlier) if is_longer => self.uses[*earlier] = assigned,
            _ => {
                self.assignments.insert(name.into(), self.uses.len());
                self.uses.push(assigned);
            }
        }
        if value.string.len() > LONGEST {
            value = Text::hole(at);
        }
        value.varies |= is_reassigned;
        self.variables.insert(name.into(), value);
    }

    fn pass(&mut self, text: &Text, place: Place, at: usize) {
        // The audit reports a load whose schema is not known.
        if text.is_unknown() && place.member() != "execute" {
            return;
        }
        let length = text.string.len();
        let key = (place.clone(), text.key(&(0..length)), length);
        if self.passed.insert(key) {
            let text = text.clone();
            self.uses.push(Use { text, place, at });
        }
    }
}
