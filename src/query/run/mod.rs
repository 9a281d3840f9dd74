//! Runs a statement on rows in memory, as SQL Server would.
//!
//! It is meant for the few rows of an example: joins are nested loops, and the work is bounded.

mod database;
mod evaluate;
mod fold;
mod output;
#[cfg(test)]
mod tests;
mod universal;

pub use database::Database;
use evaluate::Evaluator;
pub use output::Output;

use super::sql::{Statement, rejections};
use crate::database::values::ServerError;

/// Why a statement gives no XML.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Server(#[from] ServerError),
    /// Our own limit, which says nothing about the server.
    #[error("these rows take too long to work through")]
    TooMuchWork,
}

/// The XML that a statement gives for these rows.
pub fn run(statement: &Statement, database: &Database) -> Result<Output, Failure> {
    let rejections = rejections(statement, &|table, column| database.type_of(table, column));
    if let Some(rejection) = rejections.into_iter().find(|found| found.is_certain) {
        return Err(Failure::Server(rejection.error));
    }
    let mut evaluator = Evaluator::new(database);
    let rows = universal::sorted_rows(statement, &mut evaluator)?;
    let mut output = fold::fold(statement, &rows)?;
    output.is_determined &= evaluator.is_determined;
    Ok(output)
}
