//! Column definitions and keys, as `CREATE TABLE` and `ALTER TABLE` give them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::tables::{Column, ForeignKey, Table, unqualified};
use super::tokens::Cursor;
use super::types::{self, Size};
use crate::database::{Ident, Relation};
use crate::input::limits;
use crate::types::SqlBase;

/// Reads definitions against the alias types seen so far.
#[derive(Default)]
pub struct Definitions {
    /// For each alias type, what it makes of a column.
    aliases: FxHashMap<Relation, Column>,
    /// Types met that are neither built in nor aliases, for the caller to take.
    pub unknown: Vec<(Relation, Range<usize>)>,
}

const CONSTRAINTS: &str = "CONSTRAINT PRIMARY UNIQUE FOREIGN CHECK INDEX DEFAULT";

impl Definitions {
    /// Records an alias for the type at the cursor.
    pub fn alias(&mut self, name: &Relation, cursor: &mut Cursor<'_>, nullable: bool) {
        if let Some(mut alias) = self.typed(name.name.clone(), cursor) {
            alias.nullable = nullable && !cursor.eat("NOT NULL");
            self.aliases.insert(unqualified(name), alias);
        }
    }

    /// Records that `sp_bindefault` gave an alias type a default.
    pub fn bind_default(&mut self, name: &Relation) {
        if let Some(alias) = self.aliases.get_mut(&unqualified(name)) {
            alias.has_default = true;
        }
    }

    /// A column of the type at the cursor, if that type is known.
    fn typed(&mut self, name: Ident, cursor: &mut Cursor<'_>) -> Option<Column> {
        let range = cursor.peek()?.range();
        let data_type = cursor.relation()?;
        let mut spelling = data_type.name.as_str().to_owned();
        while cursor.at_any("CHAR CHARACTER TEXT VARYING PRECISION") {
            spelling = format!("{spelling} {}", cursor.bump()?.text);
        }
        let items = cursor.parenthesised().into_iter().flat_map(Cursor::items);
        let mut numbers = items.map(|item| match item.peek()? {
            number if number.is("MAX") => Some(-1),
            number => number.text.parse().ok(),
        });
        let is_system = data_type.schema().is_none_or(|it| *it == Ident::new("sys"));
        if is_system && let Some(base) = types::built_in(&spelling) {
            let size = Size::declared(base, numbers.next().flatten(), numbers.next().flatten());
            return Some(Column {
                sql_type: Some(size.of(base)),
                nullable: !matches!(base, SqlBase::SysName | SqlBase::Timestamp),
                has_default: false,
                ..Column::named(name)
            });
        }
        let Some(alias) = self.aliases.get(&unqualified(&data_type)).cloned() else {
            self.unknown.push((data_type, range));
            return None;
        };
        Some(Column { name, ..alias })
    }

    /// Adds a list of columns and constraints to a table.
    pub fn add(&mut self, table: &mut Table, list: Cursor<'_>) {
        for mut item in list.items() {
            table.foreign_keys.extend(foreign_key(item));
            if item.at_any(CONSTRAINTS) || item.eat("PERIOD FOR") {
                add_constraint(table, item);
            } else if let Some((column, is_key)) = self.column(item) {
                if is_key {
                    table.primary_key = Some(vec![column.name.clone()]);
                }
                if let Some(columns) = &mut table.columns {
                    columns.push(column);
                }
            }
        }
        // SQL Server bars NULL from the columns of the primary key.
        let key = table.primary_key.iter().flatten();
        let key: Vec<_> = key.take(limits::KEY_COLUMNS).collect();
        for column in table.columns.iter_mut().flatten() {
            column.nullable &= !key.contains(&&column.name);
        }
    }

    /// Reads a column, and whether it calls itself the primary key.
    pub fn column(&mut self, mut item: Cursor<'_>) -> Option<(Column, bool)> {
        let mut column = Column::named(item.ident()?);
        let typeless = item.peek().is_none() || item.at_any("NOT NULL");
        if item.eat("AS") {
            column.computed = true;
            // The expression may hold NULL; only PERSISTED lets a constraint follow it.
            item.until("PERSISTED CONSTRAINT PRIMARY");
        } else if typeless && column.name == Ident::new("timestamp") {
            column.sql_type = Some(Size::default().of(SqlBase::Timestamp));
            column.nullable = false;
        } else if let Some(typed) = self.typed(column.name.clone(), &mut item) {
            column = typed;
        }
        let mut is_key = false;
        while item.peek().is_some() {
            if item.eat("PRIMARY KEY") {
                is_key = true;
            } else if item.eat("IDENTITY") {
                column.identity = true;
            } else if item.eat("NOT NULL") {
                column.nullable = false;
            } else if item.eat("NULL") {
                column.nullable = true;
            } else if item.eat("DEFAULT NULL") || item.eat("SET NULL") || item.eat("SET DEFAULT") {
            } else if item.eat("DEFAULT") || item.eat("GENERATED ALWAYS") {
                column.has_default = true;
            } else if item.parenthesised().is_none() {
                item.bump();
            }
        }
        column.nullable &= !column.identity;
        Some((column, is_key))
    }
}

/// Adds a primary key or a default.
fn add_constraint(table: &mut Table, mut item: Cursor<'_>) {
    item.until("PRIMARY DEFAULT");
    if item.eat("PRIMARY KEY") {
        item.until("(");
        table.primary_key = item.parenthesised().map(Cursor::names);
    }
    // In `DEFAULT value FOR column`, the value may be `NEXT VALUE FOR sequence`.
    while item.peek().is_some() {
        item.until("FOR");
        item.bump();
        if let Some(column) = item.ident().and_then(|name| table.column_mut(&name)) {
            column.has_default = true;
        }
    }
}

/// The foreign key that a constraint or a column declares.
fn foreign_key(mut item: Cursor<'_>) -> Option<ForeignKey> {
    let mut before = item.until("REFERENCES");
    item.bump()?;
    let mut key = ForeignKey {
        name: None,
        columns: Vec::new(),
        table: unqualified(&item.relation()?),
    };
    if !before.at_any(CONSTRAINTS) {
        key.columns.extend(before.ident());
    }
    while before.peek().is_some() {
        if before.eat("CONSTRAINT") {
            key.name = before.ident();
        } else if before.eat("FOREIGN KEY")
            && let Some(list) = before.parenthesised()
        {
            key.columns = list.names();
        } else {
            before.bump();
        }
    }
    Some(key)
}
