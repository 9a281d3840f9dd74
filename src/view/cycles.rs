//! The cycles of a view, or of any graph.

use super::View;

impl View {
    pub(super) fn mark_cycles(&mut self) {
        let mut edges = Vec::with_capacity(self.contents.len());
        for content in &self.contents {
            let inner = content.nodes.iter().filter_map(|node| node.content);
            edges.push(inner.map(|id| id.0).collect());
        }
        for (content, cycle) in self.contents.iter_mut().zip(strongly_connected(&edges)) {
            content.cycle = cycle;
        }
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
    let mut search = Search {
        edges,
        low: vec![NEW; edges.len()],
        open: Vec::new(),
        calls: Vec::new(),
        visit: &mut visit,
    };
    for root in 0..edges.len() {
        if search.low[root] == NEW {
            search.run(root);
        }
    }
}

const NEW: usize = usize::MAX;
const DONE: usize = usize::MAX - 1;

struct Search<'a> {
    edges: &'a [Vec<usize>],
    /// For each vertex, the lowest position in `open` that it is known to reach; or `NEW`, or
    /// `DONE`.
    low: Vec<usize>,
    /// The vertices that have been entered and have no component yet.
    open: Vec<usize>,
    calls: Vec<Call>,
    visit: &'a mut dyn FnMut(&[usize]),
}

struct Call {
    vertex: usize,
    /// Of the vertex in `open`.
    position: usize,
    next_edge: usize,
}

impl Search<'_> {
    fn run(&mut self, root: usize) {
        self.enter(root);
        while let Some(call) = self.calls.last_mut() {
            match self.edges[call.vertex].get(call.next_edge) {
                Some(&target) if self.low[target] == NEW => self.enter(target),
                Some(&target) => {
                    self.low[call.vertex] = self.low[call.vertex].min(self.low[target]);
                    call.next_edge += 1;
                }
                None => self.leave(),
            }
        }
    }

    fn enter(&mut self, vertex: usize) {
        let position = self.open.len();
        self.low[vertex] = position;
        self.open.push(vertex);
        self.calls.push(Call {
            vertex,
            position,
            next_edge: 0,
        });
    }

    fn leave(&mut self) {
        let Some(call) = self.calls.pop() else { return };
        if self.low[call.vertex] != call.position {
            return;
        }
        (self.visit)(&self.open[call.position..]);
        for member in self.open.drain(call.position..) {
            self.low[member] = DONE;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For each pair of vertices, whether a path leads from the first to the second.
    fn reachability(edges: &[Vec<usize>]) -> Vec<Vec<bool>> {
        let mut reach = vec![vec![false; edges.len()]; edges.len()];
        for (from, reached) in reach.iter_mut().enumerate() {
            let mut pending = edges[from].clone();
            while let Some(vertex) = pending.pop() {
                if !reached[vertex] {
                    reached[vertex] = true;
                    pending.extend(&edges[vertex]);
                }
            }
        }
        reach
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
            let reach = reachability(&edges);
            let found = strongly_connected(&edges);
            for a in 0..size {
                for b in 0..size {
                    let together = found[a].is_some() && found[a] == found[b];
                    assert_eq!(together, reach[a][b] && reach[b][a], "{edges:?}");
                }
            }
        }
    }
}
