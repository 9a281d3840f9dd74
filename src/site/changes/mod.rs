//! How the templates and callers of a new site differ from those of the old.

mod callers;
mod templates;

use std::sync::Arc;

use super::Site;
use super::counterparts::Counterparts;
use crate::diagnostics::{Finding, State};
use crate::input::paths;

pub struct Changes<'a> {
    pub old: &'a Site,
    pub new: &'a Site,
    pub counterparts: &'a Counterparts<'a>,
    /// Compares the schema that a use went to with another that it goes to now.
    pub effect_of_move: Box<dyn Fn(Target, Target) -> Arc<Move> + 'a>,
}

/// A schema that a template or a caller names: its file, and its id if it is inline.
pub type Target = (usize, Option<String>);

/// What it does to a use that it now goes to another schema.
pub enum Move {
    /// The site reads and writes as before. These are the warnings.
    Harmless(Vec<Finding>),
    /// These keep a baseline that accepts the move from accepting later edits to the schema.
    Harmful {
        digest: String,
        former_digest: Option<String>,
        state: State,
    },
}

/// The names in a written path, as Windows compares them.
fn folded(written: &str) -> Vec<String> {
    paths::segments(written).map(str::to_lowercase).collect()
}

/// The same, without the name of the file.
fn folders(written: &str) -> Vec<String> {
    let mut names = folded(written);
    names.pop();
    names
}
