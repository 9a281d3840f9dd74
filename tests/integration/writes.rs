//! The verdict on writes: what is found, how it is graded, and the user's own updategrams and data.

use crate::common::{Site, findings, xdr, xsd};
use serde_json::Value as Json;

const LOADER: &str =
    "Set l = CreateObject(\"SQLXMLBulkLoad.SQLXMLBulkLoad.4.0\")\nl.Execute \"s.xsd\", feed\n";

fn sacks() -> String {
    xsd(
        "<xsd:element name='Sack' sql:relation='Sacks'><xsd:complexType>
           <xsd:attribute name='no' sql:identity='ignore'/>
           <xsd:attribute name='seal' type='xsd:hexBinary'/>
           <xsd:attribute name='mark' type='xsd:hexBinary'/>
           <xsd:attribute name='grade' default='B'/>
           <xsd:attribute name='tied' type='xsd:dateTime' sql:datatype='datetime'/>
           <xsd:attribute name='memo' sql:mapped='false'/>
         </xsd:complexType></xsd:element>",
    )
}

fn updategram(header: &str, rows: &str) -> String {
    format!(
        "<r xmlns:u='urn:schemas-microsoft-com:xml-updategram'>{header}<u:sync mapping-schema='s.xsd'><u:after>{rows}</u:after></u:sync></r>"
    )
}

/// Two folders whose schemas differ by one replacement, each with the other files.
fn edited(from: &str, to: &str, others: &[(&str, &str)]) -> Site {
    assert!(sacks().contains(from));
    let site = Site::new()
        .with("old/s.xsd", sacks())
        .with("new/s.xsd", sacks().replace(from, to));
    for (name, text) in others {
        site.write(&format!("old/{name}"), text);
        site.write(&format!("new/{name}"), text);
    }
    site
}

fn of_writes(report: &Json) -> Vec<&Json> {
    let all = findings(report).into_iter();
    all.filter(|finding| finding["rule"] == "write-behaviour")
        .collect()
}

fn levels(report: &Json) -> Vec<&str> {
    let found = of_writes(report).into_iter();
    found
        .map(|finding| finding["level"].as_str().unwrap())
        .collect()
}

fn schema(report: &Json) -> &Json {
    let mut files = report["files"].as_array().unwrap().iter();
    files
        .find(|file| matches!(file["kind"].as_str(), Some("xsd" | "xdr")))
        .unwrap()
}

#[test]
fn a_loader_makes_an_error_of_what_is_documented_to_change_a_load() {
    for (from, to, with_loader) in [
        ("default='B'", "default='C'", "error"),
        ("hexBinary", "base64Binary", "error"),
        ("default='B'", "fixed='B'", "warning"),
        ("xsd:dateTime", "xsd:string", "warning"),
        ("'ignore'", "'useValue'", "warning"),
        (
            "<xsd:attribute name='memo' sql:mapped='false'/>",
            "",
            "warning",
        ),
    ] {
        let unknown = edited(from, to, &[]).report("verify old new", 0);
        assert_eq!(levels(&unknown), ["warning"], "{to}");
        assert_eq!(schema(&unknown)["writes"], "different");
        assert!(
            of_writes(&unknown)[0]["example"]["input"].is_string(),
            "{to}"
        );

        let fails = with_loader == "error";
        let loaded =
            edited(from, to, &[("load.vbs", LOADER)]).report("verify old new", i32::from(fails));
        assert_eq!(levels(&loaded), [with_loader], "{to}");
        assert_eq!(schema(&loaded)["verdict"] == "different", fails);
    }
}

#[test]
fn nodes_with_one_cause_share_a_finding_and_the_smallest_example() {
    let report = edited("hexBinary", "base64Binary", &[]).report("verify old new", 0);
    let finding = of_writes(&report)[0];
    assert!(
        finding["message"]
            .as_str()
            .unwrap()
            .ends_with("(and 1 more node)")
    );
    let example = &finding["example"];
    assert_eq!(example["input"], "<Sack seal=\"C0DE\"/>");
    assert_eq!(example["old"]["operations"][0]["values"]["seal"], "0xC0DE");
    assert_eq!(
        example["new"]["operations"][0]["values"]["seal"],
        "0x0B40C4"
    );
}

#[test]
fn another_spelling_writes_the_same() {
    let request = updategram("", "<Sack seal='C0DE'/>");
    for (from, to) in [
        ("'Sacks'", "'dbo.[SACKS]'"),
        ("name='seal'", "name='seal' sql:field='SEAL'"),
    ] {
        let site = edited(from, to, &[("load.vbs", LOADER), ("u.xml", &request)])
            .with("d.xml", "<Sack seal='C0DE'/>");
        let report = site.report("verify old new --data d.xml", 0);
        assert_eq!(schema(&report)["writes"], "same");
        assert!(of_writes(&report).is_empty());
    }
}

