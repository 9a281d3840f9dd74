//! Gathers sightings by their cause, so that one edit is one finding.

use std::cmp::Reverse;
use std::ffi::OsStr;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::digest::{self, Digests};
use super::{places, words};
use crate::database::catalog::Catalog;
use crate::diagnostics::Verdict;
use crate::input::source::SpanKey;
use crate::verify::compare::{Difference, Gained, Lost, Pair, Pairs, Retyping, Sighting};
use crate::verify::example::{Effect, Mismatch};
use crate::view::{Rows, TypeKey};

/// One difference of one declared node.
pub struct NodeChange<'a> {
    /// Wherever the node is used, the plainest first. Never empty.
    pub sightings: Vec<&'a Sighting<'a>>,
    /// For a retyping, an ordinary query that shows it at the first of them.
    pub mismatch: Option<Mismatch>,
}

impl<'a> NodeChange<'a> {
    pub fn first(&self) -> &'a Sighting<'a> {
        self.sightings[0]
    }
}

/// What one finding reports.
pub struct Cause<'a> {
    pub kind: CauseKind<'a>,
    /// Never empty.
    pub changes: Vec<NodeChange<'a>>,
    /// Part of its fingerprint since version 2 of baselines. For a node that is new in the output,
    /// what it outputs, unless that is the column of its name. For a lost entry point, what the new
    /// entry points output.
    pub digest: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum CauseKind<'a> {
    /// An edit to one node, by the position of its change.
    Node(usize),
    /// An edit to what nodes share: a relationship or a type at this place, or the schema's
    /// namespace.
    Shared(&'a Difference<'a>, Option<SpanKey>),
    /// One node has left the output, and a sibling with the same mapping has come.
    Renamed,
    /// The new schema's annotations are all in a namespace that SQLXML ignores.
    IgnoredAnnotations,
    /// Types that no ordinary query notices.
    HarmlessRetypings,
    /// Datatypes on which only predicates rest.
    UnconfirmedDatatypes,
}

/// Every sighting, with its cause.
pub fn effects<'a>(causes: &[Cause<'a>]) -> Vec<Effect<'a>> {
    let mut effects = Vec::new();
    for (cause, Cause { changes, .. }) in causes.iter().enumerate() {
        let sightings = changes.iter().flat_map(|change| &change.sightings);
        effects.extend(sightings.map(|sighting| Effect { cause, sighting }));
    }
    effects
}

/// Gathers items by their cause, in the order in which the causes first appear.
pub fn gathered<K: Copy + Eq + Hash, T>(items: Vec<(K, T)>) -> Vec<(K, Vec<T>)> {
    let mut positions = FxHashMap::default();
    let mut groups = Vec::new();
    for (cause, item) in items {
        let position = *positions.entry(cause).or_insert(groups.len());
        if position == groups.len() {
            groups.push((cause, Vec::new()));
        }
        groups[position].1.push(item);
    }
    groups
}

/// The worst first. A lost node and a gained one that is the same but for its name are one cause.
pub fn causes<'a>(
    pairs: &Pairs<'a>,
    sightings: &'a [Sighting<'a>],
    catalog: Option<&Catalog>,
) -> Vec<Cause<'a>> {
    let mut changes = Vec::new();
    for sightings in by_node(pairs, sightings) {
        let change = graded(sightings, catalog);
        let kind = shared_kind(pairs, &change).unwrap_or(CauseKind::Node(changes.len()));
        changes.push((kind, change));
    }
    let mut causes: Vec<Cause> = Vec::new();
    let mut unmatched = FxHashMap::default();
    let [mut old_digests, mut new_digests] = pairs.views().map(Digests::new);
    let mut new_entries = FxHashMap::default();
    for (kind, mut changes) in gathered(changes) {
        let sighting = changes[0].first();
        let pair = sighting.pair;
        let node = pair.node();
        let maps_something = node.value.is_some() || node.rows.table(None).is_some();
        let mut digest = None;
        // In each group of siblings, the lost come before the gained.
        match sighting.difference {
            _ if kind == CauseKind::IgnoredAnnotations => {}
            Difference::Lost(Lost::FromOutput) if maps_something => {
                unmatched.insert((pair.group, node.kind, old_digests.of(node)), causes.len());
            }
            Difference::Lost(Lost::Entry) => {
                let in_file = new_entries.entry(pairs.library_of(pair));
                digest.clone_from(in_file.or_insert_with_key(|file| of_new_entries(pairs, *file)));
            }
            Difference::Gained(Gained::InOutput) => {
                let own = new_digests.of(node);
                if let Some(lost) = unmatched.remove(&(pair.group, node.kind, own.clone())) {
                    causes[lost].kind = CauseKind::Renamed;
                    causes[lost].changes.append(&mut changes);
                    continue;
                }
                digest = (!digest::is_plain(node)).then_some(own);
            }
            _ => {}
        }
        causes.push(Cause {
            kind,
            changes,
            digest,
        });
    }
    causes
}

