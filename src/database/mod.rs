//! The database as far as a run knows it: identifiers, the catalog, literals, and values as SQL
//! Server treats them.

pub mod catalog;
mod identifiers;
pub mod literal;
pub mod values;

pub use identifiers::*;
