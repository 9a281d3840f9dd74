//! The changes, each with its example, and the other findings, each with its source line.

use std::fmt::{self, Write};

use super::page::Page;
use super::paint::DIM;
use super::snippet;
use crate::diagnostics::{Finding, Level};
use crate::report::contents::shared_help;
use crate::report::diff::{self, Line};
use crate::report::items::{self, Group, Item};
use crate::report::words::{count, line_of, number, place, printable, shorten};

const QUERIES_PER_CHANGE: usize = 5;
const QUERY_CHARS: usize = 200;
/// Changed lines of SQL that stand in for a missing example.
const SQL_LINES: usize = 6;

/// How many findings of one rule are shown in full, and how many more in a line each.
struct Allowance {
    in_full: usize,
    in_brief: usize,
}

impl Allowance {
    fn of(group: &Group<'_>, are_changes: bool) -> Self {
        let (in_full, in_brief) = match group.weight {
            Level::Error if are_changes => (20, 20),
            Level::Error => (8, 12),
            Level::Warning if are_changes => (5, 10),
            Level::Warning => (3, 7),
            Level::Note => (0, 5),
        };
        Self { in_full, in_brief }
    }
}

pub fn changes(page: &mut Page<'_>, groups: &[Group<'_>]) -> fmt::Result {
    if groups.is_empty() {
        return Ok(());
    }
    page.heading("What changed")?;
    if page.is_verbose() {
        return verbose_changes(page, groups);
    }
    for group in groups {
        let allowance = Allowance::of(group, true);
        let mut last_help = "";
        for item in group.items.iter().take(allowance.in_full) {
            change(page, item)?;
            let help = &item.finding.help;
            if !help.is_empty() && help != last_help {
                page.help("  ", help)?;
            }
            last_help = help;
        }
        in_brief(page, group, &allowance)?;
    }
    Ok(())
}

pub fn others(page: &mut Page<'_>, title: &str, groups: &[Group<'_>]) -> fmt::Result {
    if groups.is_empty() {
        return Ok(());
    }
    page.heading(title)?;
    for group in groups {
        if page.is_verbose() {
            for item in &group.items {
                in_full(page, item)?;
            }
            continue;
        }
        let allowance = Allowance::of(group, false);
        for item in group.items.iter().take(allowance.in_full) {
            page.paragraph();
            snippet::write(page.out, item.finding, None, page.paint)?;
        }
        in_brief(page, group, &allowance)?;
    }
    Ok(())
}

/// Every change, and then the queries that stand under their causes, for the sake of their own SQL.
fn verbose_changes(page: &mut Page<'_>, groups: &[Group<'_>]) -> fmt::Result {
    let mut files = Vec::new();
    for item in groups.iter().flat_map(|group| &group.items) {
        in_full(page, item)?;
        affected_queries(page, item, usize::MAX)?;
        files.push(item.file);
    }
    files.sort_by_key(|file| &file.path);
    files.dedup_by_key(|file| std::ptr::from_ref(*file));
    for item in files.into_iter().flat_map(items::of_file) {
        if item.is_told_by_cause() {
            in_full(page, &item)?;
        }
    }
    Ok(())
}

fn in_full(page: &mut Page<'_>, item: &Item<'_>) -> fmt::Result {
    page.paragraph();
    snippet::write(page.out, item.finding, item.query, page.paint)
}

fn change(page: &mut Page<'_>, item: &Item<'_>) -> fmt::Result {
    let paint = page.paint;
    page.paragraph();
    snippet::headline(page.out, item.finding, paint)?;
    match item.example() {
        Some(example) => snippet::example(page.out, example, "  ", paint)?,
        None => changed_sql(page, item)?,
    }
    let own = place(&item.finding.location);
    let places = match (item.place_in_new_file(), &item.finding.related) {
        (Some(new), _) => format!("at {}, was {own}", place(new)),
        (None, Some(related)) => format!("at {own}, see also {}", place(related)),
        (None, None) => format!("at {own}"),
    };
    writeln!(page.out, "  {}", paint.with(DIM, printable(&places)))?;
    affected_queries(page, item, QUERIES_PER_CHANGE)
}

fn changed_sql(page: &mut Page<'_>, item: &Item<'_>) -> fmt::Result {
    let (Some(query), Some(diff)) = (item.query, item.diff()) else {
        return Ok(());
    };
    let paint = page.paint;
    let xpath = shorten(&query.xpath, QUERY_CHARS);
    let word = paint.with(DIM, "SQL of");
    writeln!(page.out, "  {word} {}", printable(&xpath))?;
    let mut lines = diff::lines(diff, usize::MAX);
    lines.retain(Line::is_change);
    diff::truncate(&mut lines, SQL_LINES);
    for line in lines {
        writeln!(page.out, "  {}", paint.by_sign(line.sign, line.spaced()))?;
    }
    Ok(())
}

fn affected_queries(page: &mut Page<'_>, item: &Item<'_>, most: usize) -> fmt::Result {
    if item.affected.is_empty() {
        return Ok(());
    }
    let paint = page.paint;
    let total = item.affected.len();
    write!(page.out, "  changes {} of your queries", number(total))?;
    if let Some(worst) = item.worst_affected() {
        write!(page.out, ", {}", paint.tag(worst.level, worst.rule))?;
    }
    writeln!(page.out, ":")?;
    for query in item.affected.iter().take(most) {
        let xpath = shorten(query.xpath, QUERY_CHARS);
        write!(page.out, "    {}", printable(&xpath))?;
        if let Some(finding) = query.finding {
            let remark = format!("({})", printable(&line_of(&finding.location)));
            write!(page.out, " {}", paint.with(DIM, remark))?;
        }
        writeln!(page.out)?;
    }
    if total > most {
        writeln!(page.out, "    and {} more", number(total - most))?;
    }
    Ok(())
}

/// The findings of a group that are not shown in full.
fn in_brief(page: &mut Page<'_>, group: &Group<'_>, allowance: &Allowance) -> fmt::Result {
    let rest = group.items.get(allowance.in_full..).unwrap_or_default();
    if rest.is_empty() {
        return Ok(());
    }
    page.paragraph();
    let tag = page.paint.tag(group.level, group.rule);
    if allowance.in_full == 0 {
        writeln!(page.out, "{tag}: {}", group.summary())?;
    } else {
        let more = count(rest.len(), "more finding");
        writeln!(page.out, "{tag}: {more} of this rule")?;
    }

    let mut above: Option<&Finding> = None;
    for Item { finding, .. } in rest.iter().take(allowance.in_brief) {
        let at = format!("{}:", printable(&place(&finding.location)));
        let message = match above {
            Some(above) if above.message == finding.message => "the same".into(),
            _ => printable(&finding.message),
        };
        writeln!(page.out, "  {} {message}", page.paint.with(DIM, at))?;
        above = Some(finding);
    }
    if let Some(rest) = group.rest(allowance.in_full + allowance.in_brief) {
        writeln!(page.out, "  and {rest}; --verbose shows them all")?;
    }
    match shared_help(rest.iter().map(|item| item.finding)) {
        Some(help) if allowance.in_full == 0 => page.help("  ", help),
        _ => Ok(()),
    }
}
