//! Reports of real runs: their shapes, their agreement, and the commands in `docs/ci.md`.

mod html;
mod lookalikes;
mod stored_baselines;

use std::fs;

use crate::common::{Site, findings, xdr, xsd};
use serde_json::{Value, json};

const SCHEMA: &str = include_str!("../../../docs/report.schema.json");

const PARTS: &str = r#"<Schema xmlns="urn:schemas-microsoft-com:xml-data" xmlns:dt="urn:schemas-microsoft-com:datatypes"
    xmlns:sql="urn:schemas-microsoft-com:xml-sql">
  <ElementType name="Part" sql:relation="Parts" sql:key-fields="Id">
    <AttributeType name="Id" dt:type="int"/>
    <AttributeType name="Price" dt:type="r8" sql:field="Ignored"/>
    <attribute type="Id"/>
    <attribute type="Price" sql:field="ListPrice"/>
  </ElementType>
</Schema>
"#;

const TEMPLATE: &str = r#"<r xmlns:sql="urn:schemas-microsoft-com:xml-sql">
  <sql:xpath-query mapping-schema="parts.xdr">/Part[@Id=1]</sql:xpath-query>
</r>
"#;

/// A site whose folder `schemas` holds a schema with one warning, a query for it and a template.
fn estate() -> Site {
    let site = Site::new()
        .with("schemas/parts.xdr", PARTS)
        .with("schemas/one-part.xml", TEMPLATE);
    site.with("schemas/parts.xpath", "/Part[@Price>5]\n")
}

/// The same, converted into `xsd`, with a column changed since.
fn estate_with_a_difference() -> Site {
    let site = estate();
    site.run("convert schemas --out xsd").exits(0);
    site.with("schemas/parts.xdr", PARTS.replace("ListPrice", "NetPrice"))
}

/// Makes a field that the schema does not describe a fault, so that none goes undocumented.
fn forbid_other_fields(schema: &mut Value) {
    let Some(keywords) = schema.as_object_mut() else {
        return;
    };
    for inner in keywords.values_mut() {
        forbid_other_fields(inner);
    }
    if keywords.contains_key("properties") {
        keywords.insert("additionalProperties".into(), json!(false));
    }
}

#[test]
fn json_holds_to_its_schema() {
    let mut schema = serde_json::from_str(SCHEMA).unwrap();
    forbid_other_fields(&mut schema);
    let validator = jsonschema::validator_for(&schema).unwrap();
    let site = estate_with_a_difference();
    site.write("schemas/broken.xdr", "<Schema");
    site.write(
        "schemas/load.vbs",
        "loader.Execute \"parts.xdr\", \"data.xml\"\r\n",
    );
    for job in [
        "convert schemas --out new",
        "convert schemas --out dry --dry-run",
        "verify schemas xsd",
        "audit schemas",
    ] {
        let report = site.report(job, 1);
        if let Err(fault) = validator.validate(&report) {
            panic!("{job}: {}: {fault}", fault.instance_path());
        }

        for (pointer, wrong) in [
            ("/files/0/kind", json!("novel")),
            ("/summary/coverage", json!({ "compared": 1 })),
            (
                "/summary/writes",
                json!({ "same": 1, "different": 0, "novel": 0 }),
            ),
        ] {
            let mut spoilt = report.clone();
            *spoilt.pointer_mut(pointer).unwrap() = wrong;
            assert!(!validator.is_valid(&spoilt), "{pointer}");
        }
    }
}

#[test]
fn every_format_reports_the_same_difference() {
    let site = estate_with_a_difference();
    let render = |format: &str| {
        site.run(&format!("verify schemas xsd --format {format}"))
            .exits(1)
            .stdout
    };
    for format in xdr2xsd::Format::ALL {
        let output = render(&format!("{format} --verbose"));
        for words in [
            "view-different",
            "NetPrice",
            "ListPrice",
            "xsd/parts.xsd",
            "not from SQLXML itself",
            "covers every XPath query",
        ] {
            assert!(output.contains(words), "{format} lacks {words}");
        }
        assert_eq!(output, render(&format!("{format} --verbose")));
    }

    let [report, sarif] =
        ["json", "sarif"].map(|format| serde_json::from_str::<Value>(&render(format)).unwrap());
    let results = sarif["runs"][0]["results"].as_array().unwrap();
    assert_eq!(results.len(), findings(&report).len());
    for (result, finding) in results.iter().zip(findings(&report)) {
        assert_eq!(result["ruleId"], finding["rule"]);
        assert_eq!(result["level"], finding["level"]);
        let fingerprints = &result["partialFingerprints"];
        assert_eq!(fingerprints["xdr2xsd/v2"], finding["fingerprint"]);
        assert!(fingerprints["xdr2xsd/v1"].is_string());
    }
    assert_eq!(
        report["summary"]["errors"],
        render("github").matches("::error ").count()
    );

    let junit = render("junit");
    let junit = roxmltree::Document::parse(&junit).unwrap();
    let failed: Vec<_> = junit
        .descendants()
        .filter(|node| node.has_tag_name("failure"))
        .collect();
    assert!(
        failed
            .iter()
            .any(|failure| failure.parent().unwrap().attribute("name") == Some("/Part[@Price>5]"))
    );
    assert_eq!(
        junit.root_element().attribute("failures"),
        Some(failed.len().to_string().as_str())
    );
}

