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

/// The kind of declaration that has an annotation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holder {
    Schema,
    ElementType,
    AttributeType,
    Element,
    Attribute,
    Group,
    Datatype,
}

use Holder as On;

/// Each annotation that is an attribute, and where it has an effect.
pub(super) const PLACES: [(&str, &[Holder]); 15] = [
    ("relation", &[On::ElementType, On::Element, On::Attribute]),
    ("field", &[On::ElementType, On::Element, On::Attribute]),
    ("is-constant", &[On::ElementType]),
    ("map-field", &[On::ElementType, On::Element, On::Attribute]),
    ("limit-field", &[On::Element, On::Attribute]),
    ("limit-value", &[On::Element, On::Attribute]),
    ("key-fields", &[On::ElementType, On::Element]),
    (
        "id-prefix",
        &[
            On::ElementType,
            On::AttributeType,
            On::Element,
            On::Attribute,
        ],
    ),
    ("use-cdata", &[On::ElementType, On::Element]),
    (
        "url-encode",
        &[
            On::ElementType,
            On::AttributeType,
            On::Element,
            On::Attribute,
        ],
    ),
    ("overflow-field", &[On::ElementType, On::Element]),
    (
        "datatype",
        &[
            On::ElementType,
            On::AttributeType,
            On::Element,
            On::Attribute,
        ],
    ),
    ("target-namespace", &[On::Schema]),
    ("is-mapping-schema", &[On::Schema]),
    ("id", &[On::Schema]),
];

impl Holder {
    pub fn tag(self) -> &'static str {
        self.syntax().0
    }

    /// The unprefixed attributes that it may have.
    pub fn attributes(self) -> &'static [&'static str] {
        self.syntax().1
    }

    /// The element's name, and its unprefixed attributes.
    fn syntax(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Schema => ("Schema", &["name", "id"]),
            Self::ElementType => ("ElementType", &["name", "content", "model", "order"]),
            Self::AttributeType => ("AttributeType", &["name", "default", "required"]),
            Self::Element => ("element", &["type", "minOccurs", "maxOccurs"]),
            Self::Attribute => ("attribute", &["type", "default", "required"]),
            Self::Group => ("group", &["order", "minOccurs", "maxOccurs"]),
            Self::Datatype => ("datatype", &[]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_says_where_each_annotation_counts() {
        let page = include_str!("../../../docs/annotations.md");
        for (name, places) in PLACES {
            let row = page
                .lines()
                .find(|row| row.starts_with(&format!("| `sql:{name}=")))
                .expect(name);
            let tags: Vec<_> = places.iter().map(|place| place.tag()).collect();
            assert_eq!(row.split(" | ").nth(1), Some(tags.join(", ").as_str()));
        }
    }
}
