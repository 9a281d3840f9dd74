//! The outline of a report as a comment on a pull request: the verdict first, SQL and notes folded,
//! and never more than GitHub takes.

mod entry;
mod escape;

use escape::{cell, prose};
use itertools::Itertools;

use super::items::users_queries;
use super::outline::{Detail, ReportOutline, Section};
use super::status::{FileRow, Status, Tone, file_rows};
use super::words::{Label, counts};
use crate::diagnostics::{Level, MARKER, Report};

/// GitHub's limit on a comment is in characters. Bytes are never fewer.
const MOST_BYTES: usize = 65_536;
/// The findings of one entry in each attempt to fit the limit. Twice as many files and queries are
/// listed.
const ATTEMPTS: [usize; 8] = [200, 50, 20, 10, 5, 2, 1, 0];

pub fn render(report: &Report) -> String {
    let mut text = String::new();
    for most in ATTEMPTS {
        text = comment(report, most);
        if text.len() <= MOST_BYTES {
            break;
        }
    }
    text
}

fn comment(report: &Report, most: usize) -> String {
    let outline = ReportOutline::of(report, Detail::UpTo(most));
    let conclusion = &outline.conclusion;
    let mut text = format!("<!-- {MARKER} -->\n## xdr2xsd {}\n\n", report.job.label());
    text += &format!("**{}:** {}. ", conclusion.outcome, conclusion.findings);
    text += &format!("{}\n", conclusion.sentences.join(" "));
    text += &paragraph(&outline.opening);

    for (section, entries) in outline.sections() {
        let body: String = entries.iter().map(entry::render).collect();
        text += &match section {
            Section::Findings(Level::Note) => folded(section.heading(), &body),
            _ => format!("\n### {}\n{body}", section.heading()),
        };
        if let Section::Findings(Level::Error | Level::Warning) = section {
            text += &folded("The SQL before and after", &entry::sql(entries));
        }
    }
    text += &paragraph(&outline.hints);

    let mut rows = file_rows(report);
    rows.truncate(most * 2);
    let files: Vec<_> = rows.iter().map(file_row).collect();
    let queries: Vec<_> = rows.iter().flat_map(query_rows).take(most * 2).collect();
    text += &table("Files", "Result | File | Remarks", &files);
    text += &table("Your queries", "Verdict | Query | File", &queries);

    let findings = outline.entries.iter().map(|it| it.total - it.shown.len());
    let left_out = counts(&[
        (report.files.len() - files.len(), "file"),
        (findings.sum(), "finding"),
        (report.users_queries().count() - queries.len(), "query"),
    ]);
    if !left_out.is_empty() {
        text += &format!("\n**Left out to fit a comment:** {}. ", left_out.join(", "));
        text += "The worst are shown; `--report FILE.html` or `--format json` has them all.\n";
    }
    text + &paragraph(&outline.closing)
}

fn paragraph(sentences: &[String]) -> String {
    if sentences.is_empty() {
        return String::new();
    }
    format!("\n{}\n", sentences.iter().map(|it| prose(it)).join("\n"))
}

fn folded(title: &str, body: &str) -> String {
    if body.is_empty() {
        return String::new();
    }
    format!("\n<details><summary>{title}</summary>\n{body}\n</details>\n")
}

/// A folded table of three columns.
fn table(title: &str, header: &str, rows: &[String]) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let table = format!("\n| {header} |\n|---|---|---|\n{}", rows.concat());
    folded(title, &table)
}

fn file_row(row: &FileRow<'_>) -> String {
    let mut paths = cell(&row.file.path);
    if let Some(output) = &row.file.output {
        paths += &format!(" → {}", cell(output));
    }
    let remarks = escape::escaped(&row.remarks);
    format!("| {} | {paths} | {remarks} |\n", stressed(row.status))
}

fn query_rows(row: &FileRow<'_>) -> impl Iterator<Item = String> {
    let path = cell(&row.file.path);
    users_queries(row.file).into_iter().map(move |query| {
        let verdict = stressed(Status::Compared(query.verdict));
        format!("| {verdict} | {} | {path} |\n", cell(&query.xpath))
    })
}

fn stressed(status: Status) -> String {
    if Tone::from(status) >= Tone::Doubtful {
        format!("**{}**", status.label())
    } else {
        status.label().to_owned()
    }
}
