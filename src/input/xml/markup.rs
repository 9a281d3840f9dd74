//! Elements copied out of a document, to be written into another.

use smol_str::SmolStr;

use super::{Attribute, Name, Node};

#[derive(Clone, Debug, PartialEq)]
pub enum Markup {
    Element {
        name: Name,
        prefix: SmolStr,
        attributes: Vec<MarkupAttribute>,
        children: Vec<Markup>,
    },
    Text(String),
    Comment(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct MarkupAttribute {
    pub name: Name,
    /// The prefix that it had, to be kept if it is free.
    pub prefix: SmolStr,
    pub value: SmolStr,
}

impl Markup {
    /// Copies a node. A processing instruction gives nothing.
    pub fn copy(node: Node) -> Option<Self> {
        let prefix = node.raw.lookup_prefix(node.namespace());
        match node.raw.node_type() {
            roxmltree::NodeType::Element => Some(Self::Element {
                name: Name::new(node.namespace(), node.local()),
                prefix: prefix.unwrap_or_default().into(),
                attributes: node.attributes().map(MarkupAttribute::copy).collect(),
                children: node.children().filter_map(Self::copy).collect(),
            }),
            roxmltree::NodeType::Text => node.raw.text().map(|text| Self::Text(text.into())),
            roxmltree::NodeType::Comment => node.raw.text().map(|text| Self::Comment(text.into())),
            _ => None,
        }
    }
}

impl MarkupAttribute {
    pub fn copy(attribute: Attribute) -> Self {
        let (prefix, _) = attribute.written_name().split_once(':').unwrap_or_default();
        Self {
            name: Name::new(attribute.namespace(), attribute.local()),
            prefix: prefix.into(),
            value: attribute.value().into(),
        }
    }
}
