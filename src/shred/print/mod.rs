//! Operations as text: a T-SQL script, or lines of JSON.

mod dates;
mod json;
mod load;
mod spool;
mod statement;
mod transaction;

use std::io::{self, Write};

pub use dates::DateOrder;
use itertools::Itertools;
pub use load::LoadPrinter;
use statement::Sql;
use transaction::Variables;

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

/// Gathers the text of updategrams and DiffGrams, to be printed once all are accepted.
#[derive(Default)]
pub struct TransactionPrinter {
    format: ShredFormat,
    text: String,
    transactions: usize,
    pub dates: DateOrder,
    pub operations: u64,
}

impl TransactionPrinter {
    pub fn new(format: ShredFormat) -> Self {
        Self {
            format,
            ..Self::default()
        }
    }

    pub fn add(&mut self, transaction: &Transaction) {
        self.transactions += 1;
        self.operations += transaction.operations().count() as u64;
        let number = self.transactions;
        if self.format == ShredFormat::Sql {
            return transaction::push(number, transaction, &mut self.dates, &mut self.text);
        }
        for operation in transaction.operations() {
            json::push_line(number, &operation, &mut self.text);
        }
    }

    pub fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.format == ShredFormat::Sql {
            writeln!(out, "{PREAMBLE}{}GO", self.dates.setting())?;
        }
        out.write_all(self.text.as_bytes())?;
        out.flush()
    }
}

/// The operations of one transaction, as an example shows them.
pub fn shown(operations: &[Operation]) -> Vec<ExampleOperation> {
    let variables = Variables::of(operations);
    let mut dates = DateOrder::default();
    let mut shown = Vec::new();
    for operation in operations {
        let mut line = String::new();
        json::push_line(1, operation, &mut line);
        let mut text = String::new();
        Sql::new(&mut text, &mut dates, Some(&variables)).statement(operation);
        shown.push(ExampleOperation {
            json: serde_json::from_str(&line).unwrap_or_default(),
            sql: text.replace('\n', " "),
        });
    }
    shown
}
