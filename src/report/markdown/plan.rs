//! The plan of an audit, or what a conversion leaves to do by hand.

use super::escape::{code, prose};
use super::findings::bullet;
use super::section::Section;
use crate::audit::PlanStep;
use crate::diagnostics::Job;
use crate::report::contents::{Contents, amount, listed, paths_of};
use crate::report::words::{Label, count, some_of};

const PLACES_PER_STEP: usize = 20;
const PATHS_PER_STEP: usize = 3;
/// More than a line that counts the rest of a step takes.
const REST_BYTES: usize = 100;

/// In up to `room` bytes. Each step gets an equal share of what is left.
pub fn section(contents: &Contents<'_>, room: usize) -> Section {
    let job = contents.report.job;
    let marks = if job == Job::Audit { "###" } else { "####" };
    let mut section = Section::default();
    for (phase, steps) in contents.phases() {
        let mut heading = format!("\n{marks} {}\n", phase.heading(job));
        for (number, step) in steps {
            let left = room - section.text.len();
            let steps_left = contents.plan.steps.len() + 1 - number;
            let part = of_step(number, step, job, left / steps_left);
            if heading.len() + part.text.len() > left {
                section.left_out += step.findings.len();
                continue;
            }
            section.text += &std::mem::take(&mut heading);
            section.text += &part.text;
            section.left_out += part.left_out;
        }
    }
    for hint in &contents.plan.hints {
        let paragraph = format!("\n{}\n", prose(hint));
        if section.text.len() + paragraph.len() <= room {
            section.text += &paragraph;
        }
    }
    section
}

fn of_step(number: usize, step: &PlanStep<'_>, job: Job, room: usize) -> Section {
    let title = prose(step.title);
    let level = step.level().label();
    let rules = some_of(&step.rules(), 3, code);
    let mut text = format!("\n**{number}. {title}** ({level}: {rules})\n\n");

    let (listed, unlisted) = listed(step, job);
    let mut shown = 0;
    let mut last_help = "";
    for finding in listed.iter().take(PLACES_PER_STEP) {
        let help = finding.help.as_str();
        let line = bullet(finding, if help == last_help { "" } else { help });
        if text.len() + line.len() + REST_BYTES > room {
            break;
        }
        text += &line;
        shown += 1;
        last_help = help;
    }

    let rest = [&listed[shown..], &unlisted].concat();
    if !rest.is_empty() {
        let paths = paths_of(&rest);
        let mut files = some_of(&paths, PATHS_PER_STEP, code);
        if text.len() + files.len() + REST_BYTES > room {
            files = count(paths.len(), "file");
        }
        text += &format!("- {} in {files}\n", amount(&rest, shown > 0));
    }
    Section {
        text,
        left_out: listed.len() - shown,
    }
}
