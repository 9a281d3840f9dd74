//! An `xml` value as XQuery sees it: nodes in document order, with their types and typed values.

use std::rc::Rc;

use smol_str::SmolStr;

use super::ast::{Axis, NodeKind};
use super::atom::Atom;
use crate::input::xml::{self, Name};
use crate::schema::xsd::model::Type;

/// A position in a [`Tree`], so that ids sort in document order.
pub type NodeId = usize;

#[derive(Clone)]
pub enum Item {
    Node(NodeId),
    Atom(Rc<Atom>),
}

/// The document node is first. An element is followed by its attributes, and then by its
/// descendants.
#[derive(Default)]
pub struct Tree<'d> {
    pub nodes: Vec<Node<'d>>,
}

pub struct Node<'d> {
    pub kind: NodeKind,
    pub name: Name,
    /// Empty for an element or a document.
    pub text: SmolStr,
    /// `None` where no schema describes the node.
    pub of: Option<Type>,
    /// The values of a node that has a simple type or is nil.
    pub atoms: Option<Vec<Rc<Atom>>>,
    /// An element as it was written, for its prefixes.
    pub written: Option<xml::Node<'d>>,
    pub parent: NodeId,
    /// The number of nodes below this one, attributes included.
    pub size: usize,
}

impl Tree<'_> {
    pub const ROOT: NodeId = 0;

    /// Adds an untyped node.
    pub fn push(&mut self, kind: NodeKind, name: Name, text: &str, parent: NodeId) -> NodeId {
        self.nodes.push(Node {
            kind,
            name,
            text: text.into(),
            of: None,
            atoms: None,
            written: None,
            parent,
            size: 0,
        });
        self.nodes.len() - 1
    }

    fn below(&self, id: NodeId) -> std::ops::Range<NodeId> {
        id + 1..id + 1 + self.nodes[id].size
    }

    /// The nodes along an axis, and how many had to be visited to find them.
    pub fn along(&self, id: NodeId, axis: Axis) -> (Vec<NodeId>, usize) {
        let mut found: Vec<NodeId> = match axis {
            Axis::Child | Axis::Attribute => {
                let within = |next| self.below(id).contains(&next).then_some(next);
                let sibling = |member: &NodeId| within(self.below(*member).end);
                std::iter::successors(within(id + 1), sibling).collect()
            }
            Axis::Itself => vec![id],
            Axis::Parent if id == Self::ROOT => Vec::new(),
            Axis::Parent => vec![self.nodes[id].parent],
            Axis::Descendant => self.below(id).collect(),
            Axis::DescendantOrSelf => (id..self.below(id).end).collect(),
        };
        let visited = found.len();
        let is_attribute = |node: NodeId| self.nodes[node].kind == NodeKind::Attribute;
        found.retain(|&node| node == id || is_attribute(node) == (axis == Axis::Attribute));
        (found, visited)
    }

    /// A node's own text, or all the text below it.
    pub fn string(&self, id: NodeId) -> String {
        let below = self.nodes[self.below(id)].iter();
        let texts = below.filter(|node| node.kind == NodeKind::Text);
        let all = std::iter::once(&self.nodes[id]).chain(texts);
        all.map(|node| node.text.as_str()).collect()
    }
}
