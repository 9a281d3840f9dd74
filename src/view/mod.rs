//! The XML view that a mapping schema defines, free of its dialect.
//!
//! A view is a graph, not a tree. The children of a type are listed once for each table that the
//! type is used with, so recursion and shared types cost nothing extra.

mod build;
mod cycles;
mod depth;
mod facts;
mod fault;
mod keys;
mod node;
mod places;
mod remarks;
pub mod sparse;

use std::ops::Index;
use std::sync::OnceLock;

pub use build::{Builder, Members};
pub use cycles::{for_each_component, strongly_connected};
pub use depth::Depth;
pub use facts::Fact;
pub use node::{Aspect, ContentId, Fault, Join, Kind, Limit, Node, Rows, Value, Writes};
pub use places::Place;
use smol_str::SmolStr;

use crate::database::{Ident, Relation};
use crate::input::source::Span;
use crate::input::xml::Name;
use crate::types::SqlType;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Xdr,
    Xsd,
}

#[derive(Debug)]
pub struct View {
    pub dialect: Dialect,
    /// The elements at which a query may start.
    pub entries: Vec<Node>,
    pub contents: Vec<Content>,
    /// Elements that repeat a sibling, and so are not nodes of their own.
    pub repeated: Vec<Node>,
    /// The misspelled namespace, and its first use, if all of the schema's annotations are in one.
    pub ignored_annotations: Option<(SmolStr, Span)>,
    /// The schema's root element.
    pub span: Span,
    /// Positions in `entries`, sorted by local name when the first query starts.
    entry_index: OnceLock<Vec<usize>>,
}

/// A type's number in its dialect's model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeKey(pub usize);

/// The attributes and child elements of one type, with one table in scope.
#[derive(Debug)]
pub struct Content {
    pub type_key: TypeKey,
    pub scope: Option<Relation>,
    /// The attributes, then the elements, each in declaration order.
    pub nodes: Vec<Node>,
    /// Those that are declared but not mapped.
    pub unmapped: Vec<(Kind, Name)>,
    /// The contents that can each contain the other share a number. `None` if this one cannot
    /// contain itself.
    pub cycle: Option<usize>,
    /// The declaration of the type.
    pub span: Span,
}

impl Index<ContentId> for View {
    type Output = Content;

    fn index(&self, id: ContentId) -> &Content {
        &self.contents[id.0]
    }
}

impl View {
    /// The entry points with a local name, in any namespace.
    pub fn entries_named(&self, local: &str) -> Vec<&Node> {
        let name = |at: &usize| self.entries[*at].name.local.as_str();
        let index = self.entry_index.get_or_init(|| {
            let mut index: Vec<_> = (0..self.entries.len()).collect();
            index.sort_by_key(name);
            index
        });
        let first = index.partition_point(|at| name(at) < local);
        let named = index[first..].iter().take_while(|at| name(at) == local);
        named.map(|at| &self.entries[*at]).collect()
    }

    /// A view in which no query can start.
    pub fn empty(dialect: Dialect, span: Span) -> Self {
        Self {
            dialect,
            entries: Vec::new(),
            contents: Vec::new(),
            repeated: Vec::new(),
            ignored_annotations: None,
            entry_index: OnceLock::new(),
            span,
        }
    }

    /// A node's attributes and child elements.
    pub fn children(&self, node: &Node) -> &[Node] {
        node.content.map_or(&[], |id| &self[id].nodes)
    }

    /// Gives each column without `sql:datatype` the type that `lookup` knows for it.
    pub fn learn_types(&mut self, lookup: impl Fn(&Relation, &Ident) -> Option<SqlType>) {
        let entries = self.entries.iter_mut().map(|entry| (entry, None));
        let nested = self.contents.iter_mut().flat_map(|content| {
            let scope = content.scope.as_ref();
            content.nodes.iter_mut().map(move |node| (node, scope))
        });
        for (node, scope) in entries.chain(nested) {
            let Some(table) = node.rows.table(scope) else {
                continue;
            };
            if let Some(value) = node.value.as_mut().filter(|value| value.datatype.is_none()) {
                value.sql_type = lookup(table, &value.column);
            }
            if let Some(limit) = &mut node.limit {
                limit.sql_type = lookup(table, &limit.column);
            }
        }
        self.mark_faults();
    }

    pub fn type_of(&self, node: &Node) -> Option<TypeKey> {
        node.content.map(|id| self[id].type_key)
    }
}
