//! The tables and columns that are written, numbered so that a row needs no names.

use std::ops::Index;

use rustc_hash::FxHashMap;

use super::order::Rank;
use crate::database::catalog::Catalog;
use crate::database::{Ident, Relation};
use crate::types::SqlBase;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct TableId(pub usize);

/// A column's number in its [`Table`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ColumnId(pub usize);

/// A column that takes its value from another, and that other.
pub type Reference = ((TableId, ColumnId), (TableId, ColumnId));

#[derive(Clone, Default)]
pub struct Tables {
    /// Whether the catalog has a foreign key between two of them.
    pub has_foreign_keys: bool,
    /// By their numbers.
    pub list: Vec<Table>,
    by_name: FxHashMap<Relation, TableId>,
    catalog: Option<Catalog>,
}

#[derive(Clone, Default)]
pub struct Table {
    pub id: TableId,
    pub name: Relation,
    /// The name as T-SQL spells it.
    pub sql: String,
    pub columns: Vec<Column>,
    /// The column that the catalog shows the server to number.
    pub identity: Option<ColumnId>,
    /// The columns that the catalog shows every row to need.
    pub required: Vec<ColumnId>,
    /// Those that it shows to take no value.
    pub computed: Vec<ColumnId>,
    /// Each column that refers to an identity, directly or not, with the table that has it.
    pub identity_references: Vec<(ColumnId, TableId)>,
    pub rank: Rank,
    by_name: FxHashMap<Ident, ColumnId>,
}

#[derive(Clone, Default)]
pub struct Column {
    pub name: Ident,
    /// The name as T-SQL spells it.
    pub sql: String,
    /// By the catalog, or else by `sql:datatype`.
    pub sql_type: Option<SqlBase>,
    /// Whether it is the catalog that gives the type.
    pub is_listed: bool,
    /// Whether the catalog shows NOT NULL.
    pub bars_null: bool,
    /// Whether a given value needs `IDENTITY_INSERT`: by the catalog, or by `sql:identity`.
    pub is_identity: bool,
    /// Whether it has `sql:identity="useValue"`.
    pub keeps_identity: bool,
    /// Whether a node or a relationship can give it a value in a bulk load.
    pub is_loaded: bool,
}

impl Tables {
    pub fn new(catalog: Option<&Catalog>) -> Self {
        Self {
            catalog: catalog.cloned(),
            ..Self::default()
        }
    }

    /// The number of a table, which is added if it is new.
    pub fn table(&mut self, name: &Relation) -> TableId {
        if let Some(id) = self.by_name.get(name) {
            return *id;
        }
        let id = TableId(self.list.len());
        self.by_name.insert(name.clone(), id);
        self.list.push(Table {
            id,
            name: name.clone(),
            sql: name.to_string(),
            ..Table::default()
        });
        let catalog = self.catalog.as_ref();
        if let Some(identity) = catalog.and_then(|it| it.table(name)?.identity().cloned()) {
            let column = self.column(id, &identity);
            self.list[id.0].identity = Some(column);
            self.column_mut(id, column).is_identity = true;
        }
        id
    }

    /// The number of a column, which is added if it is new.
    pub fn column(&mut self, table: TableId, name: &Ident) -> ColumnId {
        let table = &mut self.list[table.0];
        if let Some(id) = table.find(name) {
            return id;
        }
        let catalog = self.catalog.as_ref();
        let listed = catalog.and_then(|catalog| catalog.table(&table.name)?.column(name));
        let sql_type = listed.and_then(|listed| Some(listed.sql_type.as_ref()?.base));
        let id = ColumnId(table.columns.len());
        table.by_name.insert(name.clone(), id);
        table.columns.push(Column {
            name: name.clone(),
            sql: name.to_string(),
            sql_type,
            is_listed: sql_type.is_some(),
            bars_null: listed.is_some_and(|listed| !listed.nullable),
            ..Column::default()
        });
        id
    }

    pub fn column_mut(&mut self, table: TableId, column: ColumnId) -> &mut Column {
        &mut self.list[table.0].columns[column.0]
    }

    /// Finds the columns that an identity reaches through any number of `references`.
    pub fn trace_identities(&mut self, references: &[Reference]) {
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for &((table, column), (target, key)) in references {
                let inherited = self[target].identity_references.iter();
                let inherited = inherited.filter(|(own, _)| *own == key);
                let mut owners: Vec<_> = inherited.map(|(_, owner)| *owner).collect();
                owners.extend(self[target][key].is_identity.then_some(target));
                let known = &mut self.list[table.0].identity_references;
                for owner in owners {
                    if !known.contains(&(column, owner)) {
                        known.push((column, owner));
                        is_growing = true;
                    }
                }
            }
        }
    }

    /// Learns the required and the computed columns. Returns each table that has a foreign key to
    /// another, with that other; and the foreign keys of one column.
    pub fn learn_constraints(&mut self) -> (Vec<(TableId, TableId)>, Vec<Reference>) {
        let Some(catalog) = self.catalog.clone() else {
            return Default::default();
        };
        let mut foreign_keys = Vec::new();
        let mut references = Vec::new();
        let in_catalog = |table: &Table| Some((table.id, catalog.table(&table.name)?));
        let listed: Vec<_> = self.list.iter().filter_map(in_catalog).collect();
        let by_name: FxHashMap<_, _> = listed.iter().map(|own| (&own.1.name, *own)).collect();
        for &(id, table) in &listed {
            for name in table.required_columns() {
                let column = self.column(id, name);
                self.list[id.0].required.push(column);
            }
            for name in table.computed_columns() {
                let column = self.column(id, name);
                self.column_mut(id, column).is_loaded = false;
                self.list[id.0].computed.push(column);
            }
            for key in &table.foreign_keys {
                let Some(&(target, referred)) = by_name.get(&key.table) else {
                    continue;
                };
                if target != id {
                    foreign_keys.push((id, target));
                }
                if let ([name], Some([target_key])) =
                    (&key.columns[..], referred.primary_key.as_deref())
                    && let Some(column) = self[id].find(name)
                    && let Some(target_key) = self[target].find(target_key)
                {
                    references.push(((id, column), (target, target_key)));
                }
            }
        }
        (foreign_keys, references)
    }
}

impl Table {
    pub fn find(&self, name: &Ident) -> Option<ColumnId> {
        self.by_name.get(name).copied()
    }

    /// A column's name with the table's, for messages.
    pub fn qualified(&self, column: ColumnId) -> String {
        format!("{}.{}", self.sql, self[column].sql)
    }
}

impl Column {
    /// Whether its type is known not to be text. The server stores an empty string as 0 in
    /// a column of numbers, and as 1900-01-01 in one of dates.
    pub fn is_not_text(&self) -> bool {
        use SqlBase::*;
        !matches!(
            self.sql_type,
            None | Some(Char | VarChar | Text | NChar | NVarChar | NText | SysName | SqlVariant)
        )
    }
}

impl Index<TableId> for Tables {
    type Output = Table;

    fn index(&self, id: TableId) -> &Table {
        &self.list[id.0]
    }
}

impl Index<ColumnId> for Table {
    type Output = Column;

    fn index(&self, id: ColumnId) -> &Column {
        &self.columns[id.0]
    }
}
