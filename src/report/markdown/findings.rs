//! The changes, each with its example, and the other findings by rule.

use rustc_hash::FxHashSet;

use super::escape::{code, diff_block, prose};
use super::section::{Section, folded};
use crate::diagnostics::{Example, FileReport, Finding, Level, QueryReport};
use crate::report::diff::{self, Line};
use crate::report::example;
use crate::report::items::{Group, Item};
use crate::report::words::{Label, count, line_of, number};

const DIFF_LINES: usize = 30;
const MOST_DIFFS: usize = 10;
const QUERIES_PER_CHANGE: usize = 5;
/// More than a line that counts the rest of a group takes.
const REST_BYTES: usize = 120;

fn findings_per_rule(level: Level) -> usize {
    match level {
        Level::Error => 20,
        Level::Warning => 10,
        Level::Note => 5,
    }
}

/// A plain list in up to `room` bytes. Notes take a line each.
pub fn changes(groups: &[Group<'_>], room: usize) -> Section {
    fill(groups, room, |group| group.weight > Level::Note)
}

/// By rule, in up to `room` bytes.
pub fn others(groups: &[Group<'_>], room: usize) -> Section {
    fill(groups, room, |_| false)
}

fn fill(groups: &[Group<'_>], room: usize, in_full: impl Fn(&Group<'_>) -> bool) -> Section {
    let mut section = Section::default();
    for (position, group) in groups.iter().enumerate() {
        let left = room - section.text.len();
        // While other rules wait, none takes more than half of what is left.
        let is_last = position + 1 == groups.len();
        let share = if is_last { left } else { left / 2 };
        let part = of_group(group, share, in_full(group));
        section.text += &part.text;
        section.left_out += part.left_out;
    }
    section
}

fn of_group(group: &Group<'_>, room: usize, in_full: bool) -> Section {
    let mut text = String::new();
    if !in_full {
        let amount = count(group.items.len(), group.level.label());
        let summary = prose(group.summary());
        text = format!("\n**{amount}** of `{}`: {summary}\n\n", group.rule);
    }
    let mut shown = 0;
    let mut last_help = "";
    for item in group.items.iter().take(findings_per_rule(group.weight)) {
        let help = item.finding.help.as_str();
        let new_help = if help == last_help { "" } else { help };
        let block = if in_full {
            change(item, new_help)
        } else {
            bullet(item.finding, new_help)
        };
        if text.len() + block.len() + REST_BYTES > room {
            break;
        }
        text += &block;
        shown += 1;
        last_help = help;
    }
    if shown == 0 {
        text.clear();
    } else if let Some(rest) = group.rest(shown) {
        text += &format!("\nAnd {rest}, of `{}`.\n", group.rule);
    }
    Section {
        text,
        left_out: group.items.len() - shown,
    }
}

/// A finding as an item of a list.
pub fn bullet(finding: &Finding, help: &str) -> String {
    let at = code(&line_of(&finding.location));
    let mut text = format!("- {at}: {}", message(finding));
    if !help.is_empty() {
        text += &format!("<br>**help:** {}", prose(help));
    }
    text + "\n"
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

fn change(item: &Item<'_>, help: &str) -> String {
    let finding = item.finding;
    let level = finding.level.label();
    let mut text = format!("\n#### {level}: {}\n", message(finding));
    if let Some(shown) = item.example() {
        text += &example(shown);
    }

    let own = code(&line_of(&finding.location));
    let places = match item.place_in_new_file() {
        Some(new) => format!("{}, was {own}", code(&line_of(new))),
        None => own,
    };
    text += &format!("\n- `{}` at {places}\n", finding.rule);
    text += &affected_queries(item);
    if !help.is_empty() {
        text += &format!("- **help:** {}\n", prose(help));
    }
    text
}

fn affected_queries(item: &Item<'_>) -> String {
    let total = item.affected.len();
    if total == 0 {
        return String::new();
    }
    let mut text = format!("- Changes {} of your queries", number(total));
    if let Some(worst) = item.worst_affected() {
        text += &format!(", {} `{}`", worst.level.label(), worst.rule);
    }
    text += ":\n";
    for query in item.affected.iter().take(QUERIES_PER_CHANGE) {
        text += &format!("  - {}", code(query.xpath));
        if let Some(own) = query.finding {
            text += &format!(" ({})", code(&line_of(&own.location)));
        }
        text.push('\n');
    }
    if total > QUERIES_PER_CHANGE {
        text += &format!("  - and {} more\n", number(total - QUERIES_PER_CHANGE));
    }
    text
}

/// One block: what goes in, then a diff of what comes out.
fn example(shown: &Example) -> String {
    let mut lines = Vec::new();
    for (word, text) in example::given(shown) {
        lines.push(format!("# {word:5}  {text}"));
    }
    lines.extend(example::results(shown).iter().map(Line::spaced));
    format!("\n{}\n", diff_block(&lines.join("\n")))
}

/// One fold with the SQL of the queries that show the changes, each once, in up to `room` bytes.
pub fn sql(groups: &[Group<'_>], room: usize) -> String {
    let groups = groups.iter().filter(|group| group.weight > Level::Note);
    let mut seen = FxHashSet::default();
    let mut body = String::new();
    let mut left_out = 0;
    for item in groups.flat_map(|group| &group.items) {
        let Some(query) = item.query else { continue };
        if query.changes.is_empty() || !seen.insert(std::ptr::from_ref(query)) {
            continue;
        }
        if seen.len() > MOST_DIFFS {
            left_out += 1;
            continue;
        }
        let block = diff_of(query, item.file);
        if body.len() + block.len() + REST_BYTES > room {
            left_out += 1;
        } else {
            body += &block;
        }
    }
    if left_out > 0 && !body.is_empty() {
        let rest = count(left_out, "more diff");
        body += &format!("\nAnd {rest} in the HTML report.\n");
    }
    folded("The SQL before and after", &body)
}

fn diff_of(query: &QueryReport, file: &FileReport) -> String {
    let mut title = format!("{} in {}", code(&query.xpath), code(&file.path));
    for binding in &query.namespaces {
        title += &format!(", {}", code(binding));
    }
    let excerpt = diff::excerpt(&query.changes, DIFF_LINES);
    format!("\n{title}:\n\n{}\n", diff_block(&excerpt))
}
