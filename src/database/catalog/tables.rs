//! Tables and their columns, found by name as SQL Server would find them.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, rules};
use crate::types::{SqlBase, SqlType};

/// A table, a view, or a synonym for either.
#[derive(Clone, Debug, PartialEq, Eq, Default)]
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
    pub fn column(&self, name: &Ident) -> Option<&Column> {
        self.columns.iter().flatten().find(|it| it.name == *name)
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
        let mut columns = self.columns.iter_mut().flatten();
        columns.find(|column| column.name == *name)
    }
}

fn database_of(name: &Relation) -> Option<&Ident> {
    name.database().last().filter(|it| !it.as_str().is_empty())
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
    databases: FxHashSet<Ident>,
    /// While the file is read, the database of the names that give none.
    pub in_use: Option<Ident>,
}

impl Tables {
    pub fn iter(&self) -> impl Iterator<Item = &Table> {
        self.slots.iter().flatten()
    }

    pub fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }

    /// A table with unknown columns, which is yet to be inserted.
    pub fn new_table(&self, name: &Relation) -> Table {
        Table {
            name: unqualified(name),
            database: database_of(name).or(self.in_use.as_ref()).cloned(),
            ..Table::default()
        }
    }

    /// Adds a table, in place of any of that name.
    pub fn insert(&mut self, table: Table) {
        if let Some(slot) = self.slot_in(table.database.as_ref(), &table.name) {
            self.slots[slot] = Some(table);
            return;
        }
        self.databases.extend(table.database.clone());
        let named = self.by_name.entry(table.name.clone()).or_default();
        named.push(self.slots.len());
        self.slots.push(Some(table));
    }

    /// The table that a statement of the file means.
    pub fn get(&self, name: &Relation) -> Option<&Table> {
        self.slots[self.slot(name)?].as_ref()
    }

    pub fn get_mut(&mut self, name: &Relation) -> Option<&mut Table> {
        let slot = self.slot(name)?;
        self.slots[slot].as_mut()
    }

    pub fn remove(&mut self, name: &Relation) -> Option<Table> {
        let slot = self.slot(name)?;
        let named = self.by_name.get_mut(&unqualified(name))?;
        named.retain(|other| *other != slot);
        self.slots[slot].take()
    }

    /// `None` if there is no such table.
    pub fn rename(&mut self, old: &Relation, name: Relation) -> Option<()> {
        let table = self.remove(old)?;
        self.insert(Table { name, ..table });
        Some(())
    }

    fn slot(&self, name: &Relation) -> Option<usize> {
        self.slot_in(database_of(name).or(self.in_use.as_ref()), name)
    }

    fn slot_in(&self, database: Option<&Ident>, name: &Relation) -> Option<usize> {
        self.slots_named(name).iter().copied().find(|slot| {
            let table = self.slots[*slot].as_ref();
            table.is_some_and(|table| table.database.as_ref() == database)
        })
    }

    fn slots_named(&self, name: &Relation) -> &[usize] {
        self.by_name
            .get(&unqualified(name))
            .map_or(&[], Vec::as_slice)
    }

    /// The table that a mapping schema means. A database counts only where both sides name one.
    pub fn find(&self, name: &Relation) -> Option<&Table> {
        let slot = match database_of(name) {
            None => *self.slots_named(name).first()?,
            database => self
                .slot_in(database, name)
                .or_else(|| self.slot_in(None, name))?,
        };
        self.slots[slot].as_ref()
    }

    pub fn covers(&self, name: &Relation) -> bool {
        database_of(name).is_none_or(|it| self.databases.contains(it)) || self.find(name).is_some()
    }

    /// A note if one name stands for tables of several databases.
    pub fn clashes(&self, path: &Path) -> Option<Finding> {
        let mut names = self.iter().map(|table| &table.name);
        let name = names.find(|name| self.slots_named(name).len() > 1)?;
        let message = format!(
            "the catalog has {name} in several databases; a name without a database is taken to mean the first"
        );
        let help = "give a catalog of just the database that the site connects to";
        Some(rules::ASSUMPTION.in_file(path, message, help))
    }
}
