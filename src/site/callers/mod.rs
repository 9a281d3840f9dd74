//! Callers: the scripts, programs, pages and configuration that name schemas and send queries.

mod mention;

pub use mention::{Caller, Form, Mention, Target};
