//! What a report for people says, and in which order. Text, Markdown and HTML each print this one
//! outline, and decide only how it looks.

mod entry;
mod files;

pub use entry::{Entry, Place};
pub use files::FileRow;
use rustc_hash::{FxHashMap, FxHashSet};

use super::conclusion::Conclusion;
use super::items::{self, Item};
use super::summary::{Summary, left_out};
use super::words::count;
use crate::audit::{self, Phase, Plan};
use crate::diagnostics::{Finding, Job, Level, Report};

/// How much a report says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Errors, one entry for each rule's warnings, and a count of the notes.
    Brief,
    /// Up to this many findings of each entry, and twice as many files.
    UpTo(usize),
    /// Every file and finding. A changed query appears under its cause.
    Complete,
    /// The same, and a changed query also has an entry of its own, for its SQL.
    Verbose,
}

pub struct ReportOutline<'a> {
    pub report: &'a Report,
    pub summary: Summary<'a>,
    /// What happened: an audit's answer, or what was written and compared.
    pub opening: Vec<String>,
    /// What to do.
    pub sections: Vec<Section<'a>>,
    /// How to get more from the next run.
    pub hints: Vec<String>,
    /// The worst first.
    pub files: Vec<FileRow<'a>>,
    /// The totals that the opening does not have, and what was left out.
    pub closing: Vec<String>,
    /// Whether to deploy.
    pub conclusion: Conclusion,
}

pub struct Section<'a> {
    pub heading: &'static str,
    pub kind: SectionKind,
    pub entries: Vec<Entry<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SectionKind {
    /// An entry for each rule.
    Findings(Level),
    /// Numbered steps.
    Steps,
}

impl<'a> ReportOutline<'a> {
    pub fn of(report: &'a Report, detail: Detail) -> Self {
        let summary = Summary::of(report);
        let plan = audit::plan(report);
        let is_audit = report.job == Job::Audit;

        let mut unplanned = by_address(report, &plan);
        let steps = step_sections(report.job, &plan, &mut unplanned, detail);
        let [errors, warnings, notes] = finding_sections(report.job, unplanned, detail);
        let mut sections = Vec::new();
        if is_audit {
            sections.extend(steps);
            sections.extend([errors, warnings]);
        } else {
            sections.extend([errors, warnings]);
            sections.extend(steps);
        }
        if detail != Detail::Brief {
            sections.push(notes);
        }
        sections.retain(|section| !section.entries.is_empty());

        let mut totals = summary.totals(detail);
        let mut more = match detail {
            Detail::Brief => Vec::from_iter(where_to_find_more(&summary)),
            _ => summary.details(),
        };
        // A clean run is one paragraph, and takes the fewest lines in this order.
        if detail == Detail::Brief && sections.is_empty() {
            totals.append(&mut more);
        }
        totals.extend(left_out(report));
        let (opening, closing) = if is_audit {
            (plan.answer.clone(), [totals, more].concat())
        } else {
            (totals, more)
        };
        let files = files::rows(report, detail);
        let mut hints = server_test_hints(report);
        hints.extend_from_slice(&plan.hints);
        Self {
            report,
            conclusion: Conclusion::of(&summary, &plan),
            summary,
            opening,
            sections,
            hints,
            files,
            closing,
        }
    }

    pub fn steps(&self) -> impl Iterator<Item = &Section<'a>> {
        let sections = self.sections.iter();
        sections.filter(|section| section.kind == SectionKind::Steps)
    }
}

/// The plan as JSON and SARIF have it. Only an audit lists what is optional.
pub fn plan(report: &Report) -> Plan<'_> {
    let mut plan = audit::plan(report);
    if report.job != Job::Audit {
        plan.steps.retain(|step| step.phase != Phase::Optional);
    }
    plan
}

/// Findings by their address, each with its rank in the report.
type Unplanned<'a> = FxHashMap<*const Finding, (usize, Item<'a>)>;

