//! Rows in memory.

use std::collections::BTreeMap;

use crate::database::values::SqlValue;
use crate::database::{Ident, Relation};
use crate::diagnostics::ExampleTable;
use crate::types::SqlType;

/// A table that is left out is empty.
#[derive(Clone, Debug, Default)]
pub struct Database {
    pub tables: Vec<TableRows>,
}

#[derive(Clone, Debug)]
pub struct TableRows {
    pub relation: Relation,
    /// The types that are known. They give the errors that need no row; a value carries its own
    /// type.
    pub types: Vec<(Ident, SqlType)>,
    pub rows: Vec<Row>,
}

/// A column that is left out is NULL.
pub type Row = Vec<(Ident, SqlValue)>;

pub fn value_in<'r>(row: &'r Row, column: &Ident) -> &'r SqlValue {
    let found = row.iter().find(|(name, _)| name == column);
    found.map_or(&SqlValue::Null, |(_, value)| value)
}

impl Database {
    /// The table of that name, which is added if it is new.
    pub fn table(&mut self, relation: &Relation) -> &mut TableRows {
        let at = self.position(relation).unwrap_or(self.tables.len());
        if at == self.tables.len() {
            self.tables.push(TableRows {
                relation: relation.clone(),
                types: Vec::new(),
                rows: Vec::new(),
            });
        }
        &mut self.tables[at]
    }

    fn position(&self, relation: &Relation) -> Option<usize> {
        self.tables
            .iter()
            .position(|table| table.relation == *relation)
    }

    pub(super) fn rows(&self, relation: &Relation) -> &[Row] {
        self.position(relation)
            .map_or(&[], |at| &self.tables[at].rows)
    }

    pub(super) fn type_of(&self, relation: &Relation, column: &Ident) -> Option<SqlType> {
        let types = &self.tables[self.position(relation)?].types;
        let (_, known) = types.iter().find(|(name, _)| name == column)?;
        Some(known.clone())
    }

    /// The tables that have rows, as a report shows them.
    pub fn example_rows(&self) -> BTreeMap<String, ExampleTable> {
        self.tables
            .iter()
            .filter(|table| !table.rows.is_empty())
            .map(|table| (table.relation.to_string(), table.example()))
            .collect()
    }
}

impl TableRows {
    fn example(&self) -> ExampleTable {
        let mut columns: Vec<&Ident> = Vec::new();
        for (name, _) in self.rows.iter().flatten() {
            if !columns.contains(&name) {
                columns.push(name);
            }
        }
        let cells = |row| {
            columns
                .iter()
                .map(|name| value_in(row, name).cell())
                .collect()
        };
        ExampleTable {
            rows: self.rows.iter().map(cells).collect(),
            columns: columns.iter().map(|name| name.as_str().into()).collect(),
        }
    }
}
