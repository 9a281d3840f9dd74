//! Writes a test for the user's own SQLXML, and reads its results.
//!
//! Each compared pair of schemas becomes a [`Pair`] with its checks. `write` puts those in a folder
//! with a `manifest`. `judge` reads the `results` by that manifest and not by the checks that this
//! version would choose, so a stored folder keeps its meaning.

mod check;
mod findings;
mod folder;
mod judge;
mod manifest;
mod outcome;
mod pair;
mod results;
mod schemas;
mod system;
mod templates;
mod write;

pub use findings::{LOAD_CASE, without_load};
pub use folder::Folder;
pub use judge::judge;
pub use manifest::Manifest;
pub use pair::{Compared, Pair, resolve};
pub use schemas::TestedSchema;
pub use write::write;
