//! What a comparison shows of the XML that one file returns.

use crate::diagnostics::{FileKind, FileReport, Finding, Level, Verdict, WriteVerdict, rules};

/// Later ones are worse.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reads {
    /// A schema, or what may be one, with no verdict.
    NotCompared,
    Same,
    More,
    Retyped,
    /// Its views agree, but an error may keep it from returning anything, as for an XSD that does
    /// not load.
    Failed,
    /// Its verdict is that of its writes, and hides what its reads would have.
    Hidden,
    Refused,
    Different,
}

impl Reads {
    pub fn of(file: &FileReport) -> Option<Self> {
        let has_errors = file.findings.iter().any(Finding::is_error);
        Some(match file.verdict {
            None if may_be_schema(file) => Self::NotCompared,
            None => return None,
            Some(Verdict::Identical | Verdict::Equivalent | Verdict::Added) if has_errors => {
                Self::Failed
            }
            Some(Verdict::Identical | Verdict::Equivalent) => Self::Same,
            Some(Verdict::Added) => Self::More,
            Some(Verdict::Retyped) => Self::Retyped,
            Some(Verdict::Refused) => Self::Refused,
            Some(Verdict::Different) if differs_only_in_writes(file) => Self::Hidden,
            Some(Verdict::Different) => Self::Different,
        })
    }

    /// What is said of one schema, and of several.
    pub fn words(self) -> Option<[&'static str; 2]> {
        Some(match self {
            Self::NotCompared => ["was not compared", "were not compared"],
            Self::Same => ["returns the same XML", "return the same XML"],
            Self::More => [
                "returns the same XML, and answers more queries than before",
                "return the same XML, and answer more queries than before",
            ],
            Self::Retyped => [
                "returns the same XML, except where a query compares a node that gained a type",
                "return the same XML, except where a query compares a node that gained a type",
            ],
            Self::Failed => ["has errors", "have errors"],
            Self::Hidden => return None,
            Self::Refused => [
                "refuses a query of yours, as it did before",
                "refuse a query of yours, as they did before",
            ],
            Self::Different => ["can return different XML"; 2],
        })
    }
}

/// A file of no known kind is reported for an error, which may have been accepted since, or for a
/// note that it was passed over.
fn may_be_schema(file: &FileReport) -> bool {
    let mut levels = file.findings.iter().map(|finding| finding.level);
    match file.kind {
        FileKind::Unknown => levels.all(|level| level > Level::Note),
        kind => kind.is_schema(),
    }
}

fn differs_only_in_writes(file: &FileReport) -> bool {
    let mut queries = file.queries.iter();
    let mut findings = file.findings.iter();
    file.writes == Some(WriteVerdict::Different)
        && !queries.any(|query| query.verdict == Verdict::Different)
        && !findings.any(|finding| finding.rule == rules::VIEW_DIFFERENT.id)
}