#[test]
fn a_baseline_survives_moved_lines_and_folders_but_not_a_new_finding() {
    let site = estate_with_a_difference();
    site.write(
        "schemas/lost.xml",
        TEMPLATE.replace("parts.xdr", "lost.xdr"),
    );
    site.run("verify schemas xsd --write-baseline verify.json")
        .exits(0);
    site.run("audit schemas --write-baseline audit.json")
        .exits(0);

    fs::rename(site.path("schemas"), site.path("old")).unwrap();
    fs::rename(site.path("xsd"), site.path("new")).unwrap();
    let moved = format!("\r\n\r\n{}", PARTS.replace("ListPrice", "NetPrice"));
    let jobs = [
        "verify old new --baseline verify.json",
        "audit old --baseline audit.json",
    ];
    for (text, status) in [
        (moved.clone(), 0),
        (moved.replace(r#""int""#, r#""int" sql:field="X""#), 1),
    ] {
        site.write("old/parts.xdr", &text);
        for job in jobs {
            let report = site.report(&format!("{job} --deny warnings"), status);
            assert_eq!(findings(&report).is_empty(), status == 0, "{report:#}");
            assert_ne!(report["summary"]["baselined"], 0);
        }
    }
}

#[test]
fn the_commands_of_the_ci_page_pass() {
    let site = estate();
    site.run("convert schemas --out base/xsd").exits(0);
    let commands = include_str!("../../../docs/ci.md")
        .lines()
        .filter_map(|line| {
            let line = line
                .trim()
                .trim_start_matches("run: ")
                .trim_start_matches("- script: ");
            line.strip_prefix("xdr2xsd ")
        });
    assert_eq!(commands.clone().count(), 7);
    for command in commands {
        site.run(command).exits(0);
    }
    for name in [
        "xdr2xsd-baseline.json",
        "review.md",
        "review.html",
        "review.sarif",
        "results.xml",
    ] {
        assert!(site.path(name).is_file(), "{name}");
    }
}

#[test]
fn a_report_never_replaces_an_input() {
    let inputs = [
        (
            "s.xml",
            xdr(
                "<ElementType name='T'><AttributeType name='a'/><attribute type='a'/></ElementType>",
            ),
        ),
        ("queries.txt", "/T".into()),
        ("columns.txt", "CREATE TABLE T (a int)".into()),
    ];
    let site = Site::new();
    for (name, text) in &inputs {
        site.write(name, text);
    }
    let job = "verify s.xml s.xml --queries queries.txt --catalog columns.txt";
    for (name, text) in &inputs {
        for flag in ["--report", "--write-baseline"] {
            assert!(
                site.run(&format!("{job} {flag} ./{name}"))
                    .exits(2)
                    .stderr
                    .contains("choose another name")
            );
            assert_eq!(&site.read(name), text);
        }
    }
    site.run(&format!("{job} --write-baseline b.json")).exits(0);
    for report in ["b.json", "./B.json"] {
        site.run(&format!("{job} --write-baseline b.json --report {report}"))
            .exits(2);
    }
    site.run(&format!("{job} --baseline b.json --report b.json"))
        .exits(2);
    site.run(&format!("{job} --baseline b.json --write-baseline b.json"))
        .exits(0);
}

#[test]
fn accepting_an_error_that_stops_a_comparison_shows_in_the_verdict() {
    let broken = xsd("<xsd:element name='Part' type='Nowhere'/>");
    let site = Site::new()
        .with("old/parts.xdr", PARTS)
        .with("new/parts.xsd", broken);
    let told = "keep 1 schema from being compared";
    assert!(!site.run("verify old new").exits(1).stdout.contains(told));
    site.run("verify old new --write-baseline known.json");
    let text = site
        .run("verify old new --baseline known.json")
        .exits(0)
        .stdout;
    assert!(text.contains(told), "{text}");
}

#[test]
fn a_doubt_about_writing_qualifies_the_answer() {
    let parts = PARTS.replace(r#" sql:field="Ignored""#, "");
    let site = Site::new()
        .with("plain/parts.xdr", &parts)
        .with("money/parts.xdr", parts.replace("r8", "fixed.14.4"));
    let plain = site.run("convert plain --out a").exits(0).stdout;
    assert!(plain.contains("the same rows are written."), "{plain}");
    let money = site.run("convert money --out b").exits(0).stdout;
    assert!(money.contains("Apart from the notes"), "{money}");
}