/// Findings in backups and replaced files rank last, so that a live file stands for its rule.
fn by_address<'a>(report: &'a Report, plan: &Plan<'a>) -> Unplanned<'a> {
    let summaries = plan.steps.iter().filter(|step| step.is_summary);
    let minor = summaries.flat_map(|step| step.findings.iter().copied());
    let minor: FxHashSet<_> = minor.map(std::ptr::from_ref).collect();
    let mut all: Vec<_> = items::all(report).collect();
    all.sort_by_key(|item| minor.contains(&std::ptr::from_ref(item.finding)));
    let ranked = all.into_iter().enumerate();
    ranked
        .map(|(rank, item)| (std::ptr::from_ref(item.finding), (rank, item)))
        .collect()
}

/// Moves findings into the steps of the plan. An audit has a section for each phase. Other jobs
/// report errors and changes above the plan, and no step repeats them.
fn step_sections<'a>(
    job: Job,
    plan: &Plan<'a>,
    unplanned: &mut Unplanned<'a>,
    detail: Detail,
) -> Vec<Section<'a>> {
    let is_audit = job == Job::Audit;
    let mut sections = Vec::<Section<'a>>::new();
    let mut number = 0;
    for step in &plan.steps {
        let is_minor = detail == Detail::Brief && step.level() == Level::Note;
        if step.phase == Phase::Optional && (is_minor || !is_audit) {
            continue;
        }
        let mut items = Vec::new();
        for finding in step.findings.iter().copied() {
            if is_audit || !(finding.is_error() || items::is_change(finding)) {
                let ranked = unplanned.remove(&std::ptr::from_ref(finding));
                items.extend(ranked.map(|(_, item)| item));
            }
        }
        if items.is_empty() {
            continue;
        }
        number += 1;
        let entry = Entry::of_step(number, step, items, job, detail);
        let heading = if is_audit {
            step.phase.heading()
        } else {
            "Next steps"
        };
        match sections.last_mut() {
            Some(section) if section.heading == heading => section.entries.push(entry),
            _ => sections.push(Section {
                heading,
                kind: SectionKind::Steps,
                entries: vec![entry],
            }),
        }
    }
    sections
}

fn finding_sections(job: Job, unplanned: Unplanned<'_>, detail: Detail) -> [Section<'_>; 3] {
    let mut ranked: Vec<_> = unplanned.into_values().collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    let items = ranked.into_iter().map(|(_, item)| item);
    let items = items.filter(|item| detail == Detail::Verbose || !item.is_told_by_cause());
    let mut groups = items::grouped(items);
    let headings = [
        (Level::Error, "Errors"),
        (Level::Warning, "Warnings"),
        (Level::Note, "Notes"),
    ];
    headings.map(|(level, heading)| {
        let of_level = groups.extract_if(.., |group| group.weight == level);
        Section {
            heading,
            kind: SectionKind::Findings(level),
            entries: of_level
                .map(|group| Entry::of_rule(group, job, detail))
                .collect(),
        }
    })
}

fn server_test_hints(report: &Report) -> Vec<String> {
    let Some(folder) = &report.server_test_folder else {
        return Vec::new();
    };
    if folder.checks + folder.loads == 0 {
        return Vec::new();
    }
    let path = &folder.path;
    let mut hints = vec![format!(
        "Copy {path} to a test server, and run `cscript run.vbs \"CONNECTION STRING\"` in it."
    )];
    if folder.loads > 0 {
        hints.push(
            "Run load.vbs too, with connection strings to two copies of the database.".into(),
        );
    }
    hints.push(format!(
        "Copy it back, and run verify again with --server-test {path}."
    ));
    hints
}

fn where_to_find_more(summary: &Summary<'_>) -> Option<String> {
    const EXPLAIN: &str = "`xdr2xsd explain RULE` explains a rule.";
    let notes = summary.levels.of(Level::Note);
    let has_others = summary.levels.total() > notes;
    let amount = count(notes, "note");
    match (has_others, notes) {
        (false, 0) => None,
        (false, _) => Some(format!("--verbose shows {amount}.")),
        (true, 0) => Some(format!("--verbose shows every finding in full. {EXPLAIN}")),
        (true, _) => Some(format!(
            "--verbose shows every finding, including {amount}. {EXPLAIN}"
        )),
    }
}