#[test]
fn an_updategram_fails_the_run_only_if_its_own_operations_change() {
    let parameter = "<u:header><u:param name='Seal'/></u:header>";
    for (header, rows, code) in [
        ("", "<Sack seal='C0DE'/>", 1),
        (parameter, "<Sack seal='$Seal'/>", 1),
        ("", "<Sack grade='A'/>", 0),
    ] {
        let site = edited(
            "hexBinary",
            "base64Binary",
            &[("u.xml", &updategram(header, rows))],
        );
        let report = site.report("verify old new", code);
        let in_request = of_writes(&report)
            .iter()
            .any(|finding| finding["path"] == "old/u.xml");
        assert_eq!(in_request, code == 1, "{rows}");
    }
}

#[test]
fn data_is_compared_record_by_record() {
    let site = edited("default='B'", "default='C'", &[]);
    site.write("same.xml", "<all><Sack grade='A'/></all>");
    site.report("verify old new --data same.xml", 0);

    site.write(
        "other.xml",
        "<all>\n<Sack grade='A'/>\n<Sack no='2'/>\n<Sack no='3'/></all>",
    );
    let report = site.report("verify old new --data other.xml", 1);
    let finding = of_writes(&report)
        .into_iter()
        .find(|finding| finding["path"] == "other.xml")
        .unwrap();
    assert!(
        finding["message"]
            .as_str()
            .unwrap()
            .starts_with("2 of 3 records"),
        "{finding}"
    );
    assert_eq!(finding["line"], 3);
    assert_eq!(finding["example"]["input"], "<Sack no='2'/>");
}

#[test]
fn data_that_checks_nothing_fails_the_run() {
    let site = edited("default='B'", "default='B'", &[]);
    for (text, rule) in [
        ("<all><sack/></all>", "unmatched-data"),
        ("<Sack xmlns='urn:other'/>", "unmatched-data"),
        ("<all><Sack></all>", "ill-formed-xml"),
        ("<Sack seal='no hex'/>", "write-refused"),
        (&updategram("", "<Sack/>"), "write-refused"),
    ] {
        site.write("d.xml", text);
        let report = site.report("verify old new --data d.xml", 1);
        let errors: Vec<_> = findings(&report)
            .into_iter()
            .filter(|finding| finding["level"] == "error")
            .collect();
        assert!(
            errors.len() == 1 && errors[0]["rule"] == rule && errors[0]["path"] == "d.xml",
            "{text}: {errors:?}"
        );
    }
    site.run("verify old new --data gone.xml").exits(2);
}

#[test]
fn what_only_the_pages_on_xsd_ask_for_is_a_warning_to_those_who_write() {
    let dated = xdr(
        "<ElementType name='Sack'><AttributeType name='tied' dt:type='date'/><attribute type='tied'/></ElementType>",
    );
    let site = Site::new().with("site/s.xdr", &dated);
    let unknown = site.report("convert site --out a", 0);
    assert_eq!(
        (levels(&unknown), &schema(&unknown)["writes"]),
        (vec!["note"], &"same".into())
    );

    site.write("site/load.vbs", LOADER.replace("s.xsd", "s.xdr"));
    assert_eq!(levels(&site.report("convert site --out b", 0)), ["warning"]);
    let advised = site.read("b/s.xsd").replace(
        "type=\"xsd:date\"",
        "type=\"xsd:date\" sql:datatype=\"datetime\"",
    );
    site.write("b/s.xsd", advised);
    assert!(of_writes(&site.report("verify site b", 0)).is_empty());
}

#[test]
fn an_example_leaves_out_the_other_defaults_that_differ() {
    let site = edited("default='B'", "default='C'", &[]);
    site.write(
        "new/s.xsd",
        site.read("new/s.xsd").replace("hexBinary", "base64Binary"),
    );
    let report = site.report("verify old new", 0);
    let example = &of_writes(&report)[0]["example"];
    let [old, new] = ["old", "new"].map(|side| &example[side]["operations"][0]["values"]);
    assert!(
        old["seal"] != new["seal"] && old["grade"] == new["grade"],
        "{example}"
    );
}

