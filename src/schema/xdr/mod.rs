//! Annotated XDR: its model, its reader, and its own rules for mapping to a view.

mod annotations;
mod attributes;
mod datatypes;
mod elements;
mod lower;
pub mod model;
mod read;
mod remarks;

pub use lower::lower;
pub use model::Schema;
pub use read::{LINK_SCHEME, Settings, is_schema, read};
pub use remarks::remarks;
