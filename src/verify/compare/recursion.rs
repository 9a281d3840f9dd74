//! Whether two views end their recursions at the same level.
//!
//! A depth depends on the path, which the pairs forget. But `sql:max-depth` counts the levels of
//! one type. So for each pair of types that may be counted differently, every path is followed with
//! just those two counts, of which there are at most 52 each. That takes polynomial time, and needs
//! no budget. A path that another type's depth would end is followed all the same, so where two
//! types in one cycle have depths, a change that cannot show may be found.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::difference::{Change, Difference, Sighting};
use super::pairs::{Pair, Pairs};
use crate::view::{Depth, Dialect, Node, View};

/// A type of the old view and one of the new, by their numbers.
type Types = [usize; 2];

pub fn compare<'a>(pairs: &Pairs<'a>) -> Vec<Sighting<'a>> {
    let recursive = pairs.views().map(recursive_types);
    if recursive.iter().all(FxHashSet::is_empty) {
        return Vec::new();
    }
    // A depth on an element that never contains itself is ignored.
    let mut uses: BTreeMap<Types, Vec<usize>> = BTreeMap::new();
    for (at, pair) in pairs.all.iter().enumerate() {
        if let Some([old, new]) = types_of(pairs, pair)
            && (recursive[0].contains(&old) || recursive[1].contains(&new))
        {
            uses.entry([old, new]).or_default().push(at);
        }
    }
    let mut partners = [FxHashMap::default(), FxHashMap::default()];
    for [old, new] in uses.keys() {
        *partners[0].entry(*old).or_insert(0) += 1;
        *partners[1].entry(*new).or_insert(0) += 1;
    }

    let from_xdr = pairs.old.dialect == Dialect::Xdr;
    let graph = Graph::new(pairs);
    let mut sightings = Vec::new();
    for (types, uses) in &uses {
        let is_regrouped = partners[0][&types[0]] > 1 || partners[1][&types[1]] > 1;
        let has_other_depth = uses.iter().any(|at| depths(&pairs.all[*at]).differs());
        if is_regrouped || (has_other_depth && !from_xdr) {
            sightings.extend(graph.partings(*types, uses));
        }
    }
    if from_xdr {
        sightings.extend(answered(pairs));
    }
    sightings
}

fn recursive_types(view: &View) -> FxHashSet<usize> {
    let recursive = view
        .contents
        .iter()
        .filter(|content| content.cycle.is_some());
    recursive.map(|content| content.type_key.0).collect()
}

fn type_of(view: &View, node: Option<&Node>) -> Option<usize> {
    Some(view[node?.content?].type_key.0)
}

/// `None` for a pair that no query enters under both views.
fn types_of(pairs: &Pairs, pair: &Pair) -> Option<Types> {
    pair.children?;
    Some([type_of(pairs.old, pair.old)?, type_of(pairs.new, pair.new)?])
}

fn depths(pair: &Pair) -> Change<Option<u8>> {
    Change::new(pair.old, pair.new).map(|node| node?.max_depth)
}

/// One sighting for each cycle of the new view that has a depth, which XDR cannot give.
fn answered<'a>(pairs: &Pairs<'a>) -> Vec<Sighting<'a>> {
    let mut cycles = FxHashSet::default();
    let mut sightings = Vec::new();
    for (at, pair) in pairs.all.iter().enumerate() {
        let cycle = pair.new.and_then(|new| pairs.new[new.content?].cycle);
        let has_depth = pair.children.is_some() && depths(pair).new.is_some();
        if has_depth && cycle.is_some() && cycles.insert(cycle) {
            sightings.push(Sighting {
                pair: at,
                difference: Difference::RecursionAnswered,
                path: Vec::new(),
            });
        }
    }
    sightings
}

/// How many elements of one type a path has passed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Count {
    None,
    /// Some, of which none has a depth.
    Unlimited,
    /// The outermost depth allows this many more.
    Left(u8),
}

/// The position of a path: in a group of siblings, with a count for each view.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    group: usize,
    counts: [Count; 2],
    /// The first pair on the way at which the views' depths differ and one of them came into force.
    cause: Option<usize>,
}

struct Graph<'p, 'a> {
    pairs: &'p Pairs<'a>,
    /// For each group, the pairs whose children it holds.
    parents: Vec<Vec<usize>>,
    /// For each view, the types that bear a depth in each cycle.
    bounded: [FxHashMap<usize, BTreeSet<usize>>; 2],
}

impl<'p, 'a> Graph<'p, 'a> {
    fn new(pairs: &'p Pairs<'a>) -> Self {
        let mut parents = vec![Vec::new(); pairs.groups.len()];
        for (at, pair) in pairs.all.iter().enumerate() {
            if let Some(group) = pair.children {
                parents[group].push(at);
            }
        }
        Self {
            pairs,
            parents,
            bounded: pairs.views().map(bounded_types),
        }
    }

