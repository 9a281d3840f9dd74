//! Breadth-first searches that remember how they reached each place.

use rustc_hash::FxHashSet;

use crate::view::{Kind, Node, View};

/// Whether a query can step into a node, and return what is in it.
pub fn is_open(node: &Node) -> bool {
    node.kind == Kind::Element && !node.hidden && node.fault.is_none()
}

/// Whether an element with these children outputs only valid attributes.
pub fn is_leaf(children: &[Node]) -> bool {
    let mut shown = children.iter().filter(|node| !node.hidden);
    shown.all(|node| node.kind == Kind::Attribute && node.fault.is_none())
}

/// The way to `reached[at]`, without the start. Each entry has the position of the one before it.
pub fn way_to<T: Copy>(reached: &[(T, usize)], mut at: usize) -> Vec<T> {
    let mut way = Vec::new();
    while at > 0 {
        way.push(reached[at].0);
        at = reached[at].1;
    }
    way.reverse();
    way
}

/// The paths from below `top` to the nodes that are wanted, the shortest first. The search looks at
/// no more than `reach` nodes, and only at those that are open.
pub fn paths_below<'a>(
    view: &'a View,
    top: &'a Node,
    reach: usize,
    is_open: fn(&Node) -> bool,
    is_wanted: impl Fn(&Node) -> bool,
) -> impl Iterator<Item = Vec<&'a Node>> {
    let mut reached = vec![(top, 0)];
    let mut entered = FxHashSet::default();
    let visit = move |at: usize| {
        let (node, _) = *reached.get(at)?;
        if entered.insert(node.content) {
            let children = view.children(node).iter().take(reach);
            reached.extend(children.filter(|it| is_open(it)).map(|child| (child, at)));
        }
        Some((at > 0 && is_wanted(node)).then(|| way_to(&reached, at)))
    };
    (0..reach).map_while(visit).flatten()
}
