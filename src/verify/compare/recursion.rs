//! Whether two views end their recursions at the same level.
//!
//! A depth depends on the path, which the pairs forget. But `sql:max-depth` counts the levels of
//! one type. So for each pair of types that may be counted differently, every path is followed with
//! just those two counts, of which there are at most 52 each. That takes polynomial time, and needs
//! no budget. A path that another type's depth would end is followed all the same, so where two
//! types in one cycle have depths, a change that cannot show may be found.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::difference::{Difference, Sighting};
use super::pairs::{Change, Pair, Pairs, differs};
use super::search::way_to;
use crate::view::{Depth, Dialect, View};

/// A type of the old view and one of the new, by their numbers.
type Types = Change<usize>;

pub fn compare<'a>(pairs: &'a Pairs<'a>) -> Vec<Sighting<'a>> {
    let recursive = pairs.views().map(recursive_types);
    if recursive.iter().all(FxHashSet::is_empty) {
        return Vec::new();
    }
    // A depth on an element that never contains itself is ignored.
    let mut uses: BTreeMap<Types, Vec<&Pair>> = BTreeMap::new();
    for pair in &pairs.all {
        if let Some([old, new]) = types_of(pairs, pair)
            && (recursive[0].contains(&old) || recursive[1].contains(&new))
        {
            uses.entry([old, new]).or_default().push(pair);
        }
    }
    let partners = [0, 1].map(|side| uses.keys().counts_by(|types| types[side]));
    let graph = Graph {
        pairs,
        parents: pairs.all.iter().into_group_map_by(|pair| pair.children),
        bounded: pairs.views().map(bounded_types),
    };
    let from_xdr = pairs.old.dialect == Dialect::Xdr;
    let mut sightings = Vec::new();
    for (types, uses) in &uses {
        let is_regrouped = partners[0][&types[0]] > 1 || partners[1][&types[1]] > 1;
        let has_other_depth = uses.iter().any(|pair| differs(&depths(pair)));
        if is_regrouped || (has_other_depth && !from_xdr) {
            sightings.extend(graph.partings(*types, uses));
        }
    }
    if from_xdr {
        // One for each cycle of the new view that has a depth, which XDR cannot give.
        let cycle = |pair: &&Pair| pairs.new[pair.new?.content?].cycle;
        let has_depth = |pair: &&Pair| pair.children.is_some() && depths(pair)[1].is_some();
        let bounded = pairs.all.iter().filter(has_depth);
        for pair in bounded.filter(|it| cycle(it).is_some()).unique_by(cycle) {
            sightings.push(Sighting::new(pair, Difference::RecursionAnswered));
        }
    }
    sightings
}

fn recursive_types(view: &View) -> FxHashSet<usize> {
    let recursive = view.contents.iter().filter(|it| it.cycle.is_some());
    recursive.map(|content| content.type_key.0).collect()
}

/// `None` for a pair that no query enters under both views.
fn types_of(pairs: &Pairs, pair: &Pair) -> Option<Types> {
    pair.children?;
    let [old, new] = pairs.contents(pair);
    Some([old?.type_key.0, new?.type_key.0])
}

fn depths(pair: &Pair) -> Change<Option<u8>> {
    pair.nodes().map(|node| node?.max_depth)
}

/// How many elements of one type a path has passed.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Count {
    #[default]
    None,
    /// Some, of which none has a depth.
    Unlimited,
    /// The outermost depth allows this many more.
    Left(u8),
}

/// The position of a path: in a group of siblings, with a count for each view.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct State {
    group: usize,
    counts: [Count; 2],
    /// The first pair on the way at which the views' depths differ and one of them came into force.
    cause: Option<usize>,
}

struct Graph<'a> {
    pairs: &'a Pairs<'a>,
    /// For each group, the pairs whose children it holds.
    parents: HashMap<Option<usize>, Vec<&'a Pair<'a>>>,
    /// For each view, the types that bear a depth in each cycle.
    bounded: Change<HashMap<usize, Vec<usize>>>,
}

