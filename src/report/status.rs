//! How each file fared, in a word, and how much attention that word needs.

use std::cmp::Reverse;

use super::tally::by_level;
use super::words::{Label, some_of};
use crate::diagnostics::{FileReport, Job, Level, Readiness, Report, Verdict, WriteVerdict};

const LINKS_PER_FILE: usize = 3;

/// How a file fared. Of two that have the same [`Tone`], the later is worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// No SQL was compared, and nothing went wrong.
    NotCompared,
    /// A template that was compared with its counterpart. Its queries are compared with their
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

pub struct FileRow<'a> {
    pub file: &'a FileReport,
    pub status: Status,
    /// What the file is, what was found in it, and in an audit what it is linked with.
    pub remarks: String,
}

/// The files, those that need attention first.
pub fn file_rows(report: &Report) -> Vec<FileRow<'_>> {
    let mut rows = Vec::new();
    for file in &report.files {
        let status = Status::of(file, report.job);
        rows.push(FileRow {
            file,
            status,
            remarks: remarks(file, status, report.job),
        });
    }
    rows.sort_by_cached_key(|row| {
        let levels = row.file.findings.iter().map(|finding| finding.level);
        Reverse((Tone::from(row.status), row.status, levels.max()))
    });
    rows
}

fn remarks(file: &FileReport, status: Status, job: Job) -> String {
    let mut remarks = vec![file.kind.label().to_owned()];
    // These two do not show the verdict.
    if let (Status::Failed | Status::WritesDiffer, Some(verdict)) = (status, file.verdict) {
        remarks.push(format!("queries: {}", verdict.label()));
    }
    if !file.findings.is_empty() {
        remarks.push(by_level(file.findings.iter()));
    }
    if job == Job::Audit {
        for (verb, paths) in [("uses", &file.uses), ("used by", &file.used_by)] {
            if !paths.is_empty() {
                let paths = some_of(paths, LINKS_PER_FILE, str::to_owned);
                remarks.push(format!("{verb} {paths}"));
            }
        }
        if file.kind.is_schema() && file.used_by.is_empty() {
            remarks.push("used by no audited file".to_owned());
        }
    }
    remarks.join("; ")
}

impl Status {
    pub fn of(file: &FileReport, job: Job) -> Self {
        if let Some(readiness) = file.readiness {
            return Self::Audited(readiness);
        }
        let readiness = Readiness::of(&file.findings);
        match file.verdict {
            Some(verdict) if verdict >= Verdict::Refused => Self::Compared(verdict),
            _ if readiness == Readiness::Blocked => Self::Failed,
            _ if job == Job::Audit => Self::Audited(readiness),
            _ if file.writes == Some(WriteVerdict::Different) => Self::WritesDiffer,
            Some(verdict) => Self::Compared(verdict),
            None if file.output.is_some() && job != Job::Verify => Self::Converted,
            None if readiness == Readiness::NeedsReview => Self::Audited(readiness),
            None if file.output.is_some() && file.kind.is_template() => Self::Checked,
            None => Self::NotCompared,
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
        match status {
            Status::NotCompared | Status::Checked | Status::Converted => Self::Plain,
            Status::Audited(Readiness::Clean) => Self::Good,
            Status::Audited(Readiness::NeedsReview) | Status::WritesDiffer => Self::Doubtful,
            Status::Audited(Readiness::Blocked) | Status::Failed => Self::Bad,
            Status::Compared(verdict) => verdict.into(),
        }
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
