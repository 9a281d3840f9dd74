//! A row as one image gives it.

use super::read::UpdategramNode;
use crate::shred::plan::{Link, NodeAction};
use crate::shred::row::{Row, Sent};
use crate::shred::table::{ColumnId, TableId};

/// One row of an image, with the rows nested in it.
#[derive(Clone)]
pub struct ImageRow<'a> {
    pub written: &'a UpdategramNode,
    /// `None` under default mapping.
    pub step: Option<&'a NodeAction<'a>>,
    pub table: TableId,
    pub values: Row,
    pub source: Source,
    /// The columns that distinguish it from its siblings.
    pub key: Vec<ColumnId>,
    /// The column with `sql:identity="ignore"`.
    pub ignored_identity: Option<ColumnId>,
    /// The columns with `sql:guid="generate"`.
    pub generated_guids: Vec<ColumnId>,
    pub children: Vec<ImageRow<'a>>,
}

/// What makes a row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Element,
    /// An attribute that maps another table, or one of its tokens.
    Attribute,
    /// The default of such an attribute, which counts only when its element is inserted.
    Default,
}

impl<'a> ImageRow<'a> {
    pub fn new(
        written: &'a UpdategramNode,
        step: Option<&'a NodeAction<'a>>,
        table: TableId,
        source: Source,
    ) -> Self {
        Self {
            written,
            step,
            table,
            values: Row::default(),
            source,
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

    pub fn id(&self) -> Option<&'a str> {
        match self.source {
            Source::Element => self.written.steering.id.as_deref(),
            _ => None,
        }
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
