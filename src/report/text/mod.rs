//! The outline of a report as text for a terminal.

mod entry;
mod paragraph;
pub mod snippet;

use itertools::chain;

use super::items::users_queries;
use super::outline::{Detail, Entry, ReportOutline, Section};
use super::paint::{BOLD, DIM, Paint};
use super::status::file_rows;
use super::words::{Label, printable};
use crate::diagnostics::{MARKER, Report};

/// The most lines of the window that a clean run takes, and that any conclusion takes.
const CLEAN_LINES: usize = 6;
const CONCLUSION_LINES: usize = 2;

#[derive(Default)]
struct Page {
    lines: Vec<String>,
    paint: Paint,
    is_verbose: bool,
}

pub fn render(report: &Report, paint: Paint, detail: Detail) -> String {
    let outline = ReportOutline::of(report, detail);
    let conclusion = &outline.conclusion;
    let outcome = conclusion.outcome;
    let mut sentences = vec![format!("{outcome}: {}.", conclusion.findings)];
    sentences.extend_from_slice(&conclusion.sentences);
    let mut last_lines = paragraph::within(CONCLUSION_LINES, &sentences, &[]);
    let room = CLEAN_LINES.saturating_sub(paragraph::height(&last_lines));
    last_lines[0].replace_range(..outcome.len(), &paint.tone(conclusion.tone, outcome));

    let mut page = Page {
        lines: Vec::new(),
        paint,
        is_verbose: detail == Detail::Verbose,
    };
    if outline.entries.is_empty() && !page.is_verbose {
        let facts = [outline.opening, outline.closing].concat();
        page.lines = paragraph::within(room, &facts, &outline.hints);
    } else {
        page.body(report, &outline);
    }
    chain(page.lines, last_lines).map(|it| it + "\n").collect()
}

/// The lines of the steps of a report, without colour.
pub fn steps(outline: &ReportOutline<'_>) -> Vec<String> {
    let mut page = Page::default();
    for (section, entries) in outline.steps() {
        page.section(section, entries);
    }
    page.lines
}

impl Page {
    /// All but the conclusion.
    fn body(&mut self, report: &Report, outline: &ReportOutline<'_>) {
        if self.is_verbose {
            self.lines.push(self.paint.with(DIM, MARKER));
        }
        self.lines.extend(paragraph::filled(&outline.opening));
        for (section, entries) in outline.sections() {
            self.section(section, entries);
        }
        if self.is_verbose {
            self.files(report);
        }
        self.blank_line();
        let ending = [&outline.closing[..], &outline.hints].concat();
        self.lines.extend(paragraph::filled(&ending));
    }

    /// Leaves a blank line, unless this is the top.
    fn blank_line(&mut self) {
        if !self.lines.is_empty() {
            self.lines.push(String::new());
        }
    }

    fn heading(&mut self, title: &str) {
        self.blank_line();
        self.lines.push(self.paint.with(BOLD, title));
    }

    /// Findings carry their level, so they need no heading.
    fn section(&mut self, section: Section, entries: &[Entry<'_>]) {
        if matches!(section, Section::Steps(_)) || self.is_verbose {
            self.heading(section.heading());
        }
        for entry in entries {
            self.entry(entry);
        }
    }

    /// A line for each file, with the user's queries under it.
    fn files(&mut self, report: &Report) {
        let paint = self.paint;
        let rows = file_rows(report);
        let labels = rows.iter().map(|row| row.status.label());
        let width = labels.map(str::len).max().unwrap_or(0);
        if !rows.is_empty() {
            self.heading("Files");
        }
        for row in &rows {
            let status = paint.tone(row.status, format!("{:width$}", row.status.label()));
            let mut paths = printable(&row.file.path).into_owned();
            if let Some(output) = &row.file.output {
                paths += &format!(" -> {}", printable(output));
            }
            let remarks = paint.with(DIM, format!("({})", printable(&row.remarks)));
            self.lines.push(format!("{status}  {paths} {remarks}"));
            for query in users_queries(row.file) {
                let verdict = paint.tone(query.verdict, format!("{:10}", query.verdict.label()));
                let line = format!("{:width$}    {verdict}  {}", "", printable(&query.xpath));
                self.lines.push(line);
            }
        }
        if !report.unsearched.is_empty() {
            self.heading("Not searched for callers");
        }
        for path in &report.unsearched {
            self.lines.push(printable(path).into_owned());
        }
    }
}
