//! Doing just what a finding's help says makes the finding go away. The text is taken from the help
//! itself.

use serde_json::Value;

use super::{alarms, seed};
use crate::common::{Site, findings, xsd};

/// The `name="value"` pairs in a finding's help.
fn advised_attributes(finding: &Value) -> Vec<&str> {
    let words = finding["help"].as_str().unwrap().split([' ', ';']);
    let pairs = words.filter(|word| word.contains("=\""));
    pairs.map(|pair| pair.trim_end_matches(',')).collect()
}

#[test]
fn the_advised_types_fix_every_pair_of_node_and_column() {
    let columns = [
        "int",
        "bigint",
        "bit",
        "decimal(12,6)",
        "money",
        "real",
        "float",
        "datetime",
        "smalldatetime",
        "date",
        "uniqueidentifier",
        "varbinary(8)",
        "nvarchar(9)",
    ];
    let nodes = [
        "",
        "dt:type=\"i2\"",
        "dt:type=\"fixed.14.4\"",
        "dt:type=\"dateTime\"",
        "dt:type=\"bin.base64\"",
        "dt:type=\"uuid\"",
        "sql:datatype=\"integer\"",
        "sql:datatype=\"char(2)\"",
    ];
    let about_types = [
        "inconvertible-type",
        "narrow-type",
        "unknown-datatype",
        "wrong-datatype",
        "write-needs-type",
        "binary-without-datatype",
    ];
    let mut tables = String::new();
    let mut schemas = Vec::new();
    for (table, column) in columns.iter().enumerate() {
        tables += &format!("CREATE TABLE T{table} (a {column})\n");
        for node in nodes {
            schemas.push((table, vec![node.to_owned()]));
        }
    }
    let site = Site::new().with("db.sql", tables);

    // One piece of advice can lead to another, as a type leads to the sql:datatype that writing it
    // needs.
    let mut followed = 0;
    for round in 0.. {
        for (at, (table, attributes)) in schemas.iter().enumerate() {
            let mapped = format!("name='Seed' sql:relation='T{table}'");
            let schema = seed(&attributes.join(" ")).replace("name='Seed'", &mapped);
            site.write(&format!("s/{at}.xdr"), schema);
        }
        let run = site.run("audit s --catalog db.sql --format json");
        let report: Value = serde_json::from_str(&run.stdout).unwrap();
        let mut left = findings(&report);
        left.retain(|finding| about_types.iter().any(|rule| finding["rule"] == *rule));
        if left.is_empty() {
            break;
        }
        assert!(round < 3, "{:#}", left[0]);
        for finding in left {
            let path = finding["path"].as_str().unwrap();
            let at: usize = path
                .trim_matches(|c: char| !c.is_ascii_digit())
                .parse()
                .unwrap();
            let attributes = &mut schemas[at].1;
            for advised in advised_attributes(finding) {
                let (name, _) = advised.split_once('=').unwrap();
                attributes.retain(|attribute| !attribute.starts_with(name));
                attributes.push(advised.to_owned());
                followed += 1;
            }
        }
    }
    assert!(followed > 50, "{followed}");
}

#[test]
fn a_test_of_a_flag_is_rewritten_to_select_what_it_seems_to() {
    let site = Site::new().with("s.xdr", seed("dt:type='boolean'"));
    for (test, wanted) in [
        ("@a", 1),
        ("boolean(@a)", 1),
        ("@a = true()", 1),
        ("false() != @a", 1),
        ("not(@a)", 0),
        ("@a = false()", 0),
        ("@a != true()", 0),
    ] {
        site.write("s.xpath", format!("/Seed[{test}]"));
        let report = site.report("audit .", 0);
        assert_eq!(alarms(&report), ["existence-test"], "{test}");
        let advised = format!("number(@a) = {wanted}");
        let help = report.to_string();
        assert!(help.contains(&format!("write {advised} instead")), "{test}");
        site.write("s.xpath", format!("/Seed[{advised}]"));
        assert!(alarms(&site.report("audit .", 0)).is_empty());
    }
}

#[test]
fn a_limit_is_rewritten_as_the_server_writes_its_column() {
    let limited = |value: &str| {
        xsd(&format!(
            "<xsd:element name='T' sql:limit-field='r' {value}>
            <xsd:complexType><xsd:attribute name='a'/></xsd:complexType></xsd:element>"
        ))
    };
    for (column, value, spelled) in [
        ("real", "0.2", "2.0000000e-001"),
        ("float(24)", "-15", "-1.5000000e+001"),
        ("float", "0", "0.000000000000000e+000"),
        ("float", "1e10", "1.000000000000000e+010"),
    ] {
        let site = Site::new()
            .with("s.xsd", limited(&format!("sql:limit-value='{value}'")))
            .with("db.sql", format!("CREATE TABLE T (a int, r {column})"));
        let report = site.report("audit s.xsd --catalog db.sql", 0);
        let advised = advised_attributes(findings(&report)[0])[0];
        assert_eq!(advised, format!("sql:limit-value=\"{spelled}\""));
        site.write("s.xsd", limited(advised));
        assert!(findings(&site.report("audit s.xsd --catalog db.sql", 0)).is_empty());
    }
}
