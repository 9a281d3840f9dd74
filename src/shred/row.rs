//! The values of one row, and what is done with it.

use super::table::{ColumnId, Table};

/// A value as it is sent to the server.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sent<'a> {
    Null,
    Text(&'a str),
    /// `0x` and hexadecimal digits.
    Binary(&'a str),
    /// The identity that an earlier insert captured under this name.
    Identity(&'a str),
    /// The GUID that is generated for this name.
    Guid(&'a str),
}

/// Where a value comes from. Of two values for one column, that of the later origin is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// `sql:limit-value`.
    Limit,
    /// A relationship.
    Key,
    /// The schema's default.
    Default,
    Data,
    /// The server numbers the column, so the row does not send it. Other rows may refer to the
    /// value.
    Server,
}

/// Values by column. All its text is in one buffer, so a row that is used again allocates nothing.
#[derive(Clone, Debug, Default)]
pub struct Row {
    slots: Vec<Option<Slot>>,
    text: String,
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    origin: Origin,
    form: Form,
    start: usize,
    end: usize,
}

#[derive(Clone, Copy, Debug)]
enum Form {
    Null,
    Text,
    Binary,
    Identity,
    Guid,
}

/// A buffer larger than this is given back when its row is cleared.
const KEPT_BYTES: usize = 4 << 10;

impl Row {
    pub const EMPTY: &Self = &Self {
        slots: Vec::new(),
        text: String::new(),
    };

    #[inline]
    pub fn clear(&mut self) {
        self.slots.clear();
        self.text.clear();
        self.text.shrink_to(KEPT_BYTES);
    }

    /// The memory that it takes, roughly.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.slots[..]) + self.text.len()
    }

    #[inline]
    pub fn origin(&self, column: ColumnId) -> Option<Origin> {
        self.slot(column).map(|slot| slot.origin)
    }

    #[inline]
    pub fn get(&self, column: ColumnId) -> Option<Sent<'_>> {
        self.slot(column).map(|slot| self.value(slot))
    }

    /// Whether the column has NULL or no value.
    #[inline]
    pub fn is_null(&self, column: ColumnId) -> bool {
        let slot = self.slot(column);
        slot.is_none_or(|slot| matches!(slot.form, Form::Null))
    }

    /// Does nothing if the column has a value of a later origin.
    #[inline]
    pub fn set(&mut self, column: ColumnId, value: Sent, origin: Origin) {
        if self.origin(column) > Some(origin) {
            return;
        }
        let (form, text) = match value {
            Sent::Null => (Form::Null, ""),
            Sent::Text(text) => (Form::Text, text),
            Sent::Binary(digits) => (Form::Binary, digits),
            Sent::Identity(name) => (Form::Identity, name),
            Sent::Guid(name) => (Form::Guid, name),
        };
        let start = self.text.len();
        self.text.push_str(text);
        let slot = Some(Slot {
            origin,
            form,
            start,
            end: self.text.len(),
        });
        while self.slots.len() < column.0 {
            self.slots.push(None);
        }
        match self.slots.get_mut(column.0) {
            Some(old) => *old = slot,
            None => self.slots.push(slot),
        }
    }

    pub fn remove(&mut self, column: ColumnId) {
        if let Some(slot) = self.slots.get_mut(column.0) {
            *slot = None;
        }
    }

    /// Takes out every value of one origin.
    pub fn remove_all(&mut self, origin: Origin) {
        for slot in &mut self.slots {
            slot.take_if(|slot| slot.origin == origin);
        }
    }

    /// The columns that are sent, in their order.
    #[inline]
    pub fn columns(&self) -> impl Iterator<Item = ColumnId> {
        self.sent_slots().map(|(column, _)| column)
    }

    /// Those columns with their values.
    #[inline]
    pub fn sent(&self) -> impl Iterator<Item = (ColumnId, Sent<'_>)> {
        self.sent_slots()
            .map(|(column, slot)| (column, self.value(slot)))
    }

    pub fn is_empty(&self) -> bool {
        self.columns().next().is_none()
    }

    /// A plain loop, because `filter` is not inlined here and every row of a load is read twice.
    #[inline]
    fn sent_slots(&self) -> impl Iterator<Item = (ColumnId, Slot)> {
        let mut columns = 0..self.slots.len();
        std::iter::from_fn(move || {
            loop {
                let column = ColumnId(columns.next()?);
                match self.slot(column) {
                    Some(slot) if slot.origin != Origin::Server => return Some((column, slot)),
                    _ => {}
                }
            }
        })
    }

    #[inline]
    fn slot(&self, column: ColumnId) -> Option<Slot> {
        *self.slots.get(column.0)?
    }

    #[inline]
    fn value(&self, slot: Slot) -> Sent<'_> {
        let text = &self.text[slot.start..slot.end];
        match slot.form {
            Form::Null => Sent::Null,
            Form::Text => Sent::Text(text),
            Form::Binary => Sent::Binary(text),
            Form::Identity => Sent::Identity(text),
            Form::Guid => Sent::Guid(text),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    Insert,
    Update,
    Delete,
}

/// One insert, update or delete.
#[derive(Clone, Copy)]
pub struct Operation<'a> {
    pub action: Action,
    pub table: &'a Table,
    /// What an insert or update sets.
    pub values: &'a Row,
    /// What an update or delete finds its one row by.
    pub matches: &'a Row,
    /// The name by which later operations refer to the identity that an insert generates.
    pub captures: Option<&'a str>,
}
