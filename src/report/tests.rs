use super::Format;
use super::fixtures::{awkward_texts, difference, file, write_example};
use super::summary::Summary;
use crate::diagnostics::{
    Coverage, FileKind, FileReport, Job, Level, Readiness, Report, Verdict, WriteVerdict, rules,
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
fn text_opens_with_the_change_on_data_and_lists_queries_under_it() {
    let mut report = difference("x");
    report.files[0].coverage = Some(Coverage {
        compared: 1_200,
        touched: 3,
    });
    report.files[0].writes = Some(WriteVerdict::Same);
    let expected = "\
What changed

error[view-different]: x
  row    x: n = 1, x = 'x'
  query  /x
  - <a b='x'/>
  + (the query fails: x)
  at new/x:1:4, was old/x:1:4
  changes 1 of your queries, error[query-different]:
    /x[1] (old/q.xpath:1)
  help: x

Files
different  old/x -> new/x (2 errors)

1 schema can return different XML.
1 schema writes the same rows.
Your queries: 1 different.
Compared 1,200 elements and attributes; your queries read 3.
The comparison covers every XPath query, and what bulk load, updategrams and DiffGrams write.
Results come from a model built on Microsoft's documentation, not from SQLXML itself.
--verbose shows every finding with its source lines and SQL. `xdr2xsd explain RULE` says more about a rule.
Failed: 2 errors. Do not merge or deploy this yet: queries can return different XML.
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
    assert!(text.starts_with("What changed\n\nnote[view-different]: x1\n  row"));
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
    let cases = [
        (vec![schema(None, None)], "Nothing was compared"),
        (
            vec![schema(Some(Identical), SAME)],
            "Under the new schema, the same XML is returned, and the same rows are written.",
        ),
        (
            vec![schema(Some(Identical), SAME), schema(Some(Identical), None)],
            "Under the new schemas, the same XML is returned; what is written was not compared for all",
        ),
        (
            vec![schema(Some(Identical), SAME), schema(None, None)],
            "For the 1 schema that was compared,",
        ),
        (
            vec![schema(Some(Identical), OTHER)],
            "but bulk load or updategrams can write different rows",
        ),
        (
            vec![schema(Some(Retyped), SAME)],
            "except where a query compares a node that gained a type",
        ),
        (
            vec![schema(Some(Different), SAME), schema(Some(Identical), SAME)],
            "only because the errors in 1 schema are accepted",
        ),
    ];
    for (files, words) in cases {
        let report = Report::new(Job::Verify, files);
        let answer = Summary::of(&report).answer().unwrap();
        assert!(answer.contains(words), "{answer}");
        for format in Format::ALL {
            assert!(report.render(*format).contains(&answer), "{format}");
        }
    }
}

#[test]
fn a_schema_that_does_not_load_is_not_said_to_return_the_same() {
    let mut schema = file("a", "b", &[(&rules::INVALID_XSD, 1, "it will not load")]);
    schema.verdict = Some(Verdict::Identical);
    schema.writes = Some(WriteVerdict::Same);
    let text = Report::new(Job::Verify, vec![schema]).render(Format::Text);
    assert!(text.contains("\n1 schema has errors.\n"), "{text}");
    assert!(!text.contains("the same"), "{text}");
}

#[test]
fn files_that_were_not_searched_are_counted_in_every_format() {
    for job in [Job::Convert, Job::Audit] {
        let mut report = Report::new(job, vec![file("a", "b", &[])]);
        report.unsearched = ["a.dll", "b.gif", "c.zip"].map(String::from).into();
        for format in Format::ALL {
            let output = report.render(*format);
            let is_told = output.contains("3 files were not searched for callers")
                || output.contains(r#""unsearched": 3"#);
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
        for raw in ["<evil", "]]>", "-->"] {
            assert!(!html.contains(raw), "{text:?}");
        }
        // Markdown lets markup stand only in code.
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
        "a".to_owned(),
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
    assert!(text.contains("and 460 more in 460 files; --verbose shows them all"));
    assert!(text.contains("and 480 more files: 480 different"));
    assert_eq!(report.render_verbose(false).matches("= help").count(), 1000);
    assert_eq!(report.render(Format::Html).matches("<article").count(), 500);
    let markdown = report.render(Format::Markdown);
    assert!(markdown.contains("450 files, 480 findings, 450 queries"));
}

#[test]
fn a_rare_message_shows_among_many_alike() {
    let mut findings = vec![(&rules::ASSUMPTION, 1, "common"); 50];
    findings.push((&rules::ASSUMPTION, 2, "rare"));
    let report = Report::new(Job::Verify, vec![file("a", "b", &findings)]);
    assert!(report.render(Format::Markdown).contains("rare"));
    assert!(
        report
            .render(Format::Text)
            .contains("common\n  a/b:2:4: rare\n  a/b:1:4: common\n  a/b:1:4: the same\n")
    );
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
fn an_audit_that_passes_with_warnings_says_what_that_means() {
    let mut report = small_site(Job::Audit);
    report.files.remove(1);
    let expected =
        "Passed: 1 warning. That means only that no finding is an error: follow the plan.\n";
    assert!(report.render(Format::Text).ends_with(expected));
}

#[test]
fn a_verbose_audit_has_its_inventory() {
    let expected = "
Schemas
clean    site/a.xdr (XDR schema)
           used by site/c.vbs
blocked  site/b.xdr (XDR schema; used by no audited file; 1 error)

Other files
needs review  site/c.vbs (code; 1 warning)
                uses site/a.xdr
";
    let report = small_site(Job::Audit);
    let text = report.render_verbose(false);
    assert!(text.contains(expected), "{text}");
    assert!(!report.render(Format::Text).contains("Other files"));
}

#[test]
fn a_conversion_ends_with_what_is_left_to_do() {
    let text = small_site(Job::Convert).render(Format::Text);
    let (before, left) = text.split_once("\nLeft to do by hand\n").unwrap();
    assert!(before.contains("= help: mend it") && !before.contains("names a.xdr"));
    assert!(left.contains("1 error in site/b.xdr\n"), "{left}");
    let (steps, hint) = left.rsplit_once("\n\n").unwrap();
    assert!(steps.ends_with("site/c.vbs:3: names a.xdr\n       help: mend it"));
    assert!(hint.contains("`xdr2xsd audit`"), "{hint}");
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
