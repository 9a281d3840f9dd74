//! Gathers sightings by their cause, so that one edit is one finding.

use std::cmp::Reverse;

use std::ffi::OsStr;

use rustc_hash::{FxHashMap, FxHashSet};

use super::digest::{self, Digests};
use super::{grade, places, words};
use crate::database::catalog::Catalog;
use crate::diagnostics::Verdict;
use crate::input::source::SpanKey;
use crate::verify::compare::{Difference, Gained, Lost, Pair, Pairs, Retyping, Sighting};
use crate::verify::example::{self, Mismatch};
use crate::view::Rows;

/// One difference of one declared node.
pub struct NodeChange<'s, 'a> {
    /// Wherever the node is used, the plainest first. Never empty.
    pub sightings: Vec<&'s Sighting<'a>>,
    /// For a retyping, an ordinary query that shows it at the first of them.
    pub mismatch: Option<Mismatch>,
}

impl<'s, 'a> NodeChange<'s, 'a> {
    pub fn first(&self) -> &'s Sighting<'a> {
        self.sightings[0]
    }
}

/// What one finding reports.
pub struct Cause<'s, 'a> {
    pub kind: CauseKind<'s, 'a>,
    /// Never empty.
    pub changes: Vec<NodeChange<'s, 'a>>,
    /// Part of its fingerprint since version 2 of baselines. For a node that is new in the output,
    /// what it outputs, unless that is the column of its name. For a lost entry point, what the new
    /// entry points output.
    pub digest: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum CauseKind<'s, 'a> {
    /// An edit to one node.
    Node,
    /// An edit to what nodes share: a relationship or a type at this place, or the schema's
    /// namespace.
    Shared(&'s Difference<'a>, Option<SpanKey>),
    /// One node has left the output, and a sibling with the same mapping has come.
    Renamed,
    /// The new schema's annotations are all in a namespace that SQLXML ignores.
    IgnoredAnnotations,
    /// Types that no ordinary query notices.
    HarmlessRetypings,
    /// Datatypes on which only predicates rest.
    UnconfirmedDatatypes,
}

/// The worst first.
pub fn causes<'s, 'a>(
    pairs: &Pairs<'a>,
    sightings: &'s [Sighting<'a>],
    catalog: Option<&Catalog>,
) -> Vec<Cause<'s, 'a>> {
    let mut causes: Vec<Cause> = Vec::new();
    let mut positions = FxHashMap::default();
    for sightings in by_node(pairs, sightings) {
        let change = graded(pairs, sightings, catalog);
        let kind = kind(pairs, &change);
        let mut position = causes.len();
        if kind != CauseKind::Node {
            position = *positions.entry(kind).or_insert(position);
        }
        match causes.get_mut(position) {
            Some(cause) => cause.changes.push(change),
            None => causes.push(Cause {
                kind,
                changes: vec![change],
                digest: None,
            }),
        }
    }
    join_renamed(pairs, causes)
}

/// Makes one cause of a lost node and a gained one that is the same but for its name.
fn join_renamed<'s, 'a>(pairs: &Pairs<'a>, causes: Vec<Cause<'s, 'a>>) -> Vec<Cause<'s, 'a>> {
    let mut joined: Vec<Cause> = Vec::new();
    let mut unmatched = FxHashMap::default();
    let [mut old_digests, mut new_digests] = pairs.views().map(Digests::new);
    let mut new_entries = FxHashMap::default();
    for mut cause in causes {
        let sighting = cause.changes[0].first();
        let pair = &pairs.all[sighting.pair];
        let node = pair.node();
        let maps_something = node.value.is_some() || node.rows.table(None).is_some();
        // In each group of siblings, the lost come before the gained.
        match sighting.difference {
            _ if cause.kind != CauseKind::Node => {}
            Difference::Lost(Lost::FromOutput) if maps_something => {
                unmatched.insert((pair.parent, node.kind, old_digests.of(node)), joined.len());
            }
            Difference::Lost(Lost::Entry) => {
                let library = pairs.library_of(pair);
                let digest = new_entries
                    .entry(library)
                    .or_insert_with(|| of_new_entries(pairs, library));
                cause.digest.clone_from(digest);
            }
            Difference::Gained(Gained::InOutput) => {
                let digest = new_digests.of(node);
                if let Some(position) = unmatched.remove(&(pair.parent, node.kind, digest.clone()))
                {
                    joined[position].kind = CauseKind::Renamed;
                    joined[position].changes.append(&mut cause.changes);
                    continue;
                }
                cause.digest = (!digest::is_plain(node)).then_some(digest);
            }
            _ => {}
        }
        joined.push(cause);
    }
    joined
}

