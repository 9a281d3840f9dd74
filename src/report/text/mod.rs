//! The outline of a report as text for a terminal.

mod entry;
mod paint;
pub mod snippet;

use std::fmt::{self, Write};

pub use paint::Paint;
use paint::{BOLD, DIM};

use super::items::users_queries;
use super::outline::{Detail, ReportOutline, Section, SectionKind};
use super::words::{Label, printable};
use super::written;
use crate::diagnostics::{MARKER, Report};

/// Short sentences share a line up to this width. Nothing is wrapped: the terminal does that.
const COLUMNS: usize = 100;

struct Page<'a> {
    out: &'a mut String,
    paint: Paint,
    is_verbose: bool,
}

pub fn write(out: &mut String, report: &Report, paint: Paint, detail: Detail) -> fmt::Result {
    let outline = ReportOutline::of(report, detail);
    let is_verbose = detail == Detail::Verbose;
    let mut page = Page {
        out,
        paint,
        is_verbose,
    };
    if is_verbose {
        writeln!(page.out, "{}", paint.with(DIM, MARKER))?;
    }
    let ending = outline.closing.iter().chain(&outline.hints);
    if outline.sections.is_empty() && !is_verbose {
        page.sentences(0, outline.opening.iter().chain(ending))?;
    } else {
        page.sentences(0, &outline.opening)?;
        for section in &outline.sections {
            page.section(section)?;
        }
        page.files(&outline)?;
        page.paragraph();
        page.sentences(0, ending)?;
    }

    let conclusion = &outline.conclusion;
    let counts = format!(": {}.", conclusion.findings);
    let outcome = paint.tone(conclusion.tone, conclusion.outcome);
    write!(page.out, "{outcome}{counts}")?;
    page.sentences(
        conclusion.outcome.len() + counts.len(),
        &conclusion.sentences,
    )
}

/// Only the steps of a report, without colour. Empty if there are none.
pub fn steps(outline: &ReportOutline<'_>) -> String {
    written(|out| {
        let mut page = Page {
            out,
            paint: Paint::PLAIN,
            is_verbose: false,
        };
        outline
            .steps()
            .try_for_each(|section| page.section(section))
    })
}

impl Page<'_> {
    /// Leaves a blank line, unless this is the top.
    fn paragraph(&mut self) {
        if !self.out.is_empty() {
            self.out.push('\n');
        }
    }

    fn heading(&mut self, title: &str) -> fmt::Result {
        self.paragraph();
        writeln!(self.out, "{}", self.paint.with(BOLD, title))
    }

    /// Fills lines with whole sentences. The current line holds `width` columns already.
    fn sentences<'s>(
        &mut self,
        mut width: usize,
        sentences: impl IntoIterator<Item = &'s String>,
    ) -> fmt::Result {
        for sentence in sentences {
            let length = sentence.chars().count();
            // A flag at the end of a line, or a figure at the start of the next, would run together.
            let is_distinct = self.out.ends_with('.') && !sentence.starts_with(char::is_numeric);
            if width > 0 && width + 1 + length <= COLUMNS && is_distinct {
                self.out.push(' ');
                width += 1;
            } else if width > 0 {
                self.out.push('\n');
                width = 0;
            }
            write!(self.out, "{}", printable(sentence))?;
            width += length;
        }
        if width > 0 {
            self.out.push('\n');
        }
        Ok(())
    }

    /// Findings carry their level, so they need no heading.
    fn section(&mut self, section: &Section<'_>) -> fmt::Result {
        if section.kind == SectionKind::Steps || self.is_verbose {
            self.heading(section.heading)?;
        }
        section
            .entries
            .iter()
            .try_for_each(|entry| self.entry(entry))
    }

    /// A line for each file, with the user's queries under it.
    fn files(&mut self, outline: &ReportOutline<'_>) -> fmt::Result {
        if !self.is_verbose {
            return Ok(());
        }
        let paint = self.paint;
        let labels = outline.files.iter().map(|row| row.status.label());
        let width = labels.map(str::len).max().unwrap_or(0);
        if !outline.files.is_empty() {
            self.heading("Files")?;
        }
        for row in &outline.files {
            let status = paint.tone(row.status, format_args!("{:width$}", row.status.label()));
            write!(self.out, "{status}  {}", printable(&row.file.path))?;
            if let Some(output) = &row.file.output {
                write!(self.out, " -> {}", printable(output))?;
            }
            let remarks = paint.with(DIM, format_args!("({})", printable(&row.remarks)));
            writeln!(self.out, " {remarks}")?;
            for query in users_queries(row.file) {
                let label = format_args!("{:10}", query.verdict.label());
                let verdict = paint.tone(query.verdict, label);
                let xpath = printable(&query.xpath);
                writeln!(self.out, "{:width$}    {verdict}  {xpath}", "")?;
            }
        }
        if !outline.report.unsearched.is_empty() {
            self.heading("Not searched for callers")?;
        }
        for path in &outline.report.unsearched {
            writeln!(self.out, "{}", printable(path))?;
        }
        Ok(())
    }
}
