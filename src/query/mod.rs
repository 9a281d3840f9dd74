//! From rows to XML: XPath, and the statement that a query becomes.

pub mod sql;
pub mod xpath;
