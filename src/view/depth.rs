//! Where `sql:max-depth` ends a recursion.

use super::{Node, View};

/// What becomes of a node at the end of one path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Within,
    /// It is past `sql:max-depth`, so it never exists.
    Past,
    /// It closes a loop that nothing bounds, so a query that reaches it is refused.
    Unbounded,
}

impl View {
    /// `ancestry` is a node, its parent, and so on up.
    ///
    /// An element is recursive if an ancestor has its type. The outermost `sql:max-depth` on that
    /// type counts the levels, from the element that bears it.
    pub fn depth<'a>(&self, ancestry: impl Iterator<Item = &'a Node>) -> Depth {
        let mut ancestry = ancestry.peekable();
        let cycle = ancestry.peek().and_then(|node| self[node.content?].cycle);
        if cycle.is_none() {
            return Depth::Within;
        }
        let path: Vec<_> = ancestry.collect();
        let same_type = |ancestor: &&Node| self.type_of(ancestor) == self.type_of(path[0]);
        let Some(loop_length) = path[1..].iter().position(same_type) else {
            return Depth::Within;
        };
        let is_bounded = |inner: usize| self.bound(&path[inner..]).is_some();
        match self.bound(&path) {
            Some(depth) => depth,
            None if (1..=loop_length).any(is_bounded) => Depth::Within,
            None => Depth::Unbounded,
        }
    }

    /// What the outermost `sql:max-depth` on its type makes of the first element of `path`. `None`
    /// if there is none.
    fn bound(&self, path: &[&Node]) -> Option<Depth> {
        let own_type = self.type_of(path[0]);
        let same_type = path.iter().filter(|node| self.type_of(node) == own_type);
        let depths = same_type.map(|node| node.max_depth).enumerate();
        let (levels_below, outermost) = depths.filter(|(_, depth)| depth.is_some()).last()?;
        let is_past = levels_below >= usize::from(outermost?);
        Some(if is_past { Depth::Past } else { Depth::Within })
    }
}
