//! The tables and columns that are written, numbered so that a row needs no names.

use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::database::catalog::Catalog;
use crate::database::{Ident, Relation};
use crate::types::SqlBase;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct TableId(pub usize);

/// A column's number in its [`Table`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ColumnId(pub usize);

#[derive(Clone, Default)]
pub struct Tables {
    list: Vec<Table>,
    by_name: FxHashMap<Relation, TableId>,
    catalog: Option<Catalog>,
}

#[derive(Clone)]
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
    /// Each column that refers to an identity, with the table that has that identity.
    pub identity_references: Vec<(ColumnId, TableId)>,
    by_name: FxHashMap<Ident, ColumnId>,
}

#[derive(Clone)]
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

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Table> {
        self.list.iter()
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
            columns: Vec::new(),
            identity: None,
            required: Vec::new(),
            identity_references: Vec::new(),
            by_name: FxHashMap::default(),
        });
        if let Some(identity) = self.identity_in_catalog(name) {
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
            is_identity: false,
            keeps_identity: false,
            is_loaded: false,
        });
        id
    }

    pub fn column_mut(&mut self, table: TableId, column: ColumnId) -> &mut Column {
        &mut self.list[table.0].columns[column.0]
    }

    /// Records that a column takes its value from a column of another table.
    pub fn refer(&mut self, (table, column): (TableId, ColumnId), to: (TableId, ColumnId)) {
        let is_identity = self[to.0][to.1].is_identity;
        let references = &mut self.list[table.0].identity_references;
        if is_identity && !references.contains(&(column, to.0)) {
            references.push((column, to.0));
        }
    }

    /// Learns the required columns and the foreign keys, once every table has its number. Returns
    /// each table that refers to another, with that other.
    pub fn learn_constraints(&mut self) -> Vec<(TableId, TableId)> {
        let mut references = Vec::new();
        let Some(catalog) = self.catalog.clone() else {
            return references;
        };
        let listed: Vec<_> = self
            .iter()
            .filter_map(|table| Some((table.id, catalog.table(&table.name)?)))
            .collect();
        let by_name: FxHashMap<_, _> = listed.iter().map(|own| (&own.1.name, *own)).collect();
        for &(id, table) in &listed {
            for name in table.required_columns() {
                let column = self.column(id, name);
                self.list[id.0].required.push(column);
            }
            for key in &table.foreign_keys {
                let Some(&(target, referred)) = by_name.get(&key.table) else {
                    continue;
                };
                references.push((id, target));
                if let ([name], Some([target_key])) =
                    (&key.columns[..], referred.primary_key.as_deref())
                    && let Some(column) = self[id].find(name)
                    && let Some(target_key) = self[target].find(target_key)
                {
                    self.refer((id, column), (target, target_key));
                }
            }
        }
        references
    }

    fn identity_in_catalog(&self, table: &Relation) -> Option<Ident> {
        self.catalog.as_ref()?.table(table)?.identity().cloned()
    }
}

impl Table {
    pub fn find(&self, name: &Ident) -> Option<ColumnId> {
        self.by_name.get(name).copied()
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
