//! One operation as a T-SQL statement.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::dates::DateOrder;
use crate::database::literal;
use crate::shred::conversion::is_binary;
use crate::shred::row::{Action, Operation, Row, Sent};
use crate::shred::table::{Column, Table};
use crate::types::SqlBase;

/// What the statements of one script share.
#[derive(Default)]
pub struct Sql<'a> {
    /// Is shown every value.
    pub dates: DateOrder,
    /// The variable that holds each generated value. A load has none, since they would not outlive
    /// a batch: it keeps its identities in a table, under numbers.
    pub(super) variables: Option<FxHashMap<Sent<'a>, String>>,
}

impl Sql<'_> {
    /// Without a semicolon.
    pub fn statement(&mut self, operation: &Operation, sql: &mut String) {
        let Operation { table, values, .. } = *operation;
        match operation.action {
            Action::Insert if values.is_empty() => {
                _ = write!(sql, "INSERT INTO {} DEFAULT VALUES", table.sql);
            }
            Action::Insert => self.insert(table, values, " ", sql),
            Action::Update => {
                _ = write!(sql, "UPDATE {}", table.sql);
                for (position, (column, value)) in values.sent().enumerate() {
                    let lead = if position == 0 { " SET" } else { "," };
                    _ = write!(sql, "{lead} {} = ", table[column].sql);
                    self.value(&table[column], value, sql);
                }
            }
            Action::Delete => _ = write!(sql, "DELETE FROM {}", table.sql),
        }
        for (position, (column, value)) in operation.matches.sent().enumerate() {
            *sql += if position == 0 { " WHERE " } else { " AND " };
            self.condition(&table[column], value, sql);
        }
    }

    /// `gap` comes after `VALUES`.
    pub fn insert(&mut self, table: &Table, values: &Row, gap: &str, sql: &mut String) {
        sql.extend(["INSERT INTO ", &table.sql]);
        for (position, column) in values.columns().enumerate() {
            let lead = if position == 0 { " (" } else { ", " };
            sql.extend([lead, &table[column].sql]);
        }
        sql.extend([") VALUES", gap]);
        self.tuple(table, values, sql);
    }

    pub fn tuple(&mut self, table: &Table, values: &Row, sql: &mut String) {
        sql.push('(');
        for (position, (column, value)) in values.sent().enumerate() {
            if position > 0 {
                sql.push_str(", ");
            }
            self.value(&table[column], value, sql);
        }
        sql.push(')');
    }

    fn condition(&mut self, column: &Column, value: Sent, sql: &mut String) {
        let name = &column.sql;
        // Large objects have no `=`. SQLXML is documented to use LIKE on text.
        _ = match (value, column.sql_type) {
            (Sent::Null, _) => write!(sql, "{name} IS "),
            (_, Some(SqlBase::Text | SqlBase::NText)) => write!(sql, "{name} LIKE "),
            (_, Some(SqlBase::Image)) => write!(sql, "CONVERT(varbinary(max), {name}) = "),
            (_, Some(SqlBase::Xml | SqlBase::Geography | SqlBase::Geometry)) => {
                write!(sql, "CONVERT(nvarchar(max), {name}) = ")
            }
            _ => write!(sql, "{name} = "),
        };
        self.value(column, value, sql);
    }

    #[inline(always)]
    fn value(&mut self, column: &Column, value: Sent, sql: &mut String) {
        if let Sent::Text(text) = value {
            self.dates.note(text, column.sql_type);
        }
        match value {
            Sent::Null => sql.push_str("NULL"),
            // Bulk load reads such text as hexadecimal. T-SQL would refuse it.
            Sent::Text(text) if column.sql_type.is_some_and(is_binary) => {
                let style = if text.starts_with("0x") { 1 } else { 2 };
                sql.push_str("CONVERT(varbinary(max), ");
                literal::push(text, sql);
                _ = write!(sql, ", {style})");
            }
            Sent::Text(text) => literal::push(text, sql),
            Sent::Binary(digits) => sql.push_str(digits),
            Sent::Identity(name) | Sent::Guid(name) => match self.variables {
                // Only a statement that is shown without those before it lacks its variable.
                Some(_) => sql.push_str(self.variable(value).unwrap_or("@identity")),
                None => _ = write!(sql, "(SELECT value FROM #identities WHERE name = {name})"),
            },
        }
    }
}

/// Whether an insert gives a value to a column that the server would number.
pub fn sets_identity(operation: &Operation) -> bool {
    let mut sent = operation.values.columns();
    operation.action == Action::Insert && sent.any(|column| operation.table[column].is_identity)
}
