//! What each file is, who uses it, how ready it is, and which findings are its own.

use serde_json::{Value, json};

use super::{LOADER, alarms, file, raised, seed, seed_xsd, template};
use crate::common::{Site, findings, rules, xdr, xsd};

#[test]
fn the_inventory_says_what_each_file_is_and_who_uses_it() {
    let script: Vec<_> = "\u{FEFF}Load(\"..\\Maps\\USED.xml\")"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let site = Site::new()
        .with("maps/used.xml", seed(""))
        .with("maps/idle.xml", seed(""))
        .with("maps/idle.xpath", "/Seed");
    let report = site
        .with("web/a.vbs", script)
        .with("web/plain.js", "let a = 'feed.xml';")
        .report("audit .", 0);
    assert_eq!(
        file(&report, "maps/used.xml")["used_by"],
        json!(["web/a.vbs"])
    );
    assert_eq!(file(&report, "maps/idle.xml")["used_by"], json!([]));
    assert_eq!(rules(&report), ["xdr-reference"]);
    assert_eq!(file(&report, "web/plain.js"), &Value::Null);
}

#[test]
fn readiness_follows_the_worst_finding() {
    let site = Site::new()
        .with("a.xdr", seed("dt:type='i4'"))
        .with("b.xdr", seed("sql:field='x'"))
        .with("c.xdr", seed("dt:type='x'"));
    let report = site.report("audit .", 1);
    assert_eq!(
        ["a.xdr", "b.xdr", "c.xdr"].map(|path| file(&report, path)["readiness"].clone()),
        ["clean", "needs-review", "blocked"]
    );
    assert_eq!(file(&report, "a.xdr")["findings"], json!([]));
    assert_eq!(crate::common::files(&site.path("")).len(), 3);
}

#[test]
fn no_finding_points_into_an_xsd_that_was_never_written() {
    let schema = seed("sql:datatype='int'").replace(
        "</Schema>",
        "<ElementType name='Code' dt:type='id' sql:relation='T'/></Schema>",
    );
    let report = Site::new()
        .with("s.xdr", schema)
        .report("audit . --typed-xml", 1);
    assert_eq!(rules(&report), ["view-retyped", "collection-refused"]);
    assert!(!report.to_string().contains("s.xsd"));
    assert_eq!(findings(&report)[1]["line"], 3);
}

