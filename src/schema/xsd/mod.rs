//! Annotated XSD: its model, its reader, and its own rules for mapping to a view.
//!
//! Nothing here knows of XDR or of the converter. If it did, a mistake could cancel itself out in
//! verification.

mod annotations;
mod compile;
mod document;
mod forbidden;
mod grammar;
mod imports;
mod lower;
mod mapped;
mod members;
pub mod model;
mod reader;
mod references;
mod remarks;
mod symbols;
mod types;

pub use compile::Compiler;
pub use document::located;
pub use imports::{Files, read, read_with};
pub use lower::lower;
pub use model::Schema;
pub use remarks::remarks;
