//! The outline of a report as a comment on a pull request: the verdict first, SQL and notes folded,
//! and never more than GitHub takes.

mod entry;
mod escape;

use escape::{cell, prose};

use super::items::users_queries;
use super::outline::{Detail, FileRow, ReportOutline, SectionKind};
use super::status::{Status, Tone};
use super::words::{Label, counts};
use crate::diagnostics::{Level, MARKER, Report};

/// GitHub's limit on a comment is in characters. Bytes are never fewer.
const MOST_BYTES: usize = 65_536;
/// The findings of one entry in each attempt to fit the limit.
const ATTEMPTS: [usize; 8] = [200, 50, 20, 10, 5, 2, 1, 0];

pub fn render(report: &Report) -> String {
    let mut text = String::new();
    for most in ATTEMPTS {
        text = comment(&ReportOutline::of(report, Detail::UpTo(most)), most);
        if text.len() <= MOST_BYTES {
            break;
        }
    }
    text
}

fn comment(outline: &ReportOutline<'_>, most: usize) -> String {
    let conclusion = &outline.conclusion;
    let job = outline.report.job.label();
    let mut text = format!("<!-- {MARKER} -->\n## xdr2xsd {job}\n\n");
    text += &format!("**{}:** {}. ", conclusion.outcome, conclusion.findings);
    text += &format!("{}\n", conclusion.sentences.join(" "));
    text += &paragraph(&outline.opening);

    let mut findings_left_out = 0;
    for section in &outline.sections {
        let body: String = section.entries.iter().map(entry::render).collect();
        text += &match section.kind {
            SectionKind::Findings(Level::Note) => folded(section.heading, &body),
            _ => format!("\n### {}\n{body}", section.heading),
        };
        if let SectionKind::Findings(Level::Error | Level::Warning) = section.kind {
            text += &folded("The SQL before and after", &entry::sql(&section.entries));
        }
        let entries = section.entries.iter();
        findings_left_out += entries.map(|entry| entry.left_out).sum::<usize>();
    }
    text += &paragraph(&outline.hints);

    let files: Vec<_> = outline.files.iter().map(file_row).collect();
    let queries = query_rows(&outline.files, most * 2);
    text += &folded("Files", &table("Result | File | Remarks", &files));
    text += &folded("Your queries", &table("Verdict | Query | File", &queries));
    text += &left_out(&counts([
        (outline.report.files.len() - files.len(), "file"),
        (findings_left_out, "finding"),
        (outline.summary.queries.total() - queries.len(), "query"),
    ]));
    text + &paragraph(&outline.closing)
}

fn paragraph(sentences: &[String]) -> String {
    let lines: Vec<_> = sentences.iter().map(|sentence| prose(sentence)).collect();
    if lines.is_empty() {
        return String::new();
    }
    format!("\n{}\n", lines.join("\n"))
}

fn folded(title: &str, body: &str) -> String {
    if body.is_empty() {
        return String::new();
    }
    format!("\n<details><summary>{title}</summary>\n{body}\n</details>\n")
}

/// A table of three columns.
fn table(header: &str, rows: &[String]) -> String {
    if rows.is_empty() {
        return String::new();
    }
    format!("\n| {header} |\n|---|---|---|\n{}", rows.concat())
}

fn file_row(row: &FileRow<'_>) -> String {
    let mut paths = cell(&row.file.path);
    if let Some(output) = &row.file.output {
        paths += &format!(" → {}", cell(output));
    }
    let remarks = escape::escaped(&row.remarks);
    format!("| {} | {paths} | {remarks} |\n", stressed(row.status))
}

fn query_rows(files: &[FileRow<'_>], most: usize) -> Vec<String> {
    let mut rows = Vec::new();
    for row in files {
        for query in users_queries(row.file).into_iter().take(most - rows.len()) {
            let verdict = stressed(Status::Compared(query.verdict));
            let [xpath, path] = [&query.xpath, &row.file.path].map(|text| cell(text));
            rows.push(format!("| {verdict} | {xpath} | {path} |\n"));
        }
    }
    rows
}

fn stressed(status: Status) -> String {
    if status.tone() >= Tone::Doubtful {
        format!("**{}**", status.label())
    } else {
        status.label().to_owned()
    }
}

fn left_out(counts: &[String]) -> String {
    if counts.is_empty() {
        return String::new();
    }
    format!(
        "\n**Left out to fit a comment:** {}. The worst are shown; `--report FILE.html` or `--format json` has them all.\n",
        counts.join(", ")
    )
}
