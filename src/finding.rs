//! A finding: what is wrong, where, and the way out.

use std::path::Path;
use std::sync::Arc;

use crate::rules::{self, Level, Rule};
use crate::source::{Location, Source, Span, Unreadable};

/// One thing worth telling about one place in a file.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The id of the [`Rule`] behind it.
    pub rule: &'static str,
    /// How much it matters in this run.
    pub level: Level,
    /// The cause, in words.
    pub message: String,
    /// The way out.
    pub help: String,
    /// Where it is.
    #[serde(flatten)]
    pub location: Location,
    /// The matching place in the other schema, or the earlier declaration.
    pub related: Option<Location>,
    /// The XPath of the query that shows it.
    pub xpath: Option<String>,
}

impl Rule {
    /// A finding of this rule. Baselines identify a finding by its message, so keep line numbers and folders out of it.
    pub(crate) fn at(&self, span: &Span, message: impl Into<String>, help: impl Into<String>) -> Finding {
        self.finding(span.locate(), message.into(), help.into())
    }

    /// A finding of this rule about a file as a whole.
    pub(crate) fn in_file(&self, path: &Path, message: impl Into<String>, help: impl Into<String>) -> Finding {
        self.finding(Location::of_file(path), message.into(), help.into())
    }

    fn finding(&self, location: Location, message: String, help: String) -> Finding {
        Finding { rule: self.id, level: self.level, message, help, location, related: None, xpath: None }
    }
}

impl Finding {
    pub(crate) fn related_to(self, span: &Span) -> Self {
        Self { related: Some(span.locate()), ..self }
    }

    pub(crate) fn is_error(&self) -> bool {
        self.level == Level::Error
    }

    pub(crate) fn unreadable(path: &Path, cause: &Unreadable) -> Self {
        let (rule, help) = match cause {
            Unreadable::Io(_) => (&rules::UNREADABLE_FILE, "check that the file exists and that you may read it"),
            Unreadable::TooLarge => (&rules::LIMIT_EXCEEDED, "split the file, or move it out of the folder"),
            Unreadable::Undecodable(_) => (&rules::UNREADABLE_FILE, "save the file as UTF-8 text"),
        };
        rule.in_file(path, cause.to_string(), help)
    }

    /// The note for a file whose encoding was guessed.
    pub(crate) fn encoding_doubt(source: &Arc<Source>) -> Option<Self> {
        let doubt = source.doubt.as_ref()?;
        let first = source.text.find(|c: char| !c.is_ascii()).unwrap_or(0);
        let help = "if accented names look wrong, save the file as UTF-8 or declare its real encoding";
        Some(rules::ENCODING_GUESSED.at(&source.span(first..first), doubt, help))
    }
}

/// The help for a name that is not known: the nearest known one, if any is near.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Enough for any real schema, and it keeps many misses in a huge one from taking quadratic time.
    const CANDIDATES: usize = 1_000;
    let name = name.to_lowercase();
    let allowed = name.len().div_ceil(3).min(8);
    let close = known.into_iter().filter(|other| other.len() < 256 && other.len().abs_diff(name.len()) <= allowed);
    let scored = close.take(CANDIDATES).map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other));
    scored.filter(|(distance, _)| *distance <= allowed).min().map(|(_, other)| other)
}

/// The text that a request gave, with the warnings and notes met on the way.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The result.
    pub text: String,
    /// Nothing here is an error.
    pub findings: Vec<Finding>,
}

/// Why a request gave no result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refusal {
    /// At least one is an error.
    pub findings: Vec<Finding>,
}

impl From<Finding> for Refusal {
    fn from(finding: Finding) -> Self {
        Self { findings: vec![finding] }
    }
}

/// Prints each error on a line: place, cause and way out.
impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let line = |Finding { location: at, message, help, .. }: &Finding| {
            format!("{}:{}:{}: {message} ({help})", at.path, at.line, at.column)
        };
        f.write_str(&self.findings.iter().filter(|finding| finding.is_error()).map(line).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for Refusal {}
