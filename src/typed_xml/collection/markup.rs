//! The refusals that show in a schema's markup alone.

use super::{components, refused};
use crate::diagnostics::Finding;
use crate::input::limits::COLLECTION_NAME_CHARS;
use crate::input::xml::{Attribute, Node, ns};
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
    if let Some(at) = entity_declaration(root) {
        let span = root.document.source.span(at..at + "<!ENTITY".len());
        findings.push(refused(
            root,
            &span,
            "declares entities in a DTD",
            "write their text out in place",
        ));
    }
    for node in components(root) {
        findings
            .extend(construct(node).map(|(fault, help)| refused(node, &node.span(), &fault, help)));
        for attribute in node
            .attributes()
            .filter(|attribute| attribute.namespace().is_empty())
        {
            findings.extend(
                value(node, attribute)
                    .map(|(fault, help)| refused(node, &attribute.span(), &fault, help)),
            );
        }
    }
    findings
}

/// Where the first entity is declared. Comments and processing instructions declare none.
fn entity_declaration(root: Node) -> Option<usize> {
    let prolog = root
        .raw
        .document()
        .root()
        .children()
        .take_while(|node| !node.is_element());
    let remarks: Vec<_> = prolog.map(|node| node.range()).collect();
    let start = root.raw.document().root_element().range().start;
    let mut found = root.document.source.text[..start]
        .match_indices("<!ENTITY")
        .map(|(at, _)| at);
    found.find(|at| !remarks.iter().any(|remark| remark.contains(at)))
}

fn construct(node: Node) -> Option<(String, &'static str)> {
    let help = match node.local() {
        "include" => "copy the declarations of the other file into this one",
        "redefine" => "write the redefined types out in this file",
        "notation" => "remove it",
        "key" | "keyref" | "unique" => {
            "remove it, and enforce it with a constraint or in the application"
        }
        "choice"
            if components(node).nth(1).is_none() && count(node.value("minOccurs")) != Some(0) =>
        {
            return Some((
                "has an xsd:choice with nothing to choose".into(),
                "remove it, or give it minOccurs=\"0\"",
            ));
        }
        _ => return None,
    };
    Some((format!("has an xsd:{}", node.local()), help))
}

fn count(text: Option<&str>) -> Option<u64> {
    let digits = text?.trim().trim_start_matches('+');
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| digits.parse().unwrap_or(u64::MAX))
}

fn value(node: Node, attribute: Attribute) -> Option<(String, &'static str)> {
    let name = attribute.local();
    let text = attribute.value();
    let too_large = || count(Some(text)).is_some_and(|count| i32::try_from(count).is_err());
    Some(match (node.local(), name) {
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
            let mut seen = rustc_hash::FxHashSet::default();
            (
                format!(
                    "repeats {} in {name}",
                    text.split_whitespace().find(|word| !seen.insert(*word))?
                ),
                "write it once",
            )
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
    })
}
