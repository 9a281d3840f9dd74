use Level::{Error, Note, Warning};

use super::Format;
use super::fixtures::{awkward_texts, difference, file, finding, write_example};
use crate::diagnostics::{
    ComparedData, FileKind, FileReport, Job, Level, Readiness, Report, Rule, ServerTestCounts,
    ServerTestFolder, Verdict, WriteVerdict, rules,
};
use crate::input::source::Source;

const JOBS: [Job; 3] = [Job::Verify, Job::Audit, Job::Convert];
const SAME: Option<WriteVerdict> = Some(WriteVerdict::Same);

/// For each awkward text, a run of each job in turn, with examples of reading and of writing.
fn awkward_reports() -> impl Iterator<Item = (String, Report)> {
    awkward_texts().enumerate().map(|(nth, text)| {
        let mut report = difference(&text);
        report.job = JOBS[nth % 3];
        report.idle_exclusions.push(format!("{text}--->"));
        if nth % 2 == 1 {
            report.files[0].findings[0].example = Some(Box::new(write_example(&text)));
        }
        (text, report)
    })
}

fn many(files: usize, text: &str) -> Report {
    let files = (0..files).flat_map(|nth| difference(&format!("{text}{nth}")).files);
    Report::new(Job::Verify, files.collect())
}

fn json(report: &Report, format: Format) -> serde_json::Value {
    serde_json::from_str(&report.render(format)).unwrap()
}

/// A schema that reads and writes as before, and has findings of these rules at these levels.
fn unchanged(name: &str, findings: &[(&Rule, Level)]) -> FileReport {
    let mut schema = file("old", name, &[]);
    for (rule, level) in findings {
        let found = finding(rule, &schema.path, 1, "m");
        schema.findings.push(found.at_level(*level));
    }
    schema.output = Some(format!("new/{name}"));
    schema.verdict = Some(Verdict::Identical);
    schema.writes = SAME;
    schema
}

#[track_caller]
fn assert_says(report: &Report, format: Format, words: &str) {
    let output = report.render(format);
    assert!(output.contains(words), "{format} lacks {words}:\n{output}");
}

#[test]
fn text_shows_a_failing_query_and_its_namespaces() {
    let report = difference("x");
    assert_says(&report, Format::Text, "  + (the query fails: x)\n");
    assert_says(&report, Format::Text, "shows every finding in full.");
    assert!(report.render_verbose(false).contains("= namespace: x\n"));
}

#[test]
fn a_changed_query_whose_cause_is_accepted_stands_by_itself() {
    let mut report = difference("x");
    report.files[0].findings.remove(0);
    let expected = "error[query-different]: x\n  SQL of /x[1]\n  - old x\n  + new x\n";
    assert_says(&report, Format::Text, expected);
    for format in [Format::Markdown, Format::Html] {
        assert_says(&report, format, "new");
        assert_says(&report, format, "query-different");
    }
}

#[test]
fn a_changed_query_keeps_an_example_that_its_cause_lacks() {
    let mut report = difference("x");
    let findings = &mut report.files[0].findings;
    findings[1].example = findings[0].example.take();
    assert_says(&report, Format::Text, "error[query-different]: x\n  row");
    assert_eq!(report.render(Format::Html).matches("<article").count(), 2);
}

#[test]
fn a_note_that_changes_a_query_ranks_with_the_errors() {
    let mut report = many(2, "x");
    report.files[0].findings.truncate(1);
    report.files[0].findings[0].level = Warning;
    report.files[1].findings[0].level = Note;
    let expected = "queries.\n\nnote[view-different]: x1\n  row";
    assert_says(&report, Format::Text, expected);
}

#[test]
fn annotations_land_in_the_new_file_if_there_is_one() {
    let mut report = difference("x");
    for (job, files) in [
        (Job::Verify, ["new/x", "new/x"]),
        (Job::Convert, ["new/x", "new/x"]),
        (Job::DryRun, ["old/x", "old/q.xpath"]),
    ] {
        report.job = job;
        let sarif = json(&report, Format::Sarif);
        for (nth, file) in files.into_iter().enumerate() {
            let place = &sarif["runs"][0]["results"][nth]["locations"][0]["physicalLocation"];
            assert_eq!(place["artifactLocation"]["uri"], file);
            let rule = report.files[0].findings[nth].rule;
            let command = format!("::error file={file},line=1,col=4,title={rule}::");
            assert_says(&report, Format::Github, &command);
        }
    }
}

