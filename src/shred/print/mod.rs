//! Operations as text: a T-SQL script, or lines of JSON.

mod json;
mod literal;
mod load;
mod statement;
mod transaction;

use std::io::{self, Write};

pub use load::LoadPrinter;
use transaction::Variables;

use super::row::Operation;
use super::updategram::Transaction;
use crate::diagnostics::ExampleOperation;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Sql,
    JsonLines,
}

/// `datetime` reads 2024-03-09 by the session's language, unless it is told the order.
const PREAMBLE: &str = "\
-- From a model of SQLXML: the same rows, but not the statements that SQLXML itself sends. This script is UTF-8.
SET XACT_ABORT ON;
SET NOCOUNT ON;
SET DATEFORMAT ymd;
";

pub fn transactions(
    transactions: &[Transaction],
    syntax: Syntax,
    out: &mut dyn Write,
) -> io::Result<()> {
    let numbered = (1..).zip(transactions);
    match syntax {
        Syntax::Sql => {
            let mut sql = format!("{PREAMBLE}GO\n");
            for (number, transaction) in numbered {
                transaction::push(number, transaction, &mut sql);
            }
            out.write_all(sql.as_bytes())?;
        }
        Syntax::JsonLines => {
            let mut lines = Vec::new();
            for (number, transaction) in numbered {
                for operation in transaction.operations() {
                    json::push_line(number, &operation, &mut lines);
                }
            }
            out.write_all(&lines)?;
        }
    }
    out.flush()
}

/// The operations of one transaction, as an example shows them.
pub fn shown(operations: &[Operation]) -> Vec<ExampleOperation> {
    let variables = Variables::of(operations.iter().copied());
    let mut shown = Vec::new();
    for operation in operations {
        let mut line = Vec::new();
        json::push_line(1, operation, &mut line);
        let mut sql = String::new();
        statement::push(operation, &variables, &mut sql);
        shown.push(ExampleOperation {
            json: serde_json::from_slice(&line).unwrap_or_default(),
            sql: sql.replace('\n', " "),
        });
    }
    shown
}
