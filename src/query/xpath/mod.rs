//! SQLXML's subset of XPath 1.0: queries, where they come from, and their syntax.

mod lexer;
mod parser;
mod query;
mod refused;
mod syntax;

pub use parser::parse;
pub use query::Query;
pub use refused::Refused;
pub use syntax::{Axis, Comparison, Expr, ExprKind, Function, Operator, Path, QName, Step};
