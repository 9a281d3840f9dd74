//! What a report for people says, and in which order. Text, Markdown and HTML each print this one
//! outline, and decide only how it looks.

mod entry;

pub use entry::Entry;

use super::conclusion::Conclusion;
use super::summary::{self, needs_attention};
use super::words::count;
use crate::audit::{self, Phase};
use crate::diagnostics::{Job, Level, Report};

/// How much a report says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Errors, one entry for each rule's warnings, and a count of the notes.
    Brief,
    /// Up to this many findings of each entry.
    UpTo(usize),
    /// Every finding. A changed query appears under its cause.
    Complete,
    /// The same, and a changed query also has an entry of its own, for its SQL.
    Verbose,
}

pub struct ReportOutline<'a> {
    /// What happened: an audit's answer, or what was written and compared.
    pub opening: Vec<String>,
    /// What to do.
    pub entries: Vec<Entry<'a>>,
    /// How to get more from the next run.
    pub hints: Vec<String>,
    /// The totals that the opening does not have, and what was left out.
    pub closing: Vec<String>,
    /// Whether to deploy.
    pub conclusion: Conclusion,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    /// An entry for each rule.
    Findings(Level),
    /// Numbered steps. Only an audit divides them by phase.
    Steps(Option<Phase>),
}

impl Section {
    pub fn heading(self) -> &'static str {
        match self {
            Self::Findings(Level::Error) => "Errors",
            Self::Findings(Level::Warning) => "Warnings",
            Self::Findings(Level::Note) => "Notes",
            Self::Steps(phase) => phase.map_or("Next steps", Phase::heading),
        }
    }
}

impl<'a> ReportOutline<'a> {
    pub fn of(report: &'a Report, detail: Detail) -> Self {
        let plan = audit::plan(report);
        let entries = entry::all(report, &plan, detail);
        let conclusion = Conclusion::of(report, &plan);

        let mut totals = summary::totals(report, detail);
        let mut more = match detail {
            Detail::Brief => Vec::from_iter(where_to_find_more(report)),
            _ => summary::details(report),
        };
        // A clean run is one paragraph, and takes the fewest lines in this order.
        if detail == Detail::Brief && entries.is_empty() {
            totals.append(&mut more);
        }
        totals.extend(summary::left_out(report));
        let (opening, closing) = match report.job {
            Job::Audit => (plan.answer, [totals, more].concat()),
            _ => (totals, more),
        };
        Self {
            opening,
            entries,
            hints: [server_test_hints(report), plan.hints].concat(),
            closing,
            conclusion,
        }
    }

    pub fn sections(&self) -> impl Iterator<Item = (Section, &[Entry<'a>])> {
        let runs = self.entries.chunk_by(|a, b| a.section == b.section);
        runs.map(|entries| (entries[0].section, entries))
    }

    pub fn steps(&self) -> impl Iterator<Item = (Section, &[Entry<'a>])> {
        let sections = self.sections();
        sections.filter(|(section, _)| matches!(section, Section::Steps(_)))
    }
}

fn server_test_hints(report: &Report) -> Vec<String> {
    let folder = report.server_test_folder.as_ref();
    let Some(folder) = folder.filter(|folder| folder.checks + folder.loads > 0) else {
        return Vec::new();
    };
    let path = &folder.path;
    let mut hints = vec![format!(
        "Copy {path} to a test server, and run `cscript run.vbs \"CONNECTION STRING\"` in it."
    )];
    if folder.loads > 0 {
        let hint = "Run load.vbs too, with connection strings to two copies of the database.";
        hints.push(hint.into());
    }
    hints.push(format!(
        "Copy it back, and run verify again with --server-test {path}."
    ));
    hints
}

pub const EXPLAIN: &str = "`xdr2xsd explain RULE` explains a rule.";

fn where_to_find_more(report: &Report) -> Option<String> {
    let notes = report.findings_at(Level::Note).count();
    let amount = count(notes, "note");
    match (report.files.iter().any(needs_attention), notes) {
        (false, 0) => None,
        (false, _) => Some(format!("--verbose shows {amount}.")),
        (true, 0) => Some(format!("--verbose shows every finding in full. {EXPLAIN}")),
        (true, _) => Some(format!(
            "--verbose shows every finding, including {amount}. {EXPLAIN}"
        )),
    }
}
