//! Compares two views, and the user's queries under them.
//!
//! `compare` pairs their nodes and finds the differences as data, which settles the verdict for all
//! queries at once. `judge` grades them, gathers them by cause and words them. `show` gives each
//! cause a `probe` whose SQL differs, and an `example` on rows. `state` sums up what a baseline
//! accepts with it. `run` takes these steps in turn. `writes` is the second judge of the walk.

mod compare;
mod diff;
mod example;
mod judge;
mod outline;
mod probe;
mod run;
mod show;
mod state;
mod translate;
mod writes;

pub use judge::digest_of_findings;
pub use outline::outline;
pub use run::views;
pub use writes::{DataFiles, Writers, compare_writes};
