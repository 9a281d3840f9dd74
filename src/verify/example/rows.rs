//! Rows whose values are still open: which cells there are, which must be equal, and which are
//! fixed.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::columns::{ColumnFacts, Columns, Guess, Holds, Reason, Sample};
use crate::database::values::SqlValue;
use crate::database::{Ident, Relation};
use crate::query::run::Database;

/// What a cell must hold. Of two demands on one cell, the later kind wins.
#[derive(Clone, PartialEq)]
pub enum Demand {
    Any,
    Not(String),
    Null,
    Is(String),
    /// A value that the search is trying.
    Trial(Sample),
}

impl Demand {
    fn rank(&self) -> u8 {
        match self {
            Self::Any => 0,
            Self::Not(_) => 1,
            Self::Null | Self::Is(_) => 2,
            Self::Trial(_) => 3,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RowId(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CellId(usize);

#[derive(Clone)]
pub struct Row<'a> {
    table: &'a Relation,
    is_telling: bool,
    /// Once they are chosen, its values, each with whether it is there to show the difference.
    cells: Vec<(Ident, SqlValue, bool)>,
}

struct OpenCell {
    row: RowId,
    column: Ident,
    /// The position of its demand. Cells that must be equal share one.
    value: usize,
    is_telling: bool,
}

#[derive(Default)]
pub struct OpenRows<'a> {
    rows: Vec<Row<'a>>,
    cells: Vec<OpenCell>,
    demands: Vec<Demand>,
    /// Cells that a statement compares, and that are to be unequal.
    compared: Vec<[CellId; 2]>,
    /// Whether what is added now is there to show the difference, and not just to reach it.
    pub is_telling: bool,
}

impl<'a> OpenRows<'a> {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn add(&mut self, table: &'a Relation) -> RowId {
        self.rows.push(Row {
            table,
            is_telling: self.is_telling,
            cells: Vec::new(),
        });
        RowId(self.rows.len() - 1)
    }

    pub fn table(&self, row: RowId) -> &'a Relation {
        self.rows[row.0].table
    }

    pub fn of_table(&self, table: &Relation) -> Vec<RowId> {
        let rows = (0..self.rows.len()).map(RowId);
        rows.filter(|row| self.table(*row) == table).collect()
    }

    pub fn is_blank(&self, row: RowId) -> bool {
        let mut cells = self.cells.iter().filter(|cell| cell.row == row);
        cells.all(|cell| self.demands[cell.value] == Demand::Null)
    }

    pub fn find(&self, row: RowId, column: &Ident) -> Option<CellId> {
        let mut cells = self.cells.iter();
        let position = cells.position(|cell| cell.row == row && cell.column == *column);
        position.map(CellId)
    }

    /// The cell, which is added with a value of its own if the row lacks it.
    pub fn cell(&mut self, row: RowId, column: &Ident) -> CellId {
        self.find(row, column).unwrap_or_else(|| {
            self.cells.push(OpenCell {
                row,
                column: column.clone(),
                value: self.demands.len(),
                is_telling: self.is_telling,
            });
            self.demands.push(Demand::Any);
            CellId(self.cells.len() - 1)
        })
    }

    pub fn demand(&mut self, cell: CellId, demand: Demand) {
        let known = &mut self.demands[self.cells[cell.0].value];
        if demand.rank() > known.rank() {
            *known = demand;
        }
    }

    pub fn make_equal(&mut self, first: CellId, second: CellId) {
        let kept = self.cells[first.0].value;
        let dropped = self.cells[second.0].value;
        self.demand(first, self.demands[dropped].clone());
        for cell in self.cells.iter_mut().filter(|cell| cell.value == dropped) {
            cell.value = kept;
        }
    }

    /// Gives two cells values of one kind, so that comparing them cannot fail.
    pub fn make_comparable(&mut self, first: CellId, second: CellId) {
        self.compared.extend([[first, second], [second, first]]);
    }

    pub fn swap(&mut self, first: CellId, second: CellId) {
        let value = self.cells[first.0].value;
        self.cells[first.0].value = self.cells[second.0].value;
        self.cells[second.0].value = value;
    }

    /// Chooses the values. `None` if a demand does not fit its column.
    pub fn fill(&self, columns: &Columns) -> Option<Vec<Row<'a>>> {
        let facts = self.facts(columns);
        let mut chosen = vec![SqlValue::Null; self.cells.len()];
        let mut used = FxHashMap::default();
        for (value, demand) in self.demands.iter().enumerate() {
            let sharing = self.cells.iter().positions(|cell| cell.value == value);
            let sharing: Vec<_> = sharing.collect();
            let Some(&first) = sharing.first() else {
                continue;
            };
            let holds = facts[first].guess.holds;
            let store = |holds: Holds, text: &str| -> Option<Vec<_>> {
                let store = |at: &usize| holds.store(text, facts[*at].sql_type.as_ref());
                sharing.iter().map(store).collect()
            };
            let values = match demand {
                Demand::Null => continue,
                Demand::Trial(sample) => store(sample.holds, sample.text)?,
                Demand::Is(text) => [holds, Holds::Decimal, Holds::Text]
                    .into_iter()
                    .find_map(|holds| store(holds, text))?,
                Demand::Any | Demand::Not(_) => {
                    let column = &self.cells[first].column;
                    let count = used.entry(holds).or_insert(0);
                    let mut forms = holds.everyday(column, *count);
                    if forms.iter().any(|form| self.is_taken(form)) {
                        *count += 1;
                        forms = holds.everyday(column, *count);
                    }
                    *count += 1;
                    forms.iter().find_map(|form| store(holds, form))?
                }
            };
            for (at, value) in sharing.into_iter().zip(values) {
                chosen[at] = value;
            }
        }
        let mut rows = self.rows.clone();
        for (cell, value) in self.cells.iter().zip(chosen) {
            let filled = (cell.column.clone(), value, cell.is_telling);
            rows[cell.row.0].cells.push(filled);
        }
        Some(rows)
    }

