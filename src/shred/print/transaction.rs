//! The T-SQL of one `sync` or DiffGram: a batch that is all done or all undone.

use std::fmt::Write;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::dates::DateOrder;
use super::statement::{self, Sql};
use crate::database::Ident;
use crate::shred::row::{Action, Operation, Row, Sent};
use crate::shred::updategram::Transaction;

/// The variables that hold generated values. They are numbered, since the user's names need be no
/// identifiers.
#[derive(Default)]
pub struct Variables<'a> {
    names: FxHashMap<Sent<'a>, String>,
    declarations: String,
}

impl<'a> Variables<'a> {
    pub fn of(operations: &[Operation<'a>]) -> Self {
        let captured = operations.iter().filter_map(|operation| operation.captures);
        let identities = captured.map(Sent::Identity).collect();
        let rows = operations.iter().flat_map(|it| [it.values, it.matches]);
        let values = rows.flat_map(Row::sent).map(|(_, value)| value);
        let guids = values.filter(|it| matches!(it, Sent::Guid(_))).collect();
        let mut variables = Self::default();
        variables.declare(identities, "@identity", "numeric(38, 0)");
        variables.declare(guids, "@guid", "uniqueidentifier = NEWID()");
        variables
    }

    fn declare(&mut self, values: Vec<Sent<'a>>, stem: &str, definition: &str) {
        for (value, number) in values.into_iter().unique().zip(1..) {
            _ = writeln!(self.declarations, "DECLARE {stem}{number} {definition};");
            self.names.insert(value, format!("{stem}{number}"));
        }
    }

    pub fn get<'s>(&'s self, value: Sent<'s>) -> Option<&'s str> {
        self.names.get(&value).map(String::as_str)
    }
}

/// `number` counts the transactions of a file from 1.
pub fn push(number: usize, transaction: &Transaction, dates: &mut DateOrder, text: &mut String) {
    let operations: Vec<_> = transaction.operations().collect();
    let variables = Variables::of(&operations);
    _ = writeln!(text, "\n-- Transaction {number}");
    text.extend([
        &variables.declarations,
        "BEGIN TRY\n    BEGIN TRANSACTION;\n",
    ]);
    let mut identity_tables = Vec::new();
    for (operation, statement) in operations.iter().zip(1..) {
        let table = &operation.table.sql;
        let sets_identity = statement::sets_identity(operation);
        if sets_identity {
            _ = writeln!(text, "    SET IDENTITY_INSERT {table} ON;");
            identity_tables.push(table);
        }
        text.push_str("    ");
        Sql::new(text, dates, Some(&variables)).statement(operation);
        text.push_str(";\n");
        if operation.action != Action::Insert {
            _ = writeln!(
                text,
                "    IF @@ROWCOUNT <> 1 RAISERROR(N'Statement {statement} of transaction {number} must find exactly one row.', 16, 1);"
            );
        }
        if let Some(name) = operation.captures {
            let variable = &variables.names[&Sent::Identity(name)];
            _ = writeln!(text, "    SET {variable} = SCOPE_IDENTITY();");
        }
        if sets_identity {
            _ = writeln!(text, "    SET IDENTITY_INSERT {table} OFF;");
        }
    }
    text.push_str("    COMMIT;\n");
    if !transaction.returns.is_empty() {
        let mut columns = transaction.returns.iter().map(|name| {
            let identity = variables.get(Sent::Identity(name));
            let value = identity.or(variables.get(Sent::Guid(name)));
            format!(
                "{} AS {}",
                value.unwrap_or("NULL"),
                Ident::new(name.clone())
            )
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