#[test]
fn a_datatype_that_only_lets_more_through_fails_no_loader() {
    let site = edited(
        "default='B'",
        "default='B' sql:datatype='uniqueidentifier'",
        &[("load.vbs", LOADER)],
    );
    assert_eq!(levels(&site.report("verify old new", 0)), ["warning"]);
    site.write("tables.sql", "CREATE TABLE Sacks (grade uniqueidentifier)");
    let report = site.report("verify old new --catalog tables.sql", 0);
    assert_eq!(levels(&report), ["note"]);
    assert_eq!(schema(&report)["writes"], "same");
}

#[test]
fn a_datatype_that_the_catalog_contradicts_fails_a_loader() {
    let stated = "default='B' sql:datatype='uniqueidentifier'";
    for (column, level) in [("varchar(38)", "error"), ("uniqueidentifier", "note")] {
        let site = edited("default='B'", stated, &[("load.vbs", LOADER)]);
        let table = "CREATE TABLE Sacks (no int, seal image, mark image, tied datetime";
        site.write("db.sql", format!("{table}, grade {column})"));
        let report = site.report(
            "verify old new --catalog db.sql",
            i32::from(level == "error"),
        );
        assert_eq!(levels(&report), [level], "{column}");
    }
}

#[test]
fn a_default_that_gains_midnight_matters_only_in_a_column_of_text() {
    let sack = xdr("<ElementType name='Sack' sql:relation='Sacks'>
        <AttributeType name='tied' dt:type='dateTime' default='2024-03-09'/><attribute type='tied'/></ElementType>");
    for (column, expected) in [
        ("tied datetime", None),
        ("other int", Some(("warning", "pass a --catalog"))),
        ("tied varchar(20)", Some(("error", "remove its type"))),
    ] {
        let site = Site::new()
            .with("site/s.xdr", &sack)
            .with("site/load.vbs", LOADER.replace("s.xsd", "s.xdr"))
            .with("db.sql", format!("CREATE TABLE Sacks ({column})"))
            .with("feed.xml", "<Sack/>");
        // The user's own data decides, whatever is documented.
        let command = "convert site --out new --catalog db.sql";
        site.report(
            &format!("{command} --data feed.xml"),
            i32::from(expected.is_some()),
        );
        let report = site.report(command, i32::from(column.contains("varchar")));
        let mut found = of_writes(&report);
        // What XSD asks of a date in an updategram is another matter.
        found.retain(|finding| finding["level"] != "note");
        let Some((level, help)) = expected else {
            assert!(found.is_empty(), "{found:?}");
            continue;
        };
        assert!(
            found.iter().all(|finding| finding["level"] == level),
            "{found:?}"
        );
        let helps = |finding: &&Json| finding["help"].as_str().unwrap().contains(help);
        assert!(found.iter().any(helps), "{found:?}");
    }
}

#[test]
fn advice_on_a_conversion_names_the_types_of_xsd() {
    let old = xdr("<ElementType name='Sack' sql:relation='Sacks'>
        <AttributeType name='seal' dt:type='bin.hex'/><attribute type='seal'/></ElementType>");
    let new = xsd(
        "<xsd:element name='Sack' sql:relation='Sacks'><xsd:complexType>
        <xsd:attribute name='seal' type='xsd:base64Binary'/></xsd:complexType></xsd:element>",
    );
    let site = Site::new().with("s.xdr", old).with("s.xsd", new);
    let report = site.report("verify s.xdr s.xsd", 0);
    let help = of_writes(&report)[0]["help"].as_str().unwrap();
    assert!(
        help.contains("in the XSD with the type xsd:hexBinary"),
        "{help}"
    );
}

#[test]
fn a_url_gains_no_datatype_that_would_have_it_decoded() {
    let sack = xdr(
        "<ElementType name='Sack' sql:relation='Sacks' sql:key-fields='no'>
        <AttributeType name='photo'/><attribute type='photo' sql:url-encode='1'/></ElementType>",
    );
    let site = Site::new()
        .with("s.xdr", sack)
        .with("db.sql", "CREATE TABLE Sacks (no int, photo image)");
    let report = site.report("convert s.xdr --out new --catalog db.sql", 0);
    assert_eq!(levels(&report), [""; 0]);
    assert_eq!(schema(&report)["writes"], "same");
}

#[test]
fn a_prefix_that_only_writers_heed_has_a_way_back() {
    let sack = xdr("<ElementType name='Sack' sql:relation='Sacks'>
        <AttributeType name='no'/><attribute type='no' sql:id-prefix='S-'/></ElementType>");
    let site = Site::new().with("s.xdr", sack);
    let report = site.report("convert s.xdr --out new", 0);
    let help = of_writes(&report)[0]["help"].as_str().unwrap();
    assert!(help.contains("give it sql:prefix=\"S-\""), "{help}");
}
