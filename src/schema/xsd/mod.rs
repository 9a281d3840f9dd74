//! Annotated XSD: its model, its reader, and its own rules for mapping to a view.
//!
//! Nothing here knows of XDR or of the converter. If it did, a mistake could cancel itself out in verification.

mod annotations;
mod compile;
mod grammar;
mod lower;
mod members;
pub mod model;
mod read;
mod references;
mod types;

pub use compile::Compiler;
pub use lower::lower;
pub use model::Schema;
pub use read::{located, read};
