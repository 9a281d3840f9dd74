//! One entry of a report as Markdown: its title, then its findings.

use rustc_hash::FxHashSet;

use super::escape::{code, diff_block, prose};
use crate::diagnostics::{Finding, Level};
use crate::report::items::Item;
use crate::report::outline::{Entry, Place};
use crate::report::words::{Label, count, line_of, some_of};
use crate::report::{diff, example};

const RULES_PER_STEP: usize = 3;
const QUERIES_PER_CHANGE: usize = 5;
const DIFF_LINES: usize = 30;
const MOST_DIFFS: usize = 10;

pub fn render(entry: &Entry<'_>) -> String {
    let title = prose(entry.title);
    let amount = count(entry.total(), entry.level.label());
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
fn finding(shown: &Place<'_>) -> String {
    let item = &shown.item;
    let own = code(&line_of(&item.finding.location));
    let places = match item.place_in_new_file() {
        Some(new) => format!("{}, was {own}", code(&line_of(new))),
        None => own,
    };
    let mut text = format!("- {places}: {}", message(item.finding));
    if let Some(help) = shown.help {
        text += &format!("<br>**help:** {}", prose(help));
    }
    text.push('\n');
    text += &affected_queries(item);
    if let (Some(example), true) = (item.example(), item.weight() > Level::Note) {
        text += &format!("\n{}\n\n", diff_block(&example::plain_text(example, "# ")));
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
    let mut seen = FxHashSet::default();
    let mut text = String::new();
    for Place { item, .. } in entries.iter().flat_map(|entry| &entry.shown) {
        let (Some(query), Some(changes)) = (item.query, item.diff()) else {
            continue;
        };
        if !seen.insert(std::ptr::from_ref(query)) || seen.len() > MOST_DIFFS {
            continue;
        }
        text += &format!("\n{} in {}", code(&query.xpath), code(&item.file.path));
        for binding in &query.namespaces {
            text += &format!(", {}", code(binding));
        }
        text += &format!(":\n\n{}\n", diff_block(&diff::excerpt(changes, DIFF_LINES)));
    }
    if seen.len() > MOST_DIFFS {
        let rest = count(seen.len() - MOST_DIFFS, "more diff");
        text += &format!("\nAnd {rest} in the HTML report.\n");
    }
    text
}
