//! The tables and columns that are written, numbered so that a row needs no names.

use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::database::catalog::Catalog;
use crate::database::{Ident, Relation};
use crate::types::SqlBase;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    by_name: FxHashMap<Ident, ColumnId>,
}

#[derive(Clone)]
pub struct Column {
    pub name: Ident,
    /// The name as T-SQL spells it.
    pub sql: String,
    /// By the catalog, or else by `sql:datatype`.
    pub sql_type: Option<SqlBase>,
    /// Whether a given value needs `IDENTITY_INSERT`: by the catalog, or by `sql:identity`.
    pub is_identity: bool,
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
        let known = catalog.and_then(|catalog| catalog.column_type(&table.name, name));
        let id = ColumnId(table.columns.len());
        table.by_name.insert(name.clone(), id);
        table.columns.push(Column {
            name: name.clone(),
            sql: name.to_string(),
            sql_type: known.map(|known| known.base),
            is_identity: false,
        });
        id
    }

    pub fn column_mut(&mut self, table: TableId, column: ColumnId) -> &mut Column {
        &mut self.list[table.0].columns[column.0]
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
