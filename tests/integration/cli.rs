//! What people type: wildcards, short flags, other tools' words, and paths as a Windows shell hands
//! them over.

use crate::common::{Site, files, rules, xdr};

fn schema() -> String {
    xdr(
        "<ElementType name='Seed'><AttributeType name='n' sql:field='x'/><attribute type='n'/></ElementType>",
    )
}

fn template(path: &str) -> String {
    format!(
        "<R xmlns:sql='urn:schemas-microsoft-com:xml-sql'><sql:xpath-query mapping-schema='{path}'>/Seed</sql:xpath-query></R>"
    )
}

fn site() -> Site {
    Site::new()
        .with("in/maps/a.xdr", schema())
        .with("in/maps/Bäume.XDR", schema())
        .with("in/pages/t.xml", template("../maps/a.xdr"))
}

#[test]
fn wildcards_match_in_any_letter_case() {
    for (pattern, expected) in [
        ("in/maps/*.xdr", &["Bäume.xsd", "a.xsd"][..]),
        ("IN/*/B?UME.*", &["Bäume.xsd"]),
        ("in/m*", &["Bäume.xsd", "a.xsd"]),
    ] {
        let site = site();
        site.run(&format!("convert {pattern} -o out")).exits(0);
        assert_eq!(files(&site.path("out")), expected);
    }
    let site = site();
    site.run("sql in/maps/a.* /Seed").exits(0);
    assert!(
        site.run("sql in/maps/* /Seed")
            .exits(2)
            .stderr
            .contains("name one")
    );
    assert!(
        site.run("audit in/*.xsd")
            .exits(2)
            .stderr
            .contains("matches")
    );
}

#[test]
fn excluded_files_are_left_out_of_every_job() {
    let site = site()
        .with("in/maps/Copy of a.xdr", "<Schema")
        .with("in/Old/b.xdr", "<Schema");
    for command in ["convert in -o out", "verify in out", "audit in"] {
        site.run(&format!("{command} --exclude 'copy of *' --exclude old"))
            .exits(0);
        site.run(&format!("{command} --exclude 'copy of *'"))
            .exits(1);
    }
    site.run("audit in/maps/* --exclude COPY*").exits(0);
    site.run("verify in/maps/a.xdr out/maps/a.xsd --exclude *.xsd")
        .exits(2);
}

#[test]
fn a_pattern_that_leaves_nothing_out_is_reported() {
    let site = site().with("in/a.bak", "");
    let patterns = "--exclude *.bak --exclude a.b* --exclude *.bka";
    for command in ["convert in -o out", "verify in out", "audit in"] {
        let text = site.run(&format!("{command} {patterns}")).exits(0).stdout;
        assert!(
            text.contains("Nothing was excluded by \"*.bka\": "),
            "{text}"
        );
    }
    site.write("out/b.tmp", "");
    let report = site.report("verify in out --exclude *.tmp --exclude x", 0);
    assert_eq!(
        report["summary"]["idle_exclusions"],
        serde_json::json!(["x"])
    );
}

#[test]
fn files_that_were_not_searched_are_named_on_request() {
    let binary = Vec::from_iter(0..=u8::MAX);
    let site = site().with("in/a.dll", &binary);
    for command in ["convert in -o out", "verify in out", "audit in"] {
        assert!(!site.run(command).stdout.contains("a.dll"));
        let text = site.run(&format!("{command} --verbose")).stdout;
        assert!(text.contains("for callers\nin/a.dll\n"), "{text}");
    }
    site.write("out/b.dll", binary);
    let report = site.report("verify in out", 0);
    let expected = serde_json::json!(["in/a.dll", "out/b.dll"]);
    assert_eq!(report["summary"]["unsearched_paths"], expected);
}

#[test]
fn a_run_that_writes_its_errors_to_a_baseline_neither_fails_nor_passes() {
    let site = site().with("in/maps/b.xdr", "<Schema");
    for command in ["convert in -o out", "verify in out", "audit in"] {
        assert!(site.run(command).exits(1).stdout.contains("\nFailed: "));
        for format in ["text", "markdown", "html"] {
            let flags = format!("--write-baseline known.json --format {format}");
            let text = site.run(&format!("{command} {flags}")).exits(0).stdout;
            assert!(text.contains("Recorded:"), "{text}");
            assert!(!text.contains("Failed:") && !text.contains("Passed:"));
        }
    }
}

#[test]
fn a_base_keeps_folders_apart() {
    let site = site();
    let report = site.report("convert in/maps/a.xdr in/pages --base in -o out", 0);
    assert!(!rules(&report).contains(&"layout-changed"));
    assert_eq!(files(&site.path("out")), ["maps/a.xsd", "pages/t.xml"]);
    assert_eq!(site.read("out/pages/t.xml"), template("../maps/a.xsd"));

    let report = site.report("convert in/maps in/pages -o flat", 0);
    assert!(rules(&report).contains(&"layout-changed"));
    let outside = site.run("convert in/maps --base in/pages -o out").exits(2);
    assert!(outside.stderr.contains("not inside"));
}

#[test]
fn an_absolute_and_a_relative_path_meet() {
    let site = site();
    let mut command = site.command("convert in/pages --base in -o out");
    let maps = site.path("in/maps");
    assert!(command.arg(maps).output().unwrap().status.success());
    assert_eq!(site.read("out/pages/t.xml"), template("../maps/a.xsd"));
}

#[test]
fn an_output_named_as_an_xsd_is_that_file() {
    let site = site();
    site.run("convert in/maps/a.xdr --out new/seeds.xsd")
        .exits(0);
    assert_eq!(files(&site.path("new")), ["seeds.xsd"]);
    site.run("convert in/maps --out all.xsd").exits(2);
    assert!(!site.path("all.xsd").exists());
}

