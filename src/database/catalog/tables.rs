//! Tables and their columns, found by name as SQL Server would find them.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, rules};
use crate::types::{SqlBase, SqlType};

/// A table, a view, or a synonym for either.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    /// The schema and name, without the database.
    pub name: Relation,
    pub database: Option<Ident>,
    pub is_view: bool,
    /// `None` where the file does not show them all, as for `SELECT *` from a table that it lacks.
    pub columns: Option<Vec<Column>>,
    /// `None` where the file shows none.
    pub primary_key: Option<Vec<Ident>>,
    /// Only a script shows these.
    pub foreign_keys: Vec<ForeignKey>,
}

/// Columns that refer to the rows of a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ForeignKey {
    /// The constraint's name, if it was given one.
    pub name: Option<Ident>,
    pub columns: Vec<Ident>,
    /// Without the database.
    pub table: Relation,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub name: Ident,
    /// The built-in type, behind any alias.
    pub sql_type: Option<SqlType>,
    /// True unless the file shows that NULL is barred.
    pub nullable: bool,
    /// True unless the file shows that the server has no value of its own for it.
    pub has_default: bool,
    pub identity: bool,
    pub computed: bool,
}

impl Column {
    fn takes_no_value(&self) -> bool {
        let base = self.sql_type.as_ref().map(|known| known.base);
        self.computed || base == Some(SqlBase::Timestamp)
    }

    /// A column of which only the name is known.
    pub(super) fn named(name: Ident) -> Self {
        Self {
            name,
            sql_type: None,
            nullable: true,
            has_default: true,
            identity: false,
            computed: false,
        }
    }
}

impl Table {
    /// A table with unknown columns, in `database` unless its name gives another.
    pub(super) fn new(name: &Relation, database: Option<&Ident>) -> Self {
        let database = database_of(name).or(database).cloned();
        Self {
            name: unqualified(name),
            database,
            is_view: false,
            columns: None,
            primary_key: None,
            foreign_keys: Vec::new(),
        }
    }

    pub fn column(&self, name: &Ident) -> Option<&Column> {
        self.columns
            .as_ref()?
            .iter()
            .find(|column| column.name == *name)
    }

    /// The IDENTITY column. A table has at most one.
    pub fn identity(&self) -> Option<&Ident> {
        let mut columns = self.columns.iter().flatten();
        Some(&columns.find(|column| column.identity)?.name)
    }

    /// The columns that every insert must give: they bar NULL, and the server does not fill them.
    pub fn required_columns(&self) -> impl Iterator<Item = &Ident> {
        let is_required = |column: &&Column| {
            let is_filled = column.has_default || column.identity || column.takes_no_value();
            // A type that the file does not define may have a default bound to it.
            !self.is_view && !column.nullable && !is_filled && column.sql_type.is_some()
        };
        let columns = self.columns.iter().flatten();
        columns.filter(is_required).map(|column| &column.name)
    }

    /// The columns that refuse a value, since the server always gives its own.
    pub fn computed_columns(&self) -> impl Iterator<Item = &Ident> {
        let columns = self.columns.iter().flatten();
        let computed = columns.filter(|column| !self.is_view && column.takes_no_value());
        computed.map(|column| &column.name)
    }

    pub(super) fn column_mut(&mut self, name: &Ident) -> Option<&mut Column> {
        self.columns
            .as_mut()?
            .iter_mut()
            .find(|column| column.name == *name)
    }
}

fn database_of(name: &Relation) -> Option<&Ident> {
    name.database()
        .last()
        .filter(|database| !database.as_str().is_empty())
}

pub fn unqualified(name: &Relation) -> Relation {
    Relation::new(name.schema().cloned(), name.name.clone())
}

#[derive(Debug, Default)]
pub struct Tables {
    /// A dropped table leaves a gap.
    slots: Vec<Option<Table>>,
    /// One slot for each database that has the name.
    by_name: FxHashMap<Relation, Vec<usize>>,
    databases: FxHashSet<Option<Ident>>,
}

impl Tables {
    pub fn iter(&self) -> impl Iterator<Item = &Table> {
        self.slots.iter().flatten()
    }

    pub fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }

    /// Adds a table, in place of any of that name.
    pub fn insert(&mut self, table: Table) {
        match self.slot(&table.name, table.database.as_ref()) {
            Some(slot) => self.slots[slot] = Some(table),
            None => {
                self.databases.insert(table.database.clone());
                self.by_name
                    .entry(table.name.clone())
                    .or_default()
                    .push(self.slots.len());
                self.slots.push(Some(table));
            }
        }
    }

    /// The table that a statement means while `database` is in use.
    pub fn get(&self, name: &Relation, database: Option<&Ident>) -> Option<&Table> {
        self.slots[self.slot(name, database)?].as_ref()
    }

    pub fn get_mut(&mut self, name: &Relation, database: Option<&Ident>) -> Option<&mut Table> {
        let slot = self.slot(name, database)?;
        self.slots[slot].as_mut()
    }

    pub fn remove(&mut self, name: &Relation, database: Option<&Ident>) -> Option<Table> {
        let slot = self.slot(name, database)?;
        self.by_name
            .get_mut(&unqualified(name))?
            .retain(|other| *other != slot);
        self.slots[slot].take()
    }

    fn slot(&self, name: &Relation, database: Option<&Ident>) -> Option<usize> {
        let database = database_of(name).or(database);
        let holds = |slot: &usize| {
            self.slots[*slot]
                .as_ref()
                .is_some_and(|table| table.database.as_ref() == database)
        };
        self.by_name
            .get(&unqualified(name))?
            .iter()
            .copied()
            .find(holds)
    }

    fn namesakes(&self, name: &Relation) -> impl Iterator<Item = &Table> + use<'_> {
        self.by_name
            .get(&unqualified(name))
            .into_iter()
            .flatten()
            .filter_map(|slot| self.slots[*slot].as_ref())
    }

    /// The table that a mapping schema means. A database counts only where both sides name one.
    pub fn find(&self, name: &Relation) -> Option<&Table> {
        match database_of(name) {
            Some(_) => self
                .get(name, None)
                .or_else(|| self.get(&unqualified(name), None)),
            None => self.namesakes(name).next(),
        }
    }

    pub fn covers(&self, name: &Relation) -> bool {
        database_of(name).is_none_or(|database| self.databases.contains(&Some(database.clone())))
            || self.find(name).is_some()
    }

    /// A note if one name stands for tables of several databases.
    pub fn clashes(&self, path: &Path) -> Option<Finding> {
        let table = self
            .iter()
            .find(|table| self.namesakes(&table.name).nth(1).is_some())?;
        let message = format!(
            "the catalog has {} in several databases; a name without a database is taken to mean the first",
            table.name
        );
        Some(rules::ASSUMPTION.in_file(
            path,
            message,
            "give a catalog of just the database that the site connects to",
        ))
    }
}
