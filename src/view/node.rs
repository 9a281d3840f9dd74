//! One element or attribute of a view: its rows, its column, and how it is written.

use std::fmt;

use smol_str::SmolStr;

use super::sparse::{Sparse, blank};
use crate::database::{Ident, Relation};
use crate::diagnostics::Rule;
use crate::input::source::Span;
use crate::input::xml::Name;
use crate::types::{SqlType, Typing, XsdType};

/// A position among a view's contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ContentId(pub usize);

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
    /// Whether this is an element that maps no column, and that no annotation gives a table or
    /// makes constant.
    pub rows_implied: bool,
    pub limit: Option<Box<Limit>>,
    /// `sql:key-fields`.
    pub keys: Vec<Ident>,
    /// The column that gives the attribute's value or the element's text.
    pub value: Option<Value>,
    pub overflow: Option<Ident>,
    pub content: Option<ContentId>,
    /// Usable in predicates, but not output.
    pub hidden: bool,
    pub max_depth: Option<u8>,
    pub writes: Sparse<Writes>,
    /// Why a query that reaches this node is refused.
    pub fault: Option<Box<Fault>>,
    pub span: Span,
    /// What is stated elsewhere than at `span`.
    pub stated_elsewhere: Vec<(Aspect, Span)>,
}

/// Which rows a node stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rows {
    /// None: the element is always there, once.
    Constant,
    /// The row of the nearest mapped ancestor.
    Enclosing,
    /// Rows of a table: those that the joins lead to, or all of them where no table encloses the
    /// node.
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
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Limit {
    pub column: Ident,
    pub value: Option<SmolStr>,
    /// The column's type by the catalog.
    pub sql_type: Option<SqlType>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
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
    /// `default`, which may be empty.
    pub default: Option<SmolStr>,
    /// XSD's `fixed`. XDR's required attribute with a default has just a `default`.
    pub fixed: Option<SmolStr>,
    pub nillable: bool,
    /// Whether the element is abstract, so that bulk load leaves it unconsumed.
    pub is_abstract: bool,
    /// `sql:identity`: `ignore` or `useValue`.
    pub identity: Option<SmolStr>,
    /// `sql:guid`, if it is `generate`.
    pub guid: Option<SmolStr>,
    /// For each of the node's joins, whether it is `inverse`. XDR leaves this empty.
    pub inverse_joins: Vec<bool>,
    /// The prefix as written, whatever the node's type: bulk load's rule has no condition.
    pub prefix: SmolStr,
}

blank!(Writes);

/// One thing that a schema says of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    Relation,
    Field,
    Limit,
    Keys,
    Overflow,
    MaxDepth,
    Type,
    Datatype,
    /// The relationship at this position in the node's chain.
    Join(usize),
}

/// Something on one edge of a view that SQLXML does not accept.
#[derive(Clone, Debug)]
pub struct Fault {
    pub rule: &'static Rule,
    /// With `names`, the identity of its finding.
    pub case: &'static str,
    pub names: Vec<String>,
    pub message: String,
    pub help: String,
}

impl Node {
    /// A node with no column, no children and no annotations.
    pub fn new(name: Name, kind: Kind, rows: Rows, span: Span) -> Self {
        Self {
            name,
            kind,
            rows,
            rows_implied: false,
            limit: None,
            keys: Vec::new(),
            value: None,
            overflow: None,
            content: None,
            hidden: false,
            max_depth: None,
            writes: Sparse::default(),
            fault: None,
            span,
            stated_elsewhere: Vec::new(),
        }
    }

    /// Whether this is an attribute that gathers its items from the rows of another table.
    pub fn is_list(&self) -> bool {
        let is_joined_attribute = self.kind == Kind::Attribute && self.rows != Rows::Enclosing;
        let typing = self.value.as_ref().map(|value| value.typing);
        is_joined_attribute && typing == Some(Typing::TokenList)
    }

    pub fn is_url_encoded(&self) -> bool {
        self.value.as_ref().is_some_and(|value| value.url)
    }

    /// Whether it maps another table than the one of its own name.
    pub fn names_table(&self) -> bool {
        let table = self.rows.table(None);
        table.is_some_and(|table| *table != Relation::from_xml_name(&self.name.local))
    }

    /// Where to edit the schema to change one aspect of the node.
    pub fn stated_at(&self, aspect: Aspect) -> &Span {
        let mut elsewhere = self.stated_elsewhere.iter();
        let found = elsewhere.find(|(stated, _)| *stated == aspect);
        found.map_or(&self.span, |(_, span)| span)
    }
}

/// Prints `Order` or `@Price`.
impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.kind == Kind::Attribute {
            f.write_str("@")?;
        }
        f.write_str(&self.name.local)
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
        let from = Ident::join(&self.parent_key, ", ");
        let to = Ident::join(&self.child_key, ", ");
        write!(f, "{}({from}) -> {}({to})", self.parent, self.child)
    }
}

impl Limit {
    pub fn new(column: Ident, value: Option<SmolStr>) -> Self {
        Self {
            column,
            value,
            sql_type: None,
        }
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
