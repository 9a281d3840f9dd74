//! From rows to XML: XPath, the statement that a query becomes, and running it.

pub mod conversions;
pub mod run;
pub mod sql;
pub mod xpath;
