//! The system procedures that create or rename things.

use super::Script;
use crate::database::catalog::CatalogError;
use crate::database::catalog::tables::Table;
use crate::database::catalog::tokens::{Batches, Cursor, Token};
use crate::database::{Ident, Relation};

impl Script {
    /// Runs a literal string. With its check for existence, SSMS wraps each view in one.
    pub(super) fn execute(&mut self, rest: &mut Cursor<'_>) -> Result<(), CatalogError> {
        let _ = rest.eat("(") || rest.eat("@statement =") || rest.eat("@stmt =");
        let whole = rest.0.get(1).is_none_or(|next| !next.is("+"));
        if whole
            && self.executed.is_none()
            && let Some(token) = rest.peek()
            && let Some(text) = token.string()
        {
            let database = self.catalog.tables.in_use.clone();
            self.executed = Some(token.range());
            self.run(&text)?;
            self.executed = None;
            self.catalog.tables.in_use = database;
        }
        Ok(())
    }

    /// `sp_addtype 'name', 'type', 'not null'`, which made alias types before SQL Server 2005.
    pub(super) fn add_type(&mut self, arguments: &[String]) -> Option<()> {
        let name = Relation::parse(arguments.first()?)?;
        let base = Batches::new(arguments.get(1)?).next()?.ok()?;
        let nulls = arguments.get(2).map(|nulls| nulls.to_lowercase());
        let nullable = !nulls.is_some_and(|nulls| nulls.starts_with("no"));
        self.definitions.alias(&name, &mut Cursor(&base), nullable);
        Some(())
    }

    /// `sp_bindefault 'default', 'target'`, where the target is a column or an alias type.
    pub(super) fn bind_default(&mut self, arguments: &[String]) -> Option<()> {
        let target = Relation::parse(arguments.get(1)?)?;
        self.definitions.bind_default(&target);
        let table = self.owner_of(&target)?;
        table.column_mut(&target.name)?.has_default = true;
        Some(())
    }

    /// The table in a name such as `Sales.Orders.Freight`.
    fn owner_of(&mut self, column: &Relation) -> Option<&mut Table> {
        let owner = Relation::new(column.database().last().cloned(), column.schema()?.clone());
        self.catalog.tables.get_mut(&owner)
    }

    /// `sp_rename`, with which SSMS's table designer ends each rebuild of a table.
    pub(super) fn rename(&mut self, arguments: &[String]) -> Option<()> {
        let old = Relation::parse(arguments.first()?)?;
        let new = Ident::new(arguments.get(1)?);
        if self.catalog.tables.get(&old).is_some() {
            let new = Relation::new(old.schema().cloned(), new);
            return self.catalog.tables.rename(&old, new);
        }
        let table = self.owner_of(&old)?;
        table.column_mut(&old.name)?.name = new.clone();
        let foreign = table.foreign_keys.iter_mut().flat_map(|it| &mut it.columns);
        for column in table.primary_key.iter_mut().flatten().chain(foreign) {
            if *column == old.name {
                *column = new.clone();
            }
        }
        Some(())
    }
}

/// The values passed to a procedure, in order.
pub fn arguments(cursor: &mut Cursor<'_>) -> Vec<String> {
    let mut values = Vec::new();
    loop {
        if let [_, equals, rest @ ..] = cursor.0
            && equals.is("=")
        {
            cursor.0 = rest;
        }
        let value = cursor.bump().and_then(Token::name);
        values.extend(value.map(|value| value.as_str().into()));
        if !cursor.eat(",") {
            return values;
        }
    }
}
