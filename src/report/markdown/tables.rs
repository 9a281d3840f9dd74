//! The tables of files and of the user's queries.

use std::cmp::Reverse;

use super::escape::cell;
use super::section::{Section, folded};
use crate::diagnostics::{FileReport, Job, Report};
use crate::report::items::{is_unused, users_queries};
use crate::report::status::{Status, Tone, worst_first};
use crate::report::summary::Summary;
use crate::report::tally::Tally;
use crate::report::words::{Label, some_of};

/// What one table may take, so that the findings keep most of the room.
const TABLE_BYTES: usize = 12_000;
const TABLE_ROWS: usize = 50;

pub fn files(report: &Report) -> Section {
    let header: &[_] = match report.job {
        Job::Audit => &["Readiness", "File", "Kind", "Use", "Findings"],
        Job::Verify => &["Verdict", "Old", "New", "Findings"],
        Job::Convert | Job::DryRun => &["Verdict", "File", "Output", "Findings"],
    };
    let files = worst_first(report).into_iter();
    table(
        header,
        files.map(|(status, file)| file_row(status, file, report.job)),
    )
}

pub fn queries(report: &Report, summary: &Summary<'_>) -> Section {
    if report.job == Job::Audit {
        return Section::default();
    }
    let mut queries = Vec::new();
    for file in &report.files {
        queries.extend(users_queries(file).into_iter().map(|query| (file, query)));
    }
    queries.sort_by_key(|(_, query)| Reverse(query.verdict));
    let rows = queries.into_iter().map(|(file, query)| {
        let verdict = stressed(query.verdict.into());
        vec![verdict, cell(&query.xpath), cell(&file.path)]
    });
    let mut section = table(&["Verdict", "Query", "File"], rows);
    let title = format!("Your queries: {}", summary.queries.parts());
    section.text = folded(&title, &section.text);
    section
}

/// As many rows as fit.
fn table(header: &[&str], rows: impl ExactSizeIterator<Item = Vec<String>>) -> Section {
    let mut left_out = rows.len();
    let mut body = String::new();
    for cells in rows.take(TABLE_ROWS) {
        let row = format!("| {} |\n", cells.join(" | "));
        if body.len() + row.len() > TABLE_BYTES {
            break;
        }
        body += &row;
        left_out -= 1;
    }
    let mut text = String::new();
    if !body.is_empty() {
        let rule = "---|".repeat(header.len());
        text = format!("\n| {} |\n|{rule}\n{body}", header.join(" | "));
    }
    Section { text, left_out }
}

fn file_row(status: Status, file: &FileReport, job: Job) -> Vec<String> {
    let mut label = stressed(status);
    if let Some(verdict) = status.hidden_verdict(file) {
        label += &format!(" (queries: {})", verdict.label());
    }
    let mut row = vec![label, cell(&file.path)];
    if job == Job::Audit {
        row.push(file.kind.label().to_owned());
        row.push(links(file));
    } else {
        row.push(file.output.as_deref().map(cell).unwrap_or_default());
    }
    row.push(Tally::of_file(file).phrase());
    row
}

fn links(file: &FileReport) -> String {
    let mut links = Vec::new();
    for (verb, paths) in [("uses", &file.uses), ("used by", &file.used_by)] {
        if !paths.is_empty() {
            links.push(format!("{verb} {}", some_of(paths, 3, cell)));
        }
    }
    if is_unused(file) {
        links.push("used by no audited file".to_owned());
    }
    links.join("; ")
}

fn stressed(status: Status) -> String {
    if status.tone() >= Tone::Doubtful {
        format!("**{}**", status.label())
    } else {
        status.label().to_owned()
    }
}
