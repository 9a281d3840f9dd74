//! What is asked of a schema, and the attribute by which a template names one.

use super::updategram::Updategram;
use crate::input::source::Span;
use crate::input::xml::{Node, ns};
use crate::query::xpath::Query;

/// What templates, code and the user ask of one schema.
#[derive(Clone, Default)]
pub struct Usage {
    pub queries: Vec<Query>,
    /// The updategrams and DiffGrams of the run's files.
    pub updategrams: Vec<Updategram>,
    /// Whether code bulk-loads through it.
    pub bulk_loaded: bool,
    /// Whether code sends updategrams or DiffGrams of its own making through it.
    pub sends_updategrams: bool,
    /// Whether code gives it to a command, whose query may be known only when that runs.
    pub may_be_queried: bool,
    /// Whether code that uses SQLXML names it.
    pub named_for_sqlxml: bool,
}

impl Usage {
    /// Adds what a template asks, which is only queries and updategrams.
    pub fn extend(&mut self, other: &Self) {
        self.queries.extend_from_slice(&other.queries);
        self.updategrams.extend_from_slice(&other.updategrams);
    }

    /// The local names of the elements that its queries and updategrams may start at.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let rows = self.updategrams.iter().flat_map(|it| &it.rows);
        let in_queries = self.queries.iter().flat_map(Query::names);
        in_queries.chain(rows.map(|row| row.name.as_str()))
    }

    /// Whether SQLXML is known to be given the schema. A query that is only tried on it does not
    /// show that.
    pub fn is_certain(&self) -> bool {
        self.named_for_sqlxml || self.is_written() || self.queries.iter().any(|it| !it.guessed)
    }

    pub fn is_read(&self) -> bool {
        !self.queries.is_empty()
    }

    pub fn is_written(&self) -> bool {
        self.bulk_loaded || self.is_updated()
    }

    pub fn is_updated(&self) -> bool {
        self.sends_updategrams || !self.updategrams.is_empty()
    }
}

/// A `mapping-schema` attribute, with all that it governs.
pub struct Reference {
    /// A path, or `#` and the id of an inline schema.
    pub written: String,
    /// The text between the quotes.
    pub span: Span,
    /// The file of the site that it leads to. `None` for an inline or a missing schema.
    pub target: Option<usize>,
    pub usage: Usage,
}

impl Reference {
    /// The attribute is documented with a prefix on the root and without one elsewhere. Both forms
    /// pass in both places.
    pub fn on(node: Node) -> Option<Self> {
        let mut namespaces = ["", ns::XML_SQL, ns::UPDATEGRAM].into_iter();
        let attribute = namespaces.find_map(|uri| node.attribute(uri, "mapping-schema"))?;
        Some(Self {
            written: attribute.value().trim().into(),
            span: attribute.value_span(),
            target: None,
            usage: Usage::default(),
        })
    }

    /// The id of the inline schema that it names.
    pub fn inline(&self) -> Option<&str> {
        self.written.strip_prefix('#')
    }

    /// Whether it names this inline schema.
    pub fn names(&self, schema: Node) -> bool {
        self.inline().is_some() && self.inline() == inline_id(schema)
    }
}

/// The id by which a template names an inline schema.
pub fn inline_id(schema: Node<'_>) -> Option<&str> {
    let prefixed = schema.attribute(ns::XML_SQL, "id");
    Some(prefixed.or(schema.attribute("", "id"))?.value().trim())
}
