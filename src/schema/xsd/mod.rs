//! Annotated XSD: its model, its reader, and its own rules for mapping to a view.
//!
//! Nothing here knows of XDR or of the converter. If it did, a mistake could cancel itself out in
//! verification.

mod annotations;
mod compile;
mod definitions;
mod document;
mod forbidden;
mod grammar;
mod imports;
mod lower;
mod mapped;
mod members;
pub mod model;
mod patterns;
mod reader;
mod remarks;
mod symbols;
mod types;

pub use compile::{compile, compiled, tidied};
pub use document::located;
pub(super) use imports::Shared;
pub use imports::read;
pub use lower::lower;
pub use model::Schema;
pub use patterns::{check as check_patterns, unmet};
pub use remarks::remarks;
