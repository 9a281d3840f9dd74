//! A difference in words, with what identifies it however it is worded.

use std::fmt::Display;

use crate::diagnostics::counts::listed;
use crate::verify::compare::Change;

/// How many names a message lists.
const NAMES_SHOWN: usize = 6;
/// The help for what only the new schema answers.
pub const HARMLESS: &str = "queries that worked before are not affected";

pub struct Wording {
    /// What happens to the data.
    pub message: String,
    /// What to do.
    pub help: String,
    /// With `names`, the finding's identity in a baseline. It never changes.
    pub case: &'static str,
    pub names: Vec<String>,
    /// Whether it holds only if a typed integer equals no quoted string.
    pub is_assumed: bool,
}

impl Wording {
    /// Its identity starts with the node that it is about.
    pub fn new(case: &'static str, subject: &str, message: String) -> Self {
        Self {
            message,
            help: HARMLESS.into(),
            case,
            names: vec![subject.into()],
            is_assumed: false,
        }
    }

    /// A message that starts with that node.
    pub fn saying(case: &'static str, subject: &str, effect: &str) -> Self {
        Self::new(case, subject, format!("{subject} {effect}"))
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = help.into();
        self
    }

    /// The help for an edit that may be intended.
    pub fn undo(self, how: impl Display) -> Self {
        self.help(format!("if this is not intended, {how}"))
    }

    pub fn naming(mut self, names: impl IntoIterator<Item = impl ToString>) -> Self {
        let names = names.into_iter().map(|name| name.to_string());
        self.names.extend(names);
        self
    }

    /// Names what has changed, which is empty in a schema that lacks it. It then has one of these
    /// two cases instead.
    pub fn changing(mut self, [old, new]: Change<&str>, [gained, lost]: [&'static str; 2]) -> Self {
        if old.is_empty() {
            self.case = gained;
        } else if new.is_empty() {
            self.case = lost;
        }
        self.naming([new, old].into_iter().filter(|name| !name.is_empty()))
    }
}

/// Empty for nothing.
pub fn text(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// `now has sql:max-depth 3, not 5`
pub fn has(what: &str, change: Change<&str>) -> String {
    match change {
        ["", new] => format!("now has {what} {new}"),
        [old, ""] => format!("no longer has {what} {old}"),
        [old, new] => format!("now has {what} {new}, not {old}"),
    }
}

/// `A, B and C`, or the first few and how many more.
pub fn list(names: &[&str]) -> String {
    if names.len() <= NAMES_SHOWN {
        return listed(names.iter().map(ToString::to_string).collect());
    }
    let shown = names[..NAMES_SHOWN - 1].join(", ");
    format!("{shown} and {} more", names.len() + 1 - NAMES_SHOWN)
}
