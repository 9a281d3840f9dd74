//! JUnit XML: a suite for each file; a case for the file itself and for each of the user's queries.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::items::{self, Item, users_queries};
use super::outline::{Detail, ReportOutline};
use super::paint::Paint;
use super::status::Status;
use super::text::{self, snippet};
use super::words::{Label, count, printable};
use crate::diagnostics::{FileReport, Job, MARKER, Report};
use crate::input::xml::Escape;

/// Findings shown of one case's errors, and of its other findings.
const FINDINGS_PER_CASE: usize = 50;

/// Its name holds no verdict and no line, so that a CI server can follow it from run to run.
struct Case<'a> {
    name: &'a str,
    outcome: &'static str,
    items: Vec<Item<'a>>,
}

pub fn render(report: &Report) -> String {
    let outline = ReportOutline::of(report, Detail::UpTo(FINDINGS_PER_CASE));
    let files = report.files.iter();
    let suites: Vec<_> = files.map(|file| cases(file, report.job)).collect();

    // The root may hold only suites, so the summary is a comment. That may not hold two hyphens in
    // a row.
    let mut xml = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- {MARKER}\n");
    let conclusion = [outline.conclusion.line()];
    for sentence in [&outline.opening[..], &outline.closing, &conclusion].concat() {
        xml += &format!("{}\n", printable(&sentence).replace("--", "-\u{2010}"));
    }
    let job = report.job.label();
    let all = totals(suites.iter().flatten());
    xml += &format!("-->\n<testsuites name=\"xdr2xsd {job}\" {all}>\n");

    // The plan has no cases, since its findings fail those of their files.
    let plan = text::steps(&outline);
    if !plan.is_empty() {
        xml += &format!("  <testsuite name=\"plan\" {}>\n", totals([].iter()));
        xml += &format!("    <system-out>{}</system-out>\n", content(&plan));
        xml += "  </testsuite>\n";
    }
    for (file, cases) in report.files.iter().zip(&suites) {
        xml += &suite(file, cases);
    }
    xml + "</testsuites>\n"
}

fn suite(file: &FileReport, cases: &[Case<'_>]) -> String {
    let path = escaped(&file.path);
    let mut xml = format!("  <testsuite name=\"{path}\" {}>\n", totals(cases.iter()));
    for case in cases {
        let name = escaped(case.name);
        xml += &format!("    <testcase classname=\"{path}\" name=\"{name}\" file=\"{path}\">\n");
        let (errors, others): (Vec<_>, _) = case.items.iter().partition(|it| it.finding.is_error());
        if let Some(first) = errors.first() {
            let rule = first.finding.rule;
            let message = escaped(&first.finding.message);
            xml += &format!("      <failure type=\"{rule}\" message=\"{message}\">");
            xml += &format!("{}</failure>\n", details(&errors));
        }
        let others = details(&others);
        xml += &format!("      <system-out>{}{others}</system-out>\n", case.outcome);
        xml += "    </testcase>\n";
    }
    xml + "  </testsuite>\n"
}

fn cases(file: &FileReport, job: Job) -> Vec<Case<'_>> {
    const OF_FILE: usize = 0;
    let case = |name, outcome| Case {
        name,
        outcome,
        items: Vec::new(),
    };
    let mut cases = vec![case(&file.relative, Status::of(file, job).label())];
    let mut by_xpath = FxHashMap::default();
    for query in users_queries(file).into_iter().unique_by(|it| &it.xpath) {
        by_xpath.insert(&query.xpath, cases.len());
        cases.push(case(&query.xpath, query.verdict.label()));
    }
    for item in items::of_file(file, job) {
        let xpath = item.finding.xpath.as_ref();
        let of_query = xpath.and_then(|xpath| by_xpath.get(xpath).copied());
        cases[of_query.unwrap_or(OF_FILE)].items.push(item);
    }
    cases
}

fn totals<'a>(cases: impl Iterator<Item = &'a Case<'a>> + Clone) -> String {
    let has_failed = |case: &&Case<'_>| case.items.iter().any(|it| it.finding.is_error());
    let failures = cases.clone().filter(has_failed).count();
    let tests = cases.count();
    format!(r#"tests="{tests}" failures="{failures}" errors="0""#)
}

fn details(items: &[&Item<'_>]) -> String {
    let mut details = String::new();
    for item in items.iter().take(FINDINGS_PER_CASE) {
        details += &content(&snippet::lines(item.finding, item.query, Paint::PLAIN));
    }
    if items.len() > FINDINGS_PER_CASE {
        let rest = count(items.len() - FINDINGS_PER_CASE, "more finding");
        details += &format!("\nand {rest} in the JSON report\n");
    }
    details
}

/// Lines as the content of an element, starting and ending with a line break.
fn content(lines: &[String]) -> String {
    format!("\n{}\n", lines.iter().map(|line| escaped(line)).join("\n"))
}

/// One line of users' text, for content or for a double-quoted attribute.
fn escaped(text: &str) -> String {
    Escape::Attribute.apply(&printable(text)).into_owned()
}
