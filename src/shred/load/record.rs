//! The rows of one outermost record of a bulk load, and the keys that pass between them.

use std::fmt::Write;

use crate::shred::conversion::Writer;
use crate::shred::data::Unplaced;
use crate::shred::plan::{Link, NodeAction};
use crate::shred::row::{Action, Operation, Origin, Row, Sent};
use crate::shred::table::{ColumnId, TableId, Tables};

pub struct Record<'p> {
    tables: &'p Tables,
    /// In the order of their start tags. Those from `length` on are left from earlier records, to
    /// be used again.
    rows: Vec<OpenRow>,
    length: usize,
    /// The memory that the closed rows take.
    bytes: usize,
    /// Whether some row refers to a later one.
    has_inverse: bool,
    /// How many identities have been left to the server. `None` if the data's are kept.
    identities: Option<u64>,
    /// Room for a converted value, or the name of an identity.
    scratch: String,
}

struct OpenRow {
    table: TableId,
    values: Row,
    /// One more than that of each row that it refers to.
    level: isize,
    /// Whether another row takes the identity that the server gives this one.
    is_captured: bool,
}

/// A row's position in its [`Record`].
#[derive(Clone, Copy)]
pub struct RowId(usize);

impl<'p> Record<'p> {
    pub(super) fn new(tables: &'p Tables, new_identities: bool) -> Self {
        Self {
            tables,
            rows: Vec::new(),
            length: 0,
            bytes: 0,
            has_inverse: false,
            identities: new_identities.then_some(0),
            scratch: String::new(),
        }
    }

    /// Its inserts, each with its level. A row comes after those that it refers to.
    pub fn operations(&self) -> impl Iterator<Item = (isize, Operation<'_>)> {
        self.rows[..self.length].iter().map(|row| {
            let table = &self.tables[row.table];
            let captures = match table.identity.and_then(|column| row.values.get(column)) {
                Some(Sent::Identity(name)) if row.is_captured => Some(name),
                _ => None,
            };
            let operation = Operation {
                action: Action::Insert,
                table,
                values: &row.values,
                matches: Row::EMPTY,
                captures,
            };
            (row.level, operation)
        })
    }

    pub(super) fn clear(&mut self) {
        self.length = 0;
        self.bytes = 0;
        self.has_inverse = false;
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn values(&mut self, row: RowId) -> &mut Row {
        &mut self.rows[row.0].values
    }

    /// Gives the step's column its value, if it has a column.
    pub(super) fn store(
        &mut self,
        row: RowId,
        step: &NodeAction,
        text: &str,
        origin: Origin,
        offset: u64,
    ) -> Result<(), Unplaced> {
        let Some(field) = &step.field else {
            return Ok(());
        };
        let values = &mut self.rows[row.0].values;
        match (values.origin(field.column), origin) {
            (Some(Origin::Data), Origin::Data) => {
                return Err(Unplaced::new(offset, |place| field.repeated(place)));
            }
            (Some(Origin::Data), _) => return Ok(()),
            _ => {}
        }
        let value = field
            .convert(text, Writer::BulkLoad, &mut self.scratch)
            .map_err(|cause| Unplaced::new(offset, |place| field.refusal(text, &cause, place)))?;
        values.set(field.column, value, origin);
        Ok(())
    }

    /// Opens the row of a step, after one for each table in the middle of a chain.
    pub(super) fn open(
        &mut self,
        step: &NodeAction,
        table: TableId,
        parent: Option<RowId>,
    ) -> RowId {
        let Some(mut parent) = parent else {
            return self.add(table, 0);
        };
        for link in &step.links {
            self.has_inverse |= link.inverse;
            let level = self.rows[parent.0].level + if link.inverse { -1 } else { 1 };
            let child = self.add(link.child, level);
            self.hand_down(link, parent, child);
            parent = child;
        }
        parent
    }

    /// Whether the first row that a step opened got NULL for a key of its parent's. `row` is the
    /// last.
    pub(super) fn lacks_key(&self, step: &NodeAction, row: RowId) -> bool {
        let Some(link) = step.links.first().filter(|link| !link.inverse) else {
            return false;
        };
        let Some(first) = (row.0 + 1).checked_sub(step.links.len()) else {
            return false;
        };
        let values = &self.rows[first].values;
        let mut keys = link.keys.iter();
        keys.any(|(_, own)| values.get(*own) == Some(Sent::Null))
    }

    /// Completes what [`Self::open`] returned.
    pub(super) fn close(&mut self, step: &NodeAction, mut row: RowId, parent: Option<RowId>) {
        let Some(outer) = parent else {
            if self.has_inverse {
                self.rows[..self.length].sort_by_key(|row| row.level);
            }
            return;
        };
        for (position, link) in step.links.iter().enumerate().rev() {
            self.bytes += self.rows[row.0].values.bytes();
            let above = if position == 0 {
                outer
            } else {
                RowId(row.0 - 1)
            };
            if link.inverse {
                for &(parent_key, child_key) in &link.keys {
                    self.copy((row, child_key), (above, parent_key));
                }
            }
            row = above;
        }
    }

    fn add(&mut self, table: TableId, level: isize) -> RowId {
        if self.length == self.rows.len() {
            self.rows.push(OpenRow {
                table,
                values: Row::default(),
                level,
                is_captured: false,
            });
        }
        let row = &mut self.rows[self.length];
        row.table = table;
        row.level = level;
        row.is_captured = false;
        row.values.clear();
        if let (Some(count), Some(column)) = (&mut self.identities, self.tables[table].identity) {
            *count += 1;
            self.scratch.clear();
            _ = write!(self.scratch, "{count}");
            row.values
                .set(column, Sent::Identity(&self.scratch), Origin::Server);
        }
        self.length += 1;
        RowId(self.length - 1)
    }

    /// The key ordering rule: a child takes what its parent has so far, and NULL for a key that has
    /// yet to come.
    fn hand_down(&mut self, link: &Link, parent: RowId, child: RowId) {
        for &(parent_key, child_key) in &link.keys {
            let origin = self.rows[parent.0].values.origin(parent_key);
            if !link.inverse || matches!(origin, Some(Origin::Data | Origin::Default)) {
                self.copy((parent, parent_key), (child, child_key));
            }
        }
    }

    fn copy(&mut self, (from, source): (RowId, ColumnId), (to, target): (RowId, ColumnId)) {
        let Ok([from, to]) = self.rows.get_disjoint_mut([from.0, to.0]) else {
            return;
        };
        from.is_captured |= from.values.origin(source) == Some(Origin::Server);
        to.values.set(
            target,
            from.values.get(source).unwrap_or(Sent::Null),
            Origin::Key,
        );
    }
}
