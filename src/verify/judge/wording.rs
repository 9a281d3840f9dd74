//! A difference in words, with what identifies it however it is worded.

use std::fmt::Display;

use crate::verify::compare::Change;

/// How many names a message lists.
const NAMES_SHOWN: usize = 6;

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
            help: "queries that worked before are not affected".into(),
            case,
            names: vec![subject.into()],
            is_assumed: false,
        }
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
        self.names
            .extend(names.into_iter().map(|name| name.to_string()));
        self
    }

    /// Says that something has come, gone or changed: `Order now has sql:max-depth 3, not 5`. The
    /// cases are for those three.
    pub fn changed(
        cases: [&'static str; 3],
        subject: &str,
        what: &str,
        change: Change<Option<impl Display>>,
    ) -> Self {
        let [gained, lost, changed] = cases;
        let (case, predicate) = match (&change.old, &change.new) {
            (Some(old), Some(new)) => (changed, format!("now has {what} {new}, not {old}")),
            (Some(old), None) => (lost, format!("no longer has {what} {old}")),
            (None, Some(new)) => (gained, format!("now has {what} {new}")),
            (None, None) => (changed, format!("has a different {what}")),
        };
        Self::new(case, subject, format!("{subject} {predicate}"))
            .naming(change.new)
            .naming(change.old)
    }
}

/// `A, B and C`, or the first few and how many more.
pub fn list(names: &[String]) -> String {
    match names {
        [] => String::new(),
        [only] => only.clone(),
        [first @ .., last] if names.len() <= NAMES_SHOWN => {
            format!("{} and {last}", first.join(", "))
        }
        _ => {
            let shown = names[..NAMES_SHOWN - 1].join(", ");
            format!("{shown} and {} more", names.len() + 1 - NAMES_SHOWN)
        }
    }
}
