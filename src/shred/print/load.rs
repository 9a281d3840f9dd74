//! The text of a bulk load. Rows are gathered by table, so that one INSERT takes many, and parents
//! come first.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use super::statement::{self, Sql};
use super::{PREAMBLE, ShredFormat, json};
use crate::input::limits;
use crate::input::source::describe;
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

/// Where rows come in the text: by their table's stage, and in a split record also by their level.
type Position = (usize, Option<isize>);

#[derive(Default)]
pub struct LoadPrinter<'p> {
    format: ShredFormat,
    new_identities: bool,
    stages: BTreeMap<Position, Stage<'p>>,
    /// The bytes of text in `stages`.
    gathered: usize,
    /// Whether rows may refer to some that the data has yet to give. Nothing more is then printed
    /// until it ends.
    must_wait: bool,
    /// Holds the text that waits. It has no name, and is gone when the process ends.
    spool: Option<File>,
    /// Each piece of that text, with its offset and length.
    pieces: Vec<(Position, u64, usize)>,
    has_started: bool,
    /// The bytes printed since a batch was last ended.
    unbroken: usize,
    /// The tables for which `IDENTITY_INSERT` is turned on.
    identity_tables: BTreeSet<&'p str>,
    pub sql: Sql<'p>,
    pub operations: u64,
}

#[derive(Default)]
struct Stage<'p> {
    text: String,
    /// The table of the INSERT that may take more rows.
    open: Option<&'p Table>,
    columns: Vec<ColumnId>,
    rows: usize,
    sets_identity: bool,
    /// Where in `text` the last batch starts.
    batch_start: usize,
}

impl<'p> LoadPrinter<'p> {
    pub fn new(plan: &Plan, format: ShredFormat, new_identities: bool) -> Self {
        Self {
            format,
            new_identities,
            must_wait: plan.tables.has_foreign_keys,
            ..Self::default()
        }
    }

    pub fn add(&mut self, record: &Record<'p>, out: &mut dyn Write) -> io::Result<()> {
        self.must_wait |= record.is_split;
        for (level, operation) in record.operations() {
            let table = &record.tables[operation.table.id];
            let rank = table.rank;
            self.must_wait |= level == 0 && rank.depth > 0;
            let position = (rank.stage, record.is_split.then_some(level));
            let stage = self.stages.entry(position).or_default();
            let before = stage.text.len();
            match self.format {
                ShredFormat::Sql => {
                    stage.insert(table, &operation, &mut self.sql);
                    if stage.sets_identity {
                        self.identity_tables.insert(&table.sql);
                    }
                }
                ShredFormat::JsonLines => json::push_line(1, &operation, &mut stage.text),
            }
            self.gathered += stage.text.len() - before;
            self.operations += 1;
        }
        if self.gathered > GATHERED_BYTES {
            if self.must_wait && self.spool.is_none() {
                self.spool = Some(tempfile::tempfile().map_err(in_temporary_folder)?);
            }
            self.flush(out)?;
        }
        Ok(())
    }

