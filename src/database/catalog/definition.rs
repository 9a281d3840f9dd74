//! Column definitions and keys, as `CREATE TABLE` and `ALTER TABLE` give them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::tables::{Column, ForeignKey, Table, unqualified};
use super::tokens::Cursor;
use super::types;
use super::types::Size;
use crate::database::{Ident, Relation};
use crate::input::limits;
use crate::types::{SqlBase, SqlType};

/// What an alias type stands for.
#[derive(Clone)]
struct Alias {
    sql_type: SqlType,
    nullable: bool,
    has_default: bool,
}

/// Reads definitions against the alias types seen so far.
#[derive(Default)]
pub struct Definitions {
    aliases: FxHashMap<Relation, Alias>,
    /// Types met that are neither built in nor aliases, for the caller to take.
    pub unknown: Vec<(Relation, Range<usize>)>,
}

const CONSTRAINTS: &str = "CONSTRAINT PRIMARY UNIQUE FOREIGN CHECK INDEX DEFAULT";

impl Definitions {
    /// Records an alias for the type at the cursor.
    pub fn alias(&mut self, name: &Relation, cursor: &mut Cursor<'_>, nullable: bool) {
        if let Some(base) = self.data_type(cursor) {
            self.aliases.insert(
                unqualified(name),
                Alias {
                    nullable: nullable && !cursor.eat("NOT NULL"),
                    ..base
                },
            );
        }
    }

    /// Records that `sp_bindefault` gave an alias type a default.
    pub fn bind_default(&mut self, name: &Relation) {
        if let Some(alias) = self.aliases.get_mut(&unqualified(name)) {
            alias.has_default = true;
        }
    }

    fn data_type(&mut self, cursor: &mut Cursor<'_>) -> Option<Alias> {
        let range = cursor.peek()?.range();
        let name = cursor.relation()?;
        let mut spelling = name.name.as_str().to_owned();
        while let Some(word) = cursor
            .peek()
            .filter(|word| word.is_any("CHAR CHARACTER TEXT VARYING PRECISION"))
        {
            spelling = format!("{spelling} {}", word.text);
            cursor.bump();
        }
        let mut numbers = cursor
            .parenthesised()
            .into_iter()
            .flat_map(Cursor::items)
            .map(|item| {
                item.peek().and_then(|number| {
                    if number.is("MAX") {
                        Some(-1)
                    } else {
                        number.text.parse().ok()
                    }
                })
            });
        let first = numbers.next().flatten();
        let second = numbers.next().flatten();
        let system = name
            .schema()
            .is_none_or(|schema| *schema == Ident::new("sys"));
        if system && let Some(base) = types::built_in(&spelling) {
            let nullable = !matches!(base, SqlBase::SysName | SqlBase::Timestamp);
            return Some(Alias {
                sql_type: Size::declared(base, first, second).of(base),
                nullable,
                has_default: false,
            });
        }
        let alias = self.aliases.get(&unqualified(&name)).cloned();
        if alias.is_none() {
            self.unknown.push((name, range));
        }
        alias
    }

    /// Adds one item of a table's definition: a column or a constraint.
    pub fn add(&mut self, table: &mut Table, mut item: Cursor<'_>) {
        table.foreign_keys.extend(foreign_key(item));
        if item.at_any(CONSTRAINTS) || item.eat("PERIOD FOR") {
            item.until(|token| token.is_any("PRIMARY DEFAULT"));
            if item.eat("PRIMARY KEY") {
                item.until(|token| token.is("("));
                table.primary_key = item.parenthesised().map(Cursor::names);
            }
            // In `DEFAULT value FOR column`, the value may be `NEXT VALUE FOR sequence`.
            while item.bump().is_some() {
                item.until(|token| token.is("FOR"));
                let mut named = item;
                if named.eat("FOR")
                    && let Some(column) = named.ident().and_then(|name| table.column_mut(&name))
                {
                    column.has_default = true;
                }
            }
        } else if let Some((column, is_key)) = self.column(item) {
            if is_key {
                table.primary_key = Some(vec![column.name.clone()]);
            }
            if let Some(columns) = &mut table.columns {
                columns.push(column);
            }
        }
    }

    /// Reads a column, and whether it calls itself the primary key.
    pub fn column(&mut self, mut item: Cursor<'_>) -> Option<(Column, bool)> {
        let mut column = Column::named(item.ident()?);
        let typeless = item.peek().is_none() || item.at_any("NOT NULL");
        if item.eat("AS") {
            column.computed = true;
            // The expression may hold NULL; only PERSISTED lets a constraint follow it.
            item.until(|token| token.is_any("PERSISTED CONSTRAINT PRIMARY"));
        } else if typeless && column.name == Ident::new("timestamp") {
            column.sql_type = Some(Size::default().of(SqlBase::Timestamp));
            column.nullable = false;
        } else if let Some(alias) = self.data_type(&mut item) {
            column.sql_type = Some(alias.sql_type);
            column.nullable = alias.nullable;
            column.has_default = alias.has_default;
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

/// The foreign key that a constraint or a column declares.
fn foreign_key(mut item: Cursor<'_>) -> Option<ForeignKey> {
    let mut before = item.until(|token| token.is("REFERENCES"));
    item.bump()?;
    let table = unqualified(&item.relation()?);
    let own_column = if before.at_any(CONSTRAINTS) {
        None
    } else {
        before.ident()
    };
    let mut key = ForeignKey {
        name: None,
        columns: Vec::from_iter(own_column),
        table,
    };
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

/// Bars NULL from the columns of the primary key, as SQL Server does.
pub fn settle_key(table: &mut Table) {
    let key = table.primary_key.iter().flatten();
    let key: Vec<_> = key.take(limits::KEY_COLUMNS).cloned().collect();
    for name in key {
        if let Some(column) = table.column_mut(&name) {
            column.nullable = false;
        }
    }
}
