//! A run in a few numbers and sentences, and a file in a word.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::items::{is_schema, is_unused};
use super::words::{Label, count, number};
use crate::diagnostics::{Coverage, FileReport, Finding, Job, Level, Readiness, Report, Verdict};

const CAVEATS: [&str; 2] = [
    "The SQL comes from a model built on Microsoft's documentation, not from SQLXML itself.",
    "The comparison covers XPath queries; it does not cover bulk load or updategrams.",
];

/// How a file fared. Later ones are worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// No SQL was compared, and nothing went wrong.
    NotCompared,
    Compared(Verdict),
    Audited(Readiness),
    /// It has an error that neither its verdict nor its readiness tells of.
    Failed,
}

/// How much attention a status needs.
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
        let failed = file.findings.iter().any(Finding::is_error);
        match (file.readiness, file.verdict) {
            (Some(readiness), _) => Self::Audited(readiness),
            (None, Some(verdict)) if verdict >= Verdict::Refused => Self::Compared(verdict),
            _ if failed => Self::Failed,
            _ if job == Job::Audit => Self::Audited(Readiness::of(&file.findings)),
            (None, Some(verdict)) => Self::Compared(verdict),
            (None, None) => Self::NotCompared,
        }
    }

    /// The verdict of a file that failed in spite of it.
    pub fn hidden_verdict(self, file: &FileReport) -> Option<Verdict> {
        file.verdict.filter(|_| self == Self::Failed)
    }

    pub fn tone(self) -> Tone {
        match self {
            Self::NotCompared => Tone::Plain,
            Self::Compared(verdict) => verdict.into(),
            Self::Audited(Readiness::Clean) => Tone::Good,
            Self::Audited(Readiness::NeedsReview) => Tone::Doubtful,
            Self::Audited(Readiness::Blocked) | Self::Failed => Tone::Bad,
        }
    }
}

impl Label for Status {
    fn label(self) -> &'static str {
        match self {
            Self::NotCompared => "not compared",
            Self::Compared(verdict) => verdict.label(),
            Self::Audited(readiness) => readiness.label(),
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

/// The files, those that need attention first.
pub fn worst_first(report: &Report) -> Vec<(Status, &FileReport)> {
    let mut files: Vec<_> = report
        .files
        .iter()
        .map(|file| (Status::of(file, report.job), file))
        .collect();
    files.sort_by_cached_key(|(status, file)| {
        Reverse((
            *status,
            file.findings.iter().map(|finding| finding.level).max(),
        ))
    });
    files
}

/// How often each value occurs.
pub struct Tally<T>(BTreeMap<T, usize>);

impl<T: Ord> FromIterator<T> for Tally<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let mut counts = BTreeMap::new();
        values
            .into_iter()
            .for_each(|value| *counts.entry(value).or_default() += 1);
        Self(counts)
    }
}

impl<T: Ord + Label> Tally<T> {
    pub fn of(&self, value: T) -> usize {
        self.0.get(&value).copied().unwrap_or(0)
    }

    pub fn total(&self) -> usize {
        self.0.values().sum()
    }

    pub fn worst_first(&self) -> impl Iterator<Item = (T, usize)> {
        self.0.iter().rev().map(|(value, n)| (*value, *n))
    }

    /// `1 different, 2 identical`.
    pub fn parts(&self) -> String {
        let part = |(value, n): (T, usize)| match value.label() {
            "needs review" if n > 1 => format!("{} need review", number(n)),
            label => format!("{} {label}", number(n)),
        };
        self.worst_first().map(part).collect::<Vec<_>>().join(", ")
    }

    /// `3 files: 1 different, 2 identical`.
    pub fn sentence(&self, noun: &str) -> String {
        match self.total() {
            0 => count(0, noun),
            total => format!("{}: {}", count(total, noun), self.parts()),
        }
    }
}

impl Tally<Level> {
    pub fn of_file(file: &FileReport) -> Self {
        file.findings.iter().map(|finding| finding.level).collect()
    }

    /// `1 error, 2 notes`. Empty if there is nothing.
    pub fn phrase(&self) -> String {
        self.worst_first()
            .map(|(level, n)| count(n, level.label()))
            .collect::<Vec<_>>()
            .join(", ")
    }
}

