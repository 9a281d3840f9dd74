//! The text of a bulk load. Rows are gathered by table, so that one INSERT takes many, and parents
//! come first.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::statement::{self, Generated};
use super::{PREAMBLE, Syntax, json};
use crate::input::limits;
use crate::shred::load::Record;
use crate::shred::plan::Plan;
use crate::shred::row::Operation;
use crate::shred::table::{ColumnId, Table};

/// How much text is gathered before it is written.
const GATHERED_BYTES: usize = 4 << 20;
/// Past this, the INSERT ends and so does its batch. The server compiles a batch whole.
const BATCH_BYTES: usize = 256 << 10;

/// Ends a batch. An error in compiling it rolls nothing back by itself, and no error stops the
/// batches after it.
const NEXT_BATCH: &str =
    "GO\nIF @@ERROR <> 0 AND @@TRANCOUNT > 0 ROLLBACK;\nIF @@TRANCOUNT = 0 RETURN;\n";

pub struct LoadPrinter<'p> {
    plan: &'p Plan<'p>,
    syntax: Syntax,
    /// What has been gathered for each stage.
    stages: Vec<Stage<'p>>,
    /// The stages that have something.
    filled: Vec<usize>,
    gathered: usize,
    new_identities: bool,
    has_started: bool,
    pub operations: u64,
}

#[derive(Default)]
struct Stage<'p> {
    sql: String,
    json: Vec<u8>,
    /// The table of the INSERT that may take more rows.
    open: Option<&'p Table>,
    columns: Vec<ColumnId>,
    rows: usize,
    sets_identity: bool,
    /// Where in `sql` the last batch starts.
    batch_start: usize,
}

/// A variable would not outlive its batch, so identities are kept in a table. Their names are our
/// own numbers.
struct IdentityTable;

impl Generated for IdentityTable {
    fn push_identity(&self, name: &str, sql: &mut String) {
        _ = write!(sql, "(SELECT value FROM #identities WHERE name = {name})");
    }

    fn push_guid(&self, _: &str, sql: &mut String) {
        sql.push_str("NEWID()");
    }
}

impl<'p> LoadPrinter<'p> {
    pub fn new(plan: &'p Plan<'p>, syntax: Syntax, new_identities: bool) -> Self {
        Self {
            plan,
            syntax,
            stages: plan.tables.iter().map(|_| Stage::default()).collect(),
            filled: Vec::new(),
            gathered: 0,
            new_identities,
            has_started: false,
            operations: 0,
        }
    }

    pub fn add(&mut self, record: &Record, out: &mut dyn Write) -> io::Result<()> {
        for (_, operation) in record.operations() {
            let table = operation.table.id;
            let number = self.plan.stage(table);
            let stage = &mut self.stages[number];
            let before = stage.length();
            if before == 0 {
                self.filled.push(number);
            }
            match self.syntax {
                Syntax::Sql => stage.insert(&self.plan.tables[table], &operation),
                Syntax::JsonLines => json::push_line(1, &operation, &mut stage.json),
            }
            self.gathered += stage.length() - before;
            self.operations += 1;
        }
        if self.gathered > GATHERED_BYTES {
            self.flush(out)?;
        }
        Ok(())
    }

    pub fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.flush(out)?;
        if self.syntax == Syntax::Sql {
            out.write_all(b"COMMIT;\n")?;
            if self.new_identities {
                out.write_all(b"DROP TABLE #identities;\n")?;
            }
            out.write_all(b"GO\n")?;
        }
        out.flush()
    }

    /// Ends the text of a load that is refused part-way, so that running it writes nothing.
    pub fn abandon(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.has_started && self.syntax == Syntax::Sql {
            out.write_all(b"ROLLBACK;\nRAISERROR(N'The rest of the data was refused, so nothing is loaded.', 16, 1);\nGO\n")?;
        }
        out.flush()
    }

    fn flush(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if !self.has_started && self.syntax == Syntax::Sql {
            write!(out, "{PREAMBLE}\nBEGIN TRANSACTION;\n")?;
            if self.new_identities {
                out.write_all(
                    b"CREATE TABLE #identities (name bigint PRIMARY KEY, value numeric(38, 0));\n",
                )?;
            }
        }
        self.has_started = true;
        self.filled.sort_unstable();
        let mut unbroken = 0;
        for number in self.filled.drain(..) {
            let mut stage = std::mem::take(&mut self.stages[number]);
            stage.close();
            unbroken += stage.sql.len() - stage.batch_start;
            if unbroken > BATCH_BYTES {
                stage.sql.push_str(NEXT_BATCH);
                unbroken = 0;
            }
            out.write_all(stage.sql.as_bytes())?;
            out.write_all(&stage.json)?;
        }
        if self.syntax == Syntax::Sql {
            out.write_all(NEXT_BATCH.as_bytes())?;
        }
        self.gathered = 0;
        Ok(())
    }
}

impl<'p> Stage<'p> {
    fn length(&self) -> usize {
        self.sql.len() + self.json.len()
    }

    fn insert(&mut self, table: &'p Table, operation: &Operation) {
        let columns = || operation.values.sent().map(|(column, _)| column);
        let is_alone = operation.captures.is_some() || operation.values.is_empty();
        let is_batch_full = self.sql.len() - self.batch_start > BATCH_BYTES;
        let has_room = self.rows < limits::INSERT_ROWS && !is_batch_full;
        let is_alike = self.open.is_some_and(|open| open.id == table.id)
            && columns().eq(self.columns.iter().copied());
        if is_alike && has_room && !is_alone {
            self.sql.push_str(",\n    ");
            statement::push_tuple(table, operation.values, &IdentityTable, &mut self.sql);
            self.rows += 1;
            return;
        }

        self.close();
        if is_batch_full {
            self.sql.push_str(NEXT_BATCH);
            self.batch_start = self.sql.len();
        }
        self.open = Some(table);
        self.rows = 1;
        self.columns.clear();
        self.columns.extend(columns());
        self.sets_identity = statement::sets_identity(operation);
        if self.sets_identity {
            _ = writeln!(self.sql, "SET IDENTITY_INSERT {} ON;", table.sql);
        }
        if is_alone {
            statement::push(operation, &IdentityTable, &mut self.sql);
            if let Some(name) = operation.captures {
                _ = write!(
                    self.sql,
                    ";\nINSERT INTO #identities VALUES ({name}, SCOPE_IDENTITY())"
                );
            }
            self.close();
        } else {
            statement::push_insert_head(table, operation.values, &mut self.sql);
            self.sql.push_str("\n    ");
            statement::push_tuple(table, operation.values, &IdentityTable, &mut self.sql);
        }
    }

    fn close(&mut self) {
        let Some(table) = self.open.take() else {
            return;
        };
        self.sql.push_str(";\n");
        if self.sets_identity {
            _ = writeln!(self.sql, "SET IDENTITY_INSERT {} OFF;", table.sql);
        }
    }
}
