//! A file in a word, and how much attention that word needs.

use super::words::Label;
use crate::diagnostics::{FileReport, Finding, Job, Level, Readiness, Verdict, WriteVerdict};

/// How a file fared. Later ones are worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// No SQL was compared, and nothing went wrong.
    NotCompared,
    /// A template that was held against its counterpart. Its queries are compared with their
    /// schemas.
    Checked,
    /// It has an output, and no SQL was compared.
    Converted,
    Clean,
    Identical,
    Equivalent,
    Added,
    NeedsReview,
    Retyped,
    /// Queries are answered as before, but some document can be written differently.
    WritesDiffer,
    Refused,
    Different,
    Blocked,
    /// It has an error that neither its verdict nor its readiness shows.
    Failed,
}

/// How much attention something needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tone {
    Plain,
    Good,
    Notable,
    Doubtful,
    Bad,
}

impl Status {
    pub fn of(file: &FileReport, job: Job) -> Self {
        if let Some(readiness) = file.readiness {
            return readiness.into();
        }
        match file.verdict {
            Some(verdict) if verdict >= Verdict::Refused => verdict.into(),
            _ if file.findings.iter().any(Finding::is_error) => Self::Failed,
            _ if job == Job::Audit => Readiness::of(&file.findings).into(),
            _ if file.writes == Some(WriteVerdict::Different) => Self::WritesDiffer,
            Some(verdict) => verdict.into(),
            None if file.output.is_some() && job != Job::Verify => Self::Converted,
            None if Readiness::of(&file.findings) == Readiness::NeedsReview => Self::NeedsReview,
            None if file.output.is_some() && file.kind.is_template() => Self::Checked,
            None => Self::NotCompared,
        }
    }

    /// The verdict of a file whose status does not show it.
    pub fn hidden_verdict(self, file: &FileReport) -> Option<Verdict> {
        match self {
            Self::Failed | Self::WritesDiffer => file.verdict,
            _ => None,
        }
    }

    pub fn tone(self) -> Tone {
        match self {
            Self::NotCompared | Self::Checked | Self::Converted => Tone::Plain,
            Self::Clean | Self::Identical | Self::Equivalent => Tone::Good,
            Self::Added => Tone::Notable,
            Self::NeedsReview | Self::Retyped | Self::WritesDiffer => Tone::Doubtful,
            Self::Refused | Self::Different | Self::Blocked | Self::Failed => Tone::Bad,
        }
    }
}

impl Label for Status {
    fn label(self) -> &'static str {
        match self {
            Self::NotCompared => "not compared",
            Self::Checked => "checked",
            Self::Converted => "converted",
            Self::Clean => "clean",
            Self::Identical => Verdict::Identical.label(),
            Self::Equivalent => Verdict::Equivalent.label(),
            Self::Added => Verdict::Added.label(),
            Self::NeedsReview => "needs review",
            Self::Retyped => Verdict::Retyped.label(),
            Self::WritesDiffer => "writes differ",
            Self::Refused => Verdict::Refused.label(),
            Self::Different => Verdict::Different.label(),
            Self::Blocked => "blocked",
            Self::Failed => "failed",
        }
    }
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Identical => Self::Identical,
            Verdict::Equivalent => Self::Equivalent,
            Verdict::Added => Self::Added,
            Verdict::Retyped => Self::Retyped,
            Verdict::Refused => Self::Refused,
            Verdict::Different => Self::Different,
        }
    }
}

impl From<Readiness> for Status {
    fn from(readiness: Readiness) -> Self {
        match readiness {
            Readiness::Clean => Self::Clean,
            Readiness::NeedsReview => Self::NeedsReview,
            Readiness::Blocked => Self::Blocked,
        }
    }
}

impl From<Status> for Tone {
    fn from(status: Status) -> Self {
        status.tone()
    }
}

impl From<Verdict> for Tone {
    fn from(verdict: Verdict) -> Self {
        Status::from(verdict).tone()
    }
}

impl From<Level> for Tone {
    fn from(level: Level) -> Self {
        match level {
            Level::Note => Self::Notable,
            Level::Warning => Self::Doubtful,
            Level::Error => Self::Bad,
        }
    }
}
