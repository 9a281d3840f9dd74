use super::*;
use crate::diagnostics::rules::{ASSUMPTION, DANGLING_REFERENCE, DEAD_ANNOTATION, SECOND_ID};
use crate::diagnostics::{FileKind, Finding, Identity, Job, State};
use crate::report::Format;
use crate::report::fixtures::{file, finding};

/// Files as users have committed them. Every release must read them, so never edit them.
const VERSION_1: &str = include_str!("baseline-v1.json");
const VERSION_2: &str = include_str!("baseline-v2.json");
const VERSION_3: &str = include_str!("baseline-v3.json");

/// A run in `folder` whose one repeated finding appears on these lines.
fn run(folder: &str, lines: &[usize]) -> Report {
    let message = "sql:field has no effect on Numéro";
    let repeated = lines.iter().map(|line| (&DEAD_ANNOTATION, *line, message));
    let orders = file(folder, "Orders.xdr", &Vec::from_iter(repeated));
    let dangling = (&DANGLING_REFERENCE, 1, "Bin is not declared");
    let stock = file(folder, "views/stock.xdr", &[dangling]);
    Report::new(Job::Audit, vec![orders, stock])
}

fn version_1() -> Baseline {
    Baseline::parse(VERSION_1.as_bytes()).unwrap()
}

#[test]
fn allow_beats_denied_warnings_but_not_a_denied_rule() {
    let findings = [&DEAD_ANNOTATION, &SECOND_ID, &ASSUMPTION].map(|rule| (rule, 1, ""));
    let judged = |allow: &[&str], deny: &[&str]| {
        let mut policy = Policy::default();
        for id in allow {
            policy.allow(id).unwrap();
        }
        for id in deny {
            policy.deny(id).unwrap();
        }
        let mut report = Report::new(Job::Audit, vec![file("a", "b", &findings)]);
        report.apply(&policy);
        let levels: Vec<_> = report.findings().map(|finding| finding.level).collect();
        (levels, report.allowed)
    };
    use Level::{Error, Note, Warning};
    assert_eq!(judged(&[], &[]), (vec![Warning, Warning, Note], 0));
    let all_but_one = judged(&["second-id"], &["warnings"]);
    assert_eq!(all_but_one, (vec![Error, Note], 1));
    let both = judged(&["assumption"], &["assumption"]);
    assert_eq!(both, (vec![Warning, Warning, Error], 0));
}

#[test]
fn a_misspelled_rule_names_the_nearest() {
    let mut policy = Policy::default();
    let error = policy.allow("secnod-id").unwrap_err();
    assert_eq!(error.nearest, Some("second-id"));
    let expected = "there is no rule `warning`; did you mean `warnings`?";
    assert_eq!(policy.deny("warning").unwrap_err().to_string(), expected);
    assert_eq!(policy.allow("warnings").unwrap_err().nearest, None);
}

/// A run in `folder` with a finding of each sort: with names, with a case, with neither, and one
/// for several.
fn identified_run(folder: &str, wording: &str) -> Report {
    let at = |rule, name: &str| finding(rule, &format!("{folder}/{name}"), 1, wording);
    let mut schema = file(folder, "views/Orders.xdr", &[(&SECOND_ID, 1, "anonymous")]);
    let mut for_several = at(&ASSUMPTION, "views/Orders.xdr");
    for node in ["Order/@Total", "Line/@Price"] {
        for_several.covered.push(Identity {
            names: vec![node.into()],
            case: "money",
            state: State::of([node]),
        });
    }
    schema.findings.extend([
        at(&DEAD_ANNOTATION, "views/Orders.xdr").about(["sql:field", "Numéro"]),
        at(&DEAD_ANNOTATION, "views/Orders.xdr").case("ignored"),
        for_several,
        at(&DANGLING_REFERENCE, "grams/add.xml").about(["Bin"]),
    ]);
    Report::new(Job::Audit, vec![schema])
}

