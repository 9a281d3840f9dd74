//! What the results of queries show.

use std::fs;
use std::time::{Duration, SystemTime};

use super::*;

fn confirmed_site() -> Site {
    let site = seeds();
    site.run(WRITE).exits(0);
    answer(&site, "old new model", KALE);
    site
}

#[test]
fn the_same_xml_confirms_and_adds_no_finding() {
    let report = confirmed_site().report(READ, 0);
    assert_eq!(counts(&report), [2, 0, 0]);
    assert_eq!(findings(&report).len(), 0);
}

#[test]
fn one_mistake_is_one_error_that_shows_only_what_differs() {
    let site = confirmed_site();
    answer(&site, "old model", r#"<Seed Id="private" Name="Kale"/>"#);
    answer(&site, "new", r#"<Seed Id="private" Name="Chard"/>"#);
    let report = site.report(READ, 1);
    assert_eq!(counts(&report), [0, 2, 0]);
    assert_eq!(report["files"][0]["verdict"], "different");
    assert_eq!(
        messages(&report, "server-different"),
        [
            "on your server, /Seed[@Name='Kale'] returns different XML: /Seed[1]/@Name is \"Kale\" \
          under the old schema and \"Chard\" under the new. This also affects /Seed"
        ]
    );
    for format in ["text", "markdown", "html", "sarif", "junit", "github"] {
        let run = site.run(&format!("{READ} --format {format}")).exits(1);
        assert!(run.stdout.contains("Chard") && !run.stdout.contains("private"));
    }
}

#[test]
fn order_counts_only_where_a_key_gives_one() {
    for (keys, expected) in [(" sql:key-fields=\"Id\"", [0, 2, 0]), ("", [2, 0, 0])] {
        let with_keys = |schema: &str| schema.replace(" sql:key-fields=\"Id\"", keys);
        let site = seeds()
            .with("old/seed.xdr", xdr(&with_keys(SEED_XDR)))
            .with("new/seed.xsd", xsd(&with_keys(SEED_XSD)));
        site.run(WRITE).exits(0);
        answer(&site, "old", &[KALE, LEEK].concat());
        answer(&site, "new", &[LEEK, KALE].concat());
        let report = site.report(READ, i32::from(expected[1] > 0));
        assert_eq!(counts(&report), expected);
        if !keys.is_empty() {
            assert_says(&report, "server-different", "Only the order of the rows");
        }
    }
}

#[test]
fn what_shows_nothing_is_never_confirmed() {
    let (old, new) = ("test/results/0001.old.xml", "test/results/0001.new.xml");
    type Spoiler<'a> = &'a dyn Fn(&Site);
    let spoilers: [(&str, Spoiler); 7] = [
        ("did not run", &|site| {
            fs::remove_file(site.path(new)).unwrap()
        }),
        ("incomplete", &|site| {
            _ = site.write(new, &site.read(new)[..40])
        }),
        ("incomplete", &|site| _ = site.write(old, "")),
        ("another test", &|site| _ = site.write(new, site.read(old))),
        ("another test", &|site| {
            site.write(new, site.read("test/results/0002.new.xml"));
        }),
        ("Timeout", &|site| {
            site.write("test/results/0001.old.txt", "Timeout");
        }),
        ("no data", &|site| {
            save(site, "checks/0001.old.xml", "0001.old.xml", "<Seed/>");
            save(site, "checks/0001.new.xml", "0001.new.xml", "<Seed/>");
        }),
    ];
    for (reason, spoil) in spoilers {
        let site = confirmed_site();
        spoil(&site);
        let report = site.report(READ, 0);
        assert_eq!(counts(&report), [1, 0, 1], "{reason}");
        assert_says(&report, "server-not-shown", reason);
    }
}

#[test]
fn rows_or_an_error_on_one_side_alone_are_a_difference() {
    let error = r#"<?MSSQLError Description="No such column"?>"#;
    for (old, new, shown) in [
        (KALE, "", "missing under the new"),
        ("", KALE, "missing under the old"),
        ("", error, "No such column"),
        (KALE, &format!("{KALE}{error}"), "No such column"),
    ] {
        let site = confirmed_site();
        answer(&site, "old model", old);
        answer(&site, "new", new);
        assert_says(&site.report(READ, 1), "server-different", shown);
    }
}

#[test]
fn any_change_since_the_test_was_written_is_an_error() {
    let commented = |schema: String| schema + "<!-- -->";
    for (file, content, said) in [
        ("old/seed.xdr", commented(xdr(SEED_XDR)), "seed.xdr, or"),
        ("new/seed.xsd", commented(xsd(SEED_XSD)), "seed.xsd, or"),
        ("old/seed.xpath", "/Seed[@Id]".into(), "/Seed[@Id] is new"),
        ("old/seed.xpath", String::new(), "this run does not"),
        ("test/new/seed.xsd", commented(xsd(SEED_XSD)), "edited"),
        ("test/checks/0001.new.xml", "<r/>".into(), "edited"),
    ] {
        let site = confirmed_site().with(file, content);
        let report = site.report(READ, 1);
        assert_eq!(counts(&report), [0, 0, 2], "{file}");
        assert_says(&report, "server-test-outdated", said);
    }
    let site = confirmed_site()
        .with("old/more.xdr", xdr(SEED_XDR))
        .with("new/more.xsd", xsd(SEED_XSD));
    let report = site.report(READ, 1);
    assert_says(&report, "server-test-outdated", "does not compare more.xdr");
}

#[test]
fn a_forgotten_flag_is_one_error_however_many_schemas_it_affects() {
    let site = seeds()
        .with("old/more.xdr", xdr(SEED_XDR))
        .with("new/more.xsd", xsd(SEED_XSD));
    site.run(&format!("{WRITE} --query /Seed[@Id]")).exits(0);
    assert_eq!(
        messages(&site.report(READ, 1), "server-test-outdated"),
        [
            "the server test is out of date: the test has the query /Seed[@Id], but this run does not"
        ]
    );
}

#[test]
fn a_changed_schema_leaves_the_results_of_the_others() {
    let site = seeds()
        .with("old/more.xdr", xdr(SEED_XDR))
        .with("new/more.xsd", xsd(SEED_XSD));
    site.run(WRITE).exits(0);
    answer(&site, "old new model", KALE);
    site.write("new/more.xsd", xsd(SEED_XSD) + "\n");
    assert_eq!(counts(&site.report(READ, 1)), [2, 0, 1]);
}

#[test]
fn a_later_result_replaces_the_error_of_an_earlier_run() {
    let error = "test/results/0001.new.txt";
    let site = confirmed_site().with(error, "Timeout");
    assert_eq!(counts(&site.report(READ, 1)), [1, 1, 0]);
    let file = fs::File::options().write(true).open(site.path(error));
    let last_hour = SystemTime::now() - Duration::from_secs(3600);
    file.unwrap().set_modified(last_hour).unwrap();
    assert_eq!(counts(&site.report(READ, 0)), [2, 0, 0]);
    // The error still counts beside a result of another check.
    site.write("test/results/0001.new.xml", "<other/>");
    assert_eq!(counts(&site.report(READ, 1)), [1, 1, 0]);
}

#[test]
fn earlier_results_do_not_confirm_a_test_that_was_written_again() {
    let site = confirmed_site();
    site.run(WRITE).exits(0);
    assert_eq!(counts(&site.report(READ, 0)), [2, 0, 0]);
    site.write("new/seed.xsd", xsd(SEED_XSD) + "\n");
    site.run(WRITE).exits(0);
    assert_eq!(counts(&site.report(READ, 0)), [0, 0, 2]);
}

#[test]
fn a_baseline_accepts_a_difference_only_for_these_schemas() {
    let site = confirmed_site();
    answer(&site, "new", LEEK);
    site.run(&format!("{READ} --write-baseline b.json"))
        .exits(0);
    site.run(&format!("{READ} --baseline b.json")).exits(0);
    site.write("new/seed.xsd", xsd(SEED_XSD) + "\n");
    site.run(WRITE).exits(0);
    answer(&site, "old model", KALE);
    answer(&site, "new", LEEK);
    site.run(&format!("{READ} --baseline b.json")).exits(1);
}

#[test]
fn a_contradicted_model_is_a_warning_that_names_its_assumption() {
    let typed_xdr = SEED_XDR.replace("name=\"Id\"", "name=\"Id\" dt:type=\"int\"");
    let typed_xsd = SEED_XSD.replace("name=\"Id\"", "name=\"Id\" type=\"xsd:int\"");
    let site = seeds()
        .with("old/seed.xdr", xdr(&typed_xdr))
        .with("new/seed.xsd", xsd(&typed_xsd))
        .with("old/seed.xpath", "/Seed[@Id='1']");
    site.run(WRITE).exits(0);
    answer(&site, "old new model", KALE);
    save(&site, "checks/0001.model.xml", "0001.model.xml", "");
    let report = site.report(READ, 0);
    assert_eq!(counts(&report), [2, 0, 0]);
    assert_says(&report, "model-wrong", "missing from the model's SELECT");
    assert_says(&report, "model-wrong", "does not equal its quoted form");
}

#[test]
fn the_system_view_settles_whether_a_typed_number_equals_its_quoted_form() {
    let typed = SEED_XSD.replace("name=\"Id\"", "name=\"Id\" type=\"xsd:int\"");
    let site = seeds().with("new/seed.xsd", xsd(&typed));
    site.run(WRITE).exits(0);
    let sql = site.run("sql test/system.xsd /Value[@Id=1]").exits(0);
    assert!(sql.stdout.contains("spt_values"));
    let quoted = site.read("test/checks/0000.quoted.xml");
    assert!(quoted.contains("@Id='1073741824'"));

    let row = r#"<Value Id="1073741824" IdWithDatatype="1073741824"/>"#;
    let error = r#"<?MSSQLError Description="Denied"?>"#;
    for (bare, quoted, level, said) in [
        (row, row, "note", "nothing to do"),
        (row, "", "warning", "did not match"),
        (row, error, "warning", "gave no answer"),
        ("", "", "warning", "gave no answer"),
    ] {
        answer(&site, "bare", bare);
        answer(&site, "quoted", quoted);
        let report = site.report(READ, 0);
        let mut retyped = findings(&report);
        retyped.retain(|finding| finding["rule"] == "view-retyped");
        assert_eq!(retyped.len(), 1);
        assert_eq!(retyped[0]["level"], level);
        let help = retyped[0]["help"].as_str().unwrap();
        assert!(help.contains(said), "{help}");
        assert_eq!(counts(&report)[0], 0);
    }
}

#[test]
fn the_system_view_settles_nothing_about_fractions() {
    let typed = SEED_XSD.replace("name=\"Id\"", "name=\"Id\" type=\"xsd:double\"");
    let site = seeds().with("new/seed.xsd", xsd(&typed));
    site.run(WRITE).exits(0);
    answer(&site, "bare quoted", r#"<Value Id="1073741824"/>"#);
    assert_says(&site.report(READ, 0), "view-retyped", "stop matching");
}
