//! A line for each file, with the user's queries under it.

use std::fmt::{self, Write};

use super::page::Page;
use super::paint::DIM;
use crate::diagnostics::{FileReport, Job, Report, Verdict};
use crate::report::items::{is_unused, users_queries};
use crate::report::status::{Status, worst_first};
use crate::report::tally::Tally;
use crate::report::words::{Label, printable, shorten, some_of};

/// A longer list would push the findings off the screen.
const MOST_FILES: usize = 40;
const QUERIES_PER_FILE: usize = 10;
const QUERY_CHARS: usize = 200;
const LINKS_PER_FILE: usize = 5;

/// The files of a conversion or a comparison. Of too many, the worst.
pub fn list(page: &mut Page<'_>, report: &Report) -> fmt::Result {
    let mut files = worst_first(report);
    let rest = if files.len() > MOST_FILES && !page.is_verbose() {
        files.split_off(MOST_FILES / 2)
    } else {
        files.sort_by_key(|(_, file)| &file.path);
        Vec::new()
    };
    section(page, "Files", &files)?;
    if !rest.is_empty() {
        let statuses: Tally<_> = rest.iter().map(|(status, _)| *status).collect();
        let rest = statuses.sentence("more file");
        writeln!(page.out, "and {rest}; --verbose lists them")?;
    }
    Ok(())
}

/// The files of an audit: what each is, what it uses and what uses it.
pub fn inventory(page: &mut Page<'_>, report: &Report) -> fmt::Result {
    let files = report.files.iter();
    let files = files.map(|file| (Status::of(file, report.job), file));
    let (schemas, others): (Vec<_>, Vec<_>) = files.partition(|(_, file)| file.kind.is_schema());
    section(page, "Schemas", &schemas)?;
    section(page, "Other files", &others)
}

/// The files that the summary counts as not searched.
pub fn unsearched(page: &mut Page<'_>, report: &Report) -> fmt::Result {
    if !page.is_verbose() || report.unsearched.is_empty() {
        return Ok(());
    }
    page.heading("Not searched for callers")?;
    for path in &report.unsearched {
        writeln!(page.out, "{}", printable(path))?;
    }
    Ok(())
}

fn section(page: &mut Page<'_>, title: &str, files: &[(Status, &FileReport)]) -> fmt::Result {
    let Some(width) = files.iter().map(|(status, _)| status.label().len()).max() else {
        return Ok(());
    };
    page.heading(title)?;
    let indent = " ".repeat(width + 4);
    for (status, file) in files {
        line(page, *status, file, width)?;
        if page.job == Job::Audit {
            links(page, file, &indent)?;
        }
        queries(page, file, &indent)?;
    }
    Ok(())
}

fn line(page: &mut Page<'_>, status: Status, file: &FileReport, width: usize) -> fmt::Result {
    let paint = page.paint;
    let label = paint.tone(status, format_args!("{:width$}", status.label()));
    write!(page.out, "{label}  {}", printable(&file.path))?;
    if let Some(output) = &file.output {
        write!(page.out, " -> {}", printable(output))?;
    }
    let mut remarks = Vec::new();
    if let Some(verdict) = status.hidden_verdict(file) {
        remarks.push(format!("queries: {}", verdict.label()));
    }
    if page.job == Job::Audit {
        remarks.push(file.kind.label().to_owned());
        if is_unused(file) {
            remarks.push("used by no audited file".to_owned());
        }
    }
    if !file.findings.is_empty() {
        remarks.push(Tally::of_file(file).phrase());
    }
    if !remarks.is_empty() {
        let remarks = format!("({})", remarks.join("; "));
        write!(page.out, " {}", paint.with(DIM, remarks))?;
    }
    writeln!(page.out)
}

fn links(page: &mut Page<'_>, file: &FileReport, indent: &str) -> fmt::Result {
    for (verb, paths) in [("uses", &file.uses), ("used by", &file.used_by)] {
        if !paths.is_empty() {
            let paths = some_of(paths, LINKS_PER_FILE, |path| printable(path).into_owned());
            writeln!(page.out, "{indent}{} {paths}", page.paint.with(DIM, verb))?;
        }
    }
    Ok(())
}

fn queries(page: &mut Page<'_>, file: &FileReport, indent: &str) -> fmt::Result {
    let mut queries = users_queries(file);
    let mut rest = Vec::new();
    if !page.is_verbose() {
        // A changed query stands under its cause already.
        queries.retain(|query| query.verdict != Verdict::Different);
        rest = queries.split_off(queries.len().min(QUERIES_PER_FILE));
    }
    for query in queries {
        let label = format_args!("{:10}", query.verdict.label());
        let verdict = page.paint.tone(query.verdict, label);
        let xpath = shorten(&query.xpath, QUERY_CHARS);
        writeln!(page.out, "{indent}{verdict}  {}", printable(&xpath))?;
    }
    if !rest.is_empty() {
        let verdicts: Tally<_> = rest.iter().map(|query| query.verdict).collect();
        writeln!(page.out, "{indent}and {}", verdicts.sentence("more query"))?;
    }
    Ok(())
}
