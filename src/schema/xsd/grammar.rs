//! What the reader skips: mistakes that leave a schema readable, and annotations where they have
//! no effect.

use crate::diagnostics::{Finding, rules};
use crate::input::source::Span;
use crate::input::xml::{Node, ns};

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

/// Checks one schema document. Returns the first use of each construct that SQLXML's pages do not
/// show to work.
pub fn check(root: Node, findings: &mut Vec<Finding>) -> Vec<(&'static str, Span)> {
    let mut constructs: Vec<(&str, Span)> = Vec::new();
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        check_attributes(node, findings);
        if let Some(construct) = undocumented(node)
            && constructs.iter().all(|(known, _)| *known != construct)
        {
            constructs.push((construct, node.span()));
        }
        let first = pending.len();
        check_children(node, &mut pending, findings);
        pending[first..].reverse();
    }
    constructs
}

fn undocumented(node: Node) -> Option<&'static str> {
    match node.local() {
        "any" => Some("any"),
        "choice" => Some("choice"),
        "group" => Some("group"),
        "attributeGroup" => Some("attributeGroup"),
        "include" => Some("include"),
        "list" => Some("list"),
        "union" => Some("union"),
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

fn check_attributes(node: Node, findings: &mut Vec<Finding>) {
    let tag = node.local();
    let declares = matches!(tag, "element" | "attribute");
    for attribute in node.attributes() {
        let name = attribute.local();
        match attribute.namespace() {
            "" if declares && !DECLARING.contains(&name) => {
                let fault = format!("<{tag}> has no attribute {name}, so that is ignored");
                let help = format!("correct it, or write sql:{name} if it is an annotation");
                findings.push(
                    slip(node, fault, &help)
                        .case("xsd-attribute")
                        .about([tag, name]),
                );
            }
            ns::MAPPING if !declares && tag != "complexType" => {
                let written = attribute.written_name();
                let message = format!("{written} has no effect on <{tag}>");
                let help = "move it to an element or attribute, which can change what queries return; or remove it";
                let finding = rules::DEAD_ANNOTATION.at(&attribute.span(), message, help);
                findings.push(finding.case("xsd-place").about([written, tag]));
            }
            _ => {}
        }
    }
}

/// Adds to `pending` the children that are to be checked in their turn.
fn check_children<'a>(node: Node<'a>, pending: &mut Vec<Node<'a>>, findings: &mut Vec<Finding>) {
    let tag = node.local();
    let mut after_attribute = false;
    for child in node.elements() {
        let inner = child.local();
        if child.namespace() != ns::XSD {
            let fault = format!("<{inner}> in <{tag}> is not in XSD's namespace, so it is ignored");
            let help = "give it XSD's prefix, or move it into xsd:annotation/xsd:appinfo";
            findings.push(
                slip(child, fault, help)
                    .case("xsd-namespace")
                    .about([inner, tag]),
            );
            continue;
        }
        let has_type = || node.value("type").is_some() || node.value("ref").is_some();
        match inner {
            "annotation" => {
                check_annotation(child, tag, findings);
                continue;
            }
            "attribute" | "attributeGroup" | "anyAttribute" => after_attribute = tag != "schema",
            "sequence" | "choice" | "all" | "group" if after_attribute => {
                let fault =
                    format!("<{inner}> follows an attribute, and was read as if it came first");
                findings.push(
                    slip(child, fault, "move it up")
                        .case("xsd-order")
                        .about([inner]),
                );
            }
            "simpleType" | "complexType" if has_type() => {
                let fault = format!("<{tag}> has a type already, so this one is ignored");
                let finding = slip(child, fault, "remove one of the two");
                findings.push(finding.case("xsd-two-types").about([tag]));
            }
            _ => {}
        }
        pending.push(child);
    }
}

/// Of SQLXML's elements, only a relationship counts, and only in the `appinfo` of a schema, element
/// or attribute.
fn check_annotation(annotation: Node, holder: &str, findings: &mut Vec<Finding>) {
    let takes_relationships = matches!(holder, "schema" | "element" | "attribute");
    for node in annotation.descendants() {
        if node.namespace() != ns::MAPPING {
            continue;
        }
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
