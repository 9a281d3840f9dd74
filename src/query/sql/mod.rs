//! From a view and a query to one `FOR XML EXPLICIT` statement.
//!
//! This is a model of SQLXML, built from its documentation. It knows nothing of dialects but that XDR has no recursion.

mod conversions;
#[cfg(test)]
mod documented;
mod navigate;
mod output;
mod predicate;
mod print;
mod tree;

pub use conversions::{Coercion, Conversions};
pub use navigate::SCHEMA_PREFIX;
pub use print::Style;
pub use tree::Statement;

use crate::query::xpath::{Query, Refused};
use crate::types::SqlType;
use crate::view::{Node, Value, View};

/// The SQL type of a node's column, from somewhere else than the view at hand.
pub type TypeLookup<'a> = &'a dyn Fn(&Value) -> Option<SqlType>;

/// A translation, or a refusal, with what it read of the view.
pub struct Plan<'a> {
    pub statement: Result<Statement<'a>, Refused>,
    /// The nodes that were visited, repeats included.
    pub touched: Vec<&'a Node>,
    /// A measure of the work done, even for a refusal: nodes visited, and tables joined in all SELECTs.
    pub cost: usize,
    /// The nodes whose values predicates read, and as what.
    pub compared: Vec<(&'a Node, Coercion)>,
}

/// Translates a query as SQLXML is modelled to.
pub fn plan<'a>(view: &'a View, query: &'a Query) -> Plan<'a> {
    Planner::run(view, query, None)
}

/// Translates a query to a normal form, in which statements that cannot differ in result are alike: attributes are
/// sorted, and conversions that the columns' types show to be needless are left out.
pub fn plan_normal<'a>(view: &'a View, query: &'a Query, types: TypeLookup<'a>) -> Plan<'a> {
    Planner::run(view, query, Some(types))
}

/// The state of one translation. Its methods are spread over the files of this module by subject.
struct Planner<'a> {
    view: &'a View,
    query: &'a Query,
    normal: Option<TypeLookup<'a>>,
    /// How many tables the predicates have used.
    subquery_tables: usize,
    /// How many tables the SELECTs have joined.
    joined_tables: usize,
    touched: Vec<&'a Node>,
    compared: Vec<(&'a Node, Coercion)>,
}

impl<'a> Planner<'a> {
    fn run(view: &'a View, query: &'a Query, normal: Option<TypeLookup<'a>>) -> Plan<'a> {
        let mut planner = Self {
            view,
            query,
            normal,
            subquery_tables: 0,
            joined_tables: 0,
            touched: Vec::new(),
            compared: Vec::new(),
        };
        let statement =
            crate::query::xpath::parse(&query.text).and_then(|path| planner.statement(&path));
        let cost = planner.touched.len() + planner.joined_tables;
        Plan {
            statement,
            cost,
            touched: planner.touched,
            compared: planner.compared,
        }
    }
}
