//! Annotated XDR: its model, its reader, and its own rules for mapping to a view.

mod annotations;
mod attributes;
mod datatypes;
mod doubts;
mod elements;
mod lower;
pub mod model;
mod read;

pub use doubts::doubts;
pub use lower::lower;
pub use model::Schema;
pub use read::{LINK_SCHEME, Settings, is_schema, read};