pub struct Summary<'a> {
    report: &'a Report,
    pub statuses: Tally<Status>,
    pub levels: Tally<Level>,
    /// The user's queries, from flags, query files and templates.
    pub queries: Tally<Verdict>,
    pub probes: Tally<Verdict>,
    pub coverage: Coverage,
}

impl<'a> Summary<'a> {
    pub fn of(report: &'a Report) -> Self {
        let verdicts = |of_probes: bool| {
            let queries = report.files.iter().flat_map(|file| &file.queries);
            queries
                .filter(|query| query.is_probe() == of_probes)
                .map(|query| query.verdict)
                .collect()
        };
        let mut coverage = Coverage::default();
        for part in report.files.iter().filter_map(|file| file.coverage) {
            coverage.compared += part.compared;
            coverage.touched += part.touched;
        }
        Self {
            report,
            statuses: report
                .files
                .iter()
                .map(|file| Status::of(file, report.job))
                .collect(),
            levels: report.findings().map(|finding| finding.level).collect(),
            queries: verdicts(false),
            probes: verdicts(true),
            coverage,
        }
    }

    /// `Passed` or `Failed`, with its tone.
    pub fn outcome(&self) -> (&'static str, Tone) {
        if self.levels.of(Level::Error) == 0 {
            ("Passed", Tone::Good)
        } else {
            ("Failed", Tone::Bad)
        }
    }

    /// `1 error, 2 notes (3 allowed, 4 in the baseline)`.
    pub fn findings(&self) -> String {
        let shown = if self.levels.total() == 0 {
            "no findings".to_owned()
        } else {
            self.levels.phrase()
        };
        let hidden = [
            (self.report.allowed, "allowed"),
            (self.report.baselined, "in the baseline"),
        ];
        let hidden: Vec<_> = hidden
            .iter()
            .filter(|(n, _)| *n > 0)
            .map(|(n, why)| format!("{} {why}", number(*n)))
            .collect();
        if hidden.is_empty() {
            shown
        } else {
            format!("{shown} (not shown: {})", hidden.join(", "))
        }
    }

    /// What was looked at and how it fared, a sentence each.
    pub fn sentences(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        let files = &self.report.files;
        if self.report.job == Job::Audit {
            let statuses = |schemas: bool| -> Tally<Status> {
                files
                    .iter()
                    .filter(|file| is_schema(file) == schemas)
                    .map(|file| Status::of(file, Job::Audit))
                    .collect()
            };
            let (schemas, others) = (statuses(true), statuses(false));
            sentences.push(format!("{}.", schemas.sentence("schema")));
            match files.iter().filter(|file| is_unused(file)).count() {
                0 => {}
                1 => sentences.push("1 schema is used by no audited file.".into()),
                unused => sentences.push(format!(
                    "{} schemas are used by no audited file.",
                    number(unused)
                )),
            }
            if others.total() > 0 {
                sentences.push(format!("{}.", others.sentence("other file")));
            }
        } else {
            sentences.push(format!("{}.", self.statuses.sentence("file")));
        }
        if self.queries.total() > 0 {
            sentences.push(format!("Your queries: {}.", self.queries.parts()));
        }
        if self.probes.total() > 0 {
            sentences.push(format!("{}.", self.probes.sentence("probe")));
        }
        if self.compared() {
            let compared = count(self.coverage.compared, "mapped node");
            sentences.push(match self.queries.total() {
                0 => format!("Compared {compared}; no queries of yours were given or found."),
                _ => format!(
                    "Compared {compared}; your queries touch {}.",
                    number(self.coverage.touched)
                ),
            });
        } else if self.report.job != Job::Audit {
            sentences.push("No SQL was compared.".into());
        }
        if self.report.job == Job::DryRun {
            sentences.push("This was a dry run: nothing was written.".into());
        }
        sentences
    }

    /// What the result does not show. An audit compares SQL too, to judge readiness.
    pub fn caveats(&self) -> &'static [&'static str] {
        if self.compared() || self.report.job == Job::Audit {
            &CAVEATS
        } else {
            &[]
        }
    }

    fn compared(&self) -> bool {
        self.report
            .files
            .iter()
            .any(|file| file.verdict.is_some() || file.coverage.is_some())
    }
}
