//! One entry of a report as Markdown: its title, then its findings.

use itertools::Itertools;

use super::escape::{code, diff_block, prose};
use crate::diagnostics::{Finding, Level};
use crate::report::example;
use crate::report::items::Item;
use crate::report::outline::Entry;
use crate::report::paint::Paint;
use crate::report::words::{Label, count, line_of, some_of};

const RULES_PER_STEP: usize = 3;
const QUERIES_PER_CHANGE: usize = 5;
const DIFF_LINES: usize = 30;
const MOST_DIFFS: usize = 10;

pub fn render(entry: &Entry<'_>) -> String {
    let title = prose(entry.title);
    let amount = count(entry.total, entry.level.label());
    let rules = some_of(&entry.rules, RULES_PER_STEP, code);
    let mut text = match entry.number {
        Some(number) => format!("\n**{number}. {title}** ({}: {rules})\n\n", entry.level),
        None => format!("\n**{amount}** of {rules}: {title}\n\n"),
    };
    text.extend(entry.shown.iter().map(finding));
    if let Some(rest) = &entry.rest {
        text += &format!("- {}\n", prose(rest));
    }
    text
}

/// An item of a list, with its example unless it is only a note.
fn finding(item: &Item<'_>) -> String {
    let own = code(&line_of(&item.finding.location));
    let places = match item.place_in_new_file() {
        Some(new) => format!("{}, was {own}", code(&line_of(new))),
        None => own,
    };
    let mut text = format!("- {places}: {}", message(item.finding));
    if let Some(help) = item.help {
        text += &format!("<br>**help:** {}", prose(help));
    }
    text.push('\n');
    text += &affected_queries(item);
    if let (Some(shown), true) = (&item.finding.example, item.weight() > Level::Note) {
        let lines = example::lines(shown, "# ", Paint::PLAIN);
        text += &format!("\n{}\n\n", diff_block(&lines.join("\n")));
    }
    text
}

/// A message about a query may open with it, and it reads best as code.
fn message(finding: &Finding) -> String {
    if let Some(xpath) = &finding.xpath
        && let Some(rest) = finding.message.strip_prefix(xpath)
        && rest.starts_with(' ')
    {
        return code(xpath) + &prose(rest);
    }
    prose(&finding.message)
}

fn affected_queries(item: &Item<'_>) -> String {
    let Some(affected) = item.affected(QUERIES_PER_CHANGE) else {
        return String::new();
    };
    let mut text = format!("  - It {}", affected.title);
    if let Some(worst) = affected.worst {
        text += &format!(", {} `{}`", worst.level, worst.rule);
    }
    text += ":\n";
    for (xpath, place) in affected.queries {
        let place = place.map(|place| format!(" ({})", code(&place)));
        text += &format!("    - {}{}\n", code(xpath), place.unwrap_or_default());
    }
    text.extend(affected.rest.map(|rest| format!("    - {rest}\n")));
    text
}

/// The SQL of the queries that show the findings, each once.
pub fn sql(entries: &[Entry<'_>]) -> String {
    let items = entries.iter().flat_map(|entry| &entry.shown);
    let queries = items.filter_map(|item| Some((item.changed_query()?, &item.file.path)));
    let mut queries = queries.unique_by(|(query, _)| std::ptr::from_ref(*query));
    let mut text = String::new();
    for (query, path) in queries.by_ref().take(MOST_DIFFS) {
        text += &format!("\n{} in {}", code(&query.xpath), code(path));
        for binding in &query.namespaces {
            text += &format!(", {}", code(binding));
        }
        let lines = query.changes.excerpt(DIFF_LINES).unified(Paint::PLAIN);
        text += &format!(":\n\n{}\n", diff_block(&lines.join("\n")));
    }
    if let rest @ 1.. = queries.count() {
        text += &format!("\nAnd {} in the HTML report.\n", count(rest, "more diff"));
    }
    text
}
