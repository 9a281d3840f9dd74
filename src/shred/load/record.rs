//! The rows of one outermost record of a bulk load, and the keys that pass between them.

use std::fmt::Write;

use super::settings::{Given, Giver, LoadSettings};
use super::unmatched::RowRemarks;
use crate::diagnostics::rules;
use crate::shred::conversion::Writer;
use crate::shred::data::Unplaced;
use crate::shred::field::{Field, second_value};
use crate::shred::plan::{Link, NodeAction};
use crate::shred::row::{Action, Operation, Origin, Row, Sent};
use crate::shred::table::{ColumnId, Table, TableId, Tables};

pub struct Record<'p> {
    pub tables: &'p Tables,
    settings: LoadSettings,
    /// In the order of their start tags. Those from `length` on are left from earlier records, to
    /// be used again.
    rows: Vec<RecordRow>,
    length: usize,
    /// The positions of the rows that are still open, outermost first.
    open: Vec<usize>,
    /// How many steps are open. One that crosses a chain opens several rows.
    depth: usize,
    /// The memory that the closed rows take.
    pub(super) bytes: usize,
    /// Whether some row refers to a later one.
    has_inverse: bool,
    /// Whether it is given in parts, so that a row may be given after those that refer to it.
    pub is_split: bool,
    /// How many identities have been left to the server.
    identities: u64,
    /// Room for a converted value.
    scratch: String,
    pub(super) remarks: RowRemarks,
}

#[derive(Default)]
struct RecordRow {
    table: TableId,
    values: Row,
    /// One more than that of each row that it refers to.
    level: isize,
    is_closed: bool,
    /// Our name for the identity that the server gives it.
    identity: String,
    /// Whether another row takes that identity.
    is_captured: bool,
    /// What the data gives for that identity.
    old_identity: String,
}

impl<'p> Record<'p> {
    pub(super) fn new(tables: &'p Tables, settings: LoadSettings) -> Self {
        Self {
            tables,
            settings,
            rows: Vec::new(),
            length: 0,
            open: Vec::new(),
            depth: 0,
            bytes: 0,
            has_inverse: false,
            is_split: false,
            identities: 0,
            scratch: String::new(),
            remarks: RowRemarks::default(),
        }
    }

    /// The inserts of its closed rows, each with its level. A row comes after those that it refers
    /// to, unless the record is split.
    pub fn operations(&self) -> impl Iterator<Item = (isize, Operation<'_>)> {
        let closed = self.rows[..self.length].iter().filter(|row| row.is_closed);
        closed.map(|row| {
            let operation = Operation {
                action: Action::Insert,
                table: &self.tables[row.table],
                values: &row.values,
                matches: Row::EMPTY,
                captures: row.is_captured.then_some(&row.identity),
            };
            (row.level, operation)
        })
    }

    pub(super) fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    pub(super) fn forget_closed_rows(&mut self) {
        for (depth, position) in self.open.iter_mut().enumerate() {
            self.rows.swap(depth, *position);
            *position = depth;
        }
        self.length = self.open.len();
        self.bytes = 0;
        self.has_inverse = false;
        self.is_split = self.is_open();
    }

    /// Gives a value to a column of the innermost open row.
    pub(super) fn store(&mut self, field: &Field, given: Given) -> Result<(), Unplaced> {
        let Given { text, offset, .. } = given;
        let Some(&position) = self.open.last() else {
            return Ok(());
        };
        let row = &self.rows[position];
        let column = || &self.tables[row.table][field.column];
        if text.trim_ascii_start().is_empty() && !self.settings.sends_blank(given, column()) {
            return Ok(());
        }
        let origin = match given.giver {
            Giver::Default => Origin::Default,
            _ => Origin::Data,
        };
        let earlier = row.values.origin(field.column);
        if earlier == Some(Origin::Data) && origin == Origin::Data {
            let refusal = |place| second_value(field.node, place);
            return Err(Unplaced::new(offset, refusal));
        }
        let Some(value) = field.convert(text, Writer::BulkLoad, &mut self.scratch) else {
            let refusal = |place| field.refusal(text, Writer::BulkLoad, place);
            return Err(Unplaced::new(offset, refusal));
        };
        // A key that repeats the old number of a renumbered row keeps the new one.
        if self.settings.new_identities
            && let (Some(Sent::Identity(name)), Sent::Text(number)) =
                (row.values.get(field.column), value)
        {
            if earlier == Some(Origin::Server) {
                number.clone_into(&mut self.rows[position].old_identity);
                return Ok(());
            }
            let mut open = self.open.iter().map(|at| &self.rows[*at]);
            if open.any(|outer| outer.identity == name && outer.old_identity == number) {
                return Ok(());
            }
        }
        self.rows[position].values.set(field.column, value, origin);
        Ok(())
    }

    /// The innermost open row.
    pub(super) fn values(&mut self) -> Option<&mut Row> {
        Some(&mut self.rows[*self.open.last()?].values)
    }

