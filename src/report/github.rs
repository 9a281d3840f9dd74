//! Workflow commands, which GitHub Actions shows as annotations on the lines of a pull request.

use std::cmp::Reverse;
use std::fmt::{self, Write};

use super::items::Item;
use super::outline::{Detail, ReportOutline};
use super::words::{Label, count, place, printable};
use super::{diff, items};
use crate::diagnostics::{Job, Level, MARKER, Report};

const DIFF_LINES: usize = 20;

pub fn write(out: &mut String, report: &Report) -> fmt::Result {
    let outline = ReportOutline::of(report, Detail::Complete);
    writeln!(out, "{MARKER}")?;
    for sentence in &outline.opening {
        writeln!(out, "{}", inert(sentence))?;
    }
    for section in outline.steps() {
        writeln!(out, "{}:", section.heading)?;
        for step in &section.entries {
            let number = step.number.unwrap_or_default();
            let places = count(step.total(), "place");
            let rules = step.rules.join(", ");
            writeln!(out, "  {number}. {} ({places}; {rules})", step.title)?;
        }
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

    for sentence in &outline.closing {
        writeln!(out, "{}", inert(sentence))?;
    }
    writeln!(out, "{}", outline.conclusion.line())
}

/// A sentence for the log. A runner takes `##[` for a command, wherever on a line it appears.
fn inert(sentence: &str) -> String {
    printable(sentence).replace("##[", "## [")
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
