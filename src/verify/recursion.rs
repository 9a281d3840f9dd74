//! How far two views unroll their recursive elements.

use rustc_hash::{FxHashMap, FxHashSet};

use super::aspects::{Difference, Shown, or_else};
use crate::outcome::Verdict;
use crate::view::{Dialect, Node, TypeKey, View};

pub struct Recursion<'a> {
    views: [&'a View; 2],
    /// The types that can contain themselves, in each view.
    recursive: [FxHashSet<TypeKey>; 2],
    /// For each view, the type in the other that each of its recursive types was first paired with.
    partners: [FxHashMap<TypeKey, TypeKey>; 2],
    /// The cycles of the new view that have had their note.
    noted: FxHashSet<Option<usize>>,
}

impl<'a> Recursion<'a> {
    pub fn new(old: &'a View, new: &'a View) -> Self {
        let types = |view: &View| {
            view.contents.iter().filter(|content| content.cycle.is_some()).map(|content| content.type_key).collect()
        };
        Self {
            views: [old, new],
            recursive: [types(old), types(new)],
            partners: Default::default(),
            noted: FxHashSet::default(),
        }
    }

    pub fn compare(&mut self, old: &Node, new: &Node, label: impl Fn() -> String) -> Option<Difference> {
        let (a, b) = (&self.views[0][old.content?], &self.views[1][new.content?]);
        // A depth on an element that never contains itself is ignored.
        if !self.recursive[0].contains(&a.type_key) && !self.recursive[1].contains(&b.type_key) {
            return None;
        }
        if self.views[0].dialect == Dialect::Xdr {
            let message = || format!("queries that reach the recursion at {} are now answered", label());
            let first = new.max_depth.is_some() && self.noted.insert(b.cycle);
            return first.then(|| Difference::new(Verdict::Added, Shown::Itself, message()));
        }
        if old.max_depth != new.max_depth {
            let [before, after] = [old, new].map(|node| or_else(node.max_depth, "absent"));
            return Some(Difference::harmful(
                Shown::Depth,
                format!("the sql:max-depth of {} is now {after}, not {before}", label()),
            ));
        }
        // Depth counts the levels of one type, so two views that unfold alike can still stop at different levels.
        let forward = *self.partners[0].entry(a.type_key).or_insert(b.type_key) == b.type_key;
        let backward = *self.partners[1].entry(b.type_key).or_insert(a.type_key) == a.type_key;
        let message =
            || format!("the recursion of {old} runs through other types, so sql:max-depth can end it elsewhere");
        (!(forward && backward)).then(|| Difference::harmful(Shown::Depth, message()))
    }
}
