//! The T-SQL of one `sync` or DiffGram: a batch that is all done or all undone.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::statement;
use crate::database::Ident;
use crate::shred::row::{Action, Operation, Sent};
use crate::shred::updategram::Transaction;

/// The variables that hold generated values. They are numbered, since the user's names need be no
/// identifiers.
#[derive(Default)]
pub struct Variables<'a> {
    identities: FxHashMap<&'a str, String>,
    guids: FxHashMap<&'a str, String>,
}

impl<'a> Variables<'a> {
    pub fn of(operations: impl Iterator<Item = Operation<'a>>) -> Self {
        let mut variables = Self::default();
        let add = |known: &mut FxHashMap<&'a str, String>, name, stem| {
            let next = known.len() + 1;
            known.entry(name).or_insert_with(|| format!("{stem}{next}"));
        };
        for operation in operations {
            if let Some(name) = operation.captures {
                add(&mut variables.identities, name, "@identity");
            }
            for (_, value) in operation.values.sent().chain(operation.matches.sent()) {
                if let Sent::Guid(name) = value {
                    add(&mut variables.guids, name, "@guid");
                }
            }
        }
        variables
    }

    /// The variable that holds a generated value.
    pub fn name(&self, value: Sent) -> &str {
        let variable = match value {
            Sent::Guid(name) => self.guids.get(name),
            Sent::Identity(name) => self.identities.get(name),
            _ => None,
        };
        // Only a statement that is shown without those before it lacks its variable.
        variable.map_or("@identity", String::as_str)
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
        statement::push(&operation, Some(&variables), sql);
        sql.push_str(";\n");
        if operation.action != Action::Insert {
            let statement = position + 1;
            _ = writeln!(
                sql,
                "    IF @@ROWCOUNT <> 1 RAISERROR(N'Statement {statement} of transaction {number} must find exactly one row.', 16, 1);"
            );
        }
        if let Some(name) = operation.captures {
            let variable = &variables.identities[name];
            _ = writeln!(sql, "    SET {variable} = SCOPE_IDENTITY();");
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
        let lead = if position == 0 { "    SELECT" } else { "," };
        let identity = variables.identities.get(name.as_str());
        let variable = identity.or(variables.guids.get(name.as_str()));
        let value = variable.map_or("NULL", String::as_str);
        _ = write!(sql, "{lead} {value} AS {}", Ident::new(name.clone()));
    }
    sql.push_str(" FOR XML PATH('returnid');\n");
}
