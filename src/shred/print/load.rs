//! The text of a bulk load. Rows are gathered by table, so that one INSERT takes many, and parents
//! come first.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write as _;
use std::io::{self, Write};

use super::dates::DateOrder;
use super::spool::Spool;
use super::statement::{self, Sql};
use super::{PREAMBLE, ShredFormat, json};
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

/// Where rows come in the text: by their table's stage, and in a split record also by their level.
type Position = (usize, Option<isize>);

pub struct LoadPrinter<'p> {
    plan: &'p Plan<'p>,
    format: ShredFormat,
    new_identities: bool,
    stages: BTreeMap<Position, Stage<'p>>,
    /// The bytes of text in `stages`.
    gathered: usize,
    /// Whether rows may refer to some that the data has yet to give. Nothing more is then printed
    /// until it ends.
    must_wait: bool,
    waiting: Option<Spool<Position>>,
    has_started: bool,
    /// The bytes printed since a batch was last ended.
    unbroken: usize,
    /// The tables for which `IDENTITY_INSERT` is turned on.
    identity_tables: BTreeSet<&'p str>,
    pub dates: DateOrder,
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
    pub fn new(plan: &'p Plan<'p>, format: ShredFormat, new_identities: bool) -> Self {
        Self {
            plan,
            format,
            new_identities,
            stages: BTreeMap::new(),
            gathered: 0,
            must_wait: plan.tables.has_foreign_keys,
            waiting: None,
            has_started: false,
            unbroken: 0,
            identity_tables: BTreeSet::new(),
            dates: DateOrder::default(),
            operations: 0,
        }
    }

    pub fn add(&mut self, record: &Record, out: &mut dyn Write) -> io::Result<()> {
        self.must_wait |= record.is_split;
        for (level, operation) in record.operations() {
            let table = &self.plan.tables[operation.table.id];
            let rank = table.rank;
            self.must_wait |= level == 0 && rank.depth > 0;
            let position = (rank.stage, record.is_split.then_some(level));
            let stage = self.stages.entry(position).or_default();
            let before = stage.text.len();
            match self.format {
                ShredFormat::Sql => {
                    stage.insert(table, &operation, &mut self.dates);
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
            if self.must_wait && self.waiting.is_none() {
                self.waiting = Some(Spool::new()?);
            }
            self.flush(out)?;
        }
        Ok(())
    }

    pub fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.flush(out)?;
        if let Some(waiting) = self.waiting.take() {
            waiting.drain(|text| self.print(text, out))?;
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
            match &mut self.waiting {
                Some(waiting) => waiting.add(position, text)?,
                None => self.print(text, out)?,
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
        let date_order = self.dates.setting();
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
    fn insert(&mut self, table: &'p Table, operation: &Operation, dates: &mut DateOrder) {
        let values = operation.values;
        let is_batch_full = self.text.len() - self.batch_start > BATCH_BYTES;
        let has_room = self.rows < limits::INSERT_ROWS && !is_batch_full;
        let mut columns = self.columns.iter();
        let is_alike = self.open.is_some_and(|open| open.id == table.id)
            && values.columns().all(|own| columns.next() == Some(&own))
            && columns.next().is_none();
        if is_alike && has_room && operation.captures.is_none() {
            self.text.push_str(",\n    ");
            Sql::new(&mut self.text, dates, None).tuple(table, values);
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
        let mut sql = Sql::new(&mut self.text, dates, None);
        if operation.captures.is_none() && !values.is_empty() {
            return sql.insert(table, values, "\n    ");
        }
        sql.statement(operation);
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
