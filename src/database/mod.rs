//! The database as far as a run knows it: identifiers and the catalog.

pub mod catalog;
mod identifiers;

pub use identifiers::*;