#[test]
fn a_typed_xml_finding_points_at_the_declaration_in_its_own_type() {
    let schema = xdr("<ElementType name='A'><AttributeType name='x' dt:type='int'/><attribute type='x'/></ElementType>
        <ElementType name='B'><AttributeType name='x' dt:type='nmtokens'/><attribute type='x'/></ElementType>");
    let report = Site::new()
        .with("s.xdr", schema)
        .report("audit . --typed-xml", 0);
    let list = findings(&report)
        .into_iter()
        .find(|finding| finding["rule"] == "uncastable-node")
        .unwrap();
    assert_eq!(list["line"], 3);
    assert_eq!(
        list["message"],
        "the attribute x of B is a list (xsd:NMTOKENS), which XQuery cannot cast"
    );
}

#[test]
fn queries_are_checked_under_an_xsd_too() {
    let schema = xsd(
        "<xsd:element name='Seed'><xsd:complexType><xsd:attribute name='a' type='xsd:boolean'/></xsd:complexType></xsd:element>",
    );
    let report = Site::new()
        .with("s.xsd", schema)
        .with(
            "s.xpath",
            "/Seed[not(@a)]\n/Seed[@b]\n/Seed[number(@a) = 0]",
        )
        .report("audit .", 1);
    assert_eq!(rules(&report), ["existence-test", "query-refused"]);
}

#[test]
fn a_wrapper_is_not_taken_for_a_missing_table() {
    let schema = xdr(
        "<ElementType name='Seed'><element type='Care'/></ElementType>
        <ElementType name='Care'><AttributeType name='a'/><attribute type='a'/></ElementType>",
    );
    let site = Site::new()
        .with("s.xdr", schema)
        .with("db.sql", "CREATE TABLE Seed (a nchar(1))");
    let report = site.report("audit s.xdr --catalog db.sql", 0);
    assert_eq!(alarms(&report), ["assumption"]);
}

#[test]
fn an_updategram_answers_for_its_own_faults() {
    let gram = "<R xmlns:u='urn:schemas-microsoft-com:xml-updategram'>
        <u:sync mapping-schema='s.xdr'><u:after><Seed b='1'/></u:after></u:sync></R>";
    let report = Site::new()
        .with("s.xdr", seed("dt:type='i4'"))
        .with("u.xml", gram)
        .report("audit .", 1);
    assert_eq!(file(&report, "s.xdr")["readiness"], "clean");
    assert_eq!(
        file(&report, "u.xml")["findings"][0]["rule"],
        "updategram-unknown-node"
    );
}

#[test]
fn a_folder_with_nothing_to_audit_does_not_pass() {
    let site = Site::new().with("notes.txt", "");
    site.run("audit .").exits(2);
    site.with("a.js", "let a;").run("audit .").exits(0);
}

#[test]
fn an_included_file_is_judged_as_part_of_its_includer() {
    let site = Site::new()
        .with(
            "a.xsd",
            xsd("<xsd:include schemaLocation='b.xsd'/><xsd:complexType name='T'/>"),
        )
        .with("b.xsd", xsd("<xsd:element name='B' type='T'/>"));
    let report = site.report("audit .", 0);
    assert_eq!(alarms(&report), [""; 0]);
    assert_eq!(raised(&report, "file-skipped"), ["note b.xsd"]);
    assert_eq!(file(&report, "b.xsd")["used_by"], json!(["a.xsd"]));
    site.write("b.xsd", xsd("<xsd:element name='B' type='U'/>"));
    site.run("audit .").exits(1);
    site.write(
        "b.xsd",
        xsd("<xsd:include schemaLocation='a.xsd'/><xsd:element name='B' type='U'/>"),
    );
    site.run("audit .").exits(1);
}

#[test]
fn only_neighbours_can_clash() {
    let site = Site::new()
        .with("a/s.xdr", seed(""))
        .with("b/s.xdr", seed(""));
    assert!(findings(&site.report("audit a b", 0)).is_empty());
    site.write("a/s.xml", seed(""));
    let report = site.report("audit a b", 1);
    assert_eq!(
        raised(&report, "output-collision"),
        ["error a/s.xdr", "error a/s.xml"]
    );
}

#[test]
fn a_fault_in_an_included_file_is_reported_once_and_graded_by_its_includer() {
    let report = Site::new()
        .with("s.xsd", xsd("<xsd:include schemaLocation='part.xsd'/>"))
        .with("part.xsd", seed_xsd("type='xsd:base64Binary'"))
        .with("load.vbs", LOADER)
        .report("audit .", 0);
    assert_eq!(
        raised(&report, "binary-without-datatype"),
        ["warning part.xsd"]
    );
    assert_eq!(file(&report, "part.xsd")["findings"][0]["level"], "warning");
}

#[test]
fn a_query_counts_against_its_template() {
    let query = "<sql:xpath-query mapping-schema='s.xdr'>/Seed[@a]</sql:xpath-query>";
    let report = Site::new()
        .with("s.xdr", seed("dt:type='boolean'"))
        .with("t.xml", template(query))
        .report("audit .", 0);
    assert_eq!(file(&report, "s.xdr")["readiness"], "clean");
    assert_eq!(
        file(&report, "t.xml")["findings"][0]["rule"],
        "existence-test"
    );
}

#[test]
fn a_template_waits_for_a_schema_that_does_not_convert() {
    let query = "<sql:xpath-query mapping-schema='s.xdr'>/Seed</sql:xpath-query>";
    let site = Site::new().with("t.xml", template(&query.repeat(2)));
    for broken in [seed("dt:type='x'"), seed("<")] {
        site.write("s.xdr", broken);
        let report = site.report("audit .", 1);
        assert_eq!(raised(&report, "unresolved-schema"), ["warning t.xml"]);
    }
}
