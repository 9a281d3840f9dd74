//! Builds a view breadth first, so that no depth of nesting costs stack. It holds no rule of either
//! dialect.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Content, ContentId, Dialect, Kind, Node, TypeKey, View};
use crate::database::Relation;
use crate::diagnostics::{Finding, rules};
use crate::input::limits;
use crate::input::source::Span;
use crate::input::xml::Name;

#[derive(Default)]
pub struct Builder {
    contents: Vec<Content>,
    known: FxHashMap<(TypeKey, Option<Relation>), ContentId>,
}

/// What a type declares, under one table.
#[derive(Default)]
pub struct Members {
    pub nodes: Vec<Node>,
    pub unmapped: Vec<(Kind, Name)>,
}

impl Builder {
    /// The content of the type declared at `span`, under a table. [`Self::finish`] fills it in.
    pub fn content(
        &mut self,
        type_key: TypeKey,
        scope: Option<&Relation>,
        span: &Span,
    ) -> ContentId {
        let next = ContentId(self.contents.len());
        let id = *self.known.entry((type_key, scope.cloned())).or_insert(next);
        if id == next {
            self.contents.push(Content {
                type_key,
                scope: scope.cloned(),
                nodes: Vec::new(),
                unmapped: Vec::new(),
                cycle: None,
                span: span.clone(),
            });
        }
        id
    }

    /// Asks `members` for the nodes of every content that the entries reach.
    pub fn finish(
        mut self,
        dialect: Dialect,
        entries: Vec<Node>,
        span: Span,
        mut members: impl FnMut(&mut Self, TypeKey, Option<&Relation>) -> Members,
    ) -> Result<View, Box<Finding>> {
        let mut view = View::empty(dialect, span);
        let mut total = entries.len();
        let mut next = 0;
        while let Some(content) = self.contents.get(next) {
            let type_key = content.type_key;
            let scope = content.scope.clone();
            let mut found = members(&mut self, type_key, scope.as_ref());
            total += found.nodes.len();
            if total > limits::VIEW_NODES {
                let message = format!("the view has more than {} nodes", limits::VIEW_NODES);
                let finding = rules::LIMIT_EXCEEDED.at(&view.span, message, "split the schema");
                return Err(Box::new(finding.case("view-nodes")));
            }
            view.repeated.extend(take_repeats(&mut found.nodes));
            self.contents[next].nodes = found.nodes;
            self.contents[next].unmapped = found.unmapped;
            next += 1;
        }
        view.entries = entries;
        view.contents = self.contents;
        view.mark_faults();
        for (cycle, content) in view.cycles(|_| true).into_iter().zip(&mut view.contents) {
            content.cycle = cycle;
        }
        Ok(view)
    }
}

/// A content model may list one element twice, as in `(a, b) | (a, c)`. Mapped alike, the two are
/// one node.
fn take_repeats(nodes: &mut Vec<Node>) -> Vec<Node> {
    let mut names = FxHashSet::default();
    let mut elements = nodes.iter().filter(|node| node.kind == Kind::Element);
    if elements.all(|element| names.insert(&element.name)) {
        return Vec::new();
    }
    let mut mappings = FxHashSet::default();
    let mut is_repeat = Vec::with_capacity(nodes.len());
    for node in nodes.iter() {
        let rows = (&node.rows, &node.limit, &node.keys, node.max_depth);
        let output = (&node.value, &node.overflow, node.content, node.hidden);
        let is_faulty = node.fault.is_some();
        is_repeat.push(!mappings.insert((node.kind, &node.name, rows, output, is_faulty)));
    }
    let mut is_repeat = is_repeat.into_iter();
    let repeats = nodes.extract_if(.., |_| is_repeat.next() == Some(true));
    repeats.collect()
}
