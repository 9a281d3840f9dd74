//! The XML view that a mapping schema defines, free of its dialect.
//!
//! A view is a graph, not a tree. The children of a type are listed once for each table that the type is used with, so
//! recursion and shared types cost nothing extra.

mod build;
mod depth;
mod fault;
mod graph;
mod keys;

use std::fmt;
use std::ops::Index;

pub use build::{Builder, TypeKey};
pub use depth::Depth;
pub use fault::Fault;
pub use graph::{Place, strongly_connected};
use smol_str::SmolStr;

use crate::database::{Ident, Relation};
use crate::input::source::Span;
use crate::input::xml::Name;
use crate::types::{SqlType, Typing, XsdType};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Xdr,
    Xsd,
}

#[derive(Debug)]
pub struct View {
    pub dialect: Dialect,
    /// The elements at which a query may start.
    pub entries: Vec<Node>,
    pub contents: Vec<Content>,
    /// Elements that repeat a sibling, and so are no nodes of their own.
    pub repeated: Vec<Node>,
    /// The schema's root element.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ContentId(pub usize);

/// The attributes and child elements of one type, with one table in scope.
#[derive(Debug)]
pub struct Content {
    pub type_key: TypeKey,
    pub scope: Option<Relation>,
    /// In declaration order.
    pub nodes: Vec<Node>,
    /// The contents that can each contain the other share a number. `None` if this one cannot contain itself.
    pub cycle: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Attribute,
    Element,
}

/// An element or attribute at one place in the view.
#[derive(Clone, Debug)]
pub struct Node {
    pub name: Name,
    pub kind: Kind,
    pub rows: Rows,
    pub limit: Option<Limit>,
    /// `sql:key-fields`.
    pub keys: Vec<Ident>,
    /// The column that gives the attribute's value or the element's text.
    pub value: Option<Value>,
    pub overflow: Option<Ident>,
    pub content: Option<ContentId>,
    /// Usable in predicates, but not output.
    pub hidden: bool,
    pub max_depth: Option<u8>,
    pub writes: Writes,
    /// Why a query that reaches this node is refused.
    pub fault: Option<Box<Fault>>,
    pub span: Span,
}

/// Which rows a node stands for.
#[derive(Clone, Debug, PartialEq)]
pub enum Rows {
    /// None: the element is always there, once.
    Constant,
    /// The row of the nearest mapped ancestor.
    Enclosing,
    /// Rows of a table: those that the joins lead to, or all of them where no table encloses the node.
    Table {
        relation: Relation,
        joins: Vec<Join>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Join {
    pub parent: Relation,
    pub parent_key: Vec<Ident>,
    pub child: Relation,
    pub child_key: Vec<Ident>,
}

/// `sql:limit-field` and `sql:limit-value`. No value means NULL.
#[derive(Clone, Debug, PartialEq)]
pub struct Limit {
    pub column: Ident,
    pub value: Option<SmolStr>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub column: Ident,
    pub typing: Typing,
    /// The declared type as its dialect names it, such as `r8` or `xsd:double`.
    pub type_name: Option<SmolStr>,
    /// The built-in XSD type that it is, derives from or corresponds to.
    pub xsd_type: Option<XsdType>,
    /// `sql:datatype` as written.
    pub datatype: Option<SmolStr>,
    /// The column's type: by `sql:datatype`, or else by the catalog.
    pub sql_type: Option<SqlType>,
    pub prefix: SmolStr,
    pub cdata: bool,
    pub url: bool,
}

/// What alters no SELECT, but does alter bulk load and updategrams.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Writes {
    pub default: Option<SmolStr>,
    pub identity: Option<SmolStr>,
    pub guid: Option<SmolStr>,
    /// Whether one of the node's relationships is `inverse`.
    pub inverse: bool,
}

impl Index<ContentId> for View {
    type Output = Content;

    fn index(&self, id: ContentId) -> &Content {
        &self.contents[id.0]
    }
}

impl View {
    /// A node's attributes and child elements.
    pub fn children(&self, node: &Node) -> &[Node] {
        node.content.map_or(&[], |id| &self[id].nodes)
    }

    /// Gives each column without `sql:datatype` the type that `lookup` knows for it.
    pub fn learn_types(&mut self, lookup: impl Fn(&Relation, &Ident) -> Option<SqlType>) {
        let nested = self
            .contents
            .iter_mut()
            .map(|content| (content.scope.as_ref(), &mut content.nodes));
        for (scope, nodes) in nested.chain([(None, &mut self.entries)]) {
            for Node { rows, value, .. } in nodes {
                if let (Some(value @ Value { datatype: None, .. }), Some(table)) =
                    (value, rows.table(scope))
                {
                    value.sql_type = lookup(table, &value.column);
                }
            }
        }
    }
}

impl Node {
    /// A node with no column, no children and no annotations.
    pub fn new(name: Name, kind: Kind, rows: Rows, span: Span) -> Self {
        Self {
            name,
            kind,
            rows,
            limit: None,
            keys: Vec::new(),
            value: None,
            overflow: None,
            content: None,
            hidden: false,
            max_depth: None,
            writes: Writes::default(),
            fault: None,
            span,
        }
    }

    /// Whether this is an attribute that gathers its items from the rows of another table.
    pub fn is_list(&self) -> bool {
        let tokens = self
            .value
            .as_ref()
            .is_some_and(|value| value.typing == Typing::TokenList);
        tokens && self.kind == Kind::Attribute && self.rows != Rows::Enclosing
    }
}

/// Prints `Order` or `@Price`.
impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}",
            if self.kind == Kind::Attribute {
                "@"
            } else {
                ""
            },
            self.name.local
        )
    }
}

impl Rows {
    /// The table in scope inside a node, given the one around it.
    pub fn table<'a>(&'a self, scope: Option<&'a Relation>) -> Option<&'a Relation> {
        match self {
            Self::Table { relation, .. } => Some(relation),
            Self::Constant | Self::Enclosing => scope,
        }
    }

    pub fn joins(&self) -> &[Join] {
        match self {
            Self::Table { joins, .. } => joins,
            Self::Constant | Self::Enclosing => &[],
        }
    }
}

impl Join {
    /// Each column of the parent with the child's column that it equals.
    pub fn pairs(&self) -> impl Iterator<Item = (&Ident, &Ident)> {
        self.parent_key.iter().zip(&self.child_key)
    }
}

/// Prints `Customers(ID) -> Orders(CustomerID)`.
impl fmt::Display for Join {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (from, to) = (
            Ident::join(&self.parent_key, ", "),
            Ident::join(&self.child_key, ", "),
        );
        write!(f, "{}({from}) -> {}({to})", self.parent, self.child)
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            Some(value) => write!(f, "{} = '{value}'", self.column),
            None => write!(f, "{} IS NULL", self.column),
        }
    }
}