impl<'a> Graph<'a> {
    /// For each group, the positions of its pairs that are among `targets` or lead to one.
    fn ways_to(&self, targets: &[&'a Pair<'a>]) -> FxHashMap<usize, BTreeSet<usize>> {
        let mut ways: FxHashMap<usize, BTreeSet<usize>> = FxHashMap::default();
        let mut pending = targets.to_vec();
        while let Some(pair) = pending.pop() {
            let siblings = ways.entry(pair.group).or_default();
            if siblings.is_empty() {
                pending.extend(self.parents.get(&Some(pair.group)).into_iter().flatten());
            }
            siblings.insert(pair.at);
        }
        ways
    }

    /// Where the views part at an element of these types, which `uses` lists: for each cause, its
    /// worst effect.
    fn partings(&self, types: Types, uses: &[&'a Pair<'a>]) -> Vec<Sighting<'a>> {
        let ways = self.ways_to(uses);
        let mut seen = FxHashSet::from_iter([State::default()]);
        // Each state with the pair that leads to it, and the position of the state before.
        let mut states = vec![((State::default(), None), 0)];
        let mut partings = BTreeMap::<_, (bool, _, _)>::new();
        for position in 0.. {
            let Some(&((state, _), _)) = states.get(position) else {
                break;
            };
            for &at in ways.get(&state.group).into_iter().flatten() {
                let pair = &self.pairs.all[at];
                let (next, [old, new]) = self.step(state, pair, types);
                if old == Depth::Within && new == Depth::Within {
                    if seen.insert(next) {
                        states.push(((next, Some(pair)), position));
                    }
                } else if old != new && types_of(self.pairs, pair) == Some(types) {
                    let was_refused = old == Depth::Unbounded;
                    let known = partings.get(&next.cause);
                    if known.is_none_or(|(known_refused, ..)| *known_refused && !was_refused) {
                        partings.insert(next.cause, (was_refused, position, pair));
                    }
                }
            }
        }
        let mut sightings = Vec::new();
        for (cause, (was_refused, position, last)) in partings {
            // That a recursion of XDR is now answered is reported once for its cycle.
            if was_refused && self.pairs.old.dialect == Dialect::Xdr {
                continue;
            }
            let pair = cause.map_or(last, |at| &self.pairs.all[at]);
            let depth = depths(pair);
            let difference = match cause {
                Some(_) => Difference::MaxDepth { depth, was_refused },
                None => Difference::RecursiveType { was_refused },
            };
            let way = way_to(&states, position).into_iter();
            sightings.push(Sighting {
                pair,
                difference,
                path: way.filter_map(|(_, pair)| pair).chain([last]).collect(),
            });
        }
        sightings
    }

    /// Enters a pair. Returns the state inside it, and what becomes of it in each view.
    fn step(&self, state: State, pair: &Pair, types: Types) -> (State, Change<Depth>) {
        let mut next = state;
        next.group = pair.children.unwrap_or(state.group);
        let mut fates = [Depth::Within; 2];
        for (side, content) in self.pairs.contents(pair).into_iter().enumerate() {
            let Some(content) = content.filter(|it| it.type_key.0 == types[side]) else {
                continue;
            };
            let cycle = content.cycle;
            match (state.counts[side], depths(pair)[side]) {
                (Count::Left(0), _) if cycle.is_some() => fates[side] = Depth::Past,
                (Count::Left(left), _) => next.counts[side] = Count::Left(left.saturating_sub(1)),
                (_, Some(depth)) => {
                    next.counts[side] = Count::Left(depth.saturating_sub(1));
                    if differs(&depths(pair)) {
                        next.cause.get_or_insert(pair.at);
                    }
                }
                (Count::None, None) => next.counts[side] = Count::Unlimited,
                (Count::Unlimited, None) => {
                    let bounded = cycle.and_then(|cycle| self.bounded[side].get(&cycle));
                    let has_other_bound = bounded.is_some_and(|all| *all != [types[side]]);
                    if cycle.is_some() && !has_other_bound {
                        fates[side] = Depth::Unbounded;
                    }
                }
            }
        }
        (next, fates)
    }
}

fn bounded_types(view: &View) -> HashMap<usize, Vec<usize>> {
    let bounded = view.places().filter(|place| place.node.max_depth.is_some());
    let contents = bounded.filter_map(|place| Some(&view[place.node.content?]));
    let types = contents.filter_map(|content| Some((content.cycle?, content.type_key.0)));
    types.unique().into_group_map()
}