/// The digest of the entry points that only the new view has in one file, if there are any.
fn of_new_entries(pairs: &Pairs, library: Option<&OsStr>) -> Option<String> {
    let only_new = pairs.group(0).iter().filter(|pair| pair.old.is_none());
    let in_file = only_new.filter(|pair| pairs.library_of(pair) == library);
    let nodes: Vec<_> = in_file.filter_map(|pair| pair.new).collect();
    (!nodes.is_empty()).then(|| Digests::new(pairs.new).of_named(&nodes))
}

/// `None` for a change that no other node can share.
fn shared_kind<'a>(pairs: &Pairs<'a>, change: &NodeChange<'a>) -> Option<CauseKind<'a>> {
    use Difference::*;
    let difference = &change.first().difference;
    let is_unannotated =
        pairs.new.ignored_annotations.is_some() && pairs.old.ignored_annotations.is_none();
    let is_harmless = difference.verdict() == Verdict::Retyped && change.mismatch.is_none();
    Some(match difference {
        _ if is_unannotated && follows_from_annotations(difference) => {
            CauseKind::IgnoredAnnotations
        }
        _ if is_harmless => CauseKind::HarmlessRetypings,
        RestsOnDatatype { in_output, .. } if !in_output => CauseKind::UnconfirmedDatatypes,
        Namespace(_) => CauseKind::Shared(difference, None),
        Joins(_) | Fault(_) | Output { .. } | Comparison { .. } | TypeName(_) => {
            let place = places::in_new(pairs, change.first()).key();
            CauseKind::Shared(difference, Some(place))
        }
        _ => return None,
    })
}

/// Whether losing every annotation can bring a difference about. It cannot change a node's name,
/// order or XML type.
fn follows_from_annotations(difference: &Difference) -> bool {
    match difference {
        Difference::Namespace(_) | Difference::ChildOrder { .. } | Difference::TypeName(_) => false,
        Difference::Output { retyping, .. } | Difference::Comparison { retyping, .. } => {
            !matches!(retyping, Retyping::Xml(_))
        }
        _ => true,
    }
}

/// Looks for an ordinary query that notices a retyping. Under two tables, one node may have columns
/// of two types.
fn graded<'a>(mut sightings: Vec<&'a Sighting<'a>>, catalog: Option<&Catalog>) -> NodeChange<'a> {
    let mut mismatch = None;
    if sightings[0].difference.verdict() == Verdict::Retyped {
        for at in 0..sightings.len() {
            mismatch = Mismatch::find(sightings[at].pair, catalog);
            if mismatch.is_some() {
                sightings.swap(0, at);
                break;
            }
        }
    }
    NodeChange {
        sightings,
        mismatch,
    }
}

/// A shared type shows the same difference under each of its parents, and a `ref` repeats its
/// global element's.
fn by_node<'a>(pairs: &Pairs<'a>, sightings: &'a [Sighting<'a>]) -> Vec<Vec<&'a Sighting<'a>>> {
    let mut sightings: Vec<_> = sightings.iter().collect();
    if sightings.len() > 1 {
        let from_wrapper = from_wrapper(pairs);
        sightings.sort_by_key(|sighting| {
            let pair = sighting.pair;
            let verdict = sighting.difference.verdict();
            (Reverse(verdict), pair.inside_hidden, from_wrapper[pair.at])
        });
    }

    let mut groups: Vec<Vec<_>> = Vec::new();
    let mut by_place = FxHashMap::default();
    let mut by_type = FxHashMap::default();
    let mut in_output = FxHashSet::default();
    for sighting in sightings {
        let pair = sighting.pair;
        let difference = &sighting.difference;
        let place = pair.place();
        // Inside a hidden element the same edit is another difference, since there it alters only
        // predicates.
        if !pair.inside_hidden {
            in_output.insert((place, difference.verdict()));
        } else if in_output.contains(&(place, difference.verdict())) {
            continue;
        }
        let of_type =
            type_of(pairs, pair).map(|key| (key, words::subject(pairs, sighting), difference));
        let of_same_type = of_type.as_ref().and_then(|key| by_type.get(key));
        let position = of_same_type.copied().unwrap_or(groups.len());
        let position = *by_place.entry((place, difference)).or_insert(position);
        by_type.extend(of_type.map(|key| (key, position)));
        if position == groups.len() {
            groups.push(Vec::new());
        }
        groups[position].push(sighting);
    }
    groups
}

fn type_of(pairs: &Pairs, pair: &Pair) -> Option<TypeKey> {
    pairs.old.type_of(pair.old?)
}

/// For each pair, whether its path starts at a wrapper. That is an entry point too, but nobody
/// starts a query there.
fn from_wrapper(pairs: &Pairs) -> Vec<bool> {
    let is_wrapper =
        |pair: &&Pair| pair.parent.is_some() && !matches!(pair.node().rows, Rows::Table { .. });
    let wrappers = pairs.all.iter().filter(is_wrapper);
    let types: FxHashSet<_> = wrappers.filter_map(|pair| type_of(pairs, pair)).collect();
    let mut from_wrapper = Vec::with_capacity(pairs.all.len());
    for pair in &pairs.all {
        from_wrapper.push(match pair.parent {
            Some(parent) => from_wrapper[parent],
            None => type_of(pairs, pair).is_some_and(|key| types.contains(&key)),
        });
    }
    from_wrapper
}
