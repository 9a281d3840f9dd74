//! What the results of loads show.

use super::*;

const DATA: &str = "--data seeds.xml";
const OLD_ROW: &str = r#"<row Id="9" Name="Pea"/>"#;
const NEW_ROW: &str = r#"<row Id="1" Name="Kale"/>"#;

/// The path in the test of one of the first load's files, such as `old.txt`.
fn of_load(site: &Site, ending: &str) -> String {
    let template = files(&site.path("test/loads")).remove(0);
    format!("loads/{}", template.replace("tables.xml", ending))
}

/// Records an error, or spoils a result.
fn with_result(site: Site, ending: &str) -> Site {
    let name = of_load(&site, ending);
    site.with(&format!("test/results/{name}"), "Full")
}

/// A site whose load has recorded these rows: before and after in the first database, then in the
/// second.
fn loaded(rows: [&[&str]; 4]) -> Site {
    let site = seeds().with("seeds.xml", KALE);
    site.run(&format!("{WRITE} {DATA}")).exits(0);
    answer(&site, "old new model", KALE);
    let roles = ["old.before", "old.after", "new.before", "new.after"];
    for (role, rows) in roles.into_iter().zip(rows) {
        let result = of_load(&site, &format!("{role}.xml"));
        let output = format!("<Seed>{}</Seed>", rows.concat());
        save(&site, &of_load(&site, "tables.xml"), &result, &output);
    }
    site
}

fn confirmed_load() -> Site {
    let (before, after) = (&[OLD_ROW], [OLD_ROW, NEW_ROW]);
    loaded([before, &after, before, &[NEW_ROW, OLD_ROW]])
}

#[test]
fn the_same_rows_in_any_order_confirm() {
    let report = confirmed_load().report(&format!("{READ} {DATA}"), 0);
    assert_eq!(counts(&report), [3, 0, 0]);
}

#[test]
fn a_row_that_is_written_twice_is_a_difference() {
    let site = loaded([&[], &[NEW_ROW], &[], &[NEW_ROW, NEW_ROW]]);
    let report = site.report(&format!("{READ} {DATA}"), 1);
    assert_eq!(report["files"][0]["writes"], "different");
    let said = "loading seeds.xml writes different rows: /Seed[1]/row[2] is missing";
    assert_says(&report, "server-different", said);
}

#[test]
fn equal_tables_alone_confirm_nothing() {
    let failed = |side| with_result(confirmed_load(), side);
    for (site, reason) in [
        (loaded([&[OLD_ROW]; 4]), "loaded no rows"),
        (
            loaded([&[], &[NEW_ROW], &[NEW_ROW], &[NEW_ROW]]),
            "already differed",
        ),
        (failed("old.txt"), "failed under the old schema"),
        (failed("old.before.txt"), "could not read"),
        (failed("new.after.txt"), "could not read"),
        (failed("new.after.xml"), "incomplete"),
    ] {
        let report = site.report(&format!("{READ} {DATA}"), 0);
        assert_eq!(counts(&report), [2, 0, 1], "{reason}");
        assert_says(&report, "server-not-shown", reason);
    }
    let report = failed("new.txt").report(&format!("{READ} {DATA}"), 1);
    assert_says(&report, "server-different", "under the new schema: Full");
}

#[test]
fn other_data_or_loader_options_are_an_error() {
    let site = confirmed_load().with("other/seeds.xml", LEEK);
    for flags in [
        "",
        "--data other/seeds.xml",
        "--data seeds.xml --load-option KeepNulls",
    ] {
        let report = site.report(&format!("{READ} {flags}"), 1);
        assert_says(&report, "server-test-outdated", "--data seeds.xml");
    }
}

#[test]
fn names_stay_text_and_out_of_the_script() {
    let odd = SEED_XDR.replace(
        "name=\"Seed\"",
        "name=\"Seed\" sql:relation=\"[9 O'Neil &amp; Co]\"",
    );
    let site = Site::new()
        .with("old/seed.xdr", xdr(&odd))
        .with("é & b.xml", KALE);
    site.run("convert old --out new").exits(0);
    site.run(&format!(
        "{WRITE} --data 'é & b.xml' --load-option keepnulls"
    ))
    .exits(0);
    let template = site.read(&format!("test/{}", of_load(&site, "tables.xml")));
    let document = roxmltree::Document::parse(&template).unwrap();
    let query = document
        .descendants()
        .find(|node| node.has_tag_name("query"));
    let expected = "IF OBJECT_ID(N'[9 O''Neil & Co]') IS NOT NULL SELECT Id, Name \
                    FROM [9 O'Neil & Co] FOR XML RAW, BINARY BASE64";
    assert_eq!(query.unwrap().text(), Some(expected));
    assert_eq!(site.read("test/loads/data/1/é & b.xml"), KALE);
    let script = site.read("test/load.vbs");
    assert!(script.is_ascii() && script.contains("\r\n  loader.KeepNulls = True\r\n"));
}

#[test]
fn a_load_never_writes_outside_the_two_copies() {
    let in_shop = |schema: &str| schema.replace("\"Seed\"", "\"Seed\" sql:relation=\"Shop..Seed\"");
    let site = seeds()
        .with("old/seed.xdr", xdr(&in_shop(SEED_XDR)))
        .with("new/seed.xsd", xsd(&in_shop(SEED_XSD)))
        .with("seeds.xml", KALE);
    let said = "does not load seeds.xml with this schema: rows would be written to Shop..Seed";
    let report = site.report(&format!("{WRITE} {DATA}"), 0);
    assert_says(&report, "server-not-shown", said);
    assert!(!site.path("test/load.vbs").exists());
    answer(&site, "old new model", KALE);
    let report = site.report(&format!("{READ} {DATA}"), 0);
    assert_says(&report, "server-not-shown", said);
}

#[test]
fn an_inline_schema_is_said_to_get_no_load() {
    let inline = xdr(SEED_XDR).replacen('>', " sql:id=\"S\" sql:is-mapping-schema=\"1\">", 1);
    let template = format!(
        r##"<r xmlns:sql="urn:schemas-microsoft-com:xml-sql">{inline}
        <sql:xpath-query mapping-schema="#S">/Seed</sql:xpath-query></r>"##
    );
    let site = Site::new()
        .with("old/page.xml", template)
        .with("seeds.xml", KALE);
    site.run("convert old --out new").exits(0);
    let report = site.report(&format!("{WRITE} {DATA}"), 0);
    assert_says(&report, "server-not-shown", "cannot use an inline schema");
}

#[test]
fn the_error_of_a_load_does_not_outlive_its_schema() {
    let site = with_result(with_result(confirmed_load(), "old.before.txt"), "new.txt");
    assert_eq!(counts(&site.report(&format!("{READ} {DATA}"), 1))[1], 1);
    site.write("new/seed.xsd", xsd(SEED_XSD) + "\n");
    site.run(&format!("{WRITE} {DATA}")).exits(0);
    assert_eq!(counts(&site.report(&format!("{READ} {DATA}"), 0))[1], 0);
}
