//! Annotated XDR: its model, its reader, and its own rules for mapping to a view.
//!
//! Each file is read on its own, by a `Reader` whose methods are spread over several files here.
//! `links` then puts a schema together from its own file and what it uses of others.

mod annotations;
mod attributes;
mod datatypes;
mod elements;
mod links;
mod lower;
pub mod model;
mod notes;
mod reader;
mod references;
mod remarks;
mod syntax;
mod top_level;

pub(super) use links::Shared;
pub use links::read;
pub use lower::lower;
pub use model::Schema;
pub use remarks::remarks;
pub use syntax::{LINK_SCHEME, is_schema};
