//! SQLXML's subset of XPath 1.0: queries, where they come from, and their syntax.

mod lexer;
mod parser;
mod query;

use std::ops::Range;

pub use parser::parse;
pub use query::Query;

/// Why a query is refused. The range is in the query's text.
#[derive(Clone, Debug)]
pub struct Refused {
    pub range: Range<usize>,
    pub message: String,
    pub help: String,
}

impl Refused {
    pub fn new(range: &Range<usize>, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            range: range.clone(),
            message: message.into(),
            help: help.into(),
        }
    }
}

#[derive(Debug)]
pub struct Path<'t> {
    pub absolute: bool,
    /// At least one.
    pub steps: Vec<Step<'t>>,
}

#[derive(Debug)]
pub struct Step<'t> {
    pub axis: Axis,
    /// `None` for `node()`, `.` and `..`.
    pub name: Option<QName<'t>>,
    pub predicates: Vec<Expr<'t>>,
    /// The axis and the name, without the predicates.
    pub range: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct QName<'t> {
    pub prefix: Option<&'t str>,
    pub local: &'t str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Child,
    Attribute,
    Parent,
    Itself,
}

#[derive(Debug)]
pub struct Expr<'t> {
    pub kind: ExprKind<'t>,
    pub range: Range<usize>,
}

#[derive(Debug)]
pub enum ExprKind<'t> {
    Or(Vec<Expr<'t>>),
    And(Vec<Expr<'t>>),
    Compare(Box<Expr<'t>>, Comparison, Box<Expr<'t>>),
    Arithmetic(Box<Expr<'t>>, Operator, Box<Expr<'t>>),
    Negate(Box<Expr<'t>>),
    Call(Function, Box<Expr<'t>>),
    Boolean(bool),
    String(&'t str),
    /// The digits as written.
    Number(&'t str),
    Parameter(&'t str),
    Path(Path<'t>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Not,
    Boolean,
    Number,
    String,
}
