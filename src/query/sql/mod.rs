//! From a view and a query to one `FOR XML EXPLICIT` statement.
//!
//! This is a model of SQLXML, built from its documentation. It knows nothing of dialects but that
//! XDR has no recursion.

mod cells;
#[cfg(test)]
mod documented;
mod existence;
mod layout;
mod names;
mod navigate;
mod planner;
mod predicate;
mod print;
mod rejections;
mod selects;
pub(super) mod tree;
mod url;
mod warnings;

pub use names::SCHEMA_PREFIX;
use planner::{Planner, TypeLookup};
pub use print::Style;
pub(super) use rejections::rejections;
pub use tree::Statement;
pub use warnings::warnings;

use super::conversions::Coercion;
use super::xpath::{self, Query, Refused};
use crate::view::{Node, View};

/// A translation, or a refusal, with what it read of the view.
pub struct Plan<'a> {
    pub statement: Result<Statement<'a>, Refused>,
    /// The nodes that were visited, repeats included.
    pub touched: Vec<&'a Node>,
    /// Those of them that are in the result: the selected element and all below it.
    pub returned: Vec<&'a Node>,
    /// A measure of the work done, even for a refusal: nodes visited, and tables joined in all
    /// SELECTs.
    pub cost: usize,
    /// The nodes whose values predicates read, and as what.
    pub compared: Vec<(&'a Node, Coercion)>,
}

/// Translates a query as SQLXML is modelled to.
pub fn plan<'a>(view: &'a View, query: &'a Query) -> Plan<'a> {
    plan_with(Planner::new(view, query, None))
}

/// As [`plan`], but refuses the query as soon as its cost passes `most_cost`.
pub fn plan_within<'a>(view: &'a View, query: &'a Query, most_cost: usize) -> Plan<'a> {
    let mut planner = Planner::new(view, query, None);
    planner.most_cost = most_cost;
    plan_with(planner)
}

/// Translates a query to a normal form, in which statements that cannot differ in result are alike:
/// attributes are sorted, and conversions that the columns' types show to be unnecessary are left
/// out.
pub fn plan_normal<'a>(view: &'a View, query: &'a Query, types: TypeLookup<'a>) -> Plan<'a> {
    plan_with(Planner::new(view, query, Some(types)))
}

fn plan_with(mut planner: Planner) -> Plan {
    let statement = xpath::parse(&planner.query.text).and_then(|path| planner.statement(&path));
    Plan {
        statement,
        cost: planner.cost(),
        touched: planner.touched,
        returned: planner.returned,
        compared: planner.compared,
    }
}
