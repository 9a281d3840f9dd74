//! Slips that an XSD processor refuses, but that leave a schema readable.

use crate::diagnostics::{Finding, rules};
use crate::input::xml::{Node, ns};

/// The unprefixed attributes of a declaration. Any other is most often an annotation that lacks its prefix.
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

/// Checks one schema document. What stands in annotations is not the schema's.
pub fn check(root: Node, findings: &mut Vec<Finding>) {
    let mut slip = |node: Node, fault: String, help: &str| {
        findings.push(rules::LENIENT_READING.at(
            &node.span(),
            fault,
            format!("{help}; an XSD processor refuses this"),
        ));
    };
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        let (tag, mut after_attribute) = (node.local(), false);
        if matches!(tag, "element" | "attribute") {
            let unknown = node
                .attributes()
                .filter(|a| a.namespace().is_empty() && !DECLARING.contains(&a.local()));
            for name in unknown.map(|attribute| attribute.local()) {
                let help = format!("correct it, or write sql:{name} if it is an annotation");
                slip(
                    node,
                    format!("<{tag}> has no attribute {name}, so that is ignored"),
                    &help,
                );
            }
        }
        for child in node.elements() {
            let inner = child.local();
            match inner {
                _ if child.namespace() != ns::XSD => {
                    let help = "give it XSD's prefix, or move it into xsd:annotation/xsd:appinfo";
                    slip(
                        child,
                        format!("<{inner}> in <{tag}> is not in XSD's namespace, so it is ignored"),
                        help,
                    );
                    continue;
                }
                "annotation" => continue,
                "attribute" | "attributeGroup" | "anyAttribute" => {
                    after_attribute = tag != "schema"
                }
                "sequence" | "choice" | "all" | "group" if after_attribute => {
                    slip(
                        child,
                        format!("<{inner}> follows an attribute, and was read as if it came first"),
                        "move it up",
                    );
                }
                "simpleType" | "complexType"
                    if node.value("type").or(node.value("ref")).is_some() =>
                {
                    slip(
                        child,
                        format!("<{tag}> has a type already, so this one is ignored"),
                        "remove one of the two",
                    );
                }
                _ => {}
            }
            pending.push(child);
        }
    }
}
