//! JUnit XML: a suite for each file; a case for the file itself and for each of the user's queries.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::items::{Item, users_queries};
use super::snippet::Paint;
use super::summary::{Status, Summary};
use super::words::{Label, Markup, count};
use super::{items, snippet, written};
use crate::diagnostics::{FileReport, Job, Report};

/// Findings shown of one case's errors, and of its other findings.
const FINDINGS_PER_CASE: usize = 50;

/// Its name holds no verdict and no line, so that a CI server can follow it from run to run.
struct Case<'a> {
    name: &'a str,
    outcome: &'static str,
    errors: Vec<Item<'a>>,
    others: Vec<Item<'a>>,
}

pub fn write(out: &mut String, report: &Report) -> fmt::Result {
    let suites: Vec<_> = report
        .files
        .iter()
        .map(|file| (Markup(&file.path), cases(file, report.job)))
        .collect();
    let summary = Summary::of(report);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    // The root may hold only suites, so the summary is a comment.
    writeln!(out, "<!--\n{}", summary.sentences().join("\n"))?;
    summary
        .caveats()
        .iter()
        .try_for_each(|caveat| writeln!(out, "{caveat}"))?;
    writeln!(out, "{}: {}.\n-->", summary.outcome().0, summary.findings())?;
    let all = suites.iter().flat_map(|(_, cases)| cases);
    writeln!(
        out,
        r#"<testsuites name="xdr2xsd {}" {}>"#,
        report.job.label(),
        totals(all)
    )?;
    for (path, cases) in &suites {
        writeln!(
            out,
            r#"  <testsuite name="{path}" {}>"#,
            totals(cases.iter())
        )?;
        for case in cases {
            writeln!(
                out,
                r#"    <testcase classname="{path}" name="{}" file="{path}">"#,
                Markup(case.name)
            )?;
            if let Some(Item { finding, .. }) = case.errors.first() {
                let (message, text) = (Markup(&finding.message), details(&case.errors));
                writeln!(
                    out,
                    r#"      <failure type="{}" message="{message}">{text}</failure>"#,
                    finding.rule
                )?;
            }
            writeln!(
                out,
                "      <system-out>{}{}</system-out>",
                case.outcome,
                details(&case.others)
            )?;
            writeln!(out, "    </testcase>")?;
        }
        writeln!(out, "  </testsuite>")?;
    }
    writeln!(out, "</testsuites>")
}

fn cases(file: &FileReport, job: Job) -> Vec<Case<'_>> {
    let case = |name, outcome| Case {
        name,
        outcome,
        errors: Vec::new(),
        others: Vec::new(),
    };
    let mut cases = vec![case(&file.relative, Status::of(file, job).label())];
    let mut by_xpath = FxHashMap::default();
    for query in users_queries(file) {
        by_xpath.entry(&query.xpath).or_insert_with(|| {
            cases.push(case(&query.xpath, query.verdict.label()));
            cases.len() - 1
        });
    }
    for item in items::of_file(file) {
        let case = &mut cases[item
            .finding
            .xpath
            .as_ref()
            .and_then(|xpath| by_xpath.get(xpath))
            .map_or(0, |at| *at)];
        if item.finding.is_error() {
            &mut case.errors
        } else {
            &mut case.others
        }
        .push(item);
    }
    cases
}

fn totals<'a>(cases: impl Iterator<Item = &'a Case<'a>> + Clone) -> String {
    let failures = cases.clone().filter(|case| !case.errors.is_empty()).count();
    format!(
        r#"tests="{}" failures="{failures}" errors="0""#,
        cases.count()
    )
}

fn details(items: &[Item<'_>]) -> String {
    written(|out| {
        for item in items.iter().take(FINDINGS_PER_CASE) {
            let text = written(|out| snippet::write(out, item.finding, item.query, Paint::PLAIN));
            text.lines()
                .try_for_each(|line| write!(out, "\n{}", Markup(line)))?;
            out.push('\n');
        }
        match items.len().saturating_sub(FINDINGS_PER_CASE) {
            0 => Ok(()),
            rest => writeln!(
                out,
                "\nand {} in the JSON report",
                count(rest, "more finding")
            ),
        }
    })
}
