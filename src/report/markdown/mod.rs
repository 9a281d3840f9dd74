//! For a comment on a pull request: the verdicts first, diffs folded, and never more than GitHub takes.

mod escape;

use escape::{cell, code, prose};

use super::items::{Group, Item, is_unused, users_queries};
use super::summary::{Status, Summary, Tally, Tone, worst_first};
use super::words::{Label, count, number, place, some_of};
use super::{diff, items};
use crate::diagnostics::{FileReport, Job, Level, QueryReport, Report};

/// GitHub's limit on a comment is in characters. Bytes are never fewer.
const MOST_BYTES: usize = 65_536;
/// Kept back for the summary and the list of what was left out.
const CLOSING_BYTES: usize = 2_000;
/// What one table may take, so that the findings keep most of the room.
const TABLE_BYTES: usize = 12_000;
const TABLE_ROWS: usize = 50;
const DIFF_LINES: usize = 40;
const DIFF_BYTES: usize = 6_000;

fn findings_per_rule(level: Level) -> usize {
    match level {
        Level::Error => 20,
        Level::Warning => 10,
        Level::Note => 5,
    }
}

pub fn render(report: &Report) -> String {
    let summary = Summary::of(report);
    let mut text = format!(
        "## xdr2xsd {}\n\n**{}:** {}.\n",
        report.job.label(),
        summary.outcome().0,
        summary.findings()
    );

    let files = worst_first(report);
    let rows = files
        .iter()
        .map(|(status, file)| file_row(*status, file, report.job));
    let files_shown = table(&mut text, file_header(report.job), rows);
    text.push('\n');
    text.extend(
        summary
            .sentences()
            .iter()
            .map(|sentence| format!("- {sentence}\n")),
    );

    let mut queries: Vec<_> = report
        .files
        .iter()
        .flat_map(|file| {
            users_queries(file)
                .into_iter()
                .map(move |query| (file, query))
        })
        .collect();
    queries.sort_by_key(|(_, query)| std::cmp::Reverse(query.verdict));
    let mut query_table = String::new();
    let rows = queries.iter().map(|(file, query)| query_row(file, query));
    let queries_shown = table(&mut query_table, &["Verdict", "Query", "File"], rows);

    let room = MOST_BYTES - CLOSING_BYTES - text.len() - query_table.len();
    let findings_shown = findings(&mut text, &items::grouped(items::all(report)), room);
    if queries_shown > 0 {
        text += &format!(
            "\n<details><summary>Your queries: {}</summary>\n",
            summary.queries.parts()
        );
        text += &format!("{query_table}\n</details>\n");
    }

    let left_out = [
        (files.len() - files_shown, "file"),
        (summary.levels.total() - findings_shown, "finding"),
        (queries.len() - queries_shown, "query"),
    ];
    let left_out: Vec<_> = left_out
        .iter()
        .filter(|(n, _)| *n > 0)
        .map(|(n, noun)| count(*n, noun))
        .collect();
    if !left_out.is_empty() {
        text += &format!("\n**Left out to fit a comment:** {}. ", left_out.join(", "));
        text += "The worst are shown; `--report FILE.html` or `--format json` has them all.\n";
    }
    if !summary.caveats().is_empty() {
        text += &format!("\n> {}\n", summary.caveats().join("\n> "));
    }
    text
}

/// Adds as many rows as fit, and returns their number.
fn table(text: &mut String, header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> usize {
    let (mut body, mut shown) = (String::new(), 0);
    for row in rows
        .take(TABLE_ROWS)
        .map(|cells| format!("| {} |\n", cells.join(" | ")))
    {
        if body.len() + row.len() > TABLE_BYTES {
            break;
        }
        body += &row;
        shown += 1;
    }
    if shown > 0 {
        *text += &format!(
            "\n| {} |\n|{}\n{body}",
            header.join(" | "),
            "---|".repeat(header.len())
        );
    }
    shown
}

fn file_header(job: Job) -> &'static [&'static str] {
    match job {
        Job::Audit => &["Readiness", "File", "Kind", "Use", "Findings"],
        Job::Verify => &["Verdict", "Old", "New", "Nodes", "Findings"],
        Job::Convert | Job::DryRun => &["Verdict", "File", "Output", "Nodes", "Findings"],
    }
}

