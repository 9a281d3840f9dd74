//! Every rule, declared once: an id and a level here, and a page in `pages/` that explains it.
//!
//! A page is Markdown. Its first line is the summary; its example is in fenced blocks marked
//! `before` and `after`.

/// Declares rules, and an `ALL` that lists them.
macro_rules! rules {
    ($($name:ident = $id:literal, $level:ident;)*) => {
        $(pub static $name: super::Rule =
            super::Rule { id: $id, level: super::Level::$level, page: include_str!(concat!("pages/", $id, ".md")) };)*
        pub(super) static ALL: &[&super::Rule] = &[$(&$name),*];
    };
}

mod audit;
mod conversion;
mod files;
mod schemas;
mod server_test;
mod templates;
mod typed_xml;
mod views;
mod writes;

pub(crate) use audit::*;
pub(crate) use conversion::*;
pub(crate) use files::*;
pub(crate) use schemas::*;
pub(crate) use server_test::*;
pub(crate) use templates::*;
pub(crate) use typed_xml::*;
pub(crate) use views::*;
pub(crate) use writes::*;

/// How much a finding matters. Only an error fails a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// Worth knowing.
    Note,
    /// Worth a review.
    Warning,
    /// Must be dealt with.
    Error,
}

impl Level {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

impl std::fmt::Display for Level {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}

/// A kind of finding.
#[derive(Debug)]
#[non_exhaustive]
pub struct Rule {
    /// The stable name that `--allow`, `--deny` and reports use.
    pub id: &'static str,
    /// The level of its findings unless the run says otherwise.
    pub level: Level,
    page: &'static str,
}

impl Rule {
    /// Every rule.
    pub fn all() -> impl Iterator<Item = &'static Rule> {
        [
            files::ALL,
            schemas::ALL,
            conversion::ALL,
            views::ALL,
            writes::ALL,
            server_test::ALL,
            templates::ALL,
            audit::ALL,
            typed_xml::ALL,
        ]
        .into_iter()
        .flatten()
        .copied()
    }

    pub(crate) fn find(id: &str) -> Option<&'static Rule> {
        Self::all().find(|rule| rule.id == id)
    }

    /// What the rule finds, in a line.
    pub fn summary(&self) -> &'static str {
        self.page.lines().next().unwrap_or_default()
    }

    /// Why it matters and what to do, with a before and after, in Markdown.
    pub fn explanation(&self) -> &'static str {
        self.page[self.summary().len()..].trim()
    }
}
