//! Rows in memory.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::database::values::SqlValue;
use crate::database::{Ident, Relation};
use crate::diagnostics::ExampleTable;
use crate::types::SqlType;

/// A table that is left out is empty.
#[derive(Clone, Debug, Default)]
pub struct Database {
    tables: FxHashMap<Relation, Vec<Row>>,
    /// The types that are known. They give the errors that need no row; a value carries its own
    /// type.
    pub types: Vec<(Relation, Ident, SqlType)>,
}

/// A column that is left out is NULL.
pub type Row = Vec<(Ident, SqlValue)>;

pub fn value_in<'r>(row: &'r Row, column: &Ident) -> &'r SqlValue {
    let found = row.iter().find(|(name, _)| name == column);
    found.map_or(&SqlValue::Null, |(_, value)| value)
}

impl Database {
    /// The rows of a table, which is added if it is new.
    pub fn table(&mut self, relation: &Relation) -> &mut Vec<Row> {
        self.tables.entry(relation.clone()).or_default()
    }

    pub(super) fn rows(&self, relation: &Relation) -> &[Row] {
        self.tables.get(relation).map_or(&[], Vec::as_slice)
    }

    pub(super) fn type_of(&self, relation: &Relation, column: &Ident) -> Option<SqlType> {
        let mut types = self.types.iter();
        let (.., known) = types.find(|(table, name, _)| table == relation && name == column)?;
        Some(known.clone())
    }

    /// The tables, as a report shows them.
    pub fn example_rows(&self) -> BTreeMap<String, ExampleTable> {
        self.tables
            .iter()
            .map(|(relation, rows)| (relation.to_string(), example(rows)))
            .collect()
    }
}

fn example(rows: &[Row]) -> ExampleTable {
    let names = rows.iter().flatten().map(|(name, _)| name);
    let names: Vec<_> = names.unique().collect();
    let cells = |row| names.iter().map(|it| value_in(row, it).cell()).collect();
    ExampleTable {
        rows: rows.iter().map(cells).collect(),
        columns: names.iter().map(|name| name.as_str().into()).collect(),
    }
}