fn file_row(status: Status, file: &FileReport, job: Job) -> Vec<String> {
    let middle = if job == Job::Audit {
        let links = [("uses", &file.uses), ("used by", &file.used_by)]
            .into_iter()
            .filter(|(_, paths)| !paths.is_empty());
        let links = links.map(|(verb, paths)| format!("{verb} {}", some_of(paths, 3, cell)));
        let unused = is_unused(file).then(|| "used by no audited file".to_owned());
        [
            file.kind.label().to_owned(),
            links.chain(unused).collect::<Vec<_>>().join("; "),
        ]
    } else {
        let nodes = file.coverage.map(|coverage| number(coverage.compared));
        [file.output.as_deref().map(cell), nodes].map(Option::unwrap_or_default)
    };
    let mut label = stressed(status.label(), status.tone());
    label.extend(
        status
            .hidden_verdict(file)
            .map(|verdict| format!(" ({})", verdict.label())),
    );
    [label, cell(&file.path)]
        .into_iter()
        .chain(middle)
        .chain([Tally::of_file(file).phrase()])
        .collect()
}

fn query_row(file: &FileReport, query: &QueryReport) -> Vec<String> {
    vec![
        stressed(query.verdict.label(), query.verdict.into()),
        cell(&query.xpath),
        cell(&file.path),
    ]
}

fn stressed(label: &str, tone: Tone) -> String {
    if tone >= Tone::Doubtful {
        format!("**{label}**")
    } else {
        label.to_owned()
    }
}

/// Adds findings in up to `room` bytes, and returns their number.
fn findings(text: &mut String, groups: &[Group<'_>], mut room: usize) -> usize {
    // More than a line that counts the rest of a group takes.
    const REST_BYTES: usize = 80;
    let mut total = 0;
    for (at, group) in groups.iter().enumerate() {
        // While other rules wait, none takes more than half of what is left.
        let share = if at + 1 == groups.len() {
            room
        } else {
            room / 2
        };
        let amount = count(group.items.len(), group.level.label());
        let mut section = format!(
            "\n### `{}`: {amount}\n\n{}\n",
            group.rule,
            prose(group.summary())
        );
        let (mut shown, mut last_help) = (0, "");
        for item in group.items.iter().take(findings_per_rule(group.level)) {
            let block = finding(item, item.finding.help != last_help);
            if section.len() + block.len() + REST_BYTES > share {
                break;
            }
            section += &block;
            (shown, last_help) = (shown + 1, &item.finding.help);
        }
        if let Some(rest) = group.rest(shown).filter(|_| shown > 0) {
            section += &format!("\nAnd {rest}.\n");
        }
        if section.len() <= room {
            room -= section.len();
            total += shown;
            *text += &section;
        }
    }
    total
}

fn finding(item: &Item<'_>, with_help: bool) -> String {
    let finding = item.finding;
    let mut text = format!("\n- {}", code(&place(&finding.location)));
    text.extend(
        finding
            .related
            .iter()
            .map(|related| format!(" and {}", code(&place(related)))),
    );
    // A message about a query opens with it, and it reads best as code.
    let opening = finding
        .xpath
        .as_deref()
        .and_then(|xpath| Some((xpath, finding.message.strip_prefix(xpath)?)));
    let message = match opening {
        Some((xpath, rest)) if rest.starts_with(' ') => code(xpath) + &prose(rest),
        _ => prose(&finding.message),
    };
    text += &format!("<br>\n  **{}:** {message}", finding.level.label());
    if with_help && !finding.help.is_empty() {
        text += &format!("<br>\n  **help:** {}", prose(&finding.help));
    }
    text.push('\n');
    if let (Some(query), Some(diff)) = (item.query, item.diff()) {
        let excerpts = [DIFF_LINES, DIFF_LINES / 4].map(|lines| diff::excerpt(diff, lines));
        let excerpt = excerpts
            .into_iter()
            .find(|text| text.len() <= DIFF_BYTES)
            .unwrap_or_else(|| diff::excerpt(diff, 1));
        let (origin, xpath) = (query.origin.label(), code(&query.xpath));
        text += &format!("\n<details><summary>SQL diff</summary>\n\nThe {origin} {xpath}");
        text.extend(
            query
                .namespaces
                .iter()
                .map(|binding| format!(", {}", code(binding))),
        );
        text += &format!(":\n\n{}\n\n</details>\n", escape::diff_block(&excerpt));
    }
    text
}
