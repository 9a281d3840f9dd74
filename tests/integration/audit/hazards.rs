//! A hazard is a warning where the site's use of the schema lets it do harm, and a note elsewhere.

use super::{LOADER, alarms, insert, raised, seed, seed_xsd};
use crate::common::{Site, findings, xsd};

/// A Seed with its Family inside, joined by `relationship`.
fn seed_with_family(relationship: &str) -> String {
    xsd(&format!(
        "<xsd:element name='Seed'><xsd:complexType><xsd:sequence>
          <xsd:element name='Family' sql:relation='Family'>
            <xsd:annotation><xsd:appinfo>
              <sql:relationship parent='Seed' child='Family' {relationship}/>
            </xsd:appinfo></xsd:annotation>
            <xsd:complexType><xsd:attribute name='Name'/></xsd:complexType>
          </xsd:element>
        </xsd:sequence></xsd:complexType></xsd:element>"
    ))
}

const LOOK_UP: &str = "parent-key='FamilyID' child-key='ID'";
const TABLES: &str = "CREATE TABLE Family (ID int PRIMARY KEY, Name nchar(9), SeedID int)
    CREATE TABLE Seed (ID int PRIMARY KEY, FamilyID int REFERENCES Family (ID))";

#[test]
fn a_hazard_of_writing_is_a_warning_only_where_something_writes() {
    let site = Site::new().with("s.xdr", seed("dt:type='uuid'"));
    let found = || raised(&site.report("audit .", 0), "write-needs-type");
    assert_eq!(found(), ["note s.xdr"]);
    site.write(
        "load.cs",
        "new SQLXMLBULKLOADLib.SQLXMLBulkLoad4Class().Execute(\"s.xdr\", data);",
    );
    assert_eq!(found(), ["warning s.xdr"]);
}

#[test]
fn a_hazard_of_reading_is_a_note_where_the_site_only_writes() {
    let site = Site::new()
        .with("s.xsd", seed_with_family(LOOK_UP))
        .with("db.sql", TABLES);
    let found = || {
        raised(
            &site.report("audit . --catalog db.sql", 0),
            "missing-key-fields",
        )
    };
    assert_eq!(found(), ["warning s.xsd"]);
    site.write("load.vbs", LOADER);
    assert_eq!(found(), ["note s.xsd"]);
    site.write("s.xpath", "/Seed");
    assert_eq!(found(), ["warning s.xsd"]);
}

#[test]
fn an_updategram_answers_only_for_the_nodes_that_it_sends() {
    let site = Site::new().with("s.xsd", seed_xsd("type='xsd:base64Binary'"));
    for (row, expected) in [
        ("<Seed/>", "note s.xsd"),
        ("<Seed a='AA=='/>", "warning s.xsd"),
    ] {
        site.write("u.xml", insert("s.xsd", row));
        let report = site.report("audit .", 0);
        assert_eq!(raised(&report, "binary-without-datatype"), [expected]);
    }
}

#[test]
fn a_date_needs_no_datatype_in_an_updategram_but_must_have_no_offset() {
    let site = Site::new().with("s.xsd", seed_xsd("type='xsd:dateTime'"));
    let alarms_for = |value: &str, flags: &str| {
        site.write("u.xml", insert("s.xsd", &format!("<Seed a='{value}'/>")));
        alarms(&site.report(&format!("audit . {flags}"), 0)).join(" ")
    };
    for harmless in [
        "2004-05-06",
        "2004-05-06 07:08:09.000",
        "2004-05-06T07:08:09Z",
    ] {
        assert_eq!(alarms_for(harmless, ""), "", "{harmless}");
    }
    assert_eq!(
        alarms_for("2004-05-06T07:08:09-05:00", ""),
        "time-zone-offset"
    );
    site.write("db.sql", "CREATE TABLE Seed (a datetimeoffset)");
    assert_eq!(
        alarms_for("2004-05-06T07:08:09-05:00", "--catalog db.sql"),
        ""
    );
}

