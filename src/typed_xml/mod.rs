//! Typed `xml` columns: XQuery's casts and sequence types, and schema collections.

pub mod collection;
pub mod xquery;
