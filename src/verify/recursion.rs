//! How far two views unroll their recursive elements.
//!
//! Depth depends on the path, which the comparison of graphs forgets. So that only raises doubts, and each is settled
//! by unrolling the two views side by side.

use rustc_hash::{FxHashMap, FxHashSet};

use super::aspects::{Difference, Shown, changed};
use super::pairs::Comparison;
use crate::diagnostics::Verdict;
use crate::view::{Depth, Dialect, Node, TypeKey, View};

/// The work of unrolling, in nodes on the paths tried. A doubt that is still open after it counts as a difference.
const UNROLLING_BUDGET: usize = 2_000_000;

pub struct Recursion<'a> {
    views: [&'a View; 2],
    /// The types that can contain themselves, in each view.
    recursive: [FxHashSet<TypeKey>; 2],
    /// For each view, the type in the other that each of its recursive types was first paired with.
    partners: [FxHashMap<TypeKey, TypeKey>; 2],
    /// The cycles of the new view that have had their note.
    noted: FxHashSet<Option<usize>>,
    /// The pairs at which the views may stop at different levels, with the cause.
    doubts: Vec<(usize, String)>,
}

impl<'a> Recursion<'a> {
    pub fn new(old: &'a View, new: &'a View) -> Self {
        let types = |view: &View| {
            view.contents
                .iter()
                .filter(|content| content.cycle.is_some())
                .map(|content| content.type_key)
                .collect()
        };
        Self {
            views: [old, new],
            recursive: [types(old), types(new)],
            partners: Default::default(),
            noted: FxHashSet::default(),
            doubts: Vec::new(),
        }
    }

    /// Looks at the two nodes of the pair `at`.
    pub fn compare(
        &mut self,
        at: usize,
        [old, new]: [&Node; 2],
        label: impl Fn() -> String,
    ) -> Option<Difference> {
        let (a, b) = (&self.views[0][old.content?], &self.views[1][new.content?]);
        // A depth on an element that never contains itself is ignored.
        if !self.recursive[0].contains(&a.type_key) && !self.recursive[1].contains(&b.type_key) {
            return None;
        }
        // Depth counts the levels of one type, so two views that unfold alike can still stop at different levels.
        let forward = *self.partners[0].entry(a.type_key).or_insert(b.type_key) == b.type_key;
        let backward = *self.partners[1].entry(b.type_key).or_insert(a.type_key) == a.type_key;
        let from_xdr = self.views[0].dialect == Dialect::Xdr;
        if old.max_depth != new.max_depth && !from_xdr {
            self.doubts.push((
                at,
                changed(&label(), "sql:max-depth", old.max_depth, new.max_depth),
            ));
        } else if !(backward && (forward || from_xdr)) {
            self.doubts.push((
                at,
                format!("{old} now has another type, so its recursion ends elsewhere"),
            ));
        }
        let first = from_xdr && new.max_depth.is_some() && self.noted.insert(b.cycle);
        let message = || {
            format!(
                "queries that reach the recursion at {} are now answered",
                label()
            )
        };
        first.then(|| Difference::new(Verdict::Added, Shown::Itself, message()))
    }

    /// The doubts that turn out to be differences, each with its pair.
    pub fn settle(self, comparison: &Comparison) -> Vec<(usize, Difference)> {
        let mut budget = UNROLLING_BUDGET;
        let settled = self.doubts.into_iter().filter_map(|(at, message)| {
            let (verdict, path) = unroll(comparison, at, &mut budget)?;
            // That an XDR recursion is now answered has had its note.
            let told = verdict == Verdict::Added && comparison.old.dialect == Dialect::Xdr;
            (!told).then(|| {
                (
                    at,
                    Difference {
                        path,
                        ..Difference::new(verdict, Shown::Depth, message)
                    },
                )
            })
        });
        settled.collect()
    }
}

/// The worst way in which the views part on a path through the pair `doubtful`, and that path.
fn unroll(
    comparison: &Comparison,
    doubtful: usize,
    budget: &mut usize,
) -> Option<(Verdict, Vec<usize>)> {
    let pairs = &comparison.pairs;
    let spent = Some((Verdict::Different, Vec::new()));
    if *budget == 0 {
        return spent;
    }
    // Depth first, from the shortest path on: two views that part at level 50 do so on the first path that gets there.
    let shortest = comparison.path_to(doubtful);
    let nested = |group: usize, level: usize| {
        let mut found: Vec<_> = comparison.groups[group]
            .clone()
            .filter(|at| pairs[*at].children.is_some())
            .collect();
        let preferred = shortest.get(level).unwrap_or(&doubtful);
        found.sort_by_key(|at| at == preferred);
        found.into_iter().map(move |at| (at, level))
    };
    let mut other_entries = comparison.groups[0]
        .clone()
        .filter(|at| *at != shortest[0])
        .map(|at| (at, 0));
    let (mut pending, mut path, mut added) = (vec![(shortest[0], 0)], Vec::new(), None);
    while let Some((at, level)) = pending.pop().or_else(|| other_entries.next()) {
        path.truncate(level);
        path.push(at);
        let children = pairs[at].children;
        *budget = budget.saturating_sub(
            path.len() + children.map_or(0, |group| comparison.groups[group].len()),
        );
        if *budget == 0 {
            return spent;
        }
        let ancestry = || path.iter().rev().map(|at| &pairs[*at]);
        let old = comparison.old.depth(ancestry().filter_map(|pair| pair.old));
        match (
            old,
            comparison.new.depth(ancestry().filter_map(|pair| pair.new)),
        ) {
            (Depth::Within, Depth::Within) => pending.extend(
                children
                    .into_iter()
                    .flat_map(|group| nested(group, level + 1)),
            ),
            (old, new) if old == new || !path.contains(&doubtful) => {}
            (Depth::Unbounded, _) => added = added.or_else(|| Some((Verdict::Added, path.clone()))),
            _ => return Some((Verdict::Different, path)),
        }
    }
    added
}
