//! Workflow commands, which GitHub Actions shows as annotations on the lines of a pull request.

use std::cmp::Reverse;
use std::fmt::{self, Write};

use super::contents::Contents;
use super::items::Item;
use super::words::{Label, count, place, printable};
use super::{diff, items};
use crate::diagnostics::{Job, Level, Report};

const DIFF_LINES: usize = 20;

pub fn write(out: &mut String, report: &Report) -> fmt::Result {
    let contents = Contents::of(report);
    if report.job == Job::Audit {
        plan(out, &contents)?;
    }

    // GitHub shows only the first few annotations of each level, so every rule gets one before any
    // gets a second.
    let groups = items::grouped(items::all(report));
    let mut items = Vec::new();
    for group in &groups {
        items.extend(group.items.iter().enumerate());
    }
    items.sort_by_key(|(nth, item)| (Reverse(item.finding.level), *nth));
    for (_, item) in items {
        annotation(out, item, report.job)?;
    }

    for line in contents.summary.lines() {
        writeln!(out, "{line}")?;
    }
    if report.job != Job::Audit {
        plan(out, &contents)?;
    }
    Ok(())
}

/// For the log. It names no file, since a runner may take a name there for a command.
fn plan(out: &mut String, contents: &Contents<'_>) -> fmt::Result {
    for sentence in &contents.plan.answer {
        writeln!(out, "{sentence}")?;
    }
    for (phase, steps) in contents.phases() {
        writeln!(out, "{}:", phase.heading(contents.report.job))?;
        for (number, step) in steps {
            let files = count(step.paths().len(), "file");
            let rules = step.rules().join(", ");
            writeln!(out, "  {number}. {} ({files}; {rules})", step.title)?;
        }
    }
    Ok(())
}

fn annotation(out: &mut String, item: &Item<'_>, job: Job) -> fmt::Result {
    let (at, other_place) = item.annotated_places(job);
    let mut message = item.plain_text();
    if let Some(other_place) = other_place {
        write!(message, "\nsee also: {}", printable(&place(other_place)))?;
    }
    // The SQL is for a finding that has no example, and no cause with one.
    if let (Some(query), None, None) = (item.query, item.example(), item.cause) {
        let xpath = printable(&query.xpath);
        write!(message, "\n{}: {xpath}", query.origin.label())?;
        if let Some(diff) = item.diff() {
            write!(message, "\n{}", diff::excerpt(diff, DIFF_LINES))?;
        }
    }
    let command = match item.finding.level {
        Level::Note => "notice",
        level => level.label(),
    };
    let file = escape_property(&printable(at.path.trim_start_matches("./")));
    write!(out, "::{command} file={file},line={},", at.line)?;
    write!(out, "col={},title={}", at.column, item.finding.rule)?;
    writeln!(out, "::{}", escape(&message))
}

fn escape(text: &str) -> String {
    text.replace('%', "%25").replace('\n', "%0A")
}

fn escape_property(text: &str) -> String {
    escape(text).replace(':', "%3A").replace(',', "%2C")
}
