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
pub use types::check;

use crate::diagnostics::counts::shorten;
use crate::diagnostics::{Finding, rules};
use crate::input::source::Span;
use crate::input::xml::{Node, ns};

const SHOWN_CHARS: usize = 80;

/// The root and every part of XSD below it. What appears in annotations is not the schema's.
fn components(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let is_annotation = |raw: roxmltree::Node| raw.has_tag_name((ns::XSD, "annotation"));
    let is_component =
        move |node: &Node| node.namespace() == ns::XSD && !node.raw.ancestors().any(is_annotation);
    std::iter::once(root).chain(root.descendants().filter(is_component))
}

/// The declaration that a node is or appears in, such as "the attribute Total of Order".
fn subject(node: Node) -> String {
    let mut named = node.raw.ancestors().filter_map(|raw| {
        let tag = raw.tag_name().name();
        let name = raw.attribute("name").or(raw.attribute("ref"))?;
        (!matches!(tag, "key" | "keyref" | "unique")).then(|| (tag, shorten(name, SHOWN_CHARS)))
    });
    let Some((tag, name)) = named.next() else {
        return "the schema".into();
    };
    let kind = match tag {
        "simpleType" | "complexType" => "type",
        "attributeGroup" => "attribute group",
        other => other,
    };
    match named.next() {
        Some((_, owner)) => format!("the {kind} {name} of {owner}"),
        None => format!("the {kind} {name}"),
    }
}

/// `fault` continues a sentence that starts with the node's subject.
fn refused(node: Node, span: &Span, fault: &str, help: &str) -> Finding {
    let message = format!("{} {fault}, which a collection refuses", subject(node));
    rules::COLLECTION_REFUSED.at(span, message, help)
}
