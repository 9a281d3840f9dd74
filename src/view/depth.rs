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
    /// An element is recursive if an ancestor has its type. The outermost `sql:max-depth` on that type counts the
    /// levels, from the element that bears it.
    pub fn depth<'a>(&self, ancestry: impl Iterator<Item = &'a Node>) -> Depth {
        let mut ancestry = ancestry.peekable();
        if ancestry
            .peek()
            .and_then(|node| self[node.content?].cycle)
            .is_none()
        {
            return Depth::Within;
        }
        let path: Vec<_> = ancestry
            .map(|node| (node.content.map(|id| self[id].type_key), node.max_depth))
            .collect();
        let Some(loop_length) = path[1..]
            .iter()
            .position(|(type_key, _)| *type_key == path[0].0)
        else {
            return Depth::Within;
        };
        // The outermost depth on an element's type, and how many levels it has been in force for.
        let bound = |at: usize| {
            let same = path[at..]
                .iter()
                .filter(|(type_key, _)| *type_key == path[at].0);
            same.enumerate()
                .filter_map(|(above, (_, depth))| Some((usize::from((*depth)?), above + 1)))
                .last()
        };
        match bound(0) {
            Some((depth, levels)) if levels > depth => Depth::Past,
            None if (1..=loop_length).all(|inner| bound(inner).is_none()) => Depth::Unbounded,
            _ => Depth::Within,
        }
    }
}
