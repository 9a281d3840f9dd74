//! Reports of real runs: their shapes, their agreement, and the commands in `docs/ci.md`.

mod common;

use std::fs;

use common::{Site, findings, xdr};
use serde_json::{Value, json};

const SCHEMA: &str = include_str!("../docs/report.schema.json");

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

/// The few keywords of JSON Schema that ours uses. Stricter than the standard in one way: a field that the schema
/// does not describe is a fault, so that none goes undocumented.
fn conforms(value: &Value, schema: &Value, root: &Value) -> Result<(), String> {
    let list = |value: &Value| {
        value
            .as_array()
            .cloned()
            .unwrap_or_else(|| vec![value.clone()])
    };
    let kind = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_u64() => "integer",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    };
    for (keyword, rule) in schema.as_object().ok_or("it is not in the schema")? {
        let holds = match keyword.as_str() {
            "$schema" | "$defs" | "title" | "description" => true,
            "type" => list(rule).contains(&json!(kind)),
            "enum" => list(rule).contains(value),
            "required" => list(rule)
                .iter()
                .all(|name| value.get(name.as_str().unwrap()).is_some()),
            "anyOf" => list(rule)
                .iter()
                .any(|schema| conforms(value, schema, root).is_ok()),
            "$ref" => conforms(
                value,
                root.pointer(&rule.as_str().unwrap()[1..]).unwrap(),
                root,
            )
            .map(|()| true)?,
            "items" => list(value)
                .iter()
                .try_for_each(|item| conforms(item, rule, root))
                .map(|()| true)?,
            "properties" => {
                for (name, field) in value.as_object().into_iter().flatten() {
                    conforms(field, &rule[name], root)
                        .map_err(|fault| format!("{name}: {fault}"))?;
                }
                true
            }
            other => panic!("this test does not know the keyword {other}"),
        };
        if !holds {
            return Err(format!("{value} breaks {keyword} {rule}"));
        }
    }
    Ok(())
}

#[test]
fn json_holds_to_its_schema() {
    let schema = serde_json::from_str(SCHEMA).unwrap();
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
        assert_eq!(conforms(&report, &schema, &schema), Ok(()), "{job}");

        for (pointer, wrong) in [
            ("/files/0/kind", json!("novel")),
            ("/summary/coverage", json!({ "compared": 1 })),
        ] {
            let mut spoilt = report.clone();
            *spoilt.pointer_mut(pointer).unwrap() = wrong;
            assert!(conforms(&spoilt, &schema, &schema).is_err());
        }
    }
}

#[test]
fn every_format_tells_of_the_same_difference() {
    let site = estate_with_a_difference();
    let render = |format: &str| {
        site.run(&format!("verify schemas xsd --format {format}"))
            .exits(1)
            .stdout
    };
    for format in xdr2xsd::Format::ALL {
        let output = render(format.name());
        for words in [
            "view-different",
            "NetPrice",
            "ListPrice",
            "xsd/parts.xsd",
            "not from SQLXML itself",
            "bulk load",
        ] {
            assert!(output.contains(words), "{format} lacks {words}");
        }
        assert_eq!(output, render(format.name()));
    }

    let [report, sarif] =
        ["json", "sarif"].map(|format| serde_json::from_str::<Value>(&render(format)).unwrap());
    let results = sarif["runs"][0]["results"].as_array().unwrap().iter();
    let in_sarif = results.map(|result| {
        [
            &result["ruleId"],
            &result["level"],
            &result["partialFingerprints"]["xdr2xsd/v1"],
        ]
    });
    assert!(in_sarif.eq(findings(&report).into_iter().map(|finding| [
        &finding["rule"],
        &finding["level"],
        &finding["fingerprint"]
    ])));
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
    let commands = include_str!("../docs/ci.md").lines().filter_map(|line| {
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
    let site = inputs
        .iter()
        .fold(Site::new(), |site, (name, text)| site.with(name, text));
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
    site.run(&format!("{job} --write-baseline b.json --report b.json"))
        .exits(2);
    site.run(&format!("{job} --baseline b.json --report b.json"))
        .exits(2);
    site.run(&format!("{job} --baseline b.json --write-baseline b.json"))
        .exits(0);
}
