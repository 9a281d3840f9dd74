//! Operations as text: a T-SQL script, or lines of JSON.

mod json;
mod load;
mod statement;
mod transaction;

use std::io::{self, Write};

pub use load::LoadPrinter;
use rustc_hash::FxHashSet;
use transaction::Variables;

use super::row::Operation;
use super::table::Table;
use super::updategram::Transaction;
use crate::database::literal;
use crate::diagnostics::ExampleOperation;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Sql,
    JsonLines,
}

/// `datetime` reads 2024-03-09 by the session's language, unless it is told the order. sqlcmd
/// starts with `QUOTED_IDENTIFIER` off, under which a table with a filtered, computed or XML index
/// takes no rows.
const PREAMBLE: &str = "\
-- From a model of SQLXML: the same rows, but not the statements that SQLXML itself sends. This script is UTF-8.
SET XACT_ABORT ON;
SET NOCOUNT ON;
SET QUOTED_IDENTIFIER ON;
SET DATEFORMAT ymd;
";

/// A name of a table or column that sqlcmd would act on.
pub fn misread_name(table: &Table) -> Option<&str> {
    let columns = table.columns.iter().map(|column| column.sql.as_str());
    let mut names = columns.chain([table.sql.as_str()]);
    names.find(|name| literal::is_misread(name))
}

/// The same for all that a transaction names.
pub fn misread_in<'t>(transaction: &'t Transaction) -> Option<&'t str> {
    let mut seen = FxHashSet::default();
    let tables = transaction.operations().map(|operation| operation.table);
    let mut returned = transaction.returns.iter().map(|name| name.as_str());
    tables
        .filter(|table| seen.insert(table.id.0))
        .find_map(misread_name)
        .or_else(|| returned.find(|name| literal::is_misread(name)))
}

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
