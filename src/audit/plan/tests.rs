use std::path::Path;

use super::tasks::ROWS;
use super::*;
use crate::diagnostics::{FileKind, FileReport, Readiness, Rule, Verdict, rules};

fn file(path: &str, kind: FileKind, broken: &[&Rule]) -> FileReport {
    let mut file = FileReport::new(path.into(), path.into(), kind);
    for rule in broken {
        let finding = rule.in_file(Path::new(path), "cause", "way out");
        file.findings.push(finding);
    }
    file
}

fn schema(path: &str, broken: &[&Rule]) -> FileReport {
    let mut schema = file(path, FileKind::Xdr, broken);
    let readiness = Readiness::of(&schema.findings);
    schema.readiness = Some(readiness);
    if readiness != Readiness::Blocked {
        schema.verdict = Some(Verdict::Identical);
    }
    schema
}

fn audit(files: Vec<FileReport>) -> Report {
    let mut report = Report::new(Job::Audit, files);
    report.catalog_given = true;
    report
}

fn outline<'r>(plan: &Plan<'r>) -> Vec<(Phase, Vec<&'r str>)> {
    let steps = plan.steps.iter();
    steps.map(|step| (step.phase, step.paths())).collect()
}

#[test]
fn every_rule_has_one_row() {
    for Rule { id, .. } in Rule::all() {
        let listed = ROWS.iter().flat_map(|(_, _, rules)| *rules);
        let rows = listed.filter(|listed| listed.id == *id).count();
        assert_eq!(rows, 1, "give {id} one row in ROWS");
    }
}

/// An audit in which every rule has a finding at one level.
fn every_rule_at(level: Level) -> Report {
    let mut schema = schema("a.xdr", &Vec::from_iter(Rule::all()));
    for finding in &mut schema.findings {
        finding.level = level;
    }
    audit(vec![schema])
}

#[test]
fn every_warning_and_error_is_in_one_step() {
    for report in [Level::Warning, Level::Error].map(every_rule_at) {
        let steps = plan(&report).steps;
        assert!(steps.is_sorted_by_key(|step| step.phase));
        let placed: usize = steps.iter().map(|step| step.findings.len()).sum();
        assert_eq!(placed, Rule::all().count());
    }
}

#[test]
fn a_note_is_never_urgent() {
    let report = every_rule_at(Level::Note);
    let steps = plan(&report).steps;
    assert!(steps.iter().all(|step| step.phase == Phase::Optional));
    let rules: Vec<_> = steps.iter().flat_map(PlanStep::rules).collect();
    assert!(rules.contains(&"assumption") && !rules.contains(&"recursion-bounded"));
}

#[test]
fn a_dead_backup_does_not_outrank_a_url() {
    let report = audit(vec![
        schema("Copy of a.xdr", &[&rules::MISSING_COLUMN]),
        schema("a.xdr", &[]),
        schema("b.xdr", &[&rules::DANGLING_REFERENCE]),
        file("z.htm", FileKind::Code, &[&rules::IIS_VIRTUAL_DIRECTORY]),
    ]);
    let plan = plan(&report);
    let expected = [
        (Phase::Breaks, vec!["z.htm"]),
        (Phase::Blocks, vec!["b.xdr"]),
        (Phase::Optional, vec!["Copy of a.xdr"]),
    ];
    assert_eq!(outline(&plan), expected);
    assert!(plan.answer[0].starts_with("Not ready to upgrade: 1 file"));
    assert!(plan.answer[1].starts_with("1 of the 2 XDR schemas"));
    assert!(plan.hints[0].ends_with("--exclude \"Copy of *\""));
}

#[test]
fn a_copy_is_recognised_by_its_name_and_by_its_original() {
    for (path, pattern) in [
        ("s/a.xdr.BAK", Some("*.bak")),
        ("s/a - Kopie (2).xdr", Some("* - Kopie*")),
        ("s/a - copy (2) - Copyright.xdr", Some("* - Copy*")),
        ("s/a_old.xdr", Some("s/a_old.xdr")),
        ("Backup/s/a.xdr", Some("Backup/s/a.xdr")),
        ("s/b_old.xdr", None),
        ("s/a - copyright.xdr", None),
        ("old/s/b.xdr", None),
        ("s/é.xdr", None),
    ] {
        let report = audit(vec![schema("s/a.xdr", &[]), schema(path, &[])]);
        let hints = plan(&report).hints;
        let hinted = hints.first().and_then(|hint| hint.split('"').nth(1));
        assert_eq!(hinted, pattern, "{path}");
    }
}

#[test]
fn a_copy_that_is_in_use_is_live_and_no_hint_excludes_it() {
    let mut used = schema("a.xdr.bak", &[&rules::MISSING_COLUMN]);
    used.used_by.push("t.xml".into());
    let mut template = file("t.xml", FileKind::Template, &[]);
    template.uses.push("a.xdr.bak".into());
    let report = audit(vec![used, schema("b.xdr.bak", &[]), template]);
    let plan = plan(&report);
    assert_eq!(outline(&plan), [(Phase::Breaks, vec!["a.xdr.bak"])]);
    assert!(plan.hints[0].ends_with("--exclude \"b.xdr.bak\""));
}

#[test]
fn a_baseline_does_not_make_a_schema_convert() {
    let mut report = audit(vec![schema("a.xdr", &[&rules::ILL_FORMED_XML])]);
    report.files[0].findings.clear();
    report.baselined = 1;
    let answer = plan(&report).answer;
    assert!(answer[1].contains("baseline"));
    assert!(answer[2].contains("must be fixed"));
}

#[test]
fn a_conversion_lists_only_what_is_left() {
    let files = vec![
        schema("a.xdr", &[&rules::ASSUMPTION]),
        file("a.vbs", FileKind::Code, &[&rules::XDR_REFERENCE]),
    ];
    let report = Report::new(Job::Convert, files);
    let plan = plan(&report);
    assert_eq!(outline(&plan), [(Phase::After, vec!["a.vbs"])]);
    assert!(plan.answer.is_empty());
    assert!(matches!(&plan.hints[..], [hint] if hint.contains("`xdr2xsd audit`")));

    let schemas_only = Report::new(Job::Convert, vec![schema("a.xdr", &[])]);
    assert!(super::plan(&schemas_only).hints.is_empty());
}

#[test]
fn an_xsd_that_does_not_compile_fails_as_it_is() {
    let report = audit(vec![file("a.xsd", FileKind::Xsd, &[&rules::INVALID_XSD])]);
    assert_eq!(outline(&plan(&report)), [(Phase::Breaks, vec!["a.xsd"])]);
}

#[test]
fn the_answer_admits_what_it_leaves_out() {
    let copy = file("a.asp.bak", FileKind::Code, &[&rules::VERSIONED_PROGID]);
    let report = audit(vec![schema("a.xdr", &[]), copy]);
    assert_eq!(plan(&report).answer[1], "That leaves out unused copies.");
}

#[test]
fn a_schema_is_called_unused_only_if_every_name_in_code_is_known() {
    let mut used = schema("a.xdr", &[]);
    used.used_by.push("a.asp".into());
    let code = file("a.asp", FileKind::Code, &[&rules::XDR_REFERENCE]);
    let mut report = audit(vec![code, used, schema("b.xdr", &[])]);
    assert!(plan(&report).hints[0].contains("uses 1 XDR schema."));
    report.files[0].findings[0].identity.case = "computed";
    assert!(plan(&report).hints.is_empty());
}
