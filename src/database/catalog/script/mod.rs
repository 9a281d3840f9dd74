//! A T-SQL script, replayed for the tables that it leaves behind.

mod procedures;

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use procedures::arguments;
use rustc_hash::FxHashMap;

use super::definition::{Definitions, settle_key};
use super::tables::{Table, Tables};
use super::tokens::{Batches, Cursor, Kind, Token};
use super::types::UnknownTypes;
use super::{CatalogError, select};
use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, rules};
use crate::input::limits;
use crate::input::source::Source;

/// Words that start a statement, and so end an `ALTER TABLE` that has no semicolon.
const STATEMENTS: &str = "ALTER BEGIN COMMIT CREATE DECLARE DELETE DENY DROP EXEC EXECUTE FETCH GRANT IF INSERT MERGE \
    PRINT REVOKE SELECT SET UPDATE USE WHILE";

pub fn read(source: &Arc<Source>) -> Result<(Tables, Vec<Finding>), CatalogError> {
    let mut script = Script {
        source,
        state: State::default(),
        executed: None,
    };
    script.run(&source.text)?;
    let State {
        tables, findings, ..
    } = script.state;
    if tables.is_empty() {
        let message = "the file describes no table: it has no CREATE TABLE and no header with TABLE_NAME and COLUMN_NAME";
        let help = "give a script from SSMS's Generate Scripts, or an export of INFORMATION_SCHEMA.COLUMNS";
        return Err(CatalogError::at(source, 0..0, message, help));
    }
    Ok((tables, findings))
}

struct Script<'s> {
    source: &'s Arc<Source>,
    state: State,
    /// While a string is being run, its place in the file.
    executed: Option<Range<usize>>,
}

#[derive(Default)]
struct State {
    tables: Tables,
    /// Columns created so far. `SELECT *` lets a short script have very many.
    columns: usize,
    definitions: Definitions,
    database: Option<Ident>,
    /// The schema of the `CREATE SCHEMA` statement being read, which owns the tables within it.
    schema: Option<Ident>,
    variables: FxHashMap<Ident, String>,
    unknown_types: UnknownTypes,
    findings: Vec<Finding>,
}

