//! What a conversion writes for a site, and what it leaves to do.

use crate::common::{Site, files, findings, rules, xdr};

const BULK_LOAD: &str = "Set loader = CreateObject(\"SQLXMLBulkLoad.SQLXMLBulkLoad.4.0\")\r\n";

fn seeds(attributes: &str) -> String {
    xdr(&format!(
        "<ElementType name='Seed' sql:relation='Seeds'><AttributeType name='c' {attributes}/><attribute type='c'/></ElementType>"
    ))
}

/// The declaration of the attribute of [`seeds`], whose column has this type, in a site with
/// another file.
#[track_caller]
fn declaration(attributes: &str, column: &str, other: &str, flags: &str) -> String {
    let site = Site::new()
        .with("db.sql", format!("CREATE TABLE Seeds (c {column})"))
        .with("in/seeds.xdr", seeds(attributes))
        .with("in/other.vbs", other)
        .with("feed.xml", "<Seed/>");
    site.run(&format!("convert in --out out --catalog db.sql {flags}"))
        .exits(0);
    let xsd = site.read("out/seeds.xsd");
    let (_, rest) = xsd.split_once("<xsd:attribute name=\"c\"").unwrap();
    rest.split("/>").next().unwrap().trim().replace('"', "'")
}

#[test]
fn what_would_change_the_rows_is_held_back_where_the_site_writes() {
    let loader = format!("{BULK_LOAD}loader.Execute \"seeds.xdr\", \"feed.xml\"\r\n");
    for (attributes, column, only_read, loaded) in [
        (
            "sql:datatype='image'",
            "image",
            "type='xsd:base64Binary' sql:datatype='image'",
            "sql:datatype='image'",
        ),
        (
            "",
            "varbinary(8)",
            "type='xsd:base64Binary' sql:datatype='varbinary(8)'",
            "",
        ),
        (
            "",
            "datetime",
            "type='xsd:dateTime' sql:datatype='datetime'",
            "sql:datatype='datetime'",
        ),
        (
            "dt:type='uuid'",
            "uniqueidentifier",
            "type='xsd:string' sql:datatype='uniqueidentifier'",
            "type='xsd:string'",
        ),
        (
            "",
            "int",
            "type='xsd:int' sql:datatype='int'",
            "type='xsd:int' sql:datatype='int'",
        ),
    ] {
        assert_eq!(declaration(attributes, column, "", ""), only_read);
        assert_eq!(declaration(attributes, column, &loader, ""), loaded);
        assert_eq!(
            declaration(attributes, column, "", "--data feed.xml"),
            loaded
        );
    }
}

#[test]
fn a_schema_without_annotations_is_a_mapping_once_data_is_loaded_through_it() {
    let schema = "<Schema xmlns='urn:schemas-microsoft-com:xml-data'>
        <ElementType name='Seed'><AttributeType name='c'/><attribute type='c'/></ElementType></Schema>";
    let loader = format!("{BULK_LOAD}loader.Execute \"seeds.xdr\", \"feed.xml\"\r\n");
    for (caller, flags, writes) in [
        ("", "", None),
        ("", "--data feed.xml", Some("same")),
        (&loader, "", Some("same")),
    ] {
        let site = Site::new()
            .with("in/seeds.xdr", schema)
            .with("in/use.vbs", caller)
            .with("feed.xml", "<Seed c='1'/>");
        let report = site.report(&format!("convert in --out out {flags}"), 0);
        assert_eq!(report["files"][0]["writes"].as_str(), writes);
        assert_eq!(
            site.read("out/seeds.xsd").contains("xsd:any"),
            writes.is_none()
        );
    }
}

#[test]
fn a_date_gets_the_datatype_that_the_sites_updategrams_need() {
    let gram = "<r xmlns:u='urn:schemas-microsoft-com:xml-updategram'>
        <u:sync mapping-schema='seeds.xdr'><u:after><Seed c='2020-01-02T03:04:05'/></u:after></u:sync></r>";
    let site = Site::new()
        .with("db.sql", "CREATE TABLE Seeds (c datetime)")
        .with("in/seeds.xdr", seeds("dt:type='dateTime'"))
        .with("in/sow.xml", gram);
    site.run("convert in --out out --catalog db.sql").exits(0);
    assert!(
        site.read("out/seeds.xsd")
            .contains("sql:datatype=\"datetime\"")
    );
}

#[test]
fn preserve_takes_from_the_catalog_only_what_changes_nothing() {
    for (column, expected) in [
        ("int", "sql:datatype='int'"),
        ("uniqueidentifier", ""),
        ("xml", ""),
    ] {
        assert_eq!(declaration("", column, "", "--types preserve"), expected);
    }
}

#[test]
fn a_node_that_code_compares_with_a_string_stays_untyped() {
    let page = "cmd.Properties(\"Mapping Schema\") = \"seeds.xdr\"\r\ncmd.CommandText = \"Seed[@c='\" & wanted & \"']\"\r\n";
    assert_eq!(declaration("", "int", page, ""), "sql:datatype='int'");
}

