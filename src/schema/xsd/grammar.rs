//! What the reader skips: mistakes that leave a schema readable, and annotations where they have
//! no effect.

use smol_str::SmolStr;

use crate::diagnostics::{Finding, rules};
use crate::input::source::Span;
use crate::input::xml::{Attribute, Node, ns};

/// The unprefixed attributes of a declaration. Any other is most often an annotation that lacks its
/// prefix.
const DECLARING: [&str; 15] = [
    "name",
    "type",
    "minOccurs",
    "maxOccurs",
    "ref",
    "use",
    "default",
    "fixed",
    "form",
    "nillable",
    "id",
    "abstract",
    "block",
    "final",
    "substitutionGroup",
];

/// Checks a node and all inside it. Adds to `constructs` the first use of each that SQLXML's pages
/// do not show to work.
pub fn check(node: Node, constructs: &mut Vec<(SmolStr, Span)>, findings: &mut Vec<Finding>) {
    for attribute in node.attributes() {
        findings.extend(idle_attribute(attribute, node));
    }
    if let Some(construct) = undocumented(node)
        && constructs.iter().all(|(known, _)| *known != construct)
    {
        constructs.push((construct.into(), node.span()));
    }
    let mut after_attribute = false;
    for child in node.elements() {
        findings.extend(misplaced(child, node, after_attribute));
        match child.local() {
            _ if child.namespace() != ns::XSD => continue,
            "annotation" => check_annotation(child, node.local(), findings),
            _ => check(child, constructs, findings),
        }
        after_attribute |= matches!(
            child.local(),
            "attribute" | "attributeGroup" | "anyAttribute"
        );
    }
}

fn undocumented(node: Node<'_>) -> Option<&str> {
    let tag = node.local();
    match tag {
        "any" | "choice" | "group" | "attributeGroup" | "include" | "list" | "union" => Some(tag),
        "attribute" if node.value("ref").is_some() => Some("attribute ref"),
        "complexType" | "complexContent" if matches!(node.value("mixed"), Some("true" | "1")) => {
            Some("mixed")
        }
        _ => None,
    }
}

fn slip(node: Node, fault: String, help: &str) -> Finding {
    let help = format!("{help}; an XSD processor refuses this");
    rules::LENIENT_READING.at(&node.span(), fault, help)
}

fn idle_attribute(attribute: Attribute, node: Node) -> Option<Finding> {
    let tag = node.local();
    let name = attribute.local();
    let declares = matches!(tag, "element" | "attribute");
    match attribute.namespace() {
        "" if declares && !DECLARING.contains(&name) => {
            let fault = format!("<{tag}> has no attribute {name}, so that is ignored");
            let help = format!("correct it, or write sql:{name} if it is an annotation");
            let finding = slip(node, fault, &help);
            Some(finding.case("xsd-attribute").about([tag, name]))
        }
        ns::MAPPING if !declares && tag != "complexType" => {
            let written = attribute.written_name();
            let message = format!("{written} has no effect on <{tag}>");
            let help = "move it to an element or attribute, which can change what queries return; or remove it";
            let finding = rules::DEAD_ANNOTATION.at(&attribute.span(), message, help);
            Some(finding.case("xsd-place").about([written, tag]))
        }
        _ => None,
    }
}

fn misplaced(child: Node, parent: Node, after_attribute: bool) -> Option<Finding> {
    let tag = parent.local();
    let inner = child.local();
    let has_type = || parent.value("type").is_some() || parent.value("ref").is_some();
    match inner {
        _ if child.namespace() != ns::XSD => {
            let fault = format!("<{inner}> in <{tag}> is not in XSD's namespace, so it is ignored");
            let help = "give it XSD's prefix, or move it into xsd:annotation/xsd:appinfo";
            let finding = slip(child, fault, help);
            Some(finding.case("xsd-namespace").about([inner, tag]))
        }
        "sequence" | "choice" | "all" | "group" if after_attribute && tag != "schema" => {
            let fault = format!("<{inner}> follows an attribute, and was read as if it came first");
            let finding = slip(child, fault, "move it up");
            Some(finding.case("xsd-order").about([inner]))
        }
        "simpleType" | "complexType" if has_type() => {
            let fault = format!("<{tag}> has a type already, so this one is ignored");
            let finding = slip(child, fault, "remove one of the two");
            Some(finding.case("xsd-two-types").about([tag]))
        }
        _ => None,
    }
}

/// Of SQLXML's elements, only a relationship counts, and only in the `appinfo` of a schema, element
/// or attribute.
fn check_annotation(annotation: Node, holder: &str, findings: &mut Vec<Finding>) {
    let takes_relationships = matches!(holder, "schema" | "element" | "attribute");
    let inside = annotation.descendants();
    for node in inside.filter(|node| node.namespace() == ns::MAPPING) {
        let name = node.local();
        let in_appinfo = node.raw.parent().is_some_and(|parent| {
            parent.has_tag_name((ns::XSD, "appinfo")) && parent.parent() == Some(annotation.raw)
        });
        if name == "relationship" && in_appinfo && takes_relationships {
            continue;
        }
        let message = format!("<sql:{name}> has no effect here, in the annotation of <{holder}>");
        let help = "only <sql:relationship> has an effect, directly inside the xsd:appinfo of a schema, element or attribute";
        let finding = rules::DEAD_ANNOTATION.at(&node.span(), message, help);
        findings.push(finding.case("xsd-element").about([name, holder]));
    }
}
