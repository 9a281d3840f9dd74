//! A statement as a tree. It becomes text only in `print`.

use std::borrow::Cow;

use smol_str::SmolStr;

use crate::database::values::CastType;
use crate::database::{Ident, Relation};
use crate::query::conversions::{Conversion, Operation};
use crate::query::xpath::{Comparison, Operator};

/// A sorted outer union: one SELECT for each kind of row, all with the same columns. Equal
/// statements print alike.
#[derive(Debug, Default, PartialEq)]
pub struct Statement<'a> {
    /// The columns after `Tag` and `Parent`. The rows are sorted by the hidden ones.
    pub columns: Vec<Heading>,
    pub selects: Vec<Select<'a>>,
}

/// An element at one place in the result.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tag {
    pub element: SmolStr,
    pub number: usize,
}

/// A column's name: `element!tag!name!directive`.
#[derive(Debug, PartialEq)]
pub struct Heading {
    pub tag: Tag,
    pub name: SmolStr,
    pub directive: Option<Directive>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Directive {
    Element,
    Hide,
    Cdata,
    Xml,
    XmlText,
    IdRefs,
}

#[derive(Debug, Default, PartialEq)]
pub struct Select<'a> {
    /// The path of the node that these rows give.
    pub label: SmolStr,
    /// The element that they make, or whose list they fill.
    pub tag: Tag,
    pub parent: Option<usize>,
    /// The sort columns of its ancestors, by position.
    pub carried: Vec<(usize, Expr<'a>)>,
    /// Its own columns, by position. All others are NULL.
    pub cells: Vec<(usize, Expr<'a>)>,
    pub rows: RowSet<'a>,
}

/// Tables and conditions: what follows FROM.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RowSet<'a> {
    pub tables: Vec<JoinedTable<'a>>,
    pub conditions: Vec<Condition<'a>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct JoinedTable<'a> {
    pub table: Table<'a>,
    /// How it joins the tables before it, or those of the enclosing query.
    pub on: Vec<Condition<'a>>,
}

/// A table in a FROM clause. It equals another only if it is spelled the same.
#[derive(Clone, Copy, Debug)]
pub struct Table<'a> {
    pub relation: &'a Relation,
    pub alias: Alias,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Alias {
    /// `t1`, `t2`: by position in a FROM clause, so that a change elsewhere does not renumber them.
    Main(usize),
    /// `s1`, `s2`: in subqueries.
    Sub(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr<'a> {
    Null,
    Integer(usize),
    Number(&'a str),
    Text(Cow<'a, str>),
    Column(Option<Table<'a>>, Spelled),
    Apply(Operation, Box<Expr<'a>>),
    Length(Box<Expr<'a>>),
    Negate(Box<Expr<'a>>),
    Binary(Box<Expr<'a>>, Operator, Box<Expr<'a>>),
    Concat(Vec<Expr<'a>>),
    Case(Box<Condition<'a>>, Box<[Expr<'a>; 2]>),
    /// The value from one of the rows.
    Lookup(Box<Expr<'a>>, RowSet<'a>),
}

/// A condition. Those made from predicates are never NULL, so NOT is safe on them.
#[derive(Clone, Debug, PartialEq)]
pub enum Condition<'a> {
    Constant(bool),
    Compare(Expr<'a>, Comparison, Expr<'a>),
    IsNull(Expr<'a>),
    IsNotNull(Expr<'a>),
    Not(Box<Condition<'a>>),
    All(Vec<Condition<'a>>),
    Any(Vec<Condition<'a>>),
    Exists(RowSet<'a>),
}

/// A name that equals another only if it is spelled the same.
#[derive(Clone, Debug)]
pub struct Spelled(pub Ident);

impl PartialEq for Spelled {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_str() == other.0.as_str()
    }
}

impl PartialEq for Table<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.alias == other.alias && self.relation.spelled_like(other.relation)
    }
}

impl Heading {
    pub fn is(&self, directive: Directive) -> bool {
        self.directive == Some(directive)
    }
}

impl<'a> Expr<'a> {
    pub fn column(table: Option<Table<'a>>, name: &Ident) -> Self {
        Self::Column(table, Spelled(name.clone()))
    }

    pub fn text(text: impl Into<Cow<'a, str>>) -> Self {
        Self::Text(text.into())
    }

    pub fn to(self, target: CastType) -> Self {
        Self::Apply(Operation::To(target), Box::new(self))
    }

    pub fn case(condition: Condition<'a>, then: Self, otherwise: Self) -> Self {
        Self::Case(Box::new(condition), Box::new([then, otherwise]))
    }

    pub fn converted(self, conversion: &Conversion) -> Self {
        let apply = |inner, operation: &Operation| Self::Apply(operation.clone(), Box::new(inner));
        conversion.operations().iter().fold(self, apply)
    }
}

impl<'a> RowSet<'a> {
    pub fn append(&mut self, other: Self) {
        self.tables.extend(other.tables);
        for condition in other.conditions {
            self.require(condition);
        }
    }

    pub fn require(&mut self, condition: Condition<'a>) {
        match condition {
            Condition::Constant(true) => {}
            Condition::All(all) => self.conditions.extend(all),
            other => self.conditions.push(other),
        }
    }

    /// Whether there is such a row. With no table of its own, that is whether the conditions hold.
    pub fn exists(mut self) -> Condition<'a> {
        if !self.tables.is_empty() {
            return Condition::Exists(self);
        }
        match self.conditions.len() {
            0 => Condition::Constant(true),
            1 => self.conditions.remove(0),
            _ => Condition::All(self.conditions),
        }
    }
}

impl<'a> Condition<'a> {
    pub fn any(mut parts: Vec<Self>) -> Self {
        match parts.len() {
            0 => Self::Constant(false),
            1 => parts.remove(0),
            _ => Self::Any(parts),
        }
    }

    pub fn into_number(self) -> Expr<'a> {
        Expr::case(self, Expr::Integer(1), Expr::Integer(0))
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(!value),
            Self::IsNotNull(value) => Self::IsNull(value),
            Self::Not(inner) => *inner,
            other => Self::Not(Box::new(other)),
        }
    }
}
