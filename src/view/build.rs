//! Builds a view breadth first, so that no depth of nesting costs stack. It holds no rule of either dialect.

use rustc_hash::FxHashMap;

use super::{Content, ContentId, Dialect, Kind, Node, View, fault, graph};
use crate::database::Relation;
use crate::diagnostics::{Finding, rules};
use crate::input::limits;
use crate::input::source::Span;

/// A type's number in its dialect's model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeKey(pub usize);

#[derive(Default)]
pub struct Builder {
    contents: Vec<Content>,
    known: FxHashMap<(TypeKey, Option<Relation>), ContentId>,
}

impl Builder {
    /// The content of a type under a table. [`Self::finish`] fills it in.
    pub fn content(&mut self, type_key: TypeKey, scope: Option<&Relation>) -> ContentId {
        *self
            .known
            .entry((type_key, scope.cloned()))
            .or_insert_with(|| {
                self.contents.push(Content {
                    type_key,
                    scope: scope.cloned(),
                    nodes: Vec::new(),
                    cycle: None,
                });
                ContentId(self.contents.len() - 1)
            })
    }

    /// Asks `members` for the nodes of every content that the entries reach.
    pub fn finish(
        mut self,
        dialect: Dialect,
        mut entries: Vec<Node>,
        span: Span,
        mut members: impl FnMut(&mut Self, TypeKey, Option<&Relation>) -> Vec<Node>,
    ) -> Result<View, Box<Finding>> {
        fault::mark(&mut entries, None, "the document");
        let (mut next, mut total, mut repeated) = (0, entries.len(), Vec::new());
        while let Some(Content {
            type_key, scope, ..
        }) = self.contents.get(next)
        {
            let (type_key, scope) = (*type_key, scope.clone());
            let mut nodes = members(&mut self, type_key, scope.as_ref());
            total += nodes.len();
            if total > limits::VIEW_NODES {
                let message = format!("the view has more than {} nodes", limits::VIEW_NODES);
                return Err(Box::new(rules::LIMIT_EXCEEDED.at(
                    &span,
                    message,
                    "split the schema",
                )));
            }
            repeated.extend(drop_repeats(&mut nodes));
            self.contents[next].nodes = nodes;
            next += 1;
        }
        let mut view = View {
            dialect,
            entries,
            contents: self.contents,
            repeated,
            span,
        };
        fault::mark_all(&mut view);
        graph::mark_cycles(&mut view);
        Ok(view)
    }
}

/// A content model may list one element twice, as in `(a, b) | (a, c)`. Mapped alike, the two are one node.
/// Returns those that were dropped.
fn drop_repeats(nodes: &mut Vec<Node>) -> Vec<Node> {
    if nodes
        .iter()
        .filter(|node| node.kind == Kind::Element)
        .count()
        < 2
    {
        return Vec::new();
    }
    let mut earlier: FxHashMap<_, Vec<&Node>> = FxHashMap::default();
    let mut keep = Vec::with_capacity(nodes.len());
    for node in nodes.iter() {
        let namesakes = earlier.entry((node.kind, &node.name)).or_default();
        let new = !namesakes
            .iter()
            .rev()
            .take(64)
            .any(|other| maps_alike(other, node));
        namesakes.extend(new.then_some(node));
        keep.push(new);
    }
    let mut keep = keep.into_iter();
    nodes
        .extract_if(.., |_| keep.next() == Some(false))
        .collect()
}

impl View {
    /// A note for each element that was taken for one node with an earlier sibling.
    pub fn repeats(&self) -> impl Iterator<Item = Finding> {
        self.repeated.iter().map(|node| {
            let message = format!(
                "{node} is listed again with the same mapping, and was taken to be output once"
            );
            rules::ASSUMPTION.at(
                &node.span,
                message,
                "if your results have it twice, give one of them another name",
            )
        })
    }
}

fn maps_alike(a: &Node, b: &Node) -> bool {
    (
        &a.rows,
        &a.limit,
        &a.keys,
        &a.value,
        &a.overflow,
        a.content,
        a.hidden,
        a.max_depth,
    ) == (
        &b.rows,
        &b.limit,
        &b.keys,
        &b.value,
        &b.overflow,
        b.content,
        b.hidden,
        b.max_depth,
    )
}