    /// Whether some cell must, or must not, hold this. A value that is chosen freely keeps clear of
    /// it.
    fn is_taken(&self, text: &str) -> bool {
        self.demands.iter().any(|demand| match demand {
            Demand::Is(taken) | Demand::Not(taken) => taken.eq_ignore_ascii_case(text),
            Demand::Trial(sample) => sample.text == text,
            Demand::Any | Demand::Null => false,
        })
    }

    /// What is known of each cell's column. Cells of one column, and cells that are equal, get the
    /// same guess.
    fn facts(&self, columns: &Columns) -> Vec<ColumnFacts> {
        let mut facts = Vec::new();
        for cell in &self.cells {
            let mut own = columns.facts(self.table(cell.row), &cell.column);
            if let Demand::Trial(sample) = self.demands[cell.value] {
                own.guess = Guess::new(Reason::Trial, sample.holds);
            }
            facts.push(own);
        }
        let mut pending: Vec<_> = (0..self.cells.len()).collect();
        while let Some(at) = pending.pop() {
            let cell = &self.cells[at];
            for (other_at, other) in self.cells.iter().enumerate() {
                let is_same_column =
                    cell.column == other.column && self.table(cell.row) == self.table(other.row);
                let is_compared = self.compared.contains(&[CellId(at), CellId(other_at)]);
                let is_tied = cell.value == other.value || is_compared || is_same_column;
                if is_tied && facts[other_at].guess < facts[at].guess {
                    facts[other_at].guess = facts[at].guess;
                    pending.push(other_at);
                }
            }
        }
        facts
    }
}

pub fn database(rows: &[Row]) -> Database {
    let mut database = Database::default();
    for row in rows {
        let cells = row.cells.iter();
        let cells = cells.map(|(column, value, _)| (column.clone(), value.clone()));
        database.table(row.table).push(cells.collect());
    }
    database
}

/// The rows without what is there to show the difference. `None` if that is nothing.
pub fn control<'a>(rows: &[Row<'a>]) -> Option<Vec<Row<'a>>> {
    let is_telling = |row: &Row| row.is_telling || row.cells.iter().any(|(.., telling)| *telling);
    if !rows.iter().any(is_telling) {
        return None;
    }
    let mut control = rows.to_vec();
    control.retain(|row| !row.is_telling);
    for row in &mut control {
        row.cells.retain(|(.., is_telling)| !is_telling);
    }
    Some(control)
}
