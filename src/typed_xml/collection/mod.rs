//! XML schema collections: what SQL Server refuses or narrows in a schema, and the statement that
//! creates one.
//!
//! The source is Microsoft's "Requirements and limitations for XML schema collections on the
//! server".

mod markup;
mod narrowing;
mod script;
mod types;

pub use markup::check as check_markup;
pub use script::{CollectionName, script};

use crate::diagnostics::{Finding, rules};
use crate::input::source::Span;
use crate::input::xml::{Node, ns};
use crate::schema::xsd::Schema;

/// What a collection makes of the one file whose root is `root`.
pub(crate) fn check(root: Node, schema: &Schema) -> Vec<Finding> {
    check_all(&[root], schema)
}

/// What a collection makes of some files, each in document order. `schema` has their declarations.
pub(crate) fn check_all(roots: &[Node], schema: &Schema) -> Vec<Finding> {
    let mut types = types::Check::new(schema);
    let mut findings = Vec::new();
    for root in roots {
        let mut in_file = markup::check(*root);
        in_file.append(&mut types.file(*root));
        in_file.sort_by_key(|finding| (finding.location.line, finding.location.column));
        findings.append(&mut in_file);
    }
    findings.extend(types.finish());
    findings
}

/// The root and every part of XSD below it. What appears in annotations is not the schema's.
fn components(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let is_annotation = |raw: roxmltree::Node| raw.has_tag_name((ns::XSD, "annotation"));
    let is_component =
        move |node: &Node| node.namespace() == ns::XSD && !node.raw.ancestors().any(is_annotation);
    std::iter::once(root).chain(root.descendants().filter(is_component))
}

/// The declaration that a node is or appears in, such as "the attribute Total of Order".
fn subject(node: Node) -> String {
    let is_declaration =
        |raw: &roxmltree::Node| !matches!(raw.tag_name().name(), "key" | "keyref" | "unique");
    let mut named = node
        .raw
        .ancestors()
        .filter(is_declaration)
        .filter_map(|raw| {
            let name = raw.attribute("name").or(raw.attribute("ref"))?;
            Some((raw.tag_name().name(), shortened(name)))
        });
    let Some((tag, name)) = named.next() else {
        return "the schema".into();
    };
    let kind = match tag {
        "simpleType" | "complexType" => "type",
        "attributeGroup" => "attribute group",
        other => other,
    };
    let owner = named
        .next()
        .map(|(_, owner)| format!(" of {owner}"))
        .unwrap_or_default();
    format!("the {kind} {name}{owner}")
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.into(),
    }
}

/// `fault` continues a sentence that starts with the node's subject.
fn refused(node: Node, span: &Span, fault: &str, help: &str) -> Finding {
    rules::COLLECTION_REFUSED.at(
        span,
        format!("{} {fault}, which a collection refuses", subject(node)),
        help,
    )
}