#[test]
fn what_is_not_written_gets_no_verdict() {
    let site = Site::new()
        .with("seeds.xdr", seeds(""))
        .with("out/seeds.xsd", "edited");
    let report = site.report("convert seeds.xdr --out out", 1);
    assert_eq!(rules(&report), ["output-exists"]);
    assert!(report["files"][0]["verdict"].is_null());

    let report = site.report("convert seeds.xdr --out out --force --dry-run", 0);
    assert_eq!(report["files"][0]["verdict"], "identical");
    assert_eq!(site.read("out/seeds.xsd"), "edited");
}

#[test]
fn the_fault_of_an_updategram_is_not_its_schemas() {
    let gram = "<r xmlns:u='urn:schemas-microsoft-com:xml-updategram'>
        <u:sync mapping-schema='seeds.xdr'><u:after><Seed c='1' d='2'/></u:after></u:sync></r>";
    let site = Site::new()
        .with("in/seeds.xdr", seeds(""))
        .with("in/sow.xml", gram);
    for job in ["convert in --out out", "verify in out"] {
        let report = site.report(job, 1);
        assert_eq!(rules(&report), ["updategram-unknown-node"], "{job}");
        assert_eq!(report["files"][0]["verdict"], "identical");
        assert_eq!(report["files"][0]["findings"], serde_json::json!([]));
    }
}

#[test]
fn an_updategram_may_send_an_unmapped_node_only_where_it_is_declared() {
    let schema = xdr("<AttributeType name='c'/><AttributeType name='note'/>\
        <ElementType name='Seed'><attribute type='c'/><attribute type='note' sql:map-field='0'/></ElementType>\
        <ElementType name='Pot'><attribute type='c'/></ElementType>");
    for (row, is_unknown) in [("Seed", false), ("Pot", true)] {
        let gram = format!(
            "<r xmlns:u='urn:schemas-microsoft-com:xml-updategram'><u:sync mapping-schema='s.xdr'>\
             <u:after><{row} c='1' note='2'/></u:after></u:sync></r>"
        );
        let site = Site::new()
            .with("in/s.xdr", &schema)
            .with("in/sow.xml", gram);
        let report = site.report("convert in --out out", is_unknown.into());
        let is_reported = rules(&report).contains(&"updategram-unknown-node");
        assert_eq!(is_reported, is_unknown, "{row}");
    }
}

fn site_with_a_caller(caller: impl AsRef<[u8]>) -> Site {
    Site::new()
        .with("in/maps/Seeds.XDR", seeds(""))
        .with("in/maps/broken.xdr", seeds("dt:type='nothing'"))
        .with("in/jobs/load.vbs", caller)
        .with("in/jobs/other.vbs", BULK_LOAD)
}

/// The lines of `load.vbs` that have a finding.
fn lines_left(report: &serde_json::Value) -> Vec<u64> {
    let mut left = findings(report);
    left.retain(|finding| {
        finding["path"] == "in/jobs/load.vbs" && finding["rule"] == "xdr-reference"
    });
    left.iter()
        .map(|finding| finding["line"].as_u64().unwrap())
        .collect()
}

#[test]
fn code_changes_the_names_of_converted_schemas_and_no_other_byte() {
    let caller = format!(
        "{BULK_LOAD}loader.Execute \"..\\maps\\seeds.xdr\", \"süß.xml\"\r\nloader.Execute \"..\\maps\\broken.xdr\", \"b.xml\"\r\n"
    );
    let ansi = |text: &str| text.chars().map(|c| u8::try_from(c).unwrap()).collect();
    let utf16 = |text: &str| {
        format!("\u{FEFF}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    };
    let encodings: [fn(&str) -> Vec<u8>; 2] = [ansi, utf16];
    for encode in encodings {
        let site = site_with_a_caller(encode(&caller));
        let report = site.report("convert in --out plain", 1);
        assert_eq!(files(&site.path("plain")), ["maps/Seeds.xsd"]);
        assert_eq!(lines_left(&report), [2, 3]);

        let report = site.report("convert in --out out --code", 1);
        assert_eq!(
            files(&site.path("out")),
            ["jobs/load.vbs", "maps/Seeds.xsd"]
        );
        assert_eq!(lines_left(&report), [3]);
        let written = std::fs::read(site.path("out/jobs/load.vbs")).unwrap();
        assert_eq!(written, encode(&caller.replace("seeds.xdr", "seeds.xsd")));
    }
}

#[test]
fn code_never_replaces_a_caller() {
    let caller = format!("{BULK_LOAD}loader.Execute \"seeds.xdr\", \"a.xml\"\r\n");
    let site = Site::new()
        .with("in/seeds.xdr", seeds(""))
        .with("in/load.vbs", &caller);
    let report = site.report("convert in --out in --code --force", 1);
    assert!(rules(&report).contains(&"output-collision"));
    assert_eq!(site.read("in/load.vbs"), caller);
}
