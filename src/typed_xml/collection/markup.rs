//! The refusals that show in a schema's markup alone.

use itertools::Itertools;

use super::{components, refused};
use crate::diagnostics::Finding;
use crate::input::limits::COLLECTION_NAME_CHARS;
use crate::input::xml::{Attribute, Node, first_declaration, ns};
use crate::typed_xml::xquery::{FUNCTIONS, XDT};

/// The namespaces of the server's own collection, `sys.sys`.
const RESERVED: [&str; 8] = [
    ns::XML,
    ns::XSD,
    ns::XSI,
    ns::XML_SQL,
    FUNCTIONS,
    XDT,
    "http://schemas.microsoft.com/sqlserver/2004/sqltypes",
    "http://schemas.microsoft.com/sqlserver/2004/SOAP",
];

/// Needs no model, so it can report on a schema that the reader has refused.
pub fn check(root: Node) -> Vec<Finding> {
    let mut findings = Vec::new();
    let prolog = &root.document.source.text[..root.span().range().start];
    if let Some(at) = first_declaration(prolog, |it| it.starts_with("ENTITY")) {
        let span = root.document.source.span(at..at + "<!ENTITY".len());
        let help = "write their text out in place";
        findings.push(refused(root, &span, "declares entities in a DTD", help));
    }
    for node in components(root) {
        findings.extend(construct(node));
        for attribute in node.attributes() {
            findings.extend(value(node, attribute));
        }
    }
    findings
}

fn construct(node: Node) -> Option<Finding> {
    let mut fault = format!("has an xsd:{}", node.local());
    let is_optional = || node.value("minOccurs").and_then(count) == Some(0);
    let help = match node.local() {
        "include" => "copy the declarations of the other file into this one",
        "redefine" => "write the redefined types out in this file",
        "notation" => "remove it",
        "key" | "keyref" | "unique" => {
            "remove it, and enforce it with a constraint or in the application"
        }
        "choice" if components(node).nth(1).is_none() && !is_optional() => {
            fault += " with nothing to choose";
            "remove it, or give it minOccurs=\"0\""
        }
        _ => return None,
    };
    Some(refused(node, &node.span(), &fault, help))
}

fn count(text: &str) -> Option<u64> {
    let digits = text.trim().trim_start_matches('+');
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| digits.parse().unwrap_or(u64::MAX))
}

fn value(node: Node, attribute: Attribute) -> Option<Finding> {
    let name = attribute.local();
    let text = attribute.value();
    let too_large = || count(text).is_some_and(|count| i32::try_from(count).is_err());
    let (fault, help) = match (node.local(), name) {
        _ if !attribute.namespace().is_empty() => return None,
        ("any" | "anyAttribute", "namespace") if text.trim().is_empty() => (
            "has a wildcard with an empty namespace".into(),
            "write namespace=\"##local\"",
        ),
        ("schema", "targetNamespace") if RESERVED.contains(&text.trim()) => (
            "has one of SQL Server's own namespaces as its target".into(),
            "choose another; to use the built-in one, import it by namespace alone",
        ),
        (_, "minOccurs" | "maxOccurs") if too_large() => (
            format!("has a {name} beyond 32 bits"),
            "write 2147483647 or less, or maxOccurs=\"unbounded\"",
        ),
        (facet @ ("length" | "minLength" | "maxLength"), "value") if too_large() => (
            format!("has a {facet} beyond 32 bits"),
            "write 2147483647 or less, or remove the facet",
        ),
        (_, "block" | "final" | "blockDefault" | "finalDefault") => {
            let repeated = text.split_whitespace().duplicates().next()?;
            (format!("repeats {repeated} in {name}"), "write it once")
        }
        (_, "name") if text.chars().count() > COLLECTION_NAME_CHARS => (
            format!("has a name of more than {COLLECTION_NAME_CHARS} characters"),
            "shorten it",
        ),
        (_, "name") if text.chars().any(|c| c.len_utf16() > 1) => (
            "has a surrogate pair in its name".into(),
            "rename it with characters up to U+FFFF",
        ),
        _ => return None,
    };
    Some(refused(node, &attribute.span(), &fault, help))
}
