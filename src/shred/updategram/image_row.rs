//! A row of an image, and what becomes of it.

use super::read::UpdategramNode;
use crate::shred::plan::{Link, NodeAction};
use crate::shred::row::{Action, Row, Sent};
use crate::shred::table::{ColumnId, TableId};
use crate::view::Kind;

/// One row of an image, with the rows nested in it.
#[derive(Clone)]
pub struct ImageRow<'a> {
    pub written: &'a UpdategramNode,
    /// `None` under default mapping.
    pub step: Option<&'a NodeAction<'a>>,
    pub table: TableId,
    /// An insert, until it is paired with a row of the other image or found to be deleted.
    pub action: Action,
    pub values: Row,
    /// The values that an update or a delete starts from.
    pub before: Row,
    /// The columns that distinguish it from its siblings.
    pub key: Vec<ColumnId>,
    /// The column with `sql:identity="ignore"`.
    pub ignored_identity: Option<ColumnId>,
    /// The columns with `sql:guid="generate"`.
    pub generated_guids: Vec<ColumnId>,
    pub children: Vec<ImageRow<'a>>,
}

impl<'a> ImageRow<'a> {
    pub fn new(
        written: &'a UpdategramNode,
        step: Option<&'a NodeAction<'a>>,
        table: TableId,
    ) -> Self {
        Self {
            written,
            step,
            table,
            action: Action::Insert,
            values: Row::default(),
            before: Row::default(),
            key: Vec::new(),
            ignored_identity: None,
            generated_guids: Vec::new(),
            children: Vec::new(),
        }
    }

    /// The memory that it takes with the rows in it, roughly.
    pub fn bytes(&self) -> usize {
        let nested: usize = self.children.iter().map(Self::bytes).sum();
        size_of::<Self>() + self.values.bytes() + nested
    }

    /// Whether it is an element's own row, and not that of an attribute or of a token in a list.
    pub fn is_element(&self) -> bool {
        let node = self.step.map(|step| step.node);
        node.is_none_or(|node| node.kind == Kind::Element && !node.is_list())
    }

    pub fn id(&self) -> Option<&'a str> {
        let id = self.written.steering.id.as_deref()?;
        self.is_element().then_some(id)
    }

    /// `None` unless the row gives its whole key.
    pub fn key_values(&self) -> Option<Vec<Sent<'_>>> {
        if self.key.is_empty() {
            return None;
        }
        self.key.iter().map(|key| self.values.get(*key)).collect()
    }

    /// The relationship to the row around it.
    pub fn link(&self) -> Option<&'a Link> {
        self.step?.links.first()
    }
}