#[test]
fn a_pass_says_no_more_than_was_compared() {
    use Verdict::{Different, Identical, Retyped};
    let check = |schema, words| {
        let report = Report::new(Job::Verify, vec![schema, unchanged("b", &[])]);
        for format in Format::ALL {
            assert_says(&report, *format, words);
        }
    };
    let schema = |verdict, writes| FileReport {
        verdict: Some(verdict),
        writes,
        ..unchanged("a", &[])
    };
    let same = "The same XML is returned and the same rows are written.";
    let accepted = "only because you accepted the errors in 1 schema";
    let other_writes = Some(WriteVerdict::Different);
    check(schema(Identical, SAME), same);
    check(schema(Identical, None), "Not all writes were compared.");
    check(schema(Identical, other_writes), "Apart from the findings");
    check(schema(Retyped, SAME), "Apart from the findings");
    check(schema(Different, SAME), accepted);
    for (found, words) in [
        ((&rules::WRITE_BEHAVIOUR, Note), "Apart from the notes"),
        ((&rules::LEFT_UNTYPED, Note), same),
        ((&rules::ASSUMPTION, Warning), "Apart from the warnings"),
    ] {
        check(unchanged("a", &[found]), words);
    }
}

/// Runs of every size and outcome, with much or little to count.
fn random_report(random: &mut fastrand::Rng) -> Report {
    let rules = [
        &rules::VIEW_DIFFERENT,
        &rules::WRITE_BEHAVIOUR,
        &rules::VERSIONED_PROGID,
        &rules::XDR_REFERENCE,
    ];
    let worst = random.usize(..4);
    let mut report = Report::new(JOBS[random.usize(..3)], Vec::new());
    for nth in 0..[0, 1, 3, 300][random.usize(..4)] {
        // A backup adds a hint, and its warnings must get no entries of their own.
        let is_backup = nth == 1;
        let name = format!("{nth}.{}", if is_backup { "bak" } else { "xdr" });
        let levels = &[Note, Warning, Error][..random.usize(..=worst)];
        let findings = levels.iter().map(|it| (rules[random.usize(..4)], *it));
        let mut schema = unchanged(&name, &Vec::from_iter(findings));
        schema.writes = random.bool().then_some(WriteVerdict::Same);
        report.files.push(schema);
    }
    report.allowed = random.usize(..2);
    report.baselined = random.usize(..2);
    report.unsearched.extend(random.bool().then(String::new));
    if report.job == Job::Verify {
        report.server_test = random
            .bool()
            .then(|| server_test(random.usize(..2) * 1_200));
        report.server_test_folder = random.bool().then(|| server_test_folder(9, 1));
    }
    report
}

fn server_test(confirmed: usize) -> ServerTestCounts {
    ServerTestCounts {
        confirmed,
        different: 0,
        not_shown: 2,
    }
}

fn server_test_folder(checks: usize, loads: usize) -> ServerTestFolder {
    ServerTestFolder {
        path: "trial".into(),
        checks,
        loads,
    }
}

#[test]
fn text_is_short_and_ends_in_a_verdict_that_agrees_with_it() {
    let height = |text: &str| -> usize { text.lines().map(|line| line.len().div_ceil(100)).sum() };
    let mut random = fastrand::Rng::with_seed(19);
    for _ in 0..200 {
        let report = random_report(&mut random);
        let text = report.render(Format::Text);
        let outcomes = ["\nPassed: ", "\nFailed: ", "\nNot ready: "];
        let start = outcomes.iter().find_map(|word| text.find(word));
        let verdict = &text[start.map_or(0, |start| start + 1)..];
        assert!(matches!(height(verdict), 1 | 2), "{text}");
        assert_eq!(verdict.starts_with("Failed"), report.has_errors());
        assert!(!text.starts_with("Not ready") || !text.contains("Passed"));
        assert!(!verdict.contains("different rows") || text.contains("error[write-behaviour]"));
        if report.findings().all(|finding| finding.level == Note) {
            assert!(height(&text) <= 6, "{text}");
            assert_eq!(text.contains("The baseline accepted"), report.baselined > 0);
            let has_hints = text.contains("Copy it back") || text.contains(" more hint");
            assert!(has_hints || report.server_test_folder.is_none(), "{text}");
        }
        for rule in ["view-different", "write-behaviour", "xdr-reference"] {
            let entries = text.matches(&format!("warning[{rule}]")).count();
            assert!(entries <= 1, "{text}");
        }
    }
}

