//! Places in files, findings, the rules with their pages, and the one result of a run.

mod answer;
pub(crate) mod counts;
mod diff;
mod error;
mod example;
mod finding;
mod location;
mod marker;
mod nearest;
mod outcome;
mod outline;
pub mod rules;

pub use answer::{Refusal, Translation};
pub(crate) use diff::{Diff, Sign, edits};
pub use error::Error;
pub use example::{Cell, Example, ExampleOperation, ExampleTable, Returned, Written};
pub use finding::Finding;
pub(crate) use finding::{Identity, State, Urgency};
pub use location::{Excerpt, Location, display_path};
pub(crate) use marker::MARKER;
pub(crate) use nearest::nearest;
pub(crate) use outcome::{Accepted, ComparedData, ServerTestCounts, ServerTestFolder};
pub use outcome::{
    Coverage, FileKind, FileReport, Job, Origin, QueryReport, Readiness, Report, Verdict,
    WriteVerdict,
};
pub(crate) use outline::{Outline, OutlineNode, OutlineSide};
pub use rules::{Level, Rule};
