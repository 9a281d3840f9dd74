//! The audit as a whole: its inventory, its levels, its advice and its plan.

mod advice;
mod callers;
mod hazards;
mod inventory;
mod plan;
mod repositories;

use crate::common::{findings, xdr, xsd};
use serde_json::Value;

const LOADER: &str = "CreateObject(\"SQLXMLBulkLoad.SQLXMLBulkload.4.0\").Execute \"s.xsd\", data";

/// An XDR schema of one element with one attribute.
fn seed(annotations: &str) -> String {
    xdr(&format!(
        "<ElementType name='Seed'><AttributeType name='a' {annotations}/><attribute type='a'/></ElementType>"
    ))
}

/// The same as an XSD.
fn seed_xsd(annotations: &str) -> String {
    xsd(&format!(
        "<xsd:element name='Seed'><xsd:complexType><xsd:attribute name='a' {annotations}/></xsd:complexType></xsd:element>"
    ))
}

/// An updategram that inserts `rows`.
fn insert(schema: &str, rows: &str) -> String {
    format!(
        "<R xmlns:u='urn:schemas-microsoft-com:xml-updategram'>
        <u:sync mapping-schema='{schema}'><u:after>{rows}</u:after></u:sync></R>"
    )
}

fn template(body: &str) -> String {
    format!("<R xmlns:sql='urn:schemas-microsoft-com:xml-sql'>{body}</R>")
}

fn file<'r>(report: &'r Value, path: &str) -> &'r Value {
    let mut files = report["files"].as_array().unwrap().iter();
    files
        .find(|file| file["path"] == path)
        .unwrap_or(&Value::Null)
}

/// Each finding of a rule, as its level and its file.
fn raised(report: &Value, rule: &str) -> Vec<String> {
    let mut raised = Vec::new();
    for finding in findings(report) {
        if finding["rule"] == rule {
            let level = finding["level"].as_str().unwrap();
            let path = finding["path"].as_str().unwrap();
            raised.push(format!("{level} {path}"));
        }
    }
    raised
}

/// The rules of the findings above a note.
fn alarms(report: &Value) -> Vec<&str> {
    let mut all = findings(report);
    all.retain(|finding| finding["level"] != "note");
    all.iter()
        .map(|found| found["rule"].as_str().unwrap())
        .collect()
}
