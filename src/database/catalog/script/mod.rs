//! A T-SQL script, replayed for the tables that it leaves behind.

mod procedures;

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use procedures::arguments;
use rustc_hash::FxHashMap;

use super::definition::Definitions;
use super::tables::Table;
use super::tokens::{Batches, Cursor, Kind, Token, Unclosed};
use super::{CatalogError, Contents, select};
use crate::database::{Ident, Relation};
use crate::diagnostics::rules;
use crate::input::limits::CATALOG_COLUMNS;
use crate::input::source::{Source, Span};

/// What ends an `ALTER TABLE`: a semicolon, or a word that starts a statement.
const STATEMENTS: &str = "; ALTER BEGIN COMMIT CREATE DECLARE DELETE DENY DROP EXEC EXECUTE FETCH GRANT IF INSERT \
    MERGE PRINT REVOKE SELECT SET UPDATE USE WHILE";

pub fn read(source: &Arc<Source>) -> Result<Contents, CatalogError> {
    let mut script = Script {
        source: Arc::clone(source),
        ..Script::default()
    };
    script.run(&source.text)?;
    if script.catalog.tables.is_empty() {
        let message = "the file describes no table: it has no CREATE TABLE and no header with TABLE_NAME and COLUMN_NAME";
        let help = "give a script from SSMS's Generate Scripts, or an export of INFORMATION_SCHEMA.COLUMNS";
        return Err(CatalogError::new(source.span(0..0).locate(), message, help));
    }
    Ok(script.catalog)
}

#[derive(Default)]
struct Script {
    source: Arc<Source>,
    /// While a string is being run, its place in the file.
    executed: Option<Range<usize>>,
    catalog: Contents,
    /// Columns created so far. `SELECT *` lets a short script have very many.
    columns: usize,
    definitions: Definitions,
    /// The schema of the `CREATE SCHEMA` statement being read, which owns the tables within it.
    schema: Option<Ident>,
    variables: FxHashMap<Ident, String>,
}

impl Script {
    fn place(&self, range: Range<usize>) -> Span {
        self.source.span(self.executed.clone().unwrap_or(range))
    }

    /// Fails, unless a string is being run: that may be only the first piece of a statement.
    fn unclosed(&self, range: Range<usize>, what: &str) -> Result<(), CatalogError> {
        if self.executed.is_some() {
            return Ok(());
        }
        let location = self.place(range).locate();
        let message = format!("{what} is never closed");
        let help = "close it, or script the database again if the file was cut short";
        Err(CatalogError::new(location, &message, help))
    }

    fn run(&mut self, text: &str) -> Result<(), CatalogError> {
        for batch in Batches::new(text) {
            let mut cursor = match &batch {
                Ok(tokens) => Cursor(tokens),
                Err(Unclosed { what, start }) => {
                    return self.unclosed(*start..start + 1, &format!("a {what}"));
                }
            };
            while let Some(token) = cursor.bump() {
                self.statement(token, &mut cursor)?;
                for (name, range) in std::mem::take(&mut self.definitions.unknown) {
                    let place = self.place(range);
                    self.catalog.note_unknown_type(&place, &name.to_string());
                }
                if self.columns > CATALOG_COLUMNS {
                    let location = self.place(token.range()).locate();
                    let message = format!("the script has more than {CATALOG_COLUMNS} columns");
                    let help = "script only the tables and views that the site uses";
                    return Err(CatalogError::new(location, &message, help));
                }
            }
            self.schema = None;
        }
        Ok(())
    }

    /// Acts on the statement that `first` starts, if it starts one that matters.
    fn statement(&mut self, first: &Token<'_>, rest: &mut Cursor<'_>) -> Result<(), CatalogError> {
        match first.text.to_ascii_uppercase().as_str() {
            _ if first.kind == Kind::Command => self.command(first),
            ";" => self.schema = None,
            "CREATE" if rest.eat("TABLE") || rest.eat("EXTERNAL TABLE") => {
                self.create_table(first, rest)?;
            }
            "ALTER" if rest.eat("TABLE") => _ = self.alter_table(rest),
            "ALTER" if rest.eat("SCHEMA") => _ = self.transfer(rest),
            // `CREATE OR ALTER` is read when its `ALTER` comes.
            "CREATE" | "ALTER" => _ = self.define(rest),
            "DROP" if rest.eat_any("TABLE VIEW SYNONYM") => {
                rest.eat("IF EXISTS");
                while let Some(name) = self.name(rest) {
                    self.catalog.tables.remove(&name);
                    if !rest.eat(",") {
                        break;
                    }
                }
            }
            "GRANT" | "DENY" | "REVOKE" => _ = rest.until("TO FROM"),
            "USE" if !rest.at_any("PLAN HINT") => {
                self.catalog.tables.in_use = self.name(rest).map(|name| name.name);
            }
            "INTO" => {
                if let Some(name) = self.name(rest)
                    && rest.at_any("FROM")
                {
                    self.keep(self.table(&name));
                }
            }
            "EXEC" | "EXECUTE" | "SP_EXECUTESQL" => self.execute(rest)?,
            "SP_ADDTYPE" => _ = self.add_type(&arguments(rest)),
            "SP_BINDEFAULT" => _ = self.bind_default(&arguments(rest)),
            "SP_RENAME" => _ = self.rename(&arguments(rest)),
            _ => {}
        }
        Ok(())
    }

    fn command(&mut self, line: &Token<'_>) {
        let (command, operand) = first_word(line.text);
        if command.eq_ignore_ascii_case(":setvar") {
            let (name, value) = first_word(operand);
            let value = value.trim_matches('"').to_owned();
            self.variables.insert(Ident::new(name), value);
        } else if command.eq_ignore_ascii_case(":r") {
            let message = format!("the catalog includes {operand}, which is not read");
            let help = "if that file creates tables, paste it into the catalog";
            let finding = rules::FILE_SKIPPED.at(&self.place(line.range()), message, help);
            self.catalog.findings.push(finding);
        }
    }

