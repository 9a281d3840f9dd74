//! What an upgrade will break, and the plan for dealing with it.
//!
//! `checks` looks at mapping schemas, `code` at the files that call them, and `plan` orders what
//! both have found.

mod checks;
mod code;
mod copies;
mod grade;
mod plan;
mod retrace;
mod scope;
mod subject;

pub use checks::{check_schema, mark_fixed_by_convert, missing_in_catalog};
pub use code::{Connections, check_callers, check_template, left_in_callers};
pub use grade::grade;
pub use plan::{Phase, Plan, PlanStep, plan};
pub use retrace::retrace;
pub use scope::left_out;
pub use subject::{Audit, Uses};
