//! Whether a sequence is an instance of a sequence type: first each item, then their number.

use super::ast::{ItemTest, NodeKind, NodeTest, SequenceType};
use super::atom::UNTYPED;
use super::names::TypeName;
use super::tree::{Item, Node, Tree};
use super::{SimpleTypes, Variety};
use crate::schema::xsd::model::Type;
use crate::types::XsdType::AnyType;

impl SequenceType {
    pub fn matches(&self, items: &[Item], tree: &Tree, simple: &SimpleTypes) -> bool {
        let fits = |item: &Item| match (&self.item, item) {
            (ItemTest::Any, _) => true,
            (ItemTest::Node(test), Item::Node(id)) => test.matches(&tree.nodes[*id], simple),
            (ItemTest::Atom(wanted), Item::Atom(atom)) => is_a(atom.of, *wanted, simple),
            _ => false,
        };
        items.iter().all(fits) && self.count.allows(items.len())
    }
}

impl NodeTest {
    /// A nil element passes too: the `?` that SQL Server demands after an element's type says so.
    pub fn matches(&self, node: &Node, simple: &SimpleTypes) -> bool {
        let has_type = |wanted| match (node.of, node.kind) {
            (Some(of), _) => is_a(of, wanted, simple),
            (None, NodeKind::Attribute) => is_a(UNTYPED, wanted, simple),
            (None, _) => {
                wanted == TypeName::Untyped || wanted == TypeName::Schema(Type::Builtin(AnyType))
            }
        };
        self.kind.is_none_or(|kind| kind == node.kind)
            && self.allows_name(&node.name)
            && self.of.is_none_or(has_type)
    }
}

fn is_a(of: Type, wanted: TypeName, simple: &SimpleTypes) -> bool {
    match wanted {
        TypeName::Schema(ancestor) => simple.schema.derives(of, ancestor),
        TypeName::AnyAtomic => matches!(simple.variety(of), Variety::Atomic),
        TypeName::UntypedAtomic => of == UNTYPED,
        TypeName::Untyped => false,
    }
}
