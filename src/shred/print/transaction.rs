//! The T-SQL of one `sync` or DiffGram: a batch that is all done or all undone.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::statement::{self, Generated};
use crate::database::Ident;
use crate::shred::row::{Action, Operation, Sent};
use crate::shred::updategram::Transaction;

/// The variables that hold generated values. They are numbered, since the user's names need be no
/// identifiers.
#[derive(Default)]
pub struct Variables<'a> {
    identities: FxHashMap<&'a str, usize>,
    guids: FxHashMap<&'a str, usize>,
}

impl<'a> Variables<'a> {
    pub fn of(operations: impl Iterator<Item = Operation<'a>>) -> Self {
        let mut variables = Self::default();
        let number = |names: &mut FxHashMap<&'a str, usize>, name| {
            let next = names.len() + 1;
            names.entry(name).or_insert(next);
        };
        for operation in operations {
            if let Some(name) = operation.captures {
                number(&mut variables.identities, name);
            }
            for (_, value) in operation.values.sent().chain(operation.matches.sent()) {
                if let Sent::Guid(name) = value {
                    number(&mut variables.guids, name);
                }
            }
        }
        variables
    }
}

impl Generated for Variables<'_> {
    fn push_identity(&self, name: &str, sql: &mut String) {
        _ = write!(sql, "@identity{}", self.identities.get(name).unwrap_or(&0));
    }

    fn push_guid(&self, name: &str, sql: &mut String) {
        _ = write!(sql, "@guid{}", self.guids.get(name).unwrap_or(&0));
    }
}

/// `number` counts the transactions of a file from 1.
pub fn push(number: usize, transaction: &Transaction, sql: &mut String) {
    let variables = Variables::of(transaction.operations());
    _ = writeln!(sql, "\n-- Transaction {number}");
    for identity in 1..=variables.identities.len() {
        _ = writeln!(sql, "DECLARE @identity{identity} numeric(38, 0);");
    }
    for guid in 1..=variables.guids.len() {
        _ = writeln!(sql, "DECLARE @guid{guid} uniqueidentifier = NEWID();");
    }
    sql.push_str("BEGIN TRY\n    BEGIN TRANSACTION;\n");
    let mut identity_tables = Vec::new();
    for (position, operation) in transaction.operations().enumerate() {
        let table = operation.table.sql.as_str();
        let sets_identity = statement::sets_identity(&operation);
        if sets_identity {
            _ = writeln!(sql, "    SET IDENTITY_INSERT {table} ON;");
        }
        sql.push_str("    ");
        statement::push(&operation, &variables, sql);
        sql.push_str(";\n");
        if operation.action != Action::Insert {
            let statement = position + 1;
            _ = writeln!(
                sql,
                "    IF @@ROWCOUNT <> 1 RAISERROR(N'Statement {statement} of transaction {number} must find exactly one row.', 16, 1);"
            );
        }
        if let Some(name) = operation.captures {
            sql.push_str("    SET ");
            variables.push_identity(name, sql);
            sql.push_str(" = SCOPE_IDENTITY();\n");
        }
        if sets_identity {
            _ = writeln!(sql, "    SET IDENTITY_INSERT {table} OFF;");
            if !identity_tables.contains(&table) {
                identity_tables.push(table);
            }
        }
    }
    sql.push_str("    COMMIT;\n");
    push_returns(transaction, &variables, sql);
    sql.push_str("END TRY\nBEGIN CATCH\n    IF @@TRANCOUNT > 0 ROLLBACK;\n");
    for table in identity_tables {
        _ = writeln!(sql, "    SET IDENTITY_INSERT {table} OFF;");
    }
    sql.push_str("    THROW;\nEND CATCH;\nGO\n");
}

/// What `updg:returnid` outputs.
fn push_returns(transaction: &Transaction, variables: &Variables, sql: &mut String) {
    if transaction.returns.is_empty() {
        return;
    }
    for (position, name) in transaction.returns.iter().enumerate() {
        sql.push_str(if position == 0 { "    SELECT " } else { ", " });
        if variables.identities.contains_key(name.as_str()) {
            variables.push_identity(name, sql);
        } else if variables.guids.contains_key(name.as_str()) {
            variables.push_guid(name, sql);
        } else {
            sql.push_str("NULL");
        }
        _ = write!(sql, " AS {}", Ident::new(name.clone()));
    }
    sql.push_str(" FOR XML PATH('returnid');\n");
}
