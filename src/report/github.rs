//! Workflow commands, which GitHub Actions shows as annotations on the lines of a pull request.

use std::cmp::Reverse;

use super::items::{self, Item};
use super::outline::{Detail, ReportOutline};
use super::paint::Paint;
use super::words::{Label, count, printable};
use crate::diagnostics::{Level, MARKER, Report};

const DIFF_LINES: usize = 20;

pub fn render(report: &Report) -> String {
    let outline = ReportOutline::of(report, Detail::Complete);
    let mut lines = vec![MARKER.to_owned()];
    lines.extend(outline.opening.iter().map(|sentence| inert(sentence)));
    for (section, steps) in outline.steps() {
        lines.push(format!("{}:", section.heading()));
        for step in steps {
            let number = step.number.unwrap_or_default();
            let places = count(step.total, "place");
            let rules = step.rules.join(", ");
            lines.push(format!("  {number}. {} ({places}; {rules})", step.title));
        }
    }

    // GitHub shows only the first few annotations of each level, so every rule gets one before any
    // gets a second.
    let groups = items::grouped(items::all(report));
    let mut items: Vec<_> = groups.iter().flat_map(|it| it.iter().enumerate()).collect();
    items.sort_by_key(|(nth, item)| (Reverse(item.finding.level), *nth));
    lines.extend(items.iter().map(|(_, item)| annotation(item)));

    lines.extend(outline.closing.iter().map(|sentence| inert(sentence)));
    lines.push(outline.conclusion.line());
    lines.join("\n") + "\n"
}

/// A sentence for the log. A runner takes `##[` for a command, wherever on a line it appears.
fn inert(sentence: &str) -> String {
    printable(sentence).replace("##[", "## [")
}

fn annotation(item: &Item<'_>) -> String {
    let finding = item.finding;
    let (at, other_place) = item.annotated_places();
    let mut message = item.plain_text();
    message.extend(other_place.map(|other| format!("see also: {}", printable(&other.place()))));
    // The SQL is for a finding that has no example, and no cause with one.
    if let (Some(query), None, None) = (item.query, &finding.example, item.cause) {
        let xpath = printable(&query.xpath);
        message.push(format!("{}: {xpath}", query.origin.label()));
        message.extend(query.changes.excerpt(DIFF_LINES).unified(Paint::PLAIN));
    }
    let message = escape(&message.join("\n"));
    let command = match finding.level {
        Level::Note => "notice",
        level => level.label(),
    };
    let file = escape_property(&printable(at.path.trim_start_matches("./")));
    let place = format!("file={file},line={},col={}", at.line, at.column);
    format!("::{command} {place},title={}::{message}", finding.rule)
}

fn escape(text: &str) -> String {
    text.replace('%', "%25").replace('\n', "%0A")
}

fn escape_property(text: &str) -> String {
    escape(text).replace(':', "%3A").replace(',', "%2C")
}
