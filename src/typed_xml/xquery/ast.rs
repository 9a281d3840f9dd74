//! A parsed query, with its names resolved.

use std::cmp::Ordering;
use std::rc::Rc;

use smol_str::SmolStr;

use super::atom::Atom;
use super::content::Count;
use super::names::{Names, TypeName};
use crate::input::source::Span;
use crate::input::xml::Name;
use crate::schema::xsd::model::Type;

pub struct Query<'s> {
    pub names: Names<'s>,
    pub body: Expr,
}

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
    Filter(Box<Expr>, Vec<Position>),
    Path(Box<Expr>, Vec<AxisStep>),
    /// `cast as`, or a constructor function.
    Cast(Box<Expr>, Type),
    InstanceOf(Box<Expr>, Box<SequenceType>),
    Data(Box<Expr>),
    /// `min()` is `Less`, and `max()` is `Greater`.
    Extreme(Box<Expr>, Ordering),
    For {
        source: Box<Expr>,
        body: Box<Expr>,
    },
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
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
    pub positions: Vec<Position>,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NodeKind {
    Document,
    Element,
    Attribute,
    Text,
    Comment,
    Instruction,
}

impl NodeKind {
    pub const ALL: [Self; 6] = [
        Self::Document,
        Self::Element,
        Self::Attribute,
        Self::Text,
        Self::Comment,
        Self::Instruction,
    ];

    /// The word that tests for this kind.
    pub fn word(self) -> &'static str {
        match self {
            Self::Document => "document-node",
            Self::Element => "element",
            Self::Attribute => "attribute",
            Self::Text => "text",
            Self::Comment => "comment",
            Self::Instruction => "processing-instruction",
        }
    }
}

/// What a node must be. A part that is `None` may be anything, so the default is `node()`.
#[derive(Default)]
pub struct NodeTest {
    pub kind: Option<NodeKind>,
    pub namespace: Option<SmolStr>,
    pub local: Option<SmolStr>,
    pub of: Option<TypeName>,
}

impl NodeTest {
    pub fn allows_name(&self, name: &Name) -> bool {
        self.local.as_ref().is_none_or(|local| *local == name.local)
            && self
                .namespace
                .as_ref()
                .is_none_or(|namespace| *namespace == name.namespace)
    }

    /// The one name that passes, if there is no wildcard.
    pub fn name(&self) -> Option<Name> {
        Some(Name::new(self.namespace.clone()?, self.local.clone()?))
    }
}

/// `empty()` is any item, no times.
pub struct SequenceType {
    pub item: ItemTest,
    pub count: Count,
}

pub enum ItemTest {
    Any,
    Node(NodeTest),
    Atom(TypeName),
}
