//! What is written, and where.

use std::fs;

use super::*;
use crate::common::project;

/// The query of a check, with its namespaces and parameters, as an XML parser reads them.
fn asked(site: &Site, name: &str) -> String {
    let text = site.read(&format!("test/checks/{name}"));
    let document = roxmltree::Document::parse(&text).unwrap();
    let mut asked = String::new();
    for node in document.descendants() {
        let text = node.text().unwrap_or_default();
        if node.has_tag_name(("urn:schemas-microsoft-com:xml-sql", "param")) {
            asked += &format!("{}={text} ", node.attribute("name").unwrap());
        }
        if node.has_tag_name(("urn:schemas-microsoft-com:xml-sql", "xpath-query")) {
            asked += text;
            for bound in node.namespaces() {
                if !bound.uri().ends_with("xml-sql") {
                    asked += &format!(" {}={}", bound.name().unwrap(), bound.uri());
                }
            }
        }
    }
    asked
}

fn queries(site: &Site) -> Vec<String> {
    let mut names = files(&site.path("test/checks"));
    names.retain(|name| name.ends_with(".new.xml"));
    names.iter().map(|name| asked(site, name)).collect()
}

#[test]
fn queries_and_their_bindings_stay_text() {
    let in_namespace = xdr(SEED_XDR).replacen('>', " sql:target-namespace=\"urn:a&amp;b\">", 1);
    let site = Site::new().with("old/s&t.xdr", in_namespace);
    site.run("convert old --out new").exits(0);
    let query = "/sql:Seed[@sql:Name=$n or @sql:Name='</x>]]>']";
    site.write("queries.txt", query);
    let flags =
        "--queries queries.txt --namespace 'sql=urn:a&b' --param 'n=<\"é\">' --param idle=1";
    site.run(&format!("{WRITE} {flags}")).exits(0);
    let expected = [
        format!("n=<\"é\"> {query} sql=urn:a&b"),
        "/tns:Seed tns=urn:a&b".into(),
    ];
    assert_eq!(queries(&site), expected);
    let check = site.read("test/checks/0001.old.xml");
    assert!(check.contains(r#"mapping-schema="old\s&amp;t.xdr""#));
    let select = site.read("test/checks/0001.model.xml");
    assert!(roxmltree::Document::parse(&select).is_ok() && select.contains("FOR XML EXPLICIT"));
}

#[test]
fn the_probe_of_a_warning_is_a_check_with_its_prefix_bound() {
    let in_namespace = xdr(SEED_XDR).replacen('>', " sql:target-namespace=\"urn:s\">", 1);
    let site = Site::new().with("old/seed.xdr", in_namespace);
    site.run("convert old --out new").exits(0);
    let typed = site.read("new/seed.xsd");
    site.write(
        "new/seed.xsd",
        typed.replace("name=\"Name\"", "name=\"Name\" type=\"xsd:int\""),
    );
    site.run(WRITE).exits(0);
    let probe = &queries(&site)[0];
    let is_bound = probe.starts_with("/tns:Seed[@tns:Name = '") && probe.ends_with(" tns=urn:s");
    assert!(is_bound, "{probe}");
}

#[test]
fn loaded_files_are_copied_where_their_paths_lead_and_count_as_the_schema() {
    let site = seeds()
        .with("lib/Types.xsd", xsd(SEED_XSD))
        .with("lib/unrelated.xsd", xsd(""))
        .with(
            "new/seed.xsd",
            xsd(r#"<xsd:include schemaLocation="..\lib\Types.xsd"/>"#),
        );
    let command = "verify old/seed.xdr new/seed.xsd";
    site.run(&format!("{command} --write-server-test test"))
        .exits(0);
    let copies = files(&site.path("test/new"));
    assert_eq!(copies, ["lib/Types.xsd", "new/seed.xsd"]);
    assert_eq!(site.read("test/new/lib/Types.xsd"), xsd(SEED_XSD));

    answer(&site, "old new", KALE);
    site.write("lib/Types.xsd", xsd(SEED_XSD) + "\n");
    let report = site.report(&format!("{command} --server-test test"), 1);
    assert_eq!(counts(&report)[0], 0);
    assert_says(&report, "server-test-outdated", "a file that it loads");
}

#[test]
fn every_file_that_the_server_may_load_is_copied() {
    let links = r#"<xsd:include schemaLocation="my%20types.xsd"/>
        <xsd:import namespace="http://www.w3.org/XML/1998/namespace" schemaLocation="xml.xsd"/>"#;
    let site = seeds()
        .with("new/my types.xsd", xsd(SEED_XSD))
        .with("new/xml.xsd", xsd(""))
        .with("new/seed.xsd", xsd(links));
    site.run("verify old/seed.xdr new/seed.xsd --write-server-test test")
        .exits(0);
    let copies = files(&site.path("test/new"));
    assert_eq!(copies, ["my types.xsd", "seed.xsd", "xml.xsd"]);
}

#[test]
fn a_schema_that_a_template_would_return_as_data_gets_a_file() {
    let schema = xdr(SEED_XDR).replacen('>', " id=\"S\">", 1);
    let site = Site::new().with("a.xml", format!("<Rows>{schema}{KALE}</Rows>"));
    site.run("convert a.xml --out new").exits(0);
    site.run("verify a.xml new/a.xsd --write-server-test test")
        .exits(0);
    assert!(!site.read("test/checks/0001.old.xml").contains("Element"));
    assert_eq!(files(&site.path("test/old")), ["a.xml.1.7.xml"]);
}

#[test]
fn writing_a_test_never_deletes_an_input() {
    let site = seeds().with("seeds.xml", KALE);
    site.run(&format!("{WRITE} --data seeds.xml")).exits(0);
    let before = files(&site.path("test"));
    for inputs in ["old test/new", "old new --data test/loads/data/1/seeds.xml"] {
        let run = site.run(&format!("verify {inputs} --write-server-test test"));
        assert!(run.exits(2).stderr.contains("would delete"));
        assert_eq!(files(&site.path("test")), before);
    }
}

#[test]
fn an_entry_point_of_a_shared_library_is_checked_once() {
    let site = Site::new();
    for side in ["old", "new"] {
        site.write(&format!("{side}/lib.xsd"), xsd(SEED_XSD));
        for name in ["A", "B"] {
            let own = SEED_XSD.replace("Seed", name);
            let schema = xsd(&format!("<xsd:include schemaLocation='lib.xsd'/>{own}"));
            site.write(&format!("{side}/{name}.xsd"), schema);
        }
    }
    site.run(WRITE).exits(0);
    assert_eq!(queries(&site), ["/A", "/Seed", "/B"]);
    answer(&site, "old new", KALE);
    assert_eq!(counts(&site.report(READ, 0)), [3, 0, 0]);
}

#[test]
fn a_linked_xdr_is_copied() {
    let user = xdr(
        r#"<ElementType name="All" sql:is-constant="1"><element type="s:Seed"/></ElementType>"#,
    );
    let user = user.replacen('>', " xmlns:s=\"x-schema:lib/seed.xdr\">", 1);
    let site = Site::new()
        .with("old/all.xdr", user)
        .with("old/lib/seed.xdr", xdr(SEED_XDR));
    site.run("convert old --out new").exits(0);
    site.run("verify old/all.xdr new/all.xsd --write-server-test test")
        .exits(0);
    assert_eq!(files(&site.path("test/old")), ["all.xdr", "lib/seed.xdr"]);
    let new = files(&site.path("test/new"));
    assert_eq!(new, ["all.xsd", "lib/seed.linked.xsd"]);
}

#[test]
fn an_inline_schema_goes_into_its_checks_without_the_rest_of_its_template() {
    let template = format!(
        r##"<r xmlns:sql="urn:schemas-microsoft-com:xml-sql" xmlns="urn:schemas-microsoft-com:xml-data">
        <Schema sql:id="S" sql:is-mapping-schema="1">{SEED_XDR}</Schema>
        <sql:header><sql:param name="n">Kale</sql:param></sql:header>
        <sql:query>DELETE Seed</sql:query>
        <sql:xpath-query mapping-schema="#S">/Seed[@Name=$n]</sql:xpath-query></r>"##
    );
    let site = Site::new().with("old/page.xml", template);
    site.run("convert old --out new").exits(0);
    site.run(WRITE).exits(0);
    assert_eq!(queries(&site), ["n=Kale /Seed[@Name=$n]", "/Seed"]);
    for file in files(&site.path("test")) {
        assert!(!site.read(&format!("test/{file}")).contains("DELETE"));
    }
    // Each check is a template that works by itself.
    let pair = "test/checks/0001.old.xml test/checks/0001.new.xml";
    for check in pair.split(' ') {
        let run = site.run(&format!("sql {check} /Seed")).exits(0);
        assert!(run.stdout.contains("Name"));
    }
}

#[test]
fn only_an_unedited_test_is_replaced() {
    let site = seeds();
    site.run(&format!("{WRITE} --query /Seed[@Id]")).exits(0);
    answer(&site, "old new", KALE);
    site.run(WRITE).exits(0);
    assert_eq!(queries(&site), ["/Seed[@Name='Kale']", "/Seed"]);
    assert!(site.path("test/results/0003.old.xml").exists());

    for name in ["notes.txt", "results/notes.txt", "run.vbs", "new/seed.xsd"] {
        let site = seeds();
        site.run(WRITE).exits(0);
        site.write(&format!("test/{name}"), "mine");
        let before = files(&site.path("test"));
        assert!(site.run(WRITE).exits(2).stderr.contains(name));
        assert_eq!(site.read(&format!("test/{name}")), "mine");
        assert_eq!(files(&site.path("test")), before);
    }
}

#[test]
fn an_unusable_folder_is_a_wrong_command() {
    let site = seeds()
        .with("mine/server-test.json", "{}")
        .with("later/server-test.json", r#"{"format_version": 2}"#);
    for (flags, cause) in [
        ("--write-server-test new/test", "outside"),
        ("--write-server-test mine", "server-test.json"),
        ("--write-server-test mine/server-test.json", "is a file"),
        ("--server-test absent", "no server-test.json"),
        ("--server-test mine", "damaged"),
        ("--server-test later", "version 2"),
    ] {
        let run = site.run(&format!("verify old new {flags}")).exits(2);
        assert!(run.stderr.contains(cause), "{}", run.stderr);
    }
}

/// `version-1` holds a site and its test as the first release of the format wrote it, with results
/// that are made up. Users have such folders, so never edit it.
#[test]
fn a_folder_of_version_1_keeps_its_meaning() {
    let site = Site::new();
    let stored = project("tests/integration/server_test/version-1");
    for file in files(&stored) {
        site.write(&file, fs::read(stored.join(&file)).unwrap());
    }
    let flags = "--data seeds.xml --load-option KeepNulls --param name=Kale";
    let report = site.report(&format!("{READ} {flags}"), 1);
    assert_eq!(messages(&report, "server-test-outdated"), [""; 0]);
    assert_eq!(counts(&report), [3, 1, 1]);
    assert_says(&report, "server-different", r#"/Seed[1]/@Name is "Kale""#);
    site.run(&format!("{WRITE} {flags}")).exits(0);
}
