//! For a terminal. An audit opens with its plan, and a comparison with what changed.

mod files;
mod findings;
mod page;
mod paint;
mod plan;
pub mod snippet;

use std::fmt::{self, Write};

pub use page::Detail;
use page::Page;
use paint::DIM;
pub use paint::Paint;

use super::contents::Contents;
use super::summary::Summary;
use super::written;
use crate::diagnostics::{Job, Report};

pub fn write(out: &mut String, report: &Report, paint: Paint, detail: Detail) -> fmt::Result {
    let contents = Contents::of(report);
    let mut page = Page {
        out,
        paint,
        detail,
        job: report.job,
    };
    if report.job == Job::Audit {
        audit(&mut page, &contents)
    } else {
        comparison(&mut page, &contents)
    }
}

/// Only the plan, without colour. Empty if there is none.
pub fn plan_alone(contents: &Contents<'_>) -> String {
    written(|out| {
        let mut page = Page {
            out,
            paint: Paint::PLAIN,
            detail: Detail::Short,
            job: contents.report.job,
        };
        plan::write(&mut page, contents)
    })
}

fn audit(page: &mut Page<'_>, contents: &Contents<'_>) -> fmt::Result {
    plan::write(page, contents)?;
    if page.is_verbose() {
        files::inventory(page, contents.report)?;
        findings::others(page, "Findings", &contents.others)?;
    }
    files::unsearched(page, contents.report)?;
    summary(page, &contents.summary)
}

fn comparison(page: &mut Page<'_>, contents: &Contents<'_>) -> fmt::Result {
    findings::changes(page, &contents.changes)?;
    let title = if contents.changes.is_empty() {
        "Findings"
    } else {
        "Other findings"
    };
    if page.is_verbose() {
        findings::others(page, title, &contents.others)?;
    } else {
        findings::others(page, title, &contents.unplanned())?;
    }
    files::list(page, contents.report)?;
    files::unsearched(page, contents.report)?;
    summary(page, &contents.summary)?;
    plan::write(page, contents)
}

fn summary(page: &mut Page<'_>, summary: &Summary<'_>) -> fmt::Result {
    let paint = page.paint;
    page.paragraph();
    for sentence in summary.sentences() {
        writeln!(page.out, "{sentence}")?;
    }
    for caveat in summary.caveats() {
        writeln!(page.out, "{}", paint.with(DIM, caveat))?;
    }
    if summary.levels.total() > 0 {
        let hint = if page.is_verbose() {
            "`xdr2xsd explain RULE` says more about a rule."
        } else {
            "--verbose shows every finding with its source lines and SQL. `xdr2xsd explain RULE` says more about a rule."
        };
        writeln!(page.out, "{}", paint.with(DIM, hint))?;
    }
    let outcome = paint.tone(summary.tone(), summary.outcome());
    write!(page.out, "{outcome}: {}.", summary.findings())?;
    if let Some(answer) = summary.answer() {
        write!(page.out, " {answer}")?;
    }
    writeln!(page.out)
}