/// The digest of the entry points that only the new view has in one file, if there are any.
fn of_new_entries(pairs: &Pairs, library: Option<&OsStr>) -> Option<String> {
    let only_new = pairs.group(0).iter().filter(|pair| pair.old.is_none());
    let in_file = only_new.filter(|pair| pairs.library_of(pair) == library);
    let nodes: Vec<_> = in_file.filter_map(|pair| pair.new).collect();
    (!nodes.is_empty()).then(|| Digests::new(pairs.new).of_named(&nodes))
}

fn kind<'s, 'a>(pairs: &Pairs<'a>, change: &NodeChange<'s, 'a>) -> CauseKind<'s, 'a> {
    let difference = &change.first().difference;
    let is_unannotated =
        pairs.new.ignored_annotations.is_some() && pairs.old.ignored_annotations.is_none();
    match difference {
        _ if is_unannotated && follows_from_annotations(difference) => {
            CauseKind::IgnoredAnnotations
        }
        Difference::Comparison {
            is_retyping: true, ..
        } if change.mismatch.is_none() => CauseKind::HarmlessRetypings,
        Difference::RestsOnDatatype {
            in_output: false, ..
        } => CauseKind::UnconfirmedDatatypes,
        Difference::Namespace(_) => CauseKind::Shared(difference, None),
        Difference::Join(_)
        | Difference::JoinChain(_)
        | Difference::Fault(_)
        | Difference::Output { .. }
        | Difference::Comparison { .. }
        | Difference::TypeName(_) => {
            let place = places::in_new(pairs, change.first()).key();
            CauseKind::Shared(difference, Some(place))
        }
        _ => CauseKind::Node,
    }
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
fn graded<'s, 'a>(
    pairs: &Pairs<'a>,
    mut sightings: Vec<&'s Sighting<'a>>,
    catalog: Option<&Catalog>,
) -> NodeChange<'s, 'a> {
    let mismatch_at = |pair: &Pair| {
        let value = pair.new?.value.as_ref()?;
        let table = pair.table(1)?;
        let actual = catalog.and_then(|catalog| catalog.column_type(table, &value.column));
        example::mismatch(pair.old?.value.as_ref()?, value, actual.as_ref())
    };
    let mut mismatch = None;
    if grade::verdict(&sightings[0].difference) == Verdict::Retyped {
        for at in 0..sightings.len() {
            mismatch = mismatch_at(&pairs.all[sightings[at].pair]);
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
fn by_node<'s, 'a>(pairs: &Pairs<'a>, sightings: &'s [Sighting<'a>]) -> Vec<Vec<&'s Sighting<'a>>> {
    let mut sightings: Vec<_> = sightings.iter().collect();
    if sightings.len() > 1 {
        let from_wrapper = from_wrapper(pairs);
        sightings.sort_by_key(|sighting| {
            let verdict = grade::verdict(&sighting.difference);
            (
                Reverse(verdict),
                pairs.all[sighting.pair].inside_hidden,
                from_wrapper[sighting.pair],
            )
        });
    }

    let mut groups: Vec<Vec<_>> = Vec::new();
    let mut by_place = FxHashMap::default();
    let mut by_type = FxHashMap::default();
    let mut in_output = FxHashSet::default();
    for sighting in sightings {
        let pair = &pairs.all[sighting.pair];
        let difference = &sighting.difference;
        let place = pair.place();
        // Inside a hidden element the same edit is another difference, since there it alters only
        // predicates.
        if !pair.inside_hidden {
            in_output.insert((place, grade::verdict(difference)));
        } else if in_output.contains(&(place, grade::verdict(difference))) {
            continue;
        }
        let of_type =
            type_of(pairs, pair).map(|key| (key, words::subject(pairs, sighting), difference));
        let known = match by_place.get(&(place, difference)) {
            Some(position) => Some(position),
            None => of_type.as_ref().and_then(|key| by_type.get(key)),
        };
        let position = known.copied().unwrap_or(groups.len());
        if position == groups.len() {
            groups.push(Vec::new());
        }
        groups[position].push(sighting);
        by_place.insert((place, difference), position);
        if let Some(key) = of_type {
            by_type.insert(key, position);
        }
    }
    groups
}

fn type_of(pairs: &Pairs, pair: &Pair) -> Option<usize> {
    Some(pairs.old[pair.old?.content?].type_key.0)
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
