use super::*;
use crate::diagnostics::Job;
use crate::diagnostics::rules::{ASSUMPTION, DANGLING_REFERENCE, DEAD_ANNOTATION, SECOND_ID};
use crate::report::Format;
use crate::report::fixtures::file;

/// A file as users have committed it. Every release must read it, so never edit it.
const VERSION_1: &str = include_str!("baseline-v1.json");

/// A run in `folder` whose one repeated finding stands on these lines.
fn run(folder: &str, lines: &[usize]) -> Report {
    let repeated: Vec<_> = lines
        .iter()
        .map(|line| (&DEAD_ANNOTATION, *line, "sql:field has no effect on Numéro"))
        .collect();
    let stock = file(
        folder,
        "views/stock.xdr",
        &[(&DANGLING_REFERENCE, 1, "Bin is not declared")],
    );
    Report::new(
        Job::Audit,
        vec![file(folder, "Orders.xdr", &repeated), stock],
    )
}

fn version_1() -> Baseline {
    Baseline::parse(VERSION_1.as_bytes()).unwrap()
}

#[test]
fn allow_beats_denied_warnings_but_not_a_denied_rule() {
    let findings = [&DEAD_ANNOTATION, &SECOND_ID, &ASSUMPTION].map(|rule| (rule, 1, ""));
    let judged = |allow: &[&str], deny: &[&str]| {
        let (mut policy, mut report) = (
            Policy::default(),
            Report::new(Job::Audit, vec![file("a", "b", &findings)]),
        );
        allow.iter().for_each(|id| policy.allow(id).unwrap());
        deny.iter().for_each(|id| policy.deny(id).unwrap());
        report.apply(&policy);
        (
            report
                .findings()
                .map(|finding| finding.level)
                .collect::<Vec<_>>(),
            report.allowed,
        )
    };
    use Level::{Error, Note, Warning};
    assert_eq!(judged(&[], &[]), (vec![Warning, Warning, Note], 0));
    assert_eq!(
        judged(&["second-id"], &["warnings"]),
        (vec![Error, Note], 1)
    );
    assert_eq!(
        judged(&["assumption"], &["assumption"]),
        (vec![Warning, Warning, Error], 0)
    );
}

#[test]
fn a_misspelt_rule_names_the_nearest() {
    let mut policy = Policy::default();
    assert_eq!(
        policy.allow("secnod-id").unwrap_err().nearest,
        Some("second-id")
    );
    assert_eq!(
        policy.deny("warning").unwrap_err().to_string(),
        "there is no rule `warning`; did you mean `warnings`?"
    );
    assert_eq!(policy.allow("warnings").unwrap_err().nearest, None);
}

#[test]
fn version_1_is_what_is_written() {
    assert_eq!(Baseline::of(&run("site", &[1, 2])).to_json(), VERSION_1);
}

#[test]
fn version_1_survives_moved_lines_a_moved_checkout_and_letter_case() {
    let mut report = run("D:/elsewhere", &[40, 90]);
    report.files[0].relative.make_ascii_uppercase();
    report.subtract(&version_1());
    assert_eq!((report.findings().count(), report.baselined), (0, 3));
}

#[test]
fn one_more_occurrence_is_new_and_keeps_its_fingerprint() {
    let whole = run("site", &[1, 2, 3]);
    let mut report = whole.clone();
    report.subtract(&version_1());
    report.subtract(&version_1());
    assert_eq!(fingerprints(&report), [fingerprints(&whole)[2].clone()]);
    assert_eq!(Baseline::of(&report), Baseline::of(&whole));
    for format in [Format::Json, Format::Sarif] {
        assert!(report.render(format).contains(&fingerprints(&whole)[2]));
    }
}

#[test]
fn a_baseline_opens_as_windows_tools_save_it() {
    let text = format!("\u{FEFF}{}", VERSION_1.replace('\n', "\r\n"));
    for bytes in [
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.into_bytes(),
    ] {
        assert_eq!(Baseline::parse(&bytes), Ok(version_1()));
    }
}

#[test]
fn a_wrong_file_is_refused_with_its_cause() {
    for (text, cause) in [
        (String::new(), "it is not JSON"),
        ("[".repeat(10_000), "it is not JSON"),
        ("[]".into(), "its `kind` is not"),
        (run("site", &[]).render(Format::Json), "it is a report"),
        (
            VERSION_1.replace(": 1,", ": 2,"),
            "format version 2 and this release reads up to 1",
        ),
        (
            VERSION_1.replace(": 1,", ": \"1\","),
            "`format_version` is not a whole number",
        ),
        (
            VERSION_1.replace("fingerprint", "id"),
            "missing field `fingerprint` at line 10",
        ),
    ] {
        let error = Baseline::parse(text.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
