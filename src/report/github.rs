//! Workflow commands, which GitHub Actions shows as annotations on the lines of a pull request.

use std::fmt::{self, Write};

use super::items::Item;
use super::summary::Summary;
use super::words::{Label, place, printable};
use super::{diff, items};
use crate::diagnostics::{Level, Report};

const DIFF_LINES: usize = 20;

pub fn write(out: &mut String, report: &Report) -> fmt::Result {
    // GitHub shows only the first few annotations of each level, so every rule gets one before any gets a second.
    let groups = items::grouped(items::all(report));
    let mut items: Vec<_> = groups
        .iter()
        .flat_map(|group| group.items.iter().enumerate())
        .collect();
    items.sort_by_key(|(nth, item)| (std::cmp::Reverse(item.finding.level), *nth));
    items
        .into_iter()
        .try_for_each(|(_, item)| annotation(out, item))?;

    let summary = Summary::of(report);
    summary
        .sentences()
        .iter()
        .try_for_each(|sentence| writeln!(out, "{sentence}"))?;
    summary
        .caveats()
        .iter()
        .try_for_each(|caveat| writeln!(out, "{caveat}"))?;
    writeln!(out, "{}: {}.", summary.outcome().0, summary.findings())
}

fn annotation(out: &mut String, item: &Item<'_>) -> fmt::Result {
    let (finding, at) = (item.finding, &item.finding.location);
    let mut message = item.cause_and_help();
    if let Some(related) = &finding.related {
        write!(message, "\nsee also: {}", printable(&place(related)))?;
    }
    if let Some(query) = item.query {
        write!(
            message,
            "\n{}: {}",
            query.origin.label(),
            printable(&query.xpath)
        )?;
    }
    if let Some(diff) = item.diff() {
        write!(message, "\n{}", diff::excerpt(diff, DIFF_LINES))?;
    }
    let command = if finding.level == Level::Note {
        "notice"
    } else {
        finding.level.label()
    };
    let file = escape(&printable(at.path.trim_start_matches("./")))
        .replace(':', "%3A")
        .replace(',', "%2C");
    let (line, column, rule) = (at.line, at.column, finding.rule);
    writeln!(
        out,
        "::{command} file={file},line={line},col={column},title={rule}::{}",
        escape(&message)
    )
}

fn escape(text: &str) -> String {
    text.replace('%', "%25").replace('\n', "%0A")
}
