//! Findings that point into an input.

use std::path::Path;
use std::sync::Arc;

use super::source::{Source, Span, Unreadable};
use crate::diagnostics::{Finding, Rule, rules};

impl Rule {
    /// A finding of this rule. Baselines identify a finding by its message, so keep line numbers
    /// and folders out of it.
    pub(crate) fn at(
        &self,
        span: &Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Finding {
        self.finding(span.locate(), message.into(), help.into())
    }
}

impl Finding {
    pub(crate) fn related_to(self, span: &Span) -> Self {
        let related = Some(span.locate());
        Self { related, ..self }
    }

    pub(crate) fn unreadable(path: &Path, cause: &Unreadable) -> Self {
        let rule = match cause {
            Unreadable::TooLarge => &rules::LIMIT_EXCEEDED,
            _ => &rules::UNREADABLE_FILE,
        };
        let help = match cause {
            Unreadable::Io(_) => "check that the file exists and that you may read it",
            Unreadable::TooLarge => "split the file, or move it out of the folder",
            Unreadable::Undecodable(_) => "save the file as UTF-8 text",
        };
        rule.in_file(path, cause.to_string(), help)
    }

    /// The note for a file whose encoding was guessed.
    pub(crate) fn guessed_encoding(source: &Arc<Source>) -> Option<Self> {
        let guess = source.guess.as_ref()?;
        let first = source.text.find(|c: char| !c.is_ascii()).unwrap_or(0);
        let help =
            "if accented names look wrong, save the file as UTF-8 or declare its real encoding";
        Some(rules::ENCODING_GUESSED.at(&source.span(first..first), guess, help))
    }
}
