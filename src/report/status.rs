//! A file in a word, and how much attention that word needs.

use super::words::Label;
use crate::diagnostics::{FileReport, Finding, Job, Level, Readiness, Verdict, WriteVerdict};

/// How a file fared. Of two that have the same [`Tone`], the later is worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// No SQL was compared, and nothing went wrong.
    NotCompared,
    /// A template that was held against its counterpart. Its queries are compared with their
    /// schemas.
    Checked,
    /// It has an output, and no SQL was compared.
    Converted,
    Audited(Readiness),
    Compared(Verdict),
    /// Queries are answered as before, but some document can be written differently.
    WritesDiffer,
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
            return Self::Audited(readiness);
        }
        let readiness = Readiness::of(&file.findings);
        match file.verdict {
            Some(verdict) if verdict >= Verdict::Refused => Self::Compared(verdict),
            _ if file.findings.iter().any(Finding::is_error) => Self::Failed,
            _ if job == Job::Audit => Self::Audited(readiness),
            _ if file.writes == Some(WriteVerdict::Different) => Self::WritesDiffer,
            Some(verdict) => Self::Compared(verdict),
            None if file.output.is_some() && job != Job::Verify => Self::Converted,
            None if readiness == Readiness::NeedsReview => Self::Audited(readiness),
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
            Self::Audited(Readiness::Clean) => Tone::Good,
            Self::Audited(Readiness::NeedsReview) | Self::WritesDiffer => Tone::Doubtful,
            Self::Audited(Readiness::Blocked) | Self::Failed => Tone::Bad,
            Self::Compared(verdict) => verdict.into(),
        }
    }
}

impl Label for Status {
    fn label(self) -> &'static str {
        match self {
            Self::NotCompared => "not compared",
            Self::Checked => "checked",
            Self::Converted => "converted",
            Self::Audited(Readiness::Clean) => "clean",
            Self::Audited(Readiness::NeedsReview) => "needs review",
            Self::Audited(Readiness::Blocked) => "blocked",
            Self::Compared(verdict) => verdict.label(),
            Self::WritesDiffer => "writes differ",
            Self::Failed => "failed",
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
        match verdict {
            Verdict::Identical | Verdict::Equivalent => Self::Good,
            Verdict::Added => Self::Notable,
            Verdict::Retyped => Self::Doubtful,
            Verdict::Refused | Verdict::Different => Self::Bad,
        }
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
