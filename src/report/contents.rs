//! What a report for people tells, and in which part.

use rustc_hash::FxHashSet;

use super::items::{self, Group};
use super::summary::Summary;
use super::tally::Tally;
use crate::audit::{self, Phase, Plan, PlanStep};
use crate::diagnostics::{Finding, Job, Level, Report};

pub struct Contents<'a> {
    pub report: &'a Report,
    pub summary: Summary<'a>,
    /// Of an audit, or what a conversion leaves to do by hand.
    pub plan: Plan<'a>,
    /// How the new files differ from the old. A changed query of the user's stands under its cause.
    pub changes: Vec<Group<'a>>,
    /// The findings that are no change.
    pub others: Vec<Group<'a>>,
}

impl<'a> Contents<'a> {
    pub fn of(report: &'a Report) -> Self {
        let mut changes = Vec::new();
        let mut others = Vec::new();
        for item in items::all(report) {
            // An audit has no new files. What converting would change is a step of its plan.
            if report.job == Job::Audit || !items::is_change(item.finding) {
                others.push(item);
            } else if !item.is_told_by_cause() {
                changes.push(item);
            }
        }
        Self {
            report,
            summary: Summary::of(report),
            plan: plan(report),
            changes: items::grouped(changes),
            others: items::grouped(others),
        }
    }

    /// The other findings, but for those that the plan tells. An error of a conversion is always
    /// told in full.
    pub fn unplanned(&self) -> Vec<Group<'a>> {
        let steps = self.plan.steps.iter();
        let planned = steps.flat_map(|step| step.findings.iter().copied());
        let planned: FxHashSet<_> = planned.map(std::ptr::from_ref).collect();
        let is_told = |finding: &Finding| {
            planned.contains(&std::ptr::from_ref(finding))
                && !is_told_above(finding, self.report.job)
        };
        let items = self.others.iter().flat_map(|group| &group.items);
        items::grouped(items.filter(|item| !is_told(item.finding)).cloned())
    }

    /// The steps by phase, each with its number.
    pub fn phases(&self) -> Vec<(Phase, Vec<(usize, &PlanStep<'a>)>)> {
        let numbered: Vec<_> = (1..).zip(&self.plan.steps).collect();
        let phases = numbered.chunk_by(|(_, a), (_, b)| a.phase == b.phase);
        phases
            .map(|steps| (steps[0].1.phase, steps.to_vec()))
            .collect()
    }
}

/// The plan of an audit, or the part of it that a conversion cannot go without.
pub fn plan(report: &Report) -> Plan<'_> {
    let mut plan = audit::plan(report);
    if report.job != Job::Audit {
        plan.steps.retain(|step| step.phase != Phase::Optional);
    }
    plan
}

/// Whether to deploy, or for an audit whether to upgrade.
pub fn answer(summary: &Summary<'_>, plan: &Plan<'_>) -> String {
    if plan.answer.is_empty() {
        summary.answer().unwrap_or_default()
    } else {
        plan.answer.join(" ")
    }
}

/// Whether a conversion's report tells of a finding before its plan does.
fn is_told_above(finding: &Finding, job: Job) -> bool {
    job != Job::Audit && (finding.is_error() || items::is_change(finding))
}

/// The findings of a step that a short report lists, and the rest, which it tells only by their
/// files.
pub fn listed<'a>(step: &PlanStep<'a>, job: Job) -> (Vec<&'a Finding>, Vec<&'a Finding>) {
    step.findings.iter().partition(|finding| {
        let is_optional_note = step.phase == Phase::Optional && finding.level == Level::Note;
        let is_minor = is_optional_note && step.findings.len() > 1;
        !(step.is_summary || is_minor || is_told_above(finding, job))
    })
}

/// `3 notes`, or `and 1 more error, 2 notes`: how many findings of a step are told only by their
/// files.
pub fn amount(unlisted: &[&Finding], follows_others: bool) -> String {
    let levels: Tally<Level> = unlisted.iter().map(|finding| finding.level).collect();
    let phrase = levels.phrase();
    match phrase.split_once(' ') {
        Some((number, rest)) if follows_others => format!("and {number} more {rest}"),
        _ => phrase,
    }
}

/// The help of some findings, if it is the same for all.
pub fn shared_help<'a>(mut findings: impl Iterator<Item = &'a Finding>) -> Option<&'a str> {
    let help = &findings.next()?.help;
    let is_shared = findings.all(|finding| finding.help == *help);
    (is_shared && !help.is_empty()).then_some(help)
}

/// The files that some findings point into, each once.
pub fn paths_of<'a>(findings: &[&'a Finding]) -> Vec<&'a str> {
    let mut seen = FxHashSet::default();
    let paths = findings
        .iter()
        .map(|finding| finding.location.path.as_str());
    paths.filter(|path| seen.insert(*path)).collect()
}