    /// For each group, its pairs that are among `targets` or lead to one.
    fn ways_to(&self, targets: &[usize]) -> FxHashMap<usize, BTreeSet<usize>> {
        let mut ways: FxHashMap<usize, BTreeSet<usize>> = FxHashMap::default();
        let mut pending = targets.to_vec();
        while let Some(at) = pending.pop() {
            let group = self.pairs.group_of(at);
            let siblings = ways.entry(group).or_default();
            if siblings.is_empty() {
                pending.extend(&self.parents[group]);
            }
            siblings.insert(at);
        }
        ways
    }

    /// Where the views part at an element of these types, which `uses` lists: for each cause, its
    /// worst effect.
    fn partings(&self, types: Types, uses: &[usize]) -> Vec<Sighting<'a>> {
        let ways = self.ways_to(uses);
        let start = State {
            group: 0,
            counts: [Count::None; 2],
            cause: None,
        };
        let mut seen = FxHashSet::from_iter([start]);
        // Each with the position of the state before it, and the pair in between.
        let mut states = vec![(start, None)];
        let mut partings: BTreeMap<Option<usize>, (bool, Vec<usize>)> = BTreeMap::new();
        for position in 0.. {
            let Some(&(state, _)) = states.get(position) else {
                break;
            };
            for &at in ways.get(&state.group).into_iter().flatten() {
                let (next, [old, new]) = self.step(state, at, types);
                if old == Depth::Within && new == Depth::Within {
                    if seen.insert(next) {
                        states.push((next, Some((position, at))));
                    }
                } else if old != new && types_of(self.pairs, &self.pairs.all[at]) == Some(types) {
                    let was_refused = old == Depth::Unbounded;
                    let known = partings.get(&next.cause);
                    if known.is_none_or(|(known_refused, _)| *known_refused && !was_refused) {
                        partings.insert(next.cause, (was_refused, path(&states, position, at)));
                    }
                }
            }
        }
        let sighting = |(cause, (was_refused, path))| self.sighting(cause, was_refused, path);
        partings.into_iter().filter_map(sighting).collect()
    }

    /// Enters a pair. Returns the state inside it, and what becomes of it in each view.
    fn step(&self, state: State, at: usize, types: Types) -> (State, [Depth; 2]) {
        let pair = &self.pairs.all[at];
        let mut next = state;
        next.group = pair.children.unwrap_or(state.group);
        let mut fates = [Depth::Within; 2];
        for (side, node) in pair.nodes().into_iter().enumerate() {
            let view = self.pairs.views()[side];
            let Some(node) = node else { continue };
            if type_of(view, Some(node)) != Some(types[side]) {
                continue;
            }
            let cycle = node.content.and_then(|id| view[id].cycle);
            match (state.counts[side], node.max_depth) {
                (Count::Left(0), _) if cycle.is_some() => fates[side] = Depth::Past,
                (Count::Left(left), _) => next.counts[side] = Count::Left(left.saturating_sub(1)),
                (_, Some(depth)) => {
                    next.counts[side] = Count::Left(depth.saturating_sub(1));
                    if depths(pair).differs() {
                        next.cause.get_or_insert(at);
                    }
                }
                (Count::None, None) => next.counts[side] = Count::Unlimited,
                (Count::Unlimited, None) => {
                    if cycle.is_some_and(|cycle| !self.has_other_bound(side, cycle, types[side])) {
                        fates[side] = Depth::Unbounded;
                    }
                }
            }
        }
        (next, fates)
    }

    fn has_other_bound(&self, side: usize, cycle: usize, own: usize) -> bool {
        let mut bounded = self.bounded[side].get(&cycle).into_iter().flatten();
        bounded.any(|other| *other != own)
    }

    fn sighting(
        &self,
        cause: Option<usize>,
        was_refused: bool,
        path: Vec<usize>,
    ) -> Option<Sighting<'a>> {
        // That a recursion of XDR is now answered is reported once for its cycle.
        if was_refused && self.pairs.old.dialect == Dialect::Xdr {
            return None;
        }
        let difference = match cause {
            Some(cause) => Difference::MaxDepth {
                depth: depths(&self.pairs.all[cause]),
                was_refused,
            },
            None => Difference::RecursiveType { was_refused },
        };
        Some(Sighting {
            pair: cause.or(path.last().copied())?,
            difference,
            path,
        })
    }
}

fn bounded_types(view: &View) -> FxHashMap<usize, BTreeSet<usize>> {
    let mut bounded: FxHashMap<usize, BTreeSet<usize>> = FxHashMap::default();
    for place in view.places() {
        if let (Some(id), Some(_)) = (place.node.content, place.node.max_depth)
            && let Some(cycle) = view[id].cycle
        {
            bounded
                .entry(cycle)
                .or_default()
                .insert(view[id].type_key.0);
        }
    }
    bounded
}

/// The pairs that lead to the state at `position`, and then `last`.
fn path(
    states: &[(State, Option<(usize, usize)>)],
    mut position: usize,
    last: usize,
) -> Vec<usize> {
    let mut path = vec![last];
    while let Some((before, at)) = states[position].1 {
        path.push(at);
        position = before;
    }
    path.reverse();
    path
}