    /// Opens the row of a step, after one for each table in the middle of a chain.
    pub(super) fn open(&mut self, step: &NodeAction, table: TableId) {
        self.depth += 1;
        if !self.is_open() {
            self.add(table, 0);
            return;
        }
        for link in &step.links {
            let parent = self.open[self.open.len() - 1];
            let level = self.rows[parent].level + if link.inverse { -1 } else { 1 };
            let child = self.add(link.child, level);
            // The key ordering rule: a child takes only what its parent has so far.
            for &(parent_key, child_key) in &link.keys {
                let origin = self.rows[parent].values.origin(parent_key);
                if !link.inverse || matches!(origin, Some(Origin::Data | Origin::Default)) {
                    self.copy((parent, parent_key), (child, child_key));
                }
            }
        }
    }

    /// Completes what [`Self::open`] opened.
    pub(super) fn close(&mut self, step: &NodeAction, offset: u64) -> Result<(), Unplaced> {
        self.depth -= 1;
        if self.depth == 0 {
            self.close_row(step, offset)?;
            if self.has_inverse {
                self.rows[..self.length].sort_by_key(|row| row.level);
            }
            return Ok(());
        }
        for (position, link) in step.links.iter().enumerate().rev() {
            let &[.., parent, child] = &self.open[..] else {
                break;
            };
            if link.inverse {
                self.has_inverse = true;
                self.pass_keys_up(link, parent, child);
            }
            let values = &self.rows[child].values;
            let is_missing = |&(_, own): &_| values.is_null(own);
            if position == 0 && !link.inverse && link.keys.iter().any(is_missing) {
                self.remarks.keyless.add(&step.node.name.local, offset);
            }
            self.close_row(step, offset)?;
        }
        Ok(())
    }

    /// Gives a parent the key of the complete child that it refers to. A new identity replaces the
    /// old number, unless the two give different ones.
    fn pass_keys_up(&mut self, link: &Link, parent: usize, child: usize) {
        for &(parent_key, child_key) in &link.keys {
            let old = self.rows[child].old_identity.as_str();
            let is_renumbered = self.rows[child].values.origin(child_key) == Some(Origin::Server);
            let given = self.rows[parent].values.get(parent_key);
            if is_renumbered && (old.is_empty() || given == Some(Sent::Text(old))) {
                self.rows[parent].values.remove(parent_key);
            }
            self.copy((child, child_key), (parent, parent_key));
        }
    }

    /// Closes the innermost open row.
    fn close_row(&mut self, step: &NodeAction, offset: u64) -> Result<(), Unplaced> {
        let Some(position) = self.open.pop() else {
            return Ok(());
        };
        let row = &mut self.rows[position];
        let table = &self.tables[row.table];
        for &column in &table.computed {
            if row.values.get(column).is_some() {
                row.values.remove(column);
                self.remarks.computed.add(&table.qualified(column), offset);
            }
        }
        if self.settings.keeps_nulls {
            for (at, column) in table.columns.iter().enumerate() {
                let id = ColumnId(at);
                if !column.is_loaded || column.is_identity || row.values.get(id).is_some() {
                    continue;
                }
                if column.bars_null {
                    return Err(no_value(step, table, id, offset));
                }
                row.values.set(id, Sent::Null, Origin::Limit);
            }
        }
        for &column in &table.required {
            if row.values.is_null(column) {
                return Err(no_value(step, table, column, offset));
            }
        }
        for &(column, target) in &table.identity_references {
            let is_renumbered =
                self.settings.new_identities && self.tables[target].identity.is_some();
            if is_renumbered && matches!(row.values.get(column), Some(Sent::Text(_))) {
                self.remarks.stale.add(&table.qualified(column), offset);
            }
        }
        row.is_closed = true;
        self.bytes += row.values.bytes();
        Ok(())
    }

    /// Opens a row, and returns its position.
    fn add(&mut self, table: TableId, level: isize) -> usize {
        let position = self.length;
        if position == self.rows.len() {
            self.rows.push(RecordRow::default());
        }
        let row = &mut self.rows[position];
        row.table = table;
        row.level = level;
        row.is_closed = false;
        row.is_captured = false;
        row.values.clear();
        row.identity.clear();
        if self.settings.new_identities
            && let Some(column) = self.tables[table].identity
        {
            self.identities += 1;
            _ = write!(row.identity, "{}", self.identities);
            let identity = Sent::Identity(&row.identity);
            row.values.set(column, identity, Origin::Server);
            row.old_identity.clear();
        }
        self.length += 1;
        self.open.push(position);
        position
    }

    fn copy(&mut self, (from, source): (usize, ColumnId), (to, target): (usize, ColumnId)) {
        if let Ok([from, to]) = self.rows.get_disjoint_mut([from, to])
            && let Some(key) = from.values.get(source)
        {
            from.is_captured |= from.values.origin(source) == Some(Origin::Server);
            to.values.set(target, key, Origin::Key);
        }
    }
}

/// SQLXML's "No data was provided for column".
#[cold]
fn no_value(step: &NodeAction, table: &Table, column: ColumnId, offset: u64) -> Unplaced {
    let name = table.qualified(column);
    let node = step.node;
    let message = format!("this {node} gives no value for {name}, which does not allow NULL");
    let help = if !table.required.contains(&column) {
        "give it a value, or load without KeepNulls so that it takes its default"
    } else if table[column].is_loaded {
        "give it a value that is not empty, or give the column a default; a parent's key must come before its children"
    } else {
        "nothing in the schema maps this column; map it, or give it a default"
    };
    Unplaced::new(offset, |place| {
        let finding = rules::WRITE_REFUSED.finding(place, message, help.into());
        finding.about([name]).case("no-value")
    })
}
