//! A view, or two compared views, in words fit to draw.

use super::Verdict;

/// The nodes of a view in groups of siblings, with what each schema says of them. The first group
/// holds the entry points. Groups are shared, and may form cycles.
pub(crate) type Outline = Vec<Vec<OutlineNode>>;

#[derive(Clone, Debug)]
pub(crate) struct OutlineNode {
    /// `Order` or `@Price`.
    pub name: String,
    pub old: Option<OutlineSide>,
    /// Always `None` in an audit of an XSD, which has only one view.
    pub new: Option<OutlineSide>,
    pub verdict: Verdict,
    /// The group that holds its attributes and child elements.
    pub children: Option<usize>,
}

/// What one schema says of a node.
#[derive(Clone, Debug)]
pub(crate) struct OutlineSide {
    /// The table in scope inside the node. `None` for a constant element.
    pub table: Option<String>,
    /// Each as `Parent(key) -> Child(key)`.
    pub joins: Vec<String>,
    pub limit: Option<String>,
    pub column: Option<String>,
    pub xml_type: Option<String>,
    pub sql_type: Option<String>,
}
