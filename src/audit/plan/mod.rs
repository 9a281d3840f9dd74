//! The plan: what to do about a report's findings, and in which order.
//!
//! It is made from the finished report, so a finding that was allowed or baselined is in no step.

mod answer;
mod step;
mod tasks;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BTreeMap;

pub use self::step::{Phase, PlanStep};
use self::tasks::Task;
use super::copies::Copies;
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

/// The plan for a report. A comparison of two schemas has none.
pub fn plan(report: &Report) -> Plan<'_> {
    if report.job == Job::Verify {
        return Plan::default();
    }
    let copies = Copies::among(&report.files);
    let mut plan = Plan {
        answer: Vec::new(),
        steps: steps(report, &copies),
        hints: Vec::from_iter(copies.hint()),
    };
    if report.job == Job::Audit {
        plan.answer = answer::sentences(report, &plan.steps, &copies);
        plan.hints.extend(answer::hints(report, &copies));
    } else {
        plan.hints.extend(answer::audit_hint(report));
    }
    plan
}

fn steps<'r>(report: &'r Report, copies: &Copies) -> Vec<PlanStep<'r>> {
    let mut by_task: BTreeMap<Task, Vec<&Finding>> = BTreeMap::new();
    for file in &report.files {
        for finding in &file.findings {
            // A conversion's notes say what it did, not what is left.
            if report.job != Job::Audit && finding.level == Level::Note {
                continue;
            }
            let task = if copies.contains(file) {
                Some(Task::LEAVE_OUT_COPIES)
            } else {
                Task::of(finding, file.kind)
            };
            if let Some(task) = task {
                by_task.entry(task).or_default().push(finding);
            }
        }
    }
    let mut steps = Vec::new();
    for (task, mut findings) in by_task {
        findings.sort_by_key(|it| (Reverse(it.level), &it.location.path, it.location.line));
        steps.push(PlanStep {
            phase: task.phase,
            title: task.title,
            findings,
            is_summary: task == Task::LEAVE_OUT_COPIES,
        });
    }
    // Optional steps have no order of their own, so the more serious come first.
    steps.sort_by_key(|step| match step.phase {
        Phase::Optional => (step.phase, Some(Reverse(step.level()))),
        _ => (step.phase, None),
    });
    steps
}
