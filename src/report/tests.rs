use super::Format;
use super::fixtures::{awkward_texts, difference, file};
use crate::diagnostics::{Coverage, FileKind, Job, Readiness, Report, rules};
use crate::input::source::Source;

fn awkward_reports() -> impl Iterator<Item = (String, Report)> {
    let jobs = [Job::Verify, Job::Audit, Job::Convert].into_iter().cycle();
    awkward_texts().zip(jobs).map(|(text, job)| {
        (
            text.clone(),
            Report {
                job,
                ..difference(&text)
            },
        )
    })
}

fn many(files: usize, text: &str) -> Report {
    Report::new(
        Job::Verify,
        (0..files)
            .flat_map(|nth| difference(&format!("{text}{nth}")).files)
            .collect(),
    )
}

#[test]
fn a_difference_shows_both_places_and_its_diff() {
    let mut report = difference("x");
    report.files[0].coverage = Some(Coverage {
        compared: 1_200,
        touched: 3,
    });
    let expected = "\
different  x/x -> x (1 error)
             different   /x

error[view-different]: x
 --> x/x:1:4
  |
1 | <a b='x'/>
  |    ^^^^^
 ::: x/x:1:4
  |
1 | <a b='x'/>
  |    -----
  = help: x
  = query: /x
  = namespace: x
    @@ -1,2 +1,2 @@
     SELECT
    -old
    -x
    +new
    +x

1 file: 1 different.
Your queries: 1 different.
Compared 1,200 mapped nodes; your queries touch 3.
The SQL comes from a model built on Microsoft's documentation, not from SQLXML itself.
The comparison covers XPath queries; it does not cover bulk load or updategrams.
Failed: 1 error. `xdr2xsd explain RULE` says more about a rule.
";
    assert_eq!(report.render(Format::Text), expected);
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
        for format in Format::ALL {
            let output = report.render(*format);
            assert!(
                !output.contains(|c: char| c.is_control() && c != '\n' && c != '\t'),
                "{format} {text:?}"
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
    let tags = |page: &str| page.matches('<').count() - page.matches("<title>").count() * 2;
    for (text, report) in awkward_reports() {
        let junit = report.render(Format::Junit);
        let document = roxmltree::Document::parse(&junit).unwrap();
        assert_eq!(
            document
                .descendants()
                .filter(|node| node.has_tag_name("failure"))
                .count(),
            1
        );

        let html = report.render(Format::Html);
        assert!(
            !html.contains("<evil") && html.matches("</script>").count() == 1,
            "{text:?}"
        );
        // The same text with its markup characters swapped for other punctuation gives as many tags.
        let tame = Report {
            job: report.job,
            ..difference(&text.replace(['<', '>'], "^").replace('"', "!"))
        };
        assert_eq!(tags(&html), tags(&tame.render(Format::Html)), "{text:?}");
    }
}

#[test]
fn an_annotation_is_one_line() {
    for (text, report) in awkward_reports() {
        let output = report.render(Format::Github);
        let commands: Vec<_> = output
            .lines()
            .filter(|line| line.trim_start().starts_with("::"))
            .collect();
        assert_eq!(commands.len(), 1, "{text:?}");
        let properties = commands[0]
            .strip_prefix("::error ")
            .unwrap()
            .split_once("::")
            .unwrap()
            .0;
        let names: Vec<_> = properties
            .split(',')
            .map(|property| property.split_once('=').unwrap().0)
            .collect();
        assert_eq!(names, ["file", "line", "col", "title"]);
    }
}

#[test]
fn markdown_fits_a_comment_and_says_what_it_left_out() {
    for text in [
        "a".to_owned(),
        "`<".repeat(400),
        "😀".repeat(3_000),
        format!("{}\n", "@".repeat(900)).repeat(50),
    ] {
        let mut report = many(60, &text);
        let rules = rules::Rule::all();
        report
            .files
            .iter_mut()
            .zip(rules)
            .for_each(|(file, rule)| file.findings[0].rule = rule.id);
        let markdown = report.render(Format::Markdown);
        assert!(markdown.len() <= 65_536, "{}", markdown.len());
        assert!(
            markdown.contains("**Left out to fit a comment:**")
                && markdown.contains("not from SQLXML itself")
        );
        assert_eq!(
            markdown.matches("<details>").count(),
            markdown.matches("</details>").count()
        );
    }
    assert!(!many(3, "a").render(Format::Markdown).contains("Left out"));
}

#[test]
fn a_flood_of_one_rule_is_grouped_but_never_lost() {
    let report = many(500, "a");
    let text = report.render(Format::Text);
    assert_eq!(text.matches("= help").count(), 8);
    assert!(text.contains("and 480 more in 480 files; see them all with"));
    assert_eq!(report.render(Format::Html).matches("<article").count(), 500);
    assert!(
        report
            .render(Format::Markdown)
            .contains("450 files, 480 findings, 450 queries")
    );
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

#[test]
fn an_audit_opens_with_its_inventory() {
    let [mut used, mut unused, mut script] =
        ["a.xdr", "b.xdr", "c.vbs"].map(|name| file("site", name, &[]));
    (used.readiness, unused.readiness) = (Some(Readiness::Clean), Some(Readiness::Blocked));
    (script.kind, script.uses, used.used_by) = (
        FileKind::Code,
        vec![used.path.clone()],
        vec![script.path.clone()],
    );
    let expected = "\
Schemas
clean    site/a.xdr (XDR schema)
           used by site/c.vbs
blocked  site/b.xdr (XDR schema; used by no audited file)

Other files
clean    site/c.vbs (code)
           uses site/a.xdr

2 schemas: 1 blocked, 1 clean.
1 schema is used by no audited file.
";
    let text = Report::new(Job::Audit, vec![used, unused, script]).render(Format::Text);
    assert!(text.starts_with(expected), "{text}");
}

#[test]
fn an_empty_run_passes_in_every_format() {
    let report = Report::new(Job::Convert, Vec::new());
    for format in Format::ALL
        .iter()
        .filter(|format| **format != Format::Sarif)
    {
        let output = report.render(*format);
        assert!(
            output.contains("Passed") || output.contains(r#""passed": true"#),
            "{format}"
        );
    }
    assert!(report.render(Format::Sarif).contains(r#""results": []"#));
}