fn left_by_version_2(mut report: Report) -> Vec<&'static str> {
    report.subtract(&Baseline::parse(VERSION_2.as_bytes()).unwrap());
    report.findings().map(|finding| finding.rule).collect()
}

#[test]
fn version_3_is_what_is_written() {
    let written = Baseline::of(&identified_run("site", "as it was worded")).to_json();
    assert_eq!(written, VERSION_3.replace("\r\n", "\n"));
}

#[test]
fn only_version_3_notices_a_changed_state() {
    let mut report = identified_run("site", "");
    report.files[0].findings[3].covered[1].state = State::of(["edited"]);
    assert!(left_by_version_2(report.clone()).is_empty());

    report.subtract(&Baseline::parse(VERSION_3.as_bytes()).unwrap());
    let left: Vec<_> = report.findings().collect();
    assert_eq!(left.len(), 1);
    assert!(left[0].help.starts_with("the baseline accepted this, but"));
}

#[test]
fn a_baseline_that_was_read_keeps_its_version() {
    assert_eq!(version_1().to_json(), VERSION_1.replace("\r\n", "\n"));
}

#[test]
fn version_2_survives_rewording_refiling_and_a_moved_checkout() {
    let mut report = identified_run("D:/elsewhere", "in other words");
    assert!(left_by_version_2(report.clone()).is_empty());

    let mut gram = file("D:/elsewhere", "grams/add.xml", &[]);
    gram.kind = FileKind::Updategram;
    gram.findings.extend(report.files[0].findings.pop());
    report.files.push(gram);
    assert!(left_by_version_2(report).is_empty());
}

#[test]
fn version_2_accepts_nothing_that_differs_in_name_case_or_file() {
    type Edit = fn(&mut Finding);
    let edits: [(usize, Edit); 6] = [
        (0, |anonymous| anonymous.message.push('!')),
        (1, |named| named.identity.names[1].push('s')),
        (1, |named| named.identity.names.reverse()),
        (2, |cased| cased.identity.case = "other"),
        (3, |merged| merged.covered[1].names[0].push('s')),
        (4, |refiled| refiled.location.path.push('l')),
    ];
    for (position, edit) in edits {
        let mut report = identified_run("site", "");
        let edited = &mut report.files[0].findings[position];
        edit(edited);
        let rule = edited.rule;
        assert_eq!(left_by_version_2(report), [rule]);
    }
}

#[test]
fn a_finding_for_several_stays_accepted_when_one_is_fixed() {
    let mut report = identified_run("site", "");
    report.files[0].findings[3].covered.remove(0);
    assert!(left_by_version_2(report).is_empty());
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
    assert_eq!(report.findings().count(), 1);
    assert_eq!(Baseline::of(&report), Baseline::of(&whole));
    let third = &fingerprints(&whole)[2];
    assert!(report.render(Format::Json).contains(third.version_2()));
    let sarif = report.render(Format::Sarif);
    assert!(sarif.contains(third.version_2()) && sarif.contains(&third.version_1));
}

#[test]
fn a_baseline_opens_as_windows_tools_save_it() {
    let text = format!("\u{FEFF}{}", VERSION_1.replace('\n', "\r\n"));
    let utf_16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(Baseline::parse(&utf_16), Ok(version_1()));
    assert_eq!(Baseline::parse(text.as_bytes()), Ok(version_1()));
}

#[test]
fn a_wrong_file_is_refused_with_its_cause() {
    let check = |text: &str, cause: &str| {
        let error = Baseline::parse(text.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    };
    check("", "it is not JSON");
    check(&"[".repeat(10_000), "it is not JSON");
    check("[]", "its `kind` is not");
    check(&run("site", &[]).render(Format::Json), "it is a report");
    let newer = VERSION_1.replace(": 1,", ": 4,");
    check(&newer, "format version 4 and this release reads up to 3");
    let quoted = VERSION_1.replace(": 1,", ": \"1\",");
    check(&quoted, "`format_version` is not a whole number");
    let renamed = VERSION_1.replace("fingerprint", "id");
    check(&renamed, "missing field `fingerprint` at line 10");
}
