//! Where `sql:max-depth` ends a recursion.

use super::{Node, TypeKey, View};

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
        let level = |node: &Node| Level {
            type_key: node.content.map(|id| self[id].type_key),
            max_depth: node.max_depth,
        };
        let path: Vec<_> = ancestry.map(level).collect();
        let same_type = |ancestor: &Level| ancestor.type_key == path[0].type_key;
        let Some(loop_length) = path[1..].iter().position(same_type) else {
            return Depth::Within;
        };
        let inner_is_bounded = || (1..=loop_length).any(|inner| bound(&path[inner..]).is_some());
        bound(&path).unwrap_or_else(|| {
            if inner_is_bounded() {
                Depth::Within
            } else {
                Depth::Unbounded
            }
        })
    }
}

/// One element on the way up from a node.
struct Level {
    type_key: Option<TypeKey>,
    max_depth: Option<u8>,
}

/// What the outermost `sql:max-depth` on its type makes of the first element of `path`. `None` if
/// there is none.
fn bound(path: &[Level]) -> Option<Depth> {
    let same_type = path
        .iter()
        .filter(|level| level.type_key == path[0].type_key);
    let mut outcome = None;
    for (levels_below, level) in same_type.enumerate() {
        match level.max_depth {
            Some(depth) if levels_below >= usize::from(depth) => outcome = Some(Depth::Past),
            Some(_) => outcome = Some(Depth::Within),
            None => {}
        }
    }
    outcome
}
