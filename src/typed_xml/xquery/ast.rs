//! A parsed query, with its names resolved.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::rc::Rc;

use smol_str::SmolStr;

use super::atom::Atom;
use super::names::TypeName;
use super::static_type::Count;
use crate::input::source::Span;
use crate::input::xml::Name;
use crate::schema::xsd::model::Type;

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Literal(Rc<Atom>),
    Sequence(Vec<Expr>),
    /// The document node. It is the context item too, since no predicate here holds a path.
    Root,
    /// The variable of the nth enclosing `for`, from the outermost.
    Variable(usize),
    Filter(Box<Expr>, Position),
    Path(Box<Expr>, Vec<AxisStep>),
    /// `cast as`, or a constructor function.
    Cast(Box<Expr>, Type),
    InstanceOf(Box<Expr>, Box<ItemTest>, Count),
    Data(Box<Expr>),
    /// `min()` is `Less`, and `max()` is `Greater`. Static typing adds the type that the values are
    /// promoted to.
    Extreme(Box<Expr>, Ordering, OnceCell<Type>),
    /// The source, and the body.
    For(Box<Expr>, Box<Expr>),
    /// The condition, `then` and `else`.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy)]
pub enum Position {
    /// From 1.
    Nth(usize),
    Last,
}

pub struct AxisStep {
    pub axis: Axis,
    pub test: NodeTest,
    pub position: Option<Position>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    Child,
    Attribute,
    Itself,
    Parent,
    Descendant,
    DescendantOrSelf,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum NodeKind {
    Document,
    Element,
    Attribute,
    Text,
    Comment,
    Instruction,
}

/// The word that tests for each kind, in the order of [`NodeKind`].
pub const NODE_KINDS: [(&str, NodeKind); 6] = [
    ("document-node", NodeKind::Document),
    ("element", NodeKind::Element),
    ("attribute", NodeKind::Attribute),
    ("text", NodeKind::Text),
    ("comment", NodeKind::Comment),
    ("processing-instruction", NodeKind::Instruction),
];

/// What a node must be. A part that is `None` may be anything, so the default is `node()`.
#[derive(Default)]
pub struct NodeTest {
    pub kind: Option<NodeKind>,
    pub namespace: Option<SmolStr>,
    pub local: Option<SmolStr>,
    pub of: Option<TypeName>,
}

impl NodeTest {
    /// Whether a node of this kind and name can pass. Its name may be unknown.
    pub fn allows(&self, kind: NodeKind, name: Option<&Name>) -> bool {
        let fits =
            |wanted: &Option<SmolStr>, part| wanted.is_none() || wanted.as_ref() == Some(part);
        self.kind.is_none_or(|wanted| wanted == kind)
            && name.is_none_or(|name| fits(&self.local, &name.local))
            && name.is_none_or(|name| fits(&self.namespace, &name.namespace))
    }

    /// The one name that passes, if there is no wildcard.
    pub fn name(&self) -> Option<Name> {
        Some(Name::new(self.namespace.clone()?, self.local.clone()?))
    }
}

/// What each item of a sequence type must be. `empty()` is any item, no times.
pub enum ItemTest {
    Any,
    Node(NodeTest),
    Atom(TypeName),
}