#[test]
fn a_child_takes_its_parents_key_but_may_not_give_an_unmapped_one() {
    let site = Site::new().with(
        "s.xsd",
        seed_with_family("parent-key='ID' child-key='SeedID'"),
    );
    site.write("u.xml", insert("s.xsd", "<Seed><Family Name='a'/></Seed>"));
    assert_eq!(alarms(&site.report("audit .", 0)), [""; 0]);
    site.write(
        "u.xml",
        insert("s.xsd", "<Seed><Family Name='a' SeedID='1'/></Seed>"),
    );
    assert_eq!(alarms(&site.report("audit .", 1)), ["implied-foreign-key"]);
}

#[test]
fn inverse_is_asked_for_where_the_outer_row_refers_to_the_inner() {
    let keys_only = TABLES.replace(" REFERENCES Family (ID)", "");
    let identity = keys_only.replacen("ID int", "ID int IDENTITY", 1);
    let marked = format!("{LOOK_UP} inverse='true'");
    for (relationship, tables, expected) in [
        (LOOK_UP, TABLES, "warning s.xsd"),
        (LOOK_UP, &identity, "warning s.xsd"),
        (LOOK_UP, &keys_only, "note s.xsd"),
        (&marked, TABLES, ""),
        ("parent-key='ID' child-key='SeedID'", TABLES, ""),
        ("parent-key='ID' child-key='ID'", &identity, ""),
    ] {
        let report = Site::new()
            .with("s.xsd", seed_with_family(relationship))
            .with("db.sql", tables)
            .with("load.vbs", LOADER)
            .report("audit . --catalog db.sql", 0);
        assert_eq!(
            raised(&report, "missing-inverse").join(""),
            expected,
            "{relationship} {tables}"
        );
    }
}

#[test]
fn a_conversion_is_noted_only_where_a_query_or_the_catalog_shows_it() {
    let site = Site::new().with("s.xsd", seed_xsd(""));
    let found = |flags: &str| {
        raised(
            &site.report(&format!("audit . {flags}"), 0),
            "key-conversion",
        )
    };
    assert!(found("").is_empty());
    site.write("s.xpath", "/Seed[@a = 'x']");
    assert_eq!(found(""), ["note s.xsd"]);
    site.write("db.sql", "CREATE TABLE Seed (a char(4) PRIMARY KEY)");
    assert_eq!(found("--catalog db.sql"), ["warning s.xsd"]);
    site.write("db.sql", "CREATE TABLE Seed (a int PRIMARY KEY)");
    assert!(found("--catalog db.sql").is_empty());
}

#[test]
fn a_no_break_space_in_the_catalog_is_named() {
    let schema = seed("").replace("name='Seed'", "name='Seed' sql:relation='[Seed Lots]'");
    let report = Site::new()
        .with("s.xdr", schema)
        .with("db.sql", "CREATE TABLE [Seed\u{a0}Lots] (a int)")
        .report("audit s.xdr --catalog db.sql", 1);
    assert!(
        findings(&report)[0]["help"]
            .to_string()
            .contains("no-break space")
    );
}

#[test]
fn what_converting_would_change_is_graded_by_use_too() {
    let site = Site::new().with("s.xdr", seed("sql:datatype='image'"));
    let found = || raised(&site.report("audit .", 0), "write-behaviour");
    assert_eq!(found(), ["warning s.xdr"]);
    site.write("s.xpath", "/Seed");
    assert_eq!(found(), ["note s.xdr"]);
}

#[test]
fn an_updategram_that_is_refused_is_reported_once_under_either_dialect() {
    let unpaired = "<R xmlns:u='urn:schemas-microsoft-com:xml-updategram'><u:sync mapping-schema='s.xml'>
        <u:before><Seed a='1'/><Seed a='2'/></u:before><u:after><Seed a='3'/><Seed a='4'/></u:after></u:sync></R>";
    for schema in [seed(""), seed_xsd("")] {
        let site = Site::new().with("s.xml", schema).with("u.xml", unpaired);
        let report = site.report("audit .", 0);
        assert_eq!(raised(&report, "write-refused"), ["warning u.xml"]);
    }
}
