//! The T-SQL of one `sync` or DiffGram: a batch that is all done or all undone.

use std::fmt::Write;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::statement::{self, Sql};
use crate::database::Ident;
use crate::shred::row::{Action, Operation, Row, Sent};
use crate::shred::updategram::Transaction;

impl<'a> Sql<'a> {
    /// Declares a variable for each generated value. They are numbered, since the user's names need
    /// not be identifiers.
    pub fn declare(&mut self, operations: &[Operation<'a>], text: &mut String) {
        let variables = self.variables.insert(FxHashMap::default());
        let captured = operations.iter().filter_map(|operation| operation.captures);
        for (name, number) in captured.unique().zip(1..) {
            _ = writeln!(text, "DECLARE @identity{number} numeric(38, 0);");
            variables.insert(Sent::Identity(name), format!("@identity{number}"));
        }
        let rows = operations.iter().flat_map(|it| [it.values, it.matches]);
        let values = rows.flat_map(Row::sent).map(|(_, value)| value);
        let guids = values.filter(|value| matches!(value, Sent::Guid(_)));
        for (guid, number) in guids.unique().zip(1..) {
            _ = writeln!(text, "DECLARE @guid{number} uniqueidentifier = NEWID();");
            variables.insert(guid, format!("@guid{number}"));
        }
    }

    pub fn variable<'s>(&'s self, value: Sent<'s>) -> Option<&'s str> {
        self.variables.as_ref()?.get(&value).map(String::as_str)
    }

    /// `number` counts the transactions of a file from 1.
    pub fn transaction(&mut self, number: usize, transaction: &'a Transaction, text: &mut String) {
        let operations: Vec<_> = transaction.operations().collect();
        _ = writeln!(text, "\n-- Transaction {number}");
        self.declare(&operations, text);
        text.push_str("BEGIN TRY\n    BEGIN TRANSACTION;\n");
        let mut identity_tables = Vec::new();
        for (operation, statement) in operations.iter().zip(1..) {
            let table = &operation.table.sql;
            let sets_identity = statement::sets_identity(operation);
            if sets_identity {
                _ = writeln!(text, "    SET IDENTITY_INSERT {table} ON;");
                identity_tables.push(table);
            }
            text.push_str("    ");
            self.statement(operation, text);
            text.push_str(";\n");
            if operation.action != Action::Insert {
                _ = writeln!(
                    text,
                    "    IF @@ROWCOUNT <> 1 RAISERROR(N'Statement {statement} of transaction {number} must find exactly one row.', 16, 1);"
                );
            }
            let captured = operation.captures.map(Sent::Identity);
            if let Some(variable) = captured.and_then(|value| self.variable(value)) {
                _ = writeln!(text, "    SET {variable} = SCOPE_IDENTITY();");
            }
            if sets_identity {
                _ = writeln!(text, "    SET IDENTITY_INSERT {table} OFF;");
            }
        }
        text.push_str("    COMMIT;\n");
        if !transaction.returns.is_empty() {
            let mut columns = transaction.returns.iter().map(|name| {
                let identity = self.variable(Sent::Identity(name));
                let value = identity.or(self.variable(Sent::Guid(name)));
                let name = Ident::new(name.clone());
                format!("{} AS {name}", value.unwrap_or("NULL"))
            });
            let columns = columns.join(", ");
            _ = writeln!(text, "    SELECT {columns} FOR XML PATH('returnid');");
        }
        text.push_str("END TRY\nBEGIN CATCH\n    IF @@TRANCOUNT > 0 ROLLBACK;\n");
        for table in identity_tables.into_iter().unique() {
            _ = writeln!(text, "    SET IDENTITY_INSERT {table} OFF;");
        }
        text.push_str("    THROW;\nEND CATCH;\nGO\n");
    }
}
