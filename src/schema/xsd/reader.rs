//! The state of reading one schema document, and how it expands names.

use smol_str::SmolStr;

use super::model::Schema;
use super::symbols::{Space, Symbols};
use crate::input::xml::{Attribute, Name, Node, ns};
use crate::schema::check::Checker;

pub struct Reader {
    pub schema: Schema,
    pub symbols: Symbols,
    pub check: Checker,
    pub namespace: SmolStr,
    /// It has no namespace of its own and takes that of the schema that includes it.
    chameleon: bool,
    pub qualified_elements: bool,
    pub qualified_attributes: bool,
}

/// The children of a node that are in XSD's namespace, annotations aside.
pub fn parts(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.elements()
        .filter(|child| child.local() != "annotation" && child.namespace() == ns::XSD)
}

impl Reader {
    /// `included_into` is the namespace of the schema that includes this one, or else empty.
    pub fn new(root: Node, included_into: &str) -> Self {
        let own = root.value("targetNamespace");
        let mut reader = Self {
            schema: Schema::empty(root.span()),
            symbols: Symbols::default(),
            check: Checker::new(ns::MAPPING),
            namespace: own.unwrap_or(included_into).into(),
            chameleon: own.is_none(),
            qualified_elements: false,
            qualified_attributes: false,
        };
        reader.qualified_elements = reader.form(root, "elementFormDefault") == Some(true);
        reader.qualified_attributes = reader.form(root, "attributeFormDefault") == Some(true);
        reader
    }

    /// Whether `form`, or a form default, says `qualified`.
    pub fn form(&mut self, node: Node, name: &str) -> Option<bool> {
        let words = [("qualified", true), ("unqualified", false)];
        self.check.word(node.attribute("", name)?, &words)
    }

    /// Expands a qualified name in an attribute's value.
    pub fn expand(&mut self, node: Node, attribute: Attribute, text: &str) -> Option<Name> {
        let expected = "a name whose prefix is declared";
        let expand = |_| node.expand(text);
        let mut name = self.check.parse(attribute, expected, expand)?;
        if self.chameleon && name.namespace.is_empty() {
            name.namespace = self.namespace.clone();
        }
        Some(name)
    }

    /// The name in `space` that an attribute refers to, if the node has the attribute.
    pub fn reference(&mut self, space: Space, node: Node, attribute: &str) -> Option<Name> {
        let attribute = node.attribute("", attribute)?;
        let name = self.expand(node, attribute, attribute.value())?;
        self.symbols.refer(space, &name, node.span());
        Some(name)
    }

    pub fn misplaced(&mut self, node: Node) {
        self.check.misplaced(node, "check its spelling, or move it");
    }
}