#[test]
fn the_words_of_other_tools_lead_to_ours() {
    let site = site();
    for word in ["diff", "compare", "VERIFY"] {
        let run = site.run(&format!(
            "{word} in/maps/a.xdr in/maps/Bäume.XDR --format json"
        ));
        assert!(run.exits(0).stdout.contains("identical"));
    }
    for command in [
        "in",
        "in/maps",
        "in --out out",
        "in/maps/*.xdr",
        "in/maps/a.xdr b.xsd",
    ] {
        assert!(
            site.run(command)
                .exits(2)
                .stderr
                .contains("xdr2xsd convert in"),
            "{command}"
        );
    }
    assert!(site.run("convert /?").exits(0).stdout.contains("--base"));
}

#[test]
fn cvtschemas_switches_may_be_run_together() {
    for switches in ["-yw", "-WY", "/y/w"] {
        let site = site().with("a.xsd", "mine");
        let run = site.run(&format!("in/maps/a.xdr {switches}")).exits(0);
        assert!(run.stderr.contains("dead-annotation"));
        assert_ne!(site.read("a.xsd"), "mine");
    }
}

#[test]
fn each_verdict_is_explained() {
    let site = Site::new();
    for verdict in [
        "identical",
        "equivalent",
        "added",
        "retyped",
        "refused",
        "different",
    ] {
        let text = site
            .run(&format!("explain {}", verdict.to_uppercase()))
            .exits(0)
            .stdout;
        assert!(text.starts_with(&format!("{verdict} (a verdict)")));
    }
}

#[test]
fn a_rule_is_explained_as_a_report_prints_it() {
    let site = Site::new();
    let page = site.run("explain view-retyped").exits(0).stdout;
    for printed in [
        "warning[view-retyped]",
        "note[view-retyped]:",
        "[View-Retyped]",
    ] {
        assert_eq!(
            site.run(&format!("explain {printed}")).exits(0).stdout,
            page
        );
    }
    site.run("explain warning[no-such-rule]").exits(2);
}

#[test]
fn a_backslash_before_a_quote_is_corrected_or_explained() {
    let site = site();
    site.run(r#"convert 'in"' --out 'new site"'"#).exits(0);
    assert!(site.path("new site/maps/a.xsd").exists());
    let swallowed = site.run(r#"convert 'in" --out new'"#).exits(2);
    assert!(swallowed.stderr.contains("before a closing quote"));
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let site = site();
    for name in ["out/a.xsd", "r.txt"] {
        let path = site.write(name, "mine");
        let mut permissions = path.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(path, permissions).unwrap();
    }
    let output = site.run("convert in/maps/a.xdr -o out --force").exits(1);
    let report = site.run("audit in --report r.txt").exits(2);
    assert!(output.stdout.contains("read-only") && report.stderr.contains("read-only"));
    assert_eq!(site.read("out/a.xsd") + &site.read("r.txt"), "minemine");
}

#[test]
fn no_failure_is_reported_by_its_number() {
    let site = site().with("file", "");
    for command in [
        "convert nowhere -o out",
        "convert in -o file/out",
        "convert in -o out --base nowhere",
        "convert in -o out --data nowhere",
        "convert in -o out --queries nowhere",
        "verify in nowhere",
        "audit in --catalog nowhere",
        "audit in --baseline nowhere",
        "audit in --baseline in",
        "audit in --report file/r.txt",
        "audit in --write-baseline in",
        "sql file/a.xdr /Seed",
        "xquery 1 --document nowhere",
        "collection nowhere --name c",
        "nowhere.xdr",
    ] {
        let run = site.run(command);
        assert_ne!(run.code, 0, "{command}");
        let printed = run.stdout + &run.stderr;
        assert!(!printed.contains("os error"), "{command}: {printed}");
    }
}

#[test]
fn the_words_of_the_reports_are_explained() {
    let list = Site::new().run("explain").stdout;
    for term in ["baseline", "caller", "catalog", "probe", "view"] {
        assert!(list.lines().last().unwrap().contains(term), "{term}");
        let text = Site::new().run(&format!("explain {term}")).exits(0).stdout;
        assert!(text.starts_with(&format!("{term}\n\n")), "{text}");
    }
}

#[test]
fn a_report_replaces_no_file_of_the_site() {
    let site = Site::new()
        .with("www/a.xdr", schema())
        .with("www/rows.xml", "<Seed n='1'/>")
        .with("www/index.htm", "<p>Seeds</p>")
        .with("www/app.json", "{}");
    for job in ["audit www", "convert www --out new", "verify www www"] {
        for (flag, file) in [
            ("--report", "www/rows.xml"),
            ("--report", "www/index.htm"),
            ("--write-baseline", "www/app.json"),
        ] {
            let before = site.read(file);
            let run = site.run(&format!("{job} {flag} {file}")).exits(2);
            assert!(run.stderr.contains("choose another name"), "{}", run.stderr);
            assert_eq!(site.read(file), before);
        }
    }
    assert!(!site.path("new").exists());
}

#[test]
fn a_report_replaces_an_earlier_one() {
    let site = Site::new().with("www/a.xdr", schema());
    let reports = ["txt", "json", "md", "html", "sarif", "xml"]
        .map(|extension| format!("--report www/r.{extension}"))
        .join(" ");
    for job in ["convert www --out new", "audit www", "audit www"] {
        site.run(&format!("{job} {reports} --write-baseline www/known.json"))
            .exits(0);
    }
}
