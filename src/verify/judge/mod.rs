//! Grades differences, gathers them by cause, and puts them in words.

mod causes;
mod digest;
mod findings;
mod grade;
mod places;
pub mod queries;
mod type_words;
mod wording;
mod words;

pub use causes::{Cause, CauseKind, causes, effects, gathered};
pub use digest::digest_of_findings;
pub use findings::finding;
