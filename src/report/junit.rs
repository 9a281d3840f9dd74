//! JUnit XML: a suite for each file; a case for the file itself and for each of the user's queries.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::items::{Item, users_queries};
use super::outline::{Detail, ReportOutline};
use super::status::Status;
use super::text::{self, Paint, snippet};
use super::words::{Label, count, printable};
use super::{items, written};
use crate::diagnostics::{FileReport, Job, MARKER, Report};
use crate::input::xml::Escape;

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
    let outline = ReportOutline::of(report, Detail::UpTo(FINDINGS_PER_CASE));
    let files = report.files.iter();
    let suites: Vec<_> = files.map(|file| cases(file, report.job)).collect();

    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    // The root may hold only suites, so the summary is a comment. That may not hold two hyphens in
    // a row.
    let mut summary = [&outline.opening[..], &outline.closing].concat();
    summary.push(outline.conclusion.line());
    writeln!(out, "<!-- {MARKER}")?;
    for sentence in summary {
        writeln!(out, "{}", printable(&sentence).replace("--", "-\u{2010}"))?;
    }
    writeln!(out, "-->")?;
    let job = report.job.label();
    let totals = totals(suites.iter().flatten());
    writeln!(out, r#"<testsuites name="xdr2xsd {job}" {totals}>"#)?;
    plan(out, &outline)?;
    for (file, cases) in report.files.iter().zip(&suites) {
        suite(out, file, cases)?;
    }
    writeln!(out, "</testsuites>")
}

/// A suite with no cases, since the findings of the plan fail those of their files.
fn plan(out: &mut String, outline: &ReportOutline<'_>) -> fmt::Result {
    let plan = text::steps(outline);
    if plan.is_empty() {
        return Ok(());
    }
    writeln!(out, r#"  <testsuite name="plan" {}>"#, totals([].iter()))?;
    writeln!(out, "    <system-out>{}</system-out>", lines(&plan))?;
    writeln!(out, "  </testsuite>")
}

fn suite(out: &mut String, file: &FileReport, cases: &[Case<'_>]) -> fmt::Result {
    let path = escaped(&file.path);
    let totals = totals(cases.iter());
    writeln!(out, r#"  <testsuite name="{path}" {totals}>"#)?;
    for case in cases {
        let name = escaped(case.name);
        writeln!(
            out,
            r#"    <testcase classname="{path}" name="{name}" file="{path}">"#
        )?;
        if let Some(first) = case.errors.first() {
            let rule = first.finding.rule;
            let message = escaped(&first.finding.message);
            write!(out, r#"      <failure type="{rule}" message="{message}">"#)?;
            writeln!(out, "{}</failure>", details(&case.errors))?;
        }
        write!(out, "      <system-out>{}", case.outcome)?;
        writeln!(out, "{}</system-out>", details(&case.others))?;
        writeln!(out, "    </testcase>")?;
    }
    writeln!(out, "  </testsuite>")
}

impl<'a> Case<'a> {
    fn new(name: &'a str, outcome: &'static str) -> Self {
        Self {
            name,
            outcome,
            errors: Vec::new(),
            others: Vec::new(),
        }
    }
}

fn cases(file: &FileReport, job: Job) -> Vec<Case<'_>> {
    const OF_FILE: usize = 0;
    let mut cases = vec![Case::new(&file.relative, Status::of(file, job).label())];
    let mut by_xpath = FxHashMap::default();
    for query in users_queries(file) {
        if !by_xpath.contains_key(&query.xpath) {
            by_xpath.insert(&query.xpath, cases.len());
            cases.push(Case::new(&query.xpath, query.verdict.label()));
        }
    }
    for item in items::of_file(file) {
        let xpath = item.finding.xpath.as_ref();
        let of_query = xpath.and_then(|xpath| by_xpath.get(xpath).copied());
        let case = &mut cases[of_query.unwrap_or(OF_FILE)];
        if item.finding.is_error() {
            case.errors.push(item);
        } else {
            case.others.push(item);
        }
    }
    cases
}

fn totals<'a>(cases: impl Iterator<Item = &'a Case<'a>> + Clone) -> String {
    let failures = cases.clone().filter(|case| !case.errors.is_empty()).count();
    let tests = cases.count();
    format!(r#"tests="{tests}" failures="{failures}" errors="0""#)
}

fn details(items: &[Item<'_>]) -> String {
    let mut details = String::new();
    for item in items.iter().take(FINDINGS_PER_CASE) {
        let text = written(|out| snippet::write(out, item.finding, item.query, Paint::PLAIN));
        details += &lines(&text);
    }
    if items.len() > FINDINGS_PER_CASE {
        let rest = count(items.len() - FINDINGS_PER_CASE, "more finding");
        details += &lines(&format!("and {rest} in the JSON report"));
    }
    details
}

/// Text as the content of an element, starting and ending with a line break.
fn lines(text: &str) -> String {
    let lines: Vec<_> = text.lines().map(escaped).collect();
    format!("\n{}\n", lines.join("\n"))
}

/// One line of users' text, for content or for a double-quoted attribute.
fn escaped(text: &str) -> String {
    Escape::Attribute.apply(&printable(text)).into_owned()
}
