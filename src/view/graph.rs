//! Questions about a view as a whole: its cycles, and the part of it that is in use.

use rustc_hash::FxHashSet;

use super::{Node, Rows, View};
use crate::database::Relation;

/// A node with what is around it.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub node: &'a Node,
    /// `None` for an entry point.
    pub parent: Option<&'a Node>,
    /// The table of the nearest mapped ancestor.
    pub scope: Option<&'a Relation>,
}

impl<'a> Place<'a> {
    /// The table that the node's own columns are in.
    pub fn table(self) -> Option<&'a Relation> {
        self.node.rows.table(self.scope)
    }
}

impl View {
    /// Every node, once each. Their `parent` is not known.
    pub fn places(&self) -> impl Iterator<Item = Place<'_>> {
        let nested = self.contents.iter().flat_map(|content| {
            content
                .nodes
                .iter()
                .map(|node| (node, content.scope.as_ref()))
        });
        self.entries
            .iter()
            .map(|entry| (entry, None))
            .chain(nested)
            .map(|(node, scope)| Place {
                node,
                parent: None,
                scope,
            })
    }

    /// Every node that the schema's author evidently meant, once each.
    ///
    /// Any XDR type is an entry point, even a wrapper that makes sense only under its parent. Such entries, which are
    /// nested somewhere and name no table of their own, are left out unless nothing else reaches their type.
    pub fn in_use(&self) -> Vec<Place<'_>> {
        let type_of = |node: &Node| node.content.map(|id| self[id].type_key);
        let nodes = self.contents.iter().flat_map(|content| &content.nodes);
        let nested: FxHashSet<_> = nodes.filter_map(type_of).collect();
        let incidental = |entry: &Node| {
            let named = matches!(&entry.rows, Rows::Table { relation, .. }
                if *relation != Relation::from_xml_name(&entry.name.local));
            !named && type_of(entry).is_some_and(|key| nested.contains(&key))
        };
        let (doubtful, meant): (Vec<_>, Vec<_>) =
            self.entries.iter().partition(|entry| incidental(entry));

        let (mut places, mut next) = (Vec::new(), 0);
        let (mut visited, mut reached) = (vec![false; self.contents.len()], FxHashSet::default());
        for (entry, sure) in meant
            .into_iter()
            .map(|e| (e, true))
            .chain(doubtful.into_iter().map(|e| (e, false)))
        {
            let known = entry.content.is_some_and(|id| visited[id.0]);
            if sure || known || type_of(entry).is_none_or(|key| !reached.contains(&key)) {
                places.push(Place {
                    node: entry,
                    parent: None,
                    scope: None,
                });
            }
            while let Some(&Place { node, .. }) = places.get(next) {
                next += 1;
                let Some(id) = node
                    .content
                    .filter(|id| !std::mem::replace(&mut visited[id.0], true))
                else {
                    continue;
                };
                let content = &self[id];
                reached.insert(content.type_key);
                let scope = content.scope.as_ref();
                places.extend(content.nodes.iter().map(|child| Place {
                    node: child,
                    parent: Some(node),
                    scope,
                }));
            }
        }
        places
    }
}

pub(super) fn mark_cycles(view: &mut View) {
    let targets = |nodes: &[Node]| {
        nodes
            .iter()
            .filter_map(|node| Some(node.content?.0))
            .collect()
    };
    let edges: Vec<Vec<usize>> = view
        .contents
        .iter()
        .map(|content| targets(&content.nodes))
        .collect();
    for (content, cycle) in view.contents.iter_mut().zip(strongly_connected(&edges)) {
        content.cycle = cycle;
    }
}

/// For each vertex on a cycle, a number shared by the vertices that it reaches and that reach it.
///
/// Tarjan's algorithm, with an explicit stack.
pub fn strongly_connected(edges: &[Vec<usize>]) -> Vec<Option<usize>> {
    const NEW: usize = usize::MAX;
    const DONE: usize = usize::MAX - 1;
    let (mut low, mut components) = (vec![NEW; edges.len()], vec![None; edges.len()]);
    let (mut open, mut calls) = (Vec::new(), Vec::new());
    for root in 0..edges.len() {
        let mut entering = (low[root] == NEW).then_some(root);
        loop {
            if let Some(vertex) = entering.take() {
                low[vertex] = open.len();
                calls.push((vertex, open.len(), 0));
                open.push(vertex);
            }
            let Some((vertex, position, edge)) = calls.last_mut() else {
                break;
            };
            match edges[*vertex].get(*edge) {
                Some(&target) if low[target] == NEW => entering = Some(target),
                Some(&target) => (low[*vertex], *edge) = (low[*vertex].min(low[target]), *edge + 1),
                None => {
                    if low[*vertex] == *position {
                        let cyclic = open.len() > *position + 1 || edges[*vertex].contains(vertex);
                        for member in open.drain(*position..) {
                            (low[member], components[member]) = (DONE, cyclic.then_some(*vertex));
                        }
                    }
                    calls.pop();
                }
            }
        }
    }
    components
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_agree_with_reachability() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let size = random.usize(1..9);
            let edges: Vec<Vec<usize>> = (0..size)
                .map(|_| {
                    (0..random.usize(0..3))
                        .map(|_| random.usize(0..size))
                        .collect()
                })
                .collect();
            let mut reach: Vec<Vec<bool>> = edges
                .iter()
                .map(|to| (0..size).map(|v| to.contains(&v)).collect())
                .collect();
            let pairs = || (0..size).flat_map(|a| (0..size).map(move |b| (a, b)));
            for (via, (a, b)) in (0..size).flat_map(|via| pairs().map(move |pair| (via, pair))) {
                reach[a][b] |= reach[a][via] && reach[via][b];
            }
            let found = strongly_connected(&edges);
            for (a, b) in pairs() {
                assert_eq!(
                    found[a].is_some() && found[a] == found[b],
                    reach[a][b] && reach[b][a],
                    "{edges:?}"
                );
            }
        }
    }
}
