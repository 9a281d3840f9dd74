//! What is allowed where in XDR.

use crate::input::xml::{Node, ns};

/// A namespace that starts with this names the schema that defines it.
pub const LINK_SCHEME: &str = "x-schema:";

pub fn is_schema(node: Node) -> bool {
    node.local() == "Schema" && ns::is_xdr(node.namespace())
}

/// The children of a node that are in XDR's namespace.
pub(super) fn parts(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.elements()
        .filter(|child| ns::is_xdr(child.namespace()))
}

const DECLARATIONS: &[&str] = &["ElementType", "AttributeType", "element", "attribute"];
const MAPPED: &[&str] = &["ElementType", "element", "attribute"];
const ELEMENTS: &[&str] = &["ElementType", "element"];
/// The tags that can have a relationship.
pub(super) const REFERENCES: &[&str] = &["element", "attribute"];

/// Each annotation that is an attribute, and the tags on which it has an effect.
pub(super) const PLACES: [(&str, &[&str]); 15] = [
    ("relation", MAPPED),
    ("field", MAPPED),
    ("is-constant", &["ElementType"]),
    ("map-field", MAPPED),
    ("limit-field", REFERENCES),
    ("limit-value", REFERENCES),
    ("key-fields", ELEMENTS),
    ("id-prefix", DECLARATIONS),
    ("use-cdata", ELEMENTS),
    ("url-encode", DECLARATIONS),
    ("overflow-field", ELEMENTS),
    ("datatype", DECLARATIONS),
    ("target-namespace", &["Schema"]),
    ("is-mapping-schema", &["Schema"]),
    ("id", &["Schema"]),
];

/// The tags inside a schema, each with the unprefixed attributes that it may have.
pub(super) const TAGS: [(&str, &[&str]); 7] = [
    ("ElementType", &["name", "content", "model", "order"]),
    ("AttributeType", &["name", "default", "required"]),
    ("element", &["type", "minOccurs", "maxOccurs"]),
    ("attribute", &["type", "default", "required"]),
    ("group", &["order", "minOccurs", "maxOccurs"]),
    ("datatype", &[]),
    ("description", &[]),
];

/// The unprefixed attributes of one of the [`TAGS`], or else of `Schema`.
pub(super) fn attributes_of(tag: &str) -> &'static [&'static str] {
    let found = TAGS.iter().find(|(known, _)| *known == tag);
    found.map_or(&["name", "id"], |(_, attributes)| attributes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_says_where_each_annotation_counts() {
        let page = include_str!("../../../docs/annotations.md");
        for (name, tags) in PLACES {
            let start = format!("| `sql:{name}=");
            let row = page
                .lines()
                .find(|row| row.starts_with(&start))
                .expect(name);
            assert_eq!(row.split(" | ").nth(1), Some(tags.join(", ").as_str()));
        }
    }
}
