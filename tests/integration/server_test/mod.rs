//! The server test. The results here are made up; `.ci/server-test` runs the scripts.

mod folder;
mod loads;
mod results;

use serde_json::Value;

use crate::common::{Site, files, findings, xdr, xsd};

const SEED_XDR: &str = r#"<ElementType name="Seed" sql:key-fields="Id">
  <AttributeType name="Id"/><AttributeType name="Name"/>
  <attribute type="Id"/><attribute type="Name"/>
</ElementType>"#;
const SEED_XSD: &str = r#"<xsd:element name="Seed" sql:key-fields="Id">
  <xsd:complexType><xsd:attribute name="Id"/><xsd:attribute name="Name"/></xsd:complexType>
</xsd:element>"#;
const KALE: &str = r#"<Seed Id="1" Name="Kale"/>"#;
const LEEK: &str = r#"<Seed Id="2" Name="Leek"/>"#;

const WRITE: &str = "verify old new --write-server-test test";
const READ: &str = "verify old new --server-test test";

/// A site with two checks: its one query, and its entry point.
fn seeds() -> Site {
    Site::new()
        .with("old/seed.xdr", xdr(SEED_XDR))
        .with("old/seed.xpath", "/Seed[@Name='Kale']")
        .with("new/seed.xsd", xsd(SEED_XSD))
}

/// Saves `output` as SQLXML would return it for a template: inside the template's root element.
fn save(site: &Site, template: &str, result: &str, output: &str) {
    let text = site.read(&format!("test/{template}"));
    let document = roxmltree::Document::parse(&text).unwrap();
    let root = document.root_element().tag_name().name();
    let xml = format!("<{root}>\r\n{output}\r\n</{root}>");
    site.write(&format!("test/results/{result}"), xml);
}

/// Answers each check with one of these roles, such as `old new`.
fn answer(site: &Site, roles: &str, output: &str) {
    for name in files(&site.path("test/checks")) {
        if roles.split(' ').any(|role| name.contains(role)) {
            save(site, &format!("checks/{name}"), &name, output);
        }
    }
}

/// Confirmed, different and not shown.
fn counts(report: &Value) -> [u64; 3] {
    let counts = &report["summary"]["server_test"];
    ["confirmed", "different", "not_shown"].map(|name| counts[name].as_u64().unwrap())
}

fn messages<'r>(report: &'r Value, rule: &str) -> Vec<&'r str> {
    let mut found = findings(report);
    found.retain(|finding| finding["rule"] == rule);
    let message = |finding: &'r Value| finding["message"].as_str().unwrap();
    found.into_iter().map(message).collect()
}

#[track_caller]
fn assert_says(report: &Value, rule: &str, text: &str) {
    let messages = messages(report, rule);
    assert!(
        messages.len() == 1 && messages[0].contains(text),
        "{messages:#?}"
    );
}