    /// Reads a name. A part of it that is a sqlcmd variable takes that variable's value.
    fn name(&self, cursor: &mut Cursor<'_>) -> Option<Relation> {
        let value = |part: &Ident| {
            let variable = part.as_str().strip_prefix("$(")?.strip_suffix(')')?;
            self.variables.get(&Ident::new(variable)).map(Ident::new)
        };
        let name = cursor.relation()?;
        if self.variables.is_empty() {
            return Some(name);
        }
        let mut parts = name.parts().map(|part| value(part).unwrap_or(part.clone()));
        Relation::parse(&parts.join("."))
    }

    fn table(&self, name: &Relation) -> Table {
        let mut table = self.catalog.tables.new_table(name);
        if name.schema().is_none() {
            table.name = Relation::new(self.schema.clone(), name.name.clone());
        }
        table
    }

    fn keep(&mut self, table: Table) {
        if !table.name.name.as_str().starts_with('#') {
            self.columns += table.columns.as_ref().map_or(0, Vec::len);
            self.catalog.tables.insert(table);
        }
    }

    fn create_table(&mut self, first: &Token, rest: &mut Cursor) -> Result<(), CatalogError> {
        let Some(name) = self.name(rest) else {
            return Ok(());
        };
        let mut table = self.table(&name);
        let has_list = rest.at_any("(");
        if let Some(list) = rest.parenthesised() {
            table.columns = Some(Vec::new());
            self.definitions.add(&mut table, list);
        } else if has_list {
            self.unclosed(first.range(), &format!("the list of columns of {name}"))?;
        }
        self.keep(table);
        Ok(())
    }

    /// Reads what follows `CREATE` or `ALTER`, for anything but a table.
    fn define(&mut self, rest: &mut Cursor<'_>) -> Option<()> {
        if rest.at_any("PROC PROCEDURE FUNCTION TRIGGER") {
            // The body runs to the end of the batch, and does not run now.
            rest.0 = &[];
        } else if rest.eat("SCHEMA") && !rest.at_any("AUTHORIZATION") {
            self.schema = rest.ident();
        } else if rest.eat("VIEW") {
            let mut view = self.table(&self.name(rest)?);
            view.is_view = true;
            view.columns = select::columns(rest.until("; CREATE GRANT"), &self.catalog.tables);
            self.keep(view);
        } else if rest.eat("TYPE") {
            let name = self.name(rest)?;
            if rest.eat("FROM") {
                self.definitions.alias(&name, rest, true);
            }
        } else if rest.eat("SYNONYM") {
            let mut synonym = self.table(&self.name(rest)?);
            if !rest.eat("FOR") {
                return None;
            }
            if let Some(target) = self.name(rest).and_then(|it| self.catalog.tables.get(&it)) {
                synonym.is_view = target.is_view;
                synonym.columns.clone_from(&target.columns);
                synonym.primary_key.clone_from(&target.primary_key);
            }
            self.keep(synonym);
        }
        Some(())
    }

    fn transfer(&mut self, rest: &mut Cursor<'_>) -> Option<()> {
        let schema = rest.ident()?;
        if !rest.eat("TRANSFER") {
            return None;
        }
        rest.eat("OBJECT : :");
        let old = self.name(rest)?;
        let new = Relation::new(Some(schema), old.name.clone());
        self.catalog.tables.rename(&old, new)
    }

    fn alter_table(&mut self, rest: &mut Cursor<'_>) -> Option<()> {
        let name = self.name(rest)?;
        let _ = rest.eat("WITH CHECK") || rest.eat("WITH NOCHECK");
        let adds = rest.eat("ADD");
        let alters = rest.eat("ALTER COLUMN");
        let drops = rest.eat("DROP");
        // In `ON DELETE SET NULL`, neither word starts a statement. Nor does the `IF` of
        // `COLUMN IF EXISTS`.
        let mut may_follow = "";
        let operand = rest.until_token(|token| {
            let continues = token.is_any(may_follow);
            may_follow = match token {
                _ if token.is_any("COLUMN CONSTRAINT") => "IF",
                _ if token.is("ON") || (continues && !token.is("IF")) => "DELETE UPDATE SET",
                _ => "",
            };
            token.kind == Kind::Command || (token.is_any(STATEMENTS) && !continues)
        });
        let table = self.catalog.tables.get_mut(&name)?;
        if adds {
            self.definitions.add(table, operand);
        } else if drops {
            drop_from(table, operand);
        } else if alters && !operand.0.get(1)?.is("ADD") {
            let (new, _) = self.definitions.column(operand)?;
            let old = table.column_mut(&new.name)?;
            old.sql_type = new.sql_type;
            old.nullable = new.nullable && !old.identity;
        }
        Some(())
    }
}

/// Drops a list such as `CONSTRAINT a, b, COLUMN c, d`, where each keyword holds until the next.
fn drop_from(table: &mut Table, list: Cursor<'_>) {
    let mut in_columns = false;
    for mut item in list.items() {
        if item.eat("COLUMN") {
            in_columns = true;
        } else if item.eat("CONSTRAINT") {
            in_columns = false;
        }
        item.eat("IF EXISTS");
        let Some(name) = item.ident() else { continue };
        if !in_columns {
            let keys = &mut table.foreign_keys;
            keys.retain(|key| key.name.as_ref() != Some(&name));
        } else if let Some(columns) = &mut table.columns {
            columns.retain(|column| column.name != name);
        }
    }
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace)
        .map_or((text, ""), |(word, rest)| (word, rest.trim()))
}
