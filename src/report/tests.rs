use super::Format;
use super::fixtures::{awkward_texts, difference, file, finding, write_example};
use crate::diagnostics::{
    ComparedData, FileKind, FileReport, Job, Level, Readiness, Report, ServerTestCounts,
    ServerTestFolder, Verdict, WriteVerdict, rules,
};
use crate::input::source::Source;

/// A run of each job in turn, with examples of reading and of writing.
fn awkward_report(nth: usize, text: &str) -> Report {
    let mut report = difference(text);
    report.job = [Job::Verify, Job::Audit, Job::Convert][nth % 3];
    report.idle_exclusions.push(format!("{text}--->"));
    if nth % 2 == 1 {
        report.files[0].findings[0].example = Some(Box::new(write_example(text)));
    }
    report
}

fn awkward_reports() -> impl Iterator<Item = (String, Report)> {
    awkward_texts().enumerate().map(|(nth, text)| {
        let report = awkward_report(nth, &text);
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

#[test]
fn text_shows_an_error_on_data_with_the_queries_that_it_changes() {
    let report = difference("x");
    let expected = "\
Compared 1 schema and 1 of your queries.

error[view-different]: x
  row    x: n = 1, x = 'x'
  query  /x
  - <a b='x'/>
  + (the query fails: x)
  at new/x:1:4, was old/x:1:4
  changes 1 of your queries, error[query-different]:
    /x[1] (old/q.xpath:1)
  help: x

--verbose shows every finding in full. `xdr2xsd explain RULE` explains a rule.
Failed: 2 errors. Do not deploy: queries can return different XML.
This comes from a model of SQLXML, not from a server test.
";
    assert_eq!(report.render(Format::Text), expected);
}

#[test]
fn verbose_text_has_both_source_lines_and_the_sql_of_every_finding() {
    let expected = "\
error[view-different]: x
 --> old/x:1:4
  |
1 | <a b='x'/>
  |    ^^^^^
 ::: new/x:1:4
  |
1 | <a b='x'/>
  |    -----
  = example:
    row    x: n = 1, x = 'x'
    query  /x
    - <a b='x'/>
    + (the query fails: x)
  = help: x
  = probe: /x
  = namespace: x
    @@ -1,2 +1,2 @@
     SELECT
    -old x
    +new x
";
    let text = difference("x").render_verbose(false);
    assert!(text.contains(expected), "{text}");
    assert!(text.contains("= query: /x[1]\n"), "{text}");
}

#[test]
fn a_changed_query_whose_cause_is_accepted_stands_by_itself() {
    let mut report = difference("x");
    report.files[0].findings.remove(0);
    let text = report.render(Format::Text);
    let expected = "error[query-different]: x\n  SQL of /x[1]\n  - old x\n  + new x\n";
    assert!(text.contains(expected), "{text}");
    for format in [Format::Markdown, Format::Html] {
        assert!(report.render(format).contains("new"), "{format}");
        assert!(report.render(format).contains("query-different"));
    }
}

#[test]
fn a_changed_query_keeps_an_example_that_its_cause_lacks() {
    let mut report = difference("x");
    let findings = &mut report.files[0].findings;
    findings[1].example = findings[0].example.take();
    assert!(
        report
            .render(Format::Text)
            .contains("error[query-different]: x\n  row")
    );
    assert_eq!(report.render(Format::Html).matches("<article").count(), 2);
}

#[test]
fn a_note_that_changes_a_query_ranks_with_the_errors() {
    let mut report = many(2, "x");
    report.files[0].findings.truncate(1);
    report.files[0].findings[0].level = Level::Warning;
    report.files[1].findings[0].level = Level::Note;
    let text = report.render(Format::Text);
    assert!(
        text.contains("queries.\n\nnote[view-different]: x1\n  row"),
        "{text}"
    );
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
        let github = report.render(Format::Github);
        for (nth, file) in files.into_iter().enumerate() {
            let place = &sarif["runs"][0]["results"][nth]["locations"][0]["physicalLocation"];
            assert_eq!(place["artifactLocation"]["uri"], file);
            let rule = report.files[0].findings[nth].rule;
            assert!(github.contains(&format!("::error file={file},line=1,col=4,title={rule}::")));
        }
    }
}

#[test]
fn a_pass_says_no_more_than_was_compared() {
    use Verdict::{Different, Identical, Retyped};
    const SAME: Option<WriteVerdict> = Some(WriteVerdict::Same);
    const OTHER: Option<WriteVerdict> = Some(WriteVerdict::Different);
    let schema = |verdict, writes| FileReport {
        verdict,
        writes,
        ..file("a", "b", &[])
    };
    let with = |rule, level| {
        let mut file = schema(Some(Identical), SAME);
        file.findings = vec![finding(rule, "a/b", 1, "a doubt").at_level(level)];
        file
    };
    let cases = [
        (vec![schema(None, None)], "Nothing was compared"),
        (
            vec![schema(Some(Identical), SAME)],
            "The same XML is returned and the same rows are written.",
        ),
        (
            vec![schema(Some(Identical), SAME), schema(Some(Identical), None)],
            "Not all writes were compared.",
        ),
        (
            vec![schema(Some(Identical), OTHER)],
            "Apart from the findings",
        ),
        (vec![schema(Some(Retyped), SAME)], "Apart from the findings"),
        (
            vec![with(&rules::WRITE_BEHAVIOUR, Level::Note)],
            "Apart from the notes",
        ),
        (
            vec![with(&rules::LEFT_UNTYPED, Level::Note)],
            "The same XML is returned and",
        ),
        (
            vec![with(&rules::ASSUMPTION, Level::Warning)],
            "Apart from the warnings",
        ),
        (
            vec![schema(Some(Different), SAME), schema(Some(Identical), SAME)],
            "only because you accepted the errors in 1 schema",
        ),
    ];
    for (files, words) in cases {
        let report = Report::new(Job::Verify, files);
        for format in Format::ALL {
            assert!(report.render(*format).contains(words), "{format}: {words}");
        }
    }
}

/// Runs of every size and outcome.
fn random_report(random: &mut fastrand::Rng) -> Report {
    let rules = [
        &rules::VIEW_DIFFERENT,
        &rules::WRITE_BEHAVIOUR,
        &rules::VERSIONED_PROGID,
        &rules::XDR_REFERENCE,
    ];
    let worst = random.usize(..4);
    let mut files = Vec::new();
    for nth in 0..[0, 1, 3, 300][random.usize(..4)] {
        let mut schema = file("old", &format!("{nth}.xdr"), &[]);
        for level in [Level::Note, Level::Warning, Level::Error]
            .into_iter()
            .take(random.usize(..=worst))
        {
            let rule = rules[random.usize(..rules.len())];
            schema
                .findings
                .push(finding(rule, &schema.path, 1, "m").at_level(level));
        }
        schema.output = Some(format!("new/{nth}.xsd"));
        schema.verdict = Some(Verdict::Identical);
        schema.writes = Some(WriteVerdict::Same);
        files.push(schema);
    }
    let job = [Job::Verify, Job::Audit, Job::Convert][random.usize(..3)];
    let mut report = Report::new(job, files);
    report.catalog_given = true;
    if job == Job::Verify && random.bool() {
        report.server_test = Some(ServerTestCounts {
            confirmed: random.usize(..2) * 120,
            different: 0,
            not_shown: random.usize(..3),
        });
    }
    report
}

#[test]
fn text_is_short_and_ends_in_a_verdict_that_agrees_with_it() {
    let mut random = fastrand::Rng::with_seed(19);
    for _ in 0..120 {
        let report = random_report(&mut random);
        let text = report.render(Format::Text);
        let outcomes = ["Passed: ", "Failed: ", "Not ready: "];
        let is_verdict = |line: &&str| outcomes.iter().any(|word| line.starts_with(word));
        let verdict: Vec<_> = text.lines().skip_while(|line| !is_verdict(line)).collect();
        assert!(matches!(verdict.len(), 1 | 2), "{text}");
        assert!(verdict.iter().all(|line| line.len() <= 100), "{text}");
        assert_eq!(verdict[0].starts_with("Failed"), report.has_errors());
        assert!(
            !(text.starts_with("Not ready") && text.contains("Passed")),
            "{text}"
        );
        assert!(!verdict[0].contains("different rows") || text.contains("error[write-behaviour]"));
        if report
            .findings()
            .all(|finding| finding.level == Level::Note)
        {
            assert!(text.lines().count() <= 6, "{text}");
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
    report.server_test_folder = Some(ServerTestFolder {
        path: "trial".into(),
        checks: 9,
        loads: 0,
    });
    report.server_test = Some(ServerTestCounts {
        confirmed: 7,
        different: 0,
        not_shown: 2,
    });
    for format in Format::ALL {
        let output = report.render(*format);
        let expected = match format {
            Format::Json => [r#""records": 12"#, r#""checks": 9"#, r#""not_shown": 2"#],
            _ => [
                "prices.xml (12 records)",
                "9 checks to trial",
                "2 not shown",
            ],
        };
        for words in expected
            .into_iter()
            .chain(["A server test confirmed 7 of 9 checks"])
        {
            assert!(output.contains(words), "{format}: {words}");
        }
    }
    assert!(report.render(Format::Text).contains("cscript run.vbs"));
    let folder = report.server_test_folder.as_mut().unwrap();
    folder.checks = 0;
    folder.loads = 0;
    assert!(!report.render(Format::Text).contains("cscript run.vbs"));
    report.server_test = Some(ServerTestCounts::default());
    assert!(report.render(Format::Text).contains("confirmed nothing"));
}

#[test]
fn a_schema_that_does_not_load_is_not_said_to_return_the_same() {
    let mut schema = file("a", "b", &[(&rules::INVALID_XSD, 1, "it will not load")]);
    schema.verdict = Some(Verdict::Identical);
    schema.writes = Some(WriteVerdict::Same);
    let text = Report::new(Job::Verify, vec![schema]).render(Format::Text);
    assert!(
        text.contains("Do not deploy until the errors are fixed."),
        "{text}"
    );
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
            let output = report.render(*format);
            let is_told =
                output.contains("Skipped 3 binary") || output.contains(r#""unsearched": 3"#);
            assert!(is_told, "{format}");
        }
    }
}

#[test]
fn the_header_has_the_true_column_of_a_long_line() {
    let source = Source::from_text(
        "f.xdr",
        format!("\n{}\x1Bhere{}", "é".repeat(5_000), "y".repeat(5_000)),
    );
    let text = rules::INVALID_VALUE
        .at(&source.span(10_002..10_006), "bad", "")
        .render(false);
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
        assert_eq!(
            anstream::adapter::strip_str(&colored).to_string(),
            report.render(Format::Text),
            "{text:?}"
        );
        let formats = Format::ALL.iter().map(|format| report.render(*format));
        for output in formats.chain([report.render_verbose(false)]) {
            assert!(
                !output.contains(|c: char| c.is_control() && c != '\n' && c != '\t'),
                "{output:?}"
            );
            assert!(output.ends_with('\n'));
        }
    }
}

#[test]
fn json_is_ascii_and_keeps_text_exactly() {
    for (text, report) in awkward_reports() {
        let output = report.render(Format::Json);
        let json: serde_json::Value = serde_json::from_str(&output).unwrap();
        assert!(output.is_ascii());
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
        for (file, rule) in report.files.iter_mut().skip(25).zip(rules::Rule::all()) {
            file.findings[0].rule = rule.id;
            file.findings[0].example = None;
        }
        for job in [Job::Verify, Job::Convert, Job::Audit] {
            report.job = job;
            let markdown = report.render(Format::Markdown);
            assert!(markdown.len() <= 65_536, "{}", markdown.len());
            assert!(markdown.contains("**Left out to fit a comment:**"));
            assert!(markdown.contains("not from SQLXML itself"));
            assert_eq!(
                markdown.matches("<details>").count(),
                markdown.matches("</details>").count()
            );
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
    let markdown = report.render(Format::Markdown);
    assert!(markdown.contains("400 files, 450 findings, 400 queries"));
}

#[test]
fn a_rare_message_shows_among_many_alike() {
    let mut schema = file("a", "b", &[]);
    for line in 1..=300 {
        let common = finding(&rules::INDEX_RISK, "a/b", line, "common");
        schema.findings.push(common);
    }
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
    let text = report.render(Format::Text);
    assert!(text.contains(expected), "{text}");
}

/// A schema that cannot be converted, and a script that names another.
fn small_site(job: Job) -> Report {
    let mut used = file("site", "a.xdr", &[]);
    let mut broken = file(
        "site",
        "b.xdr",
        &[(&rules::DANGLING_REFERENCE, 2, "no Bin")],
    );
    let mut script = file(
        "site",
        "c.vbs",
        &[(&rules::XDR_REFERENCE, 3, "names a.xdr")],
    );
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
        assert!(
            output.contains("Not ready") && !output.contains("Passed"),
            "{format}"
        );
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
    assert!(
        steps.starts_with(" 1. ") && !steps.contains("b.xdr"),
        "{steps}"
    );
    assert!(steps.contains("site/c.vbs:3: names a.xdr\n    help: fix it"));
}

#[test]
fn an_empty_run_passes_in_every_format() {
    let report = Report::new(Job::Convert, Vec::new());
    for format in Format::ALL {
        let words = match format {
            Format::Json => r#""passed": true"#,
            Format::Sarif => r#""results": []"#,
            _ => "Passed",
        };
        assert!(report.render(*format).contains(words), "{format}");
    }
}