#[test]
fn every_format_says_what_was_loaded_and_what_a_server_confirmed() {
    let mut report = difference("x");
    report.data_files.push(ComparedData {
        path: "prices.xml".into(),
        records: 12,
    });
    report.server_test_folder = Some(server_test_folder(9, 0));
    report.server_test = Some(server_test(7));
    let in_json = [r#""records": 12"#, r#""checks": 9"#, r#""not_shown": 2"#];
    let in_words = [
        "prices.xml (12 records)",
        "9 checks to trial",
        "2 not shown",
    ];
    for &format in Format::ALL {
        let is_json = format == Format::Json;
        for words in if is_json { in_json } else { in_words } {
            assert_says(&report, format, words);
        }
        assert_says(&report, format, "A server test confirmed 7 of 9 checks");
    }
    assert_says(&report, Format::Text, "cscript run.vbs");
    report.server_test_folder = Some(server_test_folder(0, 0));
    assert!(!report.render(Format::Text).contains("cscript run.vbs"));
    report.server_test = Some(server_test(0));
    assert_says(&report, Format::Text, "confirmed nothing");
}

#[test]
fn a_schema_that_does_not_load_is_not_said_to_return_the_same() {
    let schema = unchanged("a", &[(&rules::INVALID_XSD, Error)]);
    let text = Report::new(Job::Verify, vec![schema]).render(Format::Text);
    assert!(text.contains("Do not deploy until the errors are fixed."));
    assert!(!text.contains("the same"), "{text}");
}

#[test]
fn files_that_were_not_searched_are_counted_in_every_format() {
    for job in [Job::Convert, Job::Audit] {
        // A note is not shown by default, so it does not stand in for the count.
        let locked = file("a", "b.vbs", &[(&rules::FILE_SKIPPED, 1, "not searched")]);
        let mut report = Report::new(job, vec![locked]);
        report.unsearched = ["a/b.vbs", "b.gif", "c.zip"].map(String::from).into();
        for format in Format::ALL {
            match format {
                Format::Json => assert_says(&report, *format, r#""unsearched": 3"#),
                _ => assert_says(&report, *format, "Skipped 3 binary"),
            }
        }
    }
}

#[test]
fn the_header_has_the_true_column_of_a_long_line() {
    let text = format!("\n{}\x1Bhere{}", "é".repeat(5_000), "y".repeat(5_000));
    let span = Source::from_text("f.xdr", text).span(10_002..10_006);
    let text = rules::INVALID_VALUE.at(&span, "bad", "").render(false);
    let lines: Vec<_> = text.lines().collect();
    assert_eq!(lines[1], " --> f.xdr:2:5002");
    let column = |line: &str, of: &str| line.split_once(of).unwrap().0.chars().count();
    assert_eq!(column(lines[3], "here"), column(lines[4], "^^^^"));
}

#[test]
fn colour_adds_only_styles_and_users_text_adds_no_controls() {
    for (text, report) in awkward_reports() {
        let colored = report.render_colored();
        assert!(colored.contains('\x1B'));
        let plain = anstream::adapter::strip_str(&colored).to_string();
        assert_eq!(plain, report.render(Format::Text), "{text:?}");
        let is_control = |c: char| c.is_control() && c != '\n' && c != '\t';
        let formats = Format::ALL.iter().map(|format| report.render(*format));
        for output in formats.chain([report.render_verbose(false)]) {
            assert!(!output.contains(is_control), "{output:?}");
            assert!(output.ends_with('\n'));
        }
    }
}

#[test]
fn json_is_ascii_and_keeps_text_exactly() {
    for (text, report) in awkward_reports() {
        assert!(report.render(Format::Json).is_ascii());
        let json = json(&report, Format::Json);
        assert_eq!(json["files"][0]["findings"][0]["message"], text);
    }
}

#[test]
fn markup_gains_no_element_from_users_text() {
    for (text, report) in awkward_reports() {
        let junit = report.render(Format::Junit);
        let document = roxmltree::Document::parse(&junit).unwrap();
        let elements = document.descendants();
        let failures = elements.filter(|node| node.has_tag_name("failure"));
        assert_eq!(failures.count(), 2);

        let html = report.render(Format::Html);
        assert_eq!(html.matches("</script>").count(), 1, "{text:?}");
        assert_eq!(html.matches("-->").count(), 1, "{text:?}");
        for raw in ["<evil", "]]>"] {
            assert!(!html.contains(raw), "{text:?}");
        }
        // Markdown lets markup appear only in code.
        let markdown = report.render(Format::Markdown);
        let mut fence = None;
        for line in markdown.lines() {
            match fence {
                Some(end) if line == end => fence = None,
                Some(_) => {}
                None if line.starts_with("```") => fence = line.strip_suffix("diff"),
                None => assert!(line.contains('`') || !line.contains("<evil"), "{line}"),
            }
        }
        assert_eq!(fence, None, "{text:?}");
    }
}

#[test]
fn an_annotation_is_one_line() {
    for (text, report) in awkward_reports() {
        let output = report.render(Format::Github);
        let lines = output.lines().map(str::trim_start);
        let commands: Vec<_> = lines.filter(|line| line.starts_with("::")).collect();
        assert_eq!(commands.len(), 2, "{text:?}");
        for command in commands {
            let arguments = command.strip_prefix("::error ").unwrap();
            let (properties, _) = arguments.split_once("::").unwrap();
            let properties = properties.split(',');
            let names = properties.map(|property| property.split_once('=').unwrap().0);
            assert!(names.eq(["file", "line", "col", "title"]), "{command}");
        }
    }
}

#[test]
fn markdown_fits_a_comment_and_says_what_it_left_out() {
    let texts = [
        "a".repeat(300),
        "`<".repeat(400),
        "😀".repeat(3_000),
        format!("{}\n", "@".repeat(900)).repeat(5),
    ];
    for text in texts {
        let mut report = many(60, &text);
        for (file, rule) in report.files.iter_mut().skip(25).zip(Rule::all()) {
            file.findings[0].rule = rule.id;
            file.findings[0].example = None;
        }
        for job in JOBS {
            report.job = job;
            let markdown = report.render(Format::Markdown);
            assert!(markdown.len() <= 65_536, "{}", markdown.len());
            assert!(markdown.contains("**Left out to fit a comment:**"));
            assert!(markdown.contains("not from SQLXML itself"));
            let folds = markdown.matches("<details>").count();
            assert_eq!(markdown.matches("</details>").count(), folds);
        }
    }
    assert!(!many(3, "a").render(Format::Markdown).contains("Left out"));
}

#[test]
fn markdown_and_html_show_the_data_before_any_sql() {
    let report = difference("x");
    let markdown = report.render(Format::Markdown);
    let (open, folded) = markdown.split_once("<details>").unwrap();
    assert!(open.contains("# row    x: n = 1, x = 'x'\n# query  /x\n- <a b='x'/>\n"));
    assert!(!open.contains("SELECT"));
    assert_eq!(folded.matches("SELECT").count(), 1);

    let html = report.render(Format::Html);
    let (open, _) = html.split_once("<details").unwrap();
    assert!(open.contains(r#"<td class="number">1</td><td>'x'</td>"#));
    assert!(open.contains("the query fails") && !open.contains("SELECT"));
    let (change, _) = html.split_once("</article>").unwrap();
    assert!(change.contains("<svg"));
}

#[test]
fn a_flood_of_one_rule_is_grouped_but_never_lost() {
    let report = many(500, "a");
    let text = report.render(Format::Text);
    assert_eq!(text.matches("  query  ").count(), 20);
    assert!(text.contains("and 480 more in 480 files"));
    assert_eq!(report.render_verbose(false).matches("= help").count(), 1000);
    assert_eq!(report.render(Format::Html).matches("<article").count(), 500);
    let left_out = "400 files, 450 findings, 400 queries";
    assert_says(&report, Format::Markdown, left_out);
}

#[test]
fn a_rare_message_shows_among_many_alike() {
    let common = (1..=300).map(|line| (&rules::INDEX_RISK, line, "common"));
    let mut schema = file("a", "b", &Vec::from_iter(common));
    let rare = finding(&rules::INDEX_RISK, "a/b", 301, "rare").case("other");
    schema.findings.push(rare);
    let report = Report::new(Job::Verify, vec![schema]);
    assert!(report.render(Format::Markdown).contains("rare"));
    let expected = "\
warning[index-risk]: common
  at a/b:1:4
  help: fix it
  a/b:301: rare
  also at a/b:2 and 298 more
";
    assert_says(&report, Format::Text, expected);
}

/// A schema that cannot be converted, and a script that names another.
fn small_site(job: Job) -> Report {
    let mut used = file("site", "a.xdr", &[]);
    let fault = (&rules::DANGLING_REFERENCE, 2, "no Bin");
    let mut broken = file("site", "b.xdr", &[fault]);
    let call = (&rules::XDR_REFERENCE, 3, "names a.xdr");
    let mut script = file("site", "c.vbs", &[call]);
    if job == Job::Audit {
        used.readiness = Some(Readiness::Clean);
        broken.readiness = Some(Readiness::Blocked);
    }
    used.used_by = vec![script.path.clone()];
    script.kind = FileKind::Code;
    script.uses = vec![used.path.clone()];
    Report::new(job, vec![used, broken, script])
}

#[test]
fn an_audit_has_its_plan_before_its_files_in_every_format() {
    let report = small_site(Job::Audit);
    let plan = crate::audit::plan(&report);
    assert_eq!(plan.steps.len(), 2);
    for format in Format::ALL {
        let output = report.render(*format);
        let first_step = output.find(plan.steps[0].title);
        assert!(first_step.is_some(), "{format}");
        assert!(first_step < output.find(plan.steps[1].title), "{format}");
        assert!(first_step < output.find("no Bin"), "{format}");
    }
    assert!(report.render(Format::Text).starts_with(&plan.answer[0]));
}

#[test]
fn an_audit_that_is_not_ready_does_not_pass_in_any_format() {
    let mut report = small_site(Job::Audit);
    report.files.remove(1);
    let passed = "Passed: 1 warning. Follow the numbered steps.\n";
    assert!(report.render(Format::Text).contains(passed));
    report.files[1].findings[0].rule = rules::IIS_VIRTUAL_DIRECTORY.id;
    for format in Format::ALL {
        let output = report.render(*format);
        assert!(output.contains("Not ready"), "{format}");
        assert!(!output.contains("Passed"), "{format}");
    }
}

#[test]
fn a_verbose_audit_has_its_inventory() {
    let expected = "
Files
blocked       site/b.xdr (XDR schema; 1 error; used by no audited file)
needs review  site/c.vbs (code; 1 warning; uses site/a.xdr)
clean         site/a.xdr (XDR schema; used by site/c.vbs)
";
    let report = small_site(Job::Audit);
    let text = report.render_verbose(false);
    assert!(text.contains(expected), "{text}");
    assert!(!report.render(Format::Text).contains("needs review"));
}

#[test]
fn the_next_steps_of_a_conversion_repeat_no_error() {
    let text = small_site(Job::Convert).render(Format::Text);
    let (before, steps) = text.split_once("\nNext steps\n").unwrap();
    assert!(before.contains("no Bin") && !before.contains("names a.xdr"));
    assert!(steps.starts_with(" 1. ") && !steps.contains("b.xdr"));
    assert!(steps.contains("site/c.vbs:3: names a.xdr\n    help: fix it"));
}

#[test]
fn a_run_that_compares_nothing_passes_and_says_so_in_every_format() {
    let report = Report::new(Job::Convert, Vec::new());
    let uncompared = Report::new(Job::Verify, vec![file("a", "b", &[])]);
    for format in Format::ALL {
        let words = match format {
            Format::Json => r#""passed": true"#,
            Format::Sarif => r#""results": []"#,
            _ => "Passed",
        };
        assert_says(&report, *format, words);
        assert_says(&uncompared, *format, "Nothing was compared");
    }
}
