//! For a terminal: a line a file, then the findings by rule, then the summary.

use std::fmt::{self, Write};

use super::items::{Group, Item, is_schema, is_unused, users_queries};
use super::snippet::{BOLD, DIM, Paint};
use super::summary::{Status, Summary, Tally};
use super::words::{Label, count, place, printable, shorten, some_of};
use super::{items, snippet};
use crate::diagnostics::{FileReport, Job, Level, Report, Verdict};

const QUERIES_PER_FILE: usize = 10;
const QUERY_CHARS: usize = 200;
const LINKS_PER_FILE: usize = 5;

/// How many findings of one rule are shown in full, and how many more in a line each.
fn allowance(level: Level) -> (usize, usize) {
    match level {
        Level::Error => (8, 12),
        Level::Warning => (3, 7),
        Level::Note => (0, 5),
    }
}

pub fn write(out: &mut String, report: &Report, paint: Paint) -> fmt::Result {
    let summary = Summary::of(report);
    let width = summary
        .statuses
        .worst_first()
        .map(|(status, _)| status.label().len())
        .max()
        .unwrap_or(0);
    let mut page = Page {
        out,
        paint,
        job: report.job,
        width,
    };
    if report.job == Job::Audit {
        page.inventory(
            "Schemas",
            report.files.iter().filter(|file| is_schema(file)),
        )?;
        page.inventory(
            "Other files",
            report.files.iter().filter(|file| !is_schema(file)),
        )?;
    } else {
        report.files.iter().try_for_each(|file| page.file(file))?;
    }
    items::grouped(items::all(report))
        .iter()
        .try_for_each(|group| page.group(group))?;
    page.summary(&summary)
}

struct Page<'a> {
    out: &'a mut String,
    paint: Paint,
    job: Job,
    /// Of the column of statuses.
    width: usize,
}

impl Page<'_> {
    fn paragraph(&mut self) {
        if !self.out.is_empty() {
            self.out.push('\n');
        }
    }

    fn inventory<'f>(
        &mut self,
        title: &str,
        files: impl Iterator<Item = &'f FileReport>,
    ) -> fmt::Result {
        let mut files = files.peekable();
        if files.peek().is_some() {
            self.paragraph();
            writeln!(self.out, "{}", self.paint.with(BOLD, title))?;
        }
        files.try_for_each(|file| self.file(file))
    }

    fn file(&mut self, file: &FileReport) -> fmt::Result {
        let (paint, width, audit) = (self.paint, self.width, self.job == Job::Audit);
        let status = Status::of(file, self.job);
        let label = paint.tone(status.tone(), format_args!("{:width$}", status.label()));
        write!(self.out, "{label}  {}", printable(&file.path))?;
        if let Some(output) = &file.output {
            write!(self.out, " -> {}", printable(output))?;
        }
        let remarks = [
            status
                .hidden_verdict(file)
                .map(|verdict| verdict.label().to_owned()),
            audit.then(|| file.kind.label().to_owned()),
            (audit && is_unused(file)).then(|| "used by no audited file".to_owned()),
            (!file.findings.is_empty()).then(|| Tally::of_file(file).phrase()),
        ];
        let remarks: Vec<_> = remarks.into_iter().flatten().collect();
        if !remarks.is_empty() {
            write!(
                self.out,
                " {}",
                paint.with(DIM, format_args!("({})", remarks.join("; ")))
            )?;
        }
        self.out.push('\n');

        let indent = " ".repeat(width + 4);
        for (verb, paths) in [("uses", &file.uses), ("used by", &file.used_by)] {
            if audit && !paths.is_empty() {
                let paths = some_of(paths, LINKS_PER_FILE, |path| printable(path).into_owned());
                writeln!(self.out, "{indent}{} {paths}", paint.with(DIM, verb))?;
            }
        }
        let mut queries = users_queries(file);
        // An inventory has no room for queries that need no attention.
        queries.retain(|query| !audit || query.verdict > Verdict::Equivalent);
        let (shown, rest) = queries.split_at(queries.len().min(QUERIES_PER_FILE));
        for query in shown {
            let verdict = paint.tone(query.verdict, format_args!("{:10}", query.verdict.label()));
            writeln!(
                self.out,
                "{indent}{verdict}  {}",
                printable(&shorten(&query.xpath, QUERY_CHARS))
            )?;
        }
        if !rest.is_empty() {
            let verdicts: Tally<Verdict> = rest.iter().map(|query| query.verdict).collect();
            writeln!(self.out, "{indent}and {}", verdicts.sentence("more query"))?;
        }
        Ok(())
    }

    fn group(&mut self, group: &Group<'_>) -> fmt::Result {
        let paint = self.paint;
        let (in_full, in_brief) = allowance(group.level);
        let (full, rest) = group.items.split_at(group.items.len().min(in_full));
        for item in full {
            self.paragraph();
            snippet::write(self.out, item.finding, item.query, paint)?;
        }
        if rest.is_empty() {
            return Ok(());
        }
        self.paragraph();
        let tag = paint.tag(group.level, group.rule);
        match full {
            [] => writeln!(self.out, "{tag}: {}", group.summary())?,
            _ => writeln!(
                self.out,
                "{tag}: {} of this rule",
                count(rest.len(), "more finding")
            )?,
        }
        let brief = &rest[..rest.len().min(in_brief)];
        let mut above = None;
        for Item { finding, .. } in brief {
            let place = paint.with(
                DIM,
                format_args!("{}:", printable(&place(&finding.location))),
            );
            let repeated = above.replace(&finding.message) == Some(&finding.message);
            writeln!(
                self.out,
                "  {place} {}",
                printable(if repeated {
                    "the same"
                } else {
                    &finding.message
                })
            )?;
        }
        if let Some(rest) = group.rest(full.len() + brief.len()) {
            writeln!(
                self.out,
                "  and {rest}; see them all with --report FILE.html or --format json"
            )?;
        }
        let help = &rest[0].finding.help;
        if full.is_empty() && !help.is_empty() && rest.iter().all(|item| item.finding.help == *help)
        {
            writeln!(
                self.out,
                "  {}: {}",
                paint.with(BOLD, "help"),
                printable(help)
            )?;
        }
        Ok(())
    }

    fn summary(&mut self, summary: &Summary<'_>) -> fmt::Result {
        self.paragraph();
        summary
            .sentences()
            .iter()
            .try_for_each(|sentence| writeln!(self.out, "{sentence}"))?;
        summary
            .caveats()
            .iter()
            .try_for_each(|caveat| writeln!(self.out, "{}", self.paint.with(DIM, caveat)))?;
        let (outcome, tone) = summary.outcome();
        write!(
            self.out,
            "{}: {}.",
            self.paint.tone(tone, outcome),
            summary.findings()
        )?;
        if summary.levels.total() > 0 {
            self.out
                .push_str(" `xdr2xsd explain RULE` says more about a rule.");
        }
        writeln!(self.out)
    }
}
