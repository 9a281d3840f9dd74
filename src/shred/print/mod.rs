//! Operations as text: a T-SQL script, or lines of JSON.

mod dates;
mod json;
mod load;
mod spool;
mod statement;
mod transaction;

use std::io::{self, Write};

pub use dates::DateOrder;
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
    let mut seen = FxHashSet::default();
    let tables = transaction.operations().map(|operation| operation.table);
    let mut returned = transaction.returns.iter().map(|name| name.as_str());
    tables
        .filter(|table| seen.insert(table.id.0))
        .find_map(misread_name)
        .or_else(|| returned.find(|name| literal::is_misread(name)))
}

/// Gathers the text of updategrams and DiffGrams, to be printed once all are accepted.
pub struct TransactionPrinter {
    syntax: Syntax,
    text: String,
    transactions: usize,
    pub dates: DateOrder,
    pub operations: u64,
}

impl TransactionPrinter {
    pub fn new(syntax: Syntax) -> Self {
        Self {
            syntax,
            text: String::new(),
            transactions: 0,
            dates: DateOrder::default(),
            operations: 0,
        }
    }

    pub fn add(&mut self, transaction: &Transaction) {
        self.transactions += 1;
        for operation in transaction.operations() {
            self.operations += 1;
            match self.syntax {
                Syntax::Sql => self.dates.note(&operation),
                Syntax::JsonLines => json::push_line(self.transactions, &operation, &mut self.text),
            }
        }
        if self.syntax == Syntax::Sql {
            transaction::push(self.transactions, transaction, &mut self.text);
        }
    }

    pub fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.syntax == Syntax::Sql {
            writeln!(out, "{PREAMBLE}{}GO", self.dates.setting())?;
        }
        out.write_all(self.text.as_bytes())?;
        out.flush()
    }
}

/// The operations of one transaction, as an example shows them.
pub fn shown(operations: &[Operation]) -> Vec<ExampleOperation> {
    let variables = Variables::of(operations.iter().copied());
    let mut shown = Vec::new();
    for operation in operations {
        let mut line = String::new();
        json::push_line(1, operation, &mut line);
        let mut sql = String::new();
        statement::push(operation, Some(&variables), &mut sql);
        shown.push(ExampleOperation {
            json: serde_json::from_str(&line).unwrap_or_default(),
            sql: sql.replace('\n', " "),
        });
    }
    shown
}
