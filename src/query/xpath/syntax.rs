//! A query as a tree.

use std::cmp::Ordering;
use std::ops::Range;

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

impl Comparison {
    /// Whether it is `=` or `!=`.
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual)
    }

    /// It is the same in XPath and in T-SQL.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        }
    }

    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Operator {
    /// A higher one binds more tightly. Equality has 0, and the other comparisons 1.
    pub fn precedence(self) -> u8 {
        match self {
            Self::Add | Self::Subtract => 2,
            Self::Multiply | Self::Divide => 3,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Not,
    Boolean,
    Number,
    String,
}
