//! One operation as a T-SQL statement.

use std::fmt::Write;

use super::transaction::Variables;
use crate::database::literal;
use crate::shred::conversion::is_binary;
use crate::shred::row::{Action, Operation, Row, Sent};
use crate::shred::table::{Column, Table};
use crate::types::SqlBase;

/// Appends the statement, without a semicolon. A load has no `variables`, since they would not
/// outlive a batch: it keeps its identities in a table, under numbers.
pub fn push(operation: &Operation, variables: Option<&Variables>, sql: &mut String) {
    let Operation {
        table,
        values,
        matches,
        ..
    } = *operation;
    match operation.action {
        Action::Insert if values.is_empty() => {
            _ = write!(sql, "INSERT INTO {} DEFAULT VALUES", table.sql)
        }
        Action::Insert => {
            push_insert_head(table, values, sql);
            sql.push(' ');
            push_tuple(table, values, variables, sql);
        }
        Action::Update => {
            _ = write!(sql, "UPDATE {}", table.sql);
            for (position, (column, value)) in values.sent().enumerate() {
                let lead = if position == 0 { " SET" } else { "," };
                _ = write!(sql, "{lead} {} = ", table[column].sql);
                push_value(&table[column], value, variables, sql);
            }
            push_where(table, matches, variables, sql);
        }
        Action::Delete => {
            _ = write!(sql, "DELETE FROM {}", table.sql);
            push_where(table, matches, variables, sql);
        }
    }
}

/// `INSERT INTO table (columns) VALUES`
pub fn push_insert_head(table: &Table, values: &Row, sql: &mut String) {
    sql.extend(["INSERT INTO ", &table.sql]);
    for (position, column) in values.columns().enumerate() {
        sql.extend([if position == 0 { " (" } else { ", " }, &table[column].sql]);
    }
    sql.push_str(") VALUES");
}

pub fn push_tuple(table: &Table, values: &Row, variables: Option<&Variables>, sql: &mut String) {
    sql.push('(');
    for (position, (column, value)) in values.sent().enumerate() {
        if position > 0 {
            sql.push_str(", ");
        }
        push_value(&table[column], value, variables, sql);
    }
    sql.push(')');
}

/// Whether an insert gives a value to a column that the server would number.
pub fn sets_identity(operation: &Operation) -> bool {
    let mut sent = operation.values.columns();
    operation.action == Action::Insert && sent.any(|column| operation.table[column].is_identity)
}

fn push_where(table: &Table, matches: &Row, variables: Option<&Variables>, sql: &mut String) {
    for (position, (column, value)) in matches.sent().enumerate() {
        let column = &table[column];
        let lead = if position == 0 { "WHERE" } else { "AND" };
        let name = &column.sql;
        // Large objects have no `=`. SQLXML is documented to use LIKE on text.
        _ = match (value, column.sql_type) {
            (Sent::Null, _) => write!(sql, " {lead} {name} IS "),
            (_, Some(SqlBase::Text | SqlBase::NText)) => write!(sql, " {lead} {name} LIKE "),
            (_, Some(SqlBase::Image)) => write!(sql, " {lead} CONVERT(varbinary(max), {name}) = "),
            (_, Some(SqlBase::Xml | SqlBase::Geography | SqlBase::Geometry)) => {
                write!(sql, " {lead} CONVERT(nvarchar(max), {name}) = ")
            }
            _ => write!(sql, " {lead} {name} = "),
        };
        push_value(column, value, variables, sql);
    }
}

#[inline]
fn push_value(column: &Column, value: Sent, variables: Option<&Variables>, sql: &mut String) {
    match value {
        Sent::Null => sql.push_str("NULL"),
        // Bulk load reads such text as hexadecimal. T-SQL would refuse it.
        Sent::Text(text) if column.sql_type.is_some_and(is_binary) => {
            sql.push_str("CONVERT(varbinary(max), ");
            literal::push(text, sql);
            sql.push_str(if text.starts_with("0x") {
                ", 1)"
            } else {
                ", 2)"
            });
        }
        Sent::Text(text) => literal::push(text, sql),
        Sent::Binary(digits) => sql.push_str(digits),
        Sent::Identity(name) | Sent::Guid(name) => match variables {
            Some(variables) => sql.push_str(variables.name(value)),
            None => _ = write!(sql, "(SELECT value FROM #identities WHERE name = {name})"),
        },
    }
}
