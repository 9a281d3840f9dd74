//! A parsed file that can be kept and shared.

use std::sync::Arc;

use super::{Document, Node};
use crate::diagnostics::Finding;
use crate::input::source::Source;

self_cell::self_cell!(
    /// A [`Document`] together with its text.
    pub struct XmlFile {
        owner: Arc<Source>,
        #[covariant]
        dependent: Document,
    }
);

/// A node that keeps its file's tree alive.
#[derive(Clone)]
pub struct OwnedNode {
    file: Arc<XmlFile>,
    id: roxmltree::NodeId,
}

impl XmlFile {
    /// Parses leniently. [`Document::flaw`] tells whether a conforming parser would agree.
    pub fn parse(source: Arc<Source>) -> Result<Arc<Self>, Box<Finding>> {
        Self::try_new(source, |source| Document::parse_fragment(source)).map(Arc::new)
    }

    pub fn document(&self) -> &Document<'_> {
        self.borrow_dependent()
    }

    /// `node` must be one of this file's.
    pub fn keep(self: &Arc<Self>, node: Node) -> OwnedNode {
        OwnedNode {
            file: Arc::clone(self),
            id: node.raw.id(),
        }
    }
}

impl OwnedNode {
    pub fn node(&self) -> Node<'_> {
        let document = self.file.document();
        let raw = document.tree.get_node(self.id);
        Node::new(raw.expect("the node is of this file"), document)
    }
}
