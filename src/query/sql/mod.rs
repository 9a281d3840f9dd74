//! From a view and a query to one `FOR XML EXPLICIT` statement.
//!
//! This is a model of SQLXML, built from its documentation. It knows nothing of dialects but that
//! XDR has no recursion.

mod cells;
#[cfg(test)]
mod documented;
mod existence;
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

pub use existence::always_exists;
pub use names::SCHEMA_PREFIX;
pub use planner::{Plan, plan, plan_normal, plan_within};
pub use print::Style;
pub(super) use rejections::rejections;
pub use tree::Statement;
pub use warnings::warnings;
