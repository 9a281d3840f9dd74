//! The plan of an audit, or what a conversion leaves to do by hand.

use std::fmt::{self, Write};

use super::page::Page;
use super::paint::{BOLD, DIM};
use crate::audit::PlanStep;
use crate::diagnostics::{Finding, Job, Level};
use crate::report::contents::{Contents, amount, listed, paths_of, shared_help};
use crate::report::words::{Label, line_of, printable, some_of};

const INDENT: &str = "     ";
const PLACES_PER_STEP: usize = 20;
const PATHS_PER_STEP: usize = 3;

pub fn write(page: &mut Page<'_>, contents: &Contents<'_>) -> fmt::Result {
    let plan = &contents.plan;
    for sentence in &plan.answer {
        writeln!(page.out, "{}", printable(sentence))?;
    }
    if page.job != Job::Audit && !plan.steps.is_empty() {
        page.heading("Left to do by hand")?;
    }
    for (phase, steps) in contents.phases() {
        if page.job == Job::Audit {
            page.heading(phase.heading(page.job))?;
        } else {
            writeln!(page.out, "{}:", phase.heading(page.job))?;
        }
        for (number, step) in steps {
            write_step(page, number, step)?;
        }
    }
    if !plan.hints.is_empty() {
        page.paragraph();
    }
    for hint in &plan.hints {
        writeln!(page.out, "{}", printable(hint))?;
    }
    Ok(())
}

fn write_step(page: &mut Page<'_>, number: usize, step: &PlanStep<'_>) -> fmt::Result {
    let paint = page.paint;
    let level = step.level();
    let mut tag = level.label().to_owned();
    if !step.is_summary {
        tag += &format!("[{}]", some_of(&step.rules(), 3, str::to_owned));
    }
    let tag = paint.tone(level, tag);
    let title = paint.with(BOLD, step.title);
    writeln!(page.out, "{number:3}. {title}  {tag}")?;

    let (mut shown, mut rest) = listed(step, page.job);
    if shown.len() > PLACES_PER_STEP && !page.is_verbose() {
        rest.splice(..0, shown.split_off(PLACES_PER_STEP));
    }
    // A lone note takes the line that would count it.
    let with_help = level > Level::Note || page.is_verbose();
    places(page, &shown, with_help)?;
    if !rest.is_empty() {
        let amount = amount(&rest, !shown.is_empty());
        let show = |path: &str| printable(path).into_owned();
        let paths = some_of(&paths_of(&rest), PATHS_PER_STEP, show);
        writeln!(page.out, "{INDENT}{amount} in {paths}")?;
    }
    Ok(())
}

/// A line for each place. Findings that follow one another with the same help share it.
fn places(page: &mut Page<'_>, findings: &[&Finding], with_help: bool) -> fmt::Result {
    for alike in findings.chunk_by(|a, b| a.help == b.help) {
        for finding in alike {
            let at = format!("{}:", printable(&line_of(&finding.location)));
            let message = printable(&finding.message);
            writeln!(page.out, "{INDENT}{} {message}", page.paint.with(DIM, at))?;
        }
        if with_help && let Some(help) = shared_help(alike.iter().copied()) {
            page.help(&format!("{INDENT}  "), help)?;
        }
    }
    Ok(())
}
