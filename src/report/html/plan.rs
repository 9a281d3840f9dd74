//! The plan of an audit, or what a conversion leaves to do by hand.

use maud::{Markup, html};

use super::markup::{badge, codes, prose, text};
use crate::audit::{Phase, PlanStep};
use crate::diagnostics::{Finding, Job};
use crate::report::contents::{Contents, shared_help};
use crate::report::words::{count, line_of};

/// The rest stand with their files.
const PLACES_PER_STEP: usize = 200;
/// A step with more places starts folded, so that the whole plan stays in sight.
const OPEN_PLACES: usize = 12;

pub fn section(contents: &Contents<'_>) -> Markup {
    let job = contents.report.job;
    let plan = &contents.plan;
    html! {
        @if !plan.steps.is_empty() || !plan.hints.is_empty() {
            section.plan {
                h2 { @if job == Job::Audit { "Plan" } @else { "Left to do by hand" } }
                @for (phase, steps) in contents.phases() {
                    h3 { (phase.heading(job)) }
                    @for (number, step) in steps { (fold(number, step)) }
                }
                @for hint in &plan.hints { p { (prose(hint)) } }
            }
        }
    }
}

fn fold(number: usize, step: &PlanStep<'_>) -> Markup {
    let total = step.findings.len();
    let is_open = step.phase != Phase::Optional && total <= OPEN_PLACES;
    let shown = &step.findings[..total.min(PLACES_PER_STEP)];
    html! {
        details.step open[is_open] {
            summary {
                b { (number) ". " (prose(step.title)) } " " (badge(step.level())) " "
                span.aside { (count(total, "place")) " · " (codes(&step.rules(), 3)) }
            }
            @for alike in shown.chunk_by(|a, b| a.help == b.help) { (places(alike)) }
            @if total > shown.len() {
                p.aside { "And " (count(total - shown.len(), "more place")) ", under their files below." }
            }
        }
    }
}

fn places(findings: &[&Finding]) -> Markup {
    html! {
        ul {
            @for finding in findings {
                li { code.aside { (text(&line_of(&finding.location))) } " " (prose(&finding.message)) }
            }
            @if let Some(help) = shared_help(findings.iter().copied()) {
                li.help { b { "Help:" } " " (prose(help)) }
            }
        }
    }
}