impl Script<'_> {
    fn place(&self, range: Range<usize>) -> Range<usize> {
        self.executed.clone().unwrap_or(range)
    }

    fn damaged(&self, range: Range<usize>, what: &str) -> CatalogError {
        let help = "close it, or script the database again if the file was cut short";
        CatalogError::at(
            self.source,
            self.place(range),
            format!("{what} is never closed"),
            help,
        )
    }

    fn run(&mut self, text: &str) -> Result<(), CatalogError> {
        for batch in Batches::new(text) {
            let batch = match batch {
                Ok(batch) => batch,
                // A string that is run may be only the first piece of a statement.
                Err(_) if self.executed.is_some() => break,
                Err(open) => {
                    return Err(
                        self.damaged(open.start..open.start + 1, &format!("a {}", open.what))
                    );
                }
            };
            let mut cursor = Cursor(&batch);
            while let Some(token) = cursor.bump() {
                self.statement(token, &mut cursor)?;
                if self.state.columns > limits::CATALOG_COLUMNS {
                    let message = format!(
                        "the script has more than {} columns",
                        limits::CATALOG_COLUMNS
                    );
                    let help = "script only the tables and views that the site uses";
                    return Err(CatalogError::at(
                        self.source,
                        self.place(token.range()),
                        message,
                        help,
                    ));
                }
            }
            self.state.schema = None;
            for (name, range) in std::mem::take(&mut self.state.definitions.unknown) {
                let place = self.place(range);
                self.state.findings.extend(self.state.unknown_types.note(
                    self.source,
                    place,
                    &name.to_string(),
                ));
            }
        }
        Ok(())
    }

    /// Acts on the statement that `first` starts, if it starts one that matters.
    fn statement(&mut self, first: &Token<'_>, rest: &mut Cursor<'_>) -> Result<(), CatalogError> {
        if first.kind == Kind::Command {
            self.command(first);
        } else if first.is(";") {
            self.state.schema = None;
        } else if first.kind != Kind::Word {
        } else if first.is("CREATE") {
            rest.eat("OR ALTER");
            if rest.eat("TABLE") || rest.eat("EXTERNAL TABLE") {
                return self.create_table(first, rest);
            }
            self.define(rest);
        } else if first.is("ALTER") {
            if rest.eat("TABLE") {
                self.alter_table(rest);
            } else if rest.eat("SCHEMA") {
                self.transfer(rest);
            } else {
                self.define(rest);
            }
        } else if first.is("DROP") && rest.at_any("TABLE VIEW SYNONYM") {
            rest.bump();
            rest.eat("IF EXISTS");
            while let Some(name) = self.name(rest) {
                self.state
                    .tables
                    .remove(&name, self.state.database.as_ref());
                if !rest.eat(",") {
                    break;
                }
            }
        } else if first.is_any("GRANT DENY REVOKE") {
            rest.until(|token| token.is_any("TO FROM"));
        } else if first.is("USE") && !rest.at_any("PLAN HINT") {
            self.state.database = self.name(rest).map(|name| name.name);
        } else if first.is("INTO") {
            if let Some(name) = self.name(rest)
                && rest.at_any("FROM")
            {
                self.keep(self.table(&name));
            }
        } else if first.is_any("EXEC EXECUTE sp_executesql") {
            return self.execute(rest);
        } else if first.is("sp_addtype") {
            self.add_type(&arguments(rest));
        } else if first.is("sp_bindefault") {
            self.bind_default(&arguments(rest));
        } else if first.is("sp_rename") {
            self.rename(&arguments(rest));
        }
        Ok(())
    }

    fn command(&mut self, line: &Token<'_>) {
        let (command, operand) = first_word(line.text);
        if command.eq_ignore_ascii_case(":setvar") {
            let (name, value) = first_word(operand);
            self.state
                .variables
                .insert(Ident::new(name), value.trim_matches('"').to_owned());
        } else if command.eq_ignore_ascii_case(":r") {
            let message = format!("the catalog includes {operand}, which is not read");
            let help = "if that file creates tables, paste it into the catalog";
            self.state.findings.push(rules::FILE_SKIPPED.at(
                &self.source.span(self.place(line.range())),
                message,
                help,
            ));
        }
    }

    /// Reads a name. A part of it that is a sqlcmd variable takes that variable's value.
    fn name(&self, cursor: &mut Cursor<'_>) -> Option<Relation> {
        let name = cursor.relation()?;
        if self.state.variables.is_empty() {
            return Some(name);
        }
        let expand = |part: &Ident| {
            let variable = part
                .as_str()
                .strip_prefix("$(")
                .and_then(|rest| rest.strip_suffix(')'));
            variable
                .and_then(|variable| self.state.variables.get(&Ident::new(variable)))
                .map_or(part.clone(), Ident::new)
        };
        let schema = name.schema().cloned().unwrap_or(Ident::new("dbo"));
        let parts: Vec<_> = name
            .database()
            .iter()
            .chain([&schema, &name.name])
            .map(expand)
            .collect();
        Relation::parse(&Ident::join(&parts, "."))
    }

    fn table(&self, name: &Relation) -> Table {
        let mut table = Table::new(name, self.state.database.as_ref());
        if let (Some(schema), None) = (&self.state.schema, name.schema()) {
            table.name = Relation::new(Some(schema.clone()), name.name.clone());
        }
        table
    }

    fn keep(&mut self, table: Table) {
        if !table.name.name.as_str().starts_with('#') {
            self.state.columns += table.columns.as_ref().map_or(0, Vec::len);
            self.state.tables.insert(table);
        }
    }

    fn create_table(
        &mut self,
        first: &Token<'_>,
        rest: &mut Cursor<'_>,
    ) -> Result<(), CatalogError> {
        let Some(name) = self.name(rest) else {
            return Ok(());
        };
        let mut table = self.table(&name);
        if rest.peek().is_some_and(|token| token.is("(")) {
            match rest.parenthesised() {
                Some(items) => {
                    table.columns = Some(Vec::new());
                    for item in items.items() {
                        self.state.definitions.add(&mut table, item);
                    }
                    settle_key(&mut table);
                }
                None if self.executed.is_some() => {}
                None => {
                    return Err(
                        self.damaged(first.range(), &format!("the list of columns of {name}"))
                    );
                }
            }
        }
        self.keep(table);
        Ok(())
    }

    /// Reads what follows `CREATE` or `ALTER`, for anything but a table.
    fn define(&mut self, rest: &mut Cursor<'_>) {
        if rest.at_any("PROC PROCEDURE FUNCTION TRIGGER") {
            // The body runs to the end of the batch, and does not run now.
            rest.0 = &[];
        } else if rest.eat("SCHEMA") && !rest.at_any("AUTHORIZATION") {
            self.state.schema = rest.ident();
        } else if rest.eat("VIEW") {
            let Some(name) = self.name(rest) else { return };
            let body = rest.until(|token| token.is(";") || token.is_any("CREATE GRANT"));
            let columns = select::columns(body, |name| {
                self.state.tables.get(name, self.state.database.as_ref())
            });
            self.keep(Table {
                is_view: true,
                columns,
                ..self.table(&name)
            });
        } else if rest.eat("TYPE") {
            if let Some(name) = self.name(rest)
                && rest.eat("FROM")
            {
                self.state.definitions.alias(&name, rest, true);
            }
        } else if rest.eat("SYNONYM") {
            let Some(name) = self.name(rest) else {
                return;
            };
            if !rest.eat("FOR") {
                return;
            }
            let synonym = self.table(&name);
            let target = self
                .name(rest)
                .and_then(|name| self.state.tables.get(&name, self.state.database.as_ref()));
            let Table {
                is_view,
                columns,
                primary_key,
                ..
            } = target.unwrap_or(&synonym).clone();
            self.keep(Table {
                is_view,
                columns,
                primary_key,
                ..synonym
            });
        }
    }

    fn transfer(&mut self, rest: &mut Cursor<'_>) -> Option<()> {
        let schema = rest.ident()?;
        if !rest.eat("TRANSFER") {
            return None;
        }
        rest.eat("OBJECT : :");
        let name = self.name(rest)?;
        let table = self
            .state
            .tables
            .remove(&name, self.state.database.as_ref())?;
        self.state.tables.insert(Table {
            name: Relation::new(Some(schema), name.name),
            ..table
        });
        Some(())
    }

    fn alter_table(&mut self, rest: &mut Cursor<'_>) {
        let Some(name) = self.name(rest) else { return };
        let _ = rest.eat("WITH CHECK") || rest.eat("WITH NOCHECK");
        let adds = rest.eat("ADD");
        let alters = rest.eat("ALTER COLUMN");
        let drops = rest.eat("DROP");
        // In `ON DELETE SET NULL`, neither word starts a statement.
        // Nor does the `IF` of `COLUMN IF EXISTS`.
        let in_action = Cell::new(false);
        let after_kind = Cell::new(false);
        let operand = rest.until(|token| {
            let acts = in_action.get() && token.is_any("DELETE UPDATE SET");
            in_action.set(token.is("ON") || acts);
            let continues =
                after_kind.replace(token.is_any("COLUMN CONSTRAINT")) && token.is("IF") || acts;
            token.is(";") || token.kind == Kind::Command || (token.is_any(STATEMENTS) && !continues)
        });
        let State {
            tables,
            definitions,
            database,
            ..
        } = &mut self.state;
        let Some(table) = tables.get_mut(&name, database.as_ref()) else {
            return;
        };
        if adds {
            for item in operand.items() {
                definitions.add(table, item);
            }
            settle_key(table);
        } else if drops {
            drop_from(table, operand);
        } else if alters
            && operand.0.get(1).is_some_and(|word| !word.is("ADD"))
            && let Some((new, _)) = definitions.column(operand)
            && let Some(old) = table.column_mut(&new.name)
        {
            old.sql_type = new.sql_type;
            old.nullable = new.nullable && !old.identity;
        }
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
            table
                .foreign_keys
                .retain(|key| key.name.as_ref() != Some(&name));
        } else if let Some(columns) = &mut table.columns {
            columns.retain(|column| column.name != name);
        }
    }
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace)
        .map_or((text, ""), |(word, rest)| (word, rest.trim()))
}