    pub fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.flush(out)?;
        if let Some(mut spool) = self.spool.take() {
            self.pieces.sort();
            for (_, offset, length) in std::mem::take(&mut self.pieces) {
                let mut text = vec![0; length];
                spool.seek(SeekFrom::Start(offset))?;
                spool.read_exact(&mut text)?;
                self.print(&text, out)?;
            }
        }
        self.print(b"", out)?;
        let mut ending = String::from("COMMIT;\n");
        if self.new_identities {
            ending.push_str("DROP TABLE #identities;\n");
        }
        self.end(&ending, out)
    }

    /// Ends the text of a load that is refused part-way, so that running it writes nothing.
    pub fn abandon(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let ending = "ROLLBACK;\nRAISERROR(N'The rest of the data was refused, so nothing is loaded.', 16, 1);\n";
        self.end(ending, out)
    }

    fn end(&mut self, ending: &str, out: &mut dyn Write) -> io::Result<()> {
        if self.has_started {
            if self.unbroken > 0 {
                out.write_all(NEXT_BATCH.as_bytes())?;
            }
            writeln!(out, "{ending}GO")?;
            // An error skips the rest of its batch, and a rollback does not undo this setting.
            for table in &self.identity_tables {
                writeln!(out, "SET IDENTITY_INSERT {table} OFF;\nGO")?;
            }
        }
        out.flush()
    }

    fn flush(&mut self, out: &mut dyn Write) -> io::Result<()> {
        for (position, mut stage) in std::mem::take(&mut self.stages) {
            stage.close();
            let text = stage.text.as_bytes();
            if let Some(spool) = &mut self.spool {
                let offset = spool.stream_position()?;
                self.pieces.push((position, offset, text.len()));
                spool.write_all(text).map_err(in_temporary_folder)?;
            } else {
                self.print(text, out)?;
            }
        }
        self.gathered = 0;
        Ok(())
    }

    /// Prints whole statements, after whatever the script must first set up.
    fn print(&mut self, text: &[u8], out: &mut dyn Write) -> io::Result<()> {
        if self.format == ShredFormat::JsonLines {
            return out.write_all(text);
        }
        let date_order = self.sql.dates.setting();
        if self.has_started {
            out.write_all(date_order.as_bytes())?;
        } else {
            self.has_started = true;
            write!(out, "{PREAMBLE}{date_order}\nBEGIN TRANSACTION;\n")?;
            if self.new_identities {
                let columns = "name bigint PRIMARY KEY, value numeric(38, 0)";
                writeln!(out, "CREATE TABLE #identities ({columns});")?;
            }
        }
        out.write_all(text)?;
        self.unbroken += text.len();
        if self.unbroken > BATCH_BYTES {
            self.unbroken = 0;
            out.write_all(NEXT_BATCH.as_bytes())?;
        }
        Ok(())
    }
}

impl<'p> Stage<'p> {
    fn insert(&mut self, table: &'p Table, operation: &Operation, sql: &mut Sql) {
        let values = operation.values;
        let is_batch_full = self.text.len() - self.batch_start > BATCH_BYTES;
        let has_room = self.rows < limits::INSERT_ROWS && !is_batch_full;
        let mut columns = self.columns.iter();
        let is_alike = self.open.is_some_and(|open| open.id == table.id)
            && values.columns().all(|own| columns.next() == Some(&own))
            && columns.next().is_none();
        if is_alike && has_room && operation.captures.is_none() {
            self.text.push_str(",\n    ");
            sql.tuple(table, values, &mut self.text);
            self.rows += 1;
            return;
        }

        self.close();
        if is_batch_full {
            self.text.push_str(NEXT_BATCH);
            self.batch_start = self.text.len();
        }
        self.open = Some(table);
        self.rows = 1;
        self.columns.clear();
        self.columns.extend(values.columns());
        self.sets_identity = statement::sets_identity(operation);
        if self.sets_identity {
            _ = writeln!(self.text, "SET IDENTITY_INSERT {} ON;", table.sql);
        }
        if operation.captures.is_none() && !values.is_empty() {
            return sql.insert(table, values, "\n    ", &mut self.text);
        }
        sql.statement(operation, &mut self.text);
        if let Some(name) = operation.captures {
            self.text += &format!(";\nINSERT INTO #identities VALUES ({name}, SCOPE_IDENTITY())");
        }
        self.close();
    }

    fn close(&mut self) {
        let Some(table) = self.open.take() else {
            return;
        };
        self.text.push_str(";\n");
        if self.sets_identity {
            _ = writeln!(self.text, "SET IDENTITY_INSERT {} OFF;", table.sql);
        }
    }
}

fn in_temporary_folder(cause: io::Error) -> io::Error {
    let cause = describe(&cause);
    let message = format!("the folder for temporary files cannot hold them: {cause}");
    io::Error::other(message)
}
