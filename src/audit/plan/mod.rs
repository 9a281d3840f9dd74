//! The plan: what to do about a report's findings, and in which order.
//!
//! It is made from the finished report, so a finding that was allowed or baselined is in no step.

mod answer;
mod copies;
mod replaced;
mod tasks;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

use self::copies::Copies;
use self::replaced::Replaced;
use self::tasks::Task;
use crate::diagnostics::{Finding, Job, Level, Report};

/// What an audit opens with, and what a conversion leaves to do by hand.
#[derive(Debug, Default)]
pub struct Plan<'r> {
    /// Whether the site can be upgraded and converted, in a few sentences. Only an audit has one.
    pub answer: Vec<String>,
    /// By phase, and the most urgent first within each.
    pub steps: Vec<PlanStep<'r>>,
    /// How to get more from the next run.
    pub hints: Vec<String>,
}

/// When a step is due.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Phase {
    /// It fails on SQLXML 4.0 or a current SQL Server, whether or not anything is converted.
    Breaks,
    /// It must be mended before a schema converts.
    Blocks,
    /// It is to edit once the schema is converted.
    After,
    /// The rest that is worth knowing.
    Optional,
}

/// One thing to do, with every place where it applies.
#[derive(Debug)]
pub struct PlanStep<'r> {
    pub phase: Phase,
    /// The thing to do, as an order.
    pub title: &'static str,
    /// The worst first, then by place.
    pub findings: Vec<&'r Finding>,
    /// Whether the step is about whole files, so that their findings need not be read.
    pub is_summary: bool,
}

/// The plan for a report. A comparison of two schemas has none.
pub fn plan(report: &Report) -> Plan<'_> {
    if report.job == Job::Verify {
        return Plan::default();
    }
    let copies = Copies::among(&report.files);
    let replaced = Replaced::among(report, &copies);
    let steps = steps(report, &copies, &replaced);
    let mut answer = Vec::new();
    let mut hints = Vec::from_iter(copies.hint());
    if report.job == Job::Audit {
        answer = answer::sentences(report, &steps, &copies, &replaced);
        hints.extend(replaced.hint());
        hints.extend(answer::unused_hint(report, &copies, &replaced));
        hints.extend(answer::catalog_hint(report));
    } else {
        hints.extend(answer::audit_hint(report));
    }
    Plan {
        answer,
        steps,
        hints,
    }
}

fn steps<'r>(report: &'r Report, copies: &Copies, replaced: &Replaced) -> Vec<PlanStep<'r>> {
    let mut by_task: BTreeMap<Task, Vec<&Finding>> = BTreeMap::new();
    for file in &report.files {
        for finding in &file.findings {
            // A conversion's notes say what it did, not what is left.
            if report.job != Job::Audit && finding.level == Level::Note {
                continue;
            }
            let task = if copies.contains(file) {
                Some(Task::LEAVE_OUT_COPIES)
            } else if replaced.contains(file) {
                Some(Task::REMOVE_REPLACED)
            } else {
                Task::of(finding, file.kind)
            };
            if let Some(task) = task {
                by_task.entry(task).or_default().push(finding);
            }
        }
    }
    let mut steps: Vec<_> = by_task
        .into_iter()
        .map(|(task, findings)| PlanStep::new(task, findings))
        .collect();
    // Optional steps have no order of their own, so the graver come first.
    steps.sort_by_key(|step| match step.phase {
        Phase::Optional => (step.phase, Some(Reverse(step.level()))),
        _ => (step.phase, None),
    });
    steps
}

impl Phase {
    /// The heading over its steps.
    pub fn heading(self, job: Job) -> &'static str {
        match (self, job) {
            (Self::Breaks, _) => {
                "Fails on SQLXML 4.0 or a current SQL Server, whether or not you convert"
            }
            (Self::Blocks, Job::Audit) => "To mend before converting",
            (Self::Blocks, _) => "To mend before converting again",
            (Self::After, Job::Audit) => "To edit after converting",
            (Self::After, _) => "To edit before deploying",
            (Self::Optional, _) => "Worth knowing",
        }
    }
}

impl<'r> PlanStep<'r> {
    fn new(task: Task, mut findings: Vec<&'r Finding>) -> Self {
        findings.sort_by_key(|finding| {
            let place = &finding.location;
            (Reverse(finding.level), &place.path, place.line)
        });
        Self {
            phase: task.phase,
            title: task.title,
            findings,
            is_summary: [Task::LEAVE_OUT_COPIES, Task::REMOVE_REPLACED].contains(&task),
        }
    }

    /// The ids of the rules behind it, sorted.
    pub fn rules(&self) -> Vec<&'static str> {
        distinct(self.findings.iter().map(|finding| finding.rule))
    }

    /// The files in which it applies, sorted.
    pub fn paths(&self) -> Vec<&'r str> {
        let places = self.findings.iter().map(|finding| &finding.location);
        distinct(places.map(|place| place.path.as_str()))
    }

    /// The level of its worst finding.
    pub fn level(&self) -> Level {
        self.findings
            .first()
            .map_or(Level::Note, |worst| worst.level)
    }
}

fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut names: Vec<_> = names.collect();
    names.sort_unstable();
    names.dedup();
    names
}
