//! One operation as a T-SQL statement.

use std::fmt::Write;

use super::dates::DateOrder;
use super::transaction::Variables;
use crate::database::literal;
use crate::shred::conversion::is_binary;
use crate::shred::row::{Action, Operation, Row, Sent};
use crate::shred::table::{Column, Table};
use crate::types::SqlBase;

/// Appends statements to `text`.
pub struct Sql<'a> {
    text: &'a mut String,
    /// Is shown every value.
    dates: &'a mut DateOrder,
    /// A load has none, since they would not outlive a batch: it keeps its identities in a table,
    /// under numbers.
    variables: Option<&'a Variables<'a>>,
}

impl<'a> Sql<'a> {
    pub fn new(
        text: &'a mut String,
        dates: &'a mut DateOrder,
        variables: Option<&'a Variables>,
    ) -> Self {
        Self {
            text,
            dates,
            variables,
        }
    }

    /// Without a semicolon.
    pub fn statement(&mut self, operation: &Operation) {
        let Operation { table, values, .. } = *operation;
        match operation.action {
            Action::Insert if values.is_empty() => {
                _ = write!(self.text, "INSERT INTO {} DEFAULT VALUES", table.sql);
            }
            Action::Insert => self.insert(table, values, " "),
            Action::Update => {
                _ = write!(self.text, "UPDATE {}", table.sql);
                for (position, (column, value)) in values.sent().enumerate() {
                    let lead = if position == 0 { " SET" } else { "," };
                    _ = write!(self.text, "{lead} {} = ", table[column].sql);
                    self.value(&table[column], value);
                }
            }
            Action::Delete => _ = write!(self.text, "DELETE FROM {}", table.sql),
        }
        for (position, (column, value)) in operation.matches.sent().enumerate() {
            *self.text += if position == 0 { " WHERE " } else { " AND " };
            self.condition(&table[column], value);
        }
    }

    /// `gap` comes after `VALUES`.
    pub fn insert(&mut self, table: &Table, values: &Row, gap: &str) {
        self.text.extend(["INSERT INTO ", &table.sql]);
        for (position, column) in values.columns().enumerate() {
            let lead = if position == 0 { " (" } else { ", " };
            self.text.extend([lead, &table[column].sql]);
        }
        self.text.extend([") VALUES", gap]);
        self.tuple(table, values);
    }

    pub fn tuple(&mut self, table: &Table, values: &Row) {
        self.text.push('(');
        for (position, (column, value)) in values.sent().enumerate() {
            if position > 0 {
                self.text.push_str(", ");
            }
            self.value(&table[column], value);
        }
        self.text.push(')');
    }

    fn condition(&mut self, column: &Column, value: Sent) {
        let name = &column.sql;
        // Large objects have no `=`. SQLXML is documented to use LIKE on text.
        _ = match (value, column.sql_type) {
            (Sent::Null, _) => write!(self.text, "{name} IS "),
            (_, Some(SqlBase::Text | SqlBase::NText)) => write!(self.text, "{name} LIKE "),
            (_, Some(SqlBase::Image)) => write!(self.text, "CONVERT(varbinary(max), {name}) = "),
            (_, Some(SqlBase::Xml | SqlBase::Geography | SqlBase::Geometry)) => {
                write!(self.text, "CONVERT(nvarchar(max), {name}) = ")
            }
            _ => write!(self.text, "{name} = "),
        };
        self.value(column, value);
    }

    #[inline(always)]
    fn value(&mut self, column: &Column, value: Sent) {
        let sql = &mut *self.text;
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
                Some(variables) => sql.push_str(variables.get(value).unwrap_or("@identity")),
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
