//! Operations as text: a T-SQL script, or lines of JSON.

mod dates;
mod json;
mod load;
mod statement;
mod transaction;

pub use dates::DateOrder;
use itertools::Itertools;
pub use load::LoadPrinter;
use statement::Sql;

use super::row::Operation;
use super::table::Table;
use super::updategram::Transaction;
use crate::database::literal;
use crate::diagnostics::ExampleOperation;

/// How [`shred`](crate::shred()) prints operations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShredFormat {
    /// A T-SQL script, with transactions and checks.
    #[default]
    Sql,
    /// One JSON object a line.
    JsonLines,
}

/// sqlcmd starts with `QUOTED_IDENTIFIER` off, under which a table with a filtered, computed or XML
/// index takes no rows. Without `-b` it exits 0 after an error.
const PREAMBLE: &str = "\
-- From a model of SQLXML: the same rows, but not the statements that SQLXML itself sends.
-- This script is UTF-8. Run it with: sqlcmd -b -f 65001 -i FILE
SET XACT_ABORT ON;
SET NOCOUNT ON;
SET QUOTED_IDENTIFIER ON;
";

/// A name of a table or column that sqlcmd would act on.
pub fn misread_name(table: &Table) -> Option<&str> {
    let columns = table.columns.iter().map(|column| column.sql.as_str());
    let mut names = columns.chain([table.sql.as_str()]);
    names.find(|name| literal::is_misread(name))
}

/// The same for all that a transaction names.
pub fn misread_in<'t>(transaction: &'t Transaction) -> Option<&'t str> {
    let tables = transaction.operations().map(|operation| operation.table);
    let mut returned = transaction.returns.iter().map(|name| name.as_str());
    tables
        .unique_by(|table| table.id)
        .find_map(misread_name)
        .or_else(|| returned.find(|name| literal::is_misread(name)))
}

/// The text of updategrams and DiffGrams, and what their values need of the order of dates.
pub fn transactions(list: &[Transaction], format: ShredFormat) -> (String, DateOrder) {
    let mut sql = Sql::default();
    let mut text = String::new();
    for (transaction, number) in list.iter().zip(1..) {
        if format == ShredFormat::Sql {
            sql.transaction(number, transaction, &mut text);
            continue;
        }
        for operation in transaction.operations() {
            json::push_line(number, &operation, &mut text);
        }
    }
    if format == ShredFormat::Sql {
        text.insert_str(0, &format!("{PREAMBLE}{}GO\n", sql.dates.setting()));
    }
    (text, sql.dates)
}

/// The operations of one transaction, as an example shows them.
pub fn shown(operations: &[Operation]) -> Vec<ExampleOperation> {
    let mut sql = Sql::default();
    sql.declare(operations, &mut String::new());
    let mut shown = Vec::new();
    for operation in operations {
        let mut line = String::new();
        json::push_line(1, operation, &mut line);
        let mut text = String::new();
        sql.statement(operation, &mut text);
        shown.push(ExampleOperation {
            json: serde_json::from_str(&line).unwrap_or_default(),
            sql: text.replace('\n', " "),
        });
    }
    shown
}
