//! The cycles of a view, or of any graph.

use super::{ContentId, View};

impl View {
    /// For each content, the number of its cycle among the contents that a path `enters`.
    pub fn cycles(&self, enters: impl Fn(&ContentId) -> bool) -> Vec<Option<usize>> {
        let mut edges = Vec::with_capacity(self.contents.len());
        for content in &self.contents {
            let inner = content.nodes.iter().filter_map(|node| node.content);
            edges.push(inner.filter(&enters).map(|id| id.0).collect());
        }
        strongly_connected(&edges)
    }
}

/// For each vertex on a cycle, a number shared by the vertices that it reaches and that reach it.
pub fn strongly_connected(edges: &[Vec<usize>]) -> Vec<Option<usize>> {
    let mut cycles = vec![None; edges.len()];
    for_each_component(edges, |members| {
        let first = members[0];
        if members.len() > 1 || edges[first].contains(&first) {
            for member in members {
                cycles[*member] = Some(first);
            }
        }
    });
    cycles
}

/// Visits each set of vertices that reach each other, after all the others that it reaches.
///
/// Tarjan's algorithm, with an explicit stack.
pub fn for_each_component(edges: &[Vec<usize>], mut visit: impl FnMut(&[usize])) {
    const NEW: usize = usize::MAX;
    const DONE: usize = usize::MAX - 1;
    // For each vertex that is neither of these, the lowest position in `open` that it reaches.
    let mut low = vec![NEW; edges.len()];
    // The vertices that have been entered and have no component yet.
    let mut open = Vec::new();
    // Each vertex being searched, its position in `open`, and the edges still to follow.
    let mut calls = Vec::new();
    for root in 0..edges.len() {
        if low[root] == NEW {
            calls.push((root, open.len(), &edges[root][..]));
        }
        while let Some((vertex, position, targets)) = calls.pop() {
            if low[vertex] == NEW {
                low[vertex] = position;
                open.push(vertex);
            }
            if let Some((&target, rest)) = targets.split_first() {
                if low[target] == NEW {
                    // Search the target, then come back to this edge.
                    calls.push((vertex, position, targets));
                    calls.push((target, open.len(), &edges[target]));
                } else {
                    low[vertex] = low[vertex].min(low[target]);
                    calls.push((vertex, position, rest));
                }
            } else if low[vertex] == position {
                visit(&open[position..]);
                for member in open.drain(position..) {
                    low[member] = DONE;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a path of at most so many edges leads from one vertex to the other.
    fn reaches(edges: &[Vec<usize>], from: usize, to: usize, length: usize) -> bool {
        let leads_there = |next: &usize| *next == to || reaches(edges, *next, to, length - 1);
        length > 0 && edges[from].iter().any(leads_there)
    }

    #[test]
    fn components_agree_with_reachability() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let size = random.usize(1..9);
            let mut edges = vec![Vec::new(); size];
            for targets in &mut edges {
                for _ in 0..random.usize(0..3) {
                    targets.push(random.usize(0..size));
                }
            }
            let reach = |from, to| reaches(&edges, from, to, size);
            let found = strongly_connected(&edges);
            for a in 0..size {
                for b in 0..size {
                    let together = found[a].is_some() && found[a] == found[b];
                    assert_eq!(together, reach(a, b) && reach(b, a), "{edges:?}");
                }
            }
        }
    }
}
