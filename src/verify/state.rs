//! The state of a difference: all that a baseline accepts along with its finding.
//!
//! A finding names one node and one of its aspects. An edit could otherwise hide behind it in three
//! ways, and the state covers each: another aspect of the node, content below it that was not
//! compared, and another path that leads to the same declaration.

use std::cell::OnceCell;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::compare::{Pair, Pairs, Place, Sighting};
use crate::diagnostics::State;
use crate::options::Options;
use crate::view::{Fact, Kind, Node, View, for_each_component};

/// The states of the declarations that differ.
#[derive(Default)]
pub struct States {
    by_place: FxHashMap<Place, State>,
    /// Every `sql:max-depth` that differs. Any of them can decide where a recursion ends.
    pub of_depths: State,
}

impl States {
    /// A brief report needs none.
    pub fn new<D>(pairs: &Pairs, sightings: &[Sighting<D>], options: &Options) -> Self {
        let mut states = Self::default();
        if sightings.is_empty() || options.brief {
            return states;
        }
        let above = paths_to_groups(pairs);
        let below = [OnceCell::new(), OnceCell::new()];
        for pair in sightings.iter().map(|it| it.pair).unique_by(|pair| pair.at) {
            let paths = above[pair.group];
            let mut parts = vec![paths, changed_facts(pair), position(pairs, pair)];
            // Under another table, the comparison of the content leaves some of it out.
            let is_compared = pair.children.is_some() && pair.table(0) == pair.table(1);
            if !is_compared {
                let side = usize::from(pair.new.is_some());
                let view = pairs.views()[side];
                let content = pair.nodes()[side].and_then(|node| node.content);
                parts.extend(content.map(|id| below[side].get_or_init(|| contents(view))[id.0]));
            }
            *states.by_place.entry(pair.place()).or_default() += State::of(parts);
        }
        for pair in &pairs.all {
            let [old, new] = pair.nodes().map(|node| node?.max_depth);
            if pair.children.is_some() && old != new {
                let paths = above[pair.group];
                let depth = new.unwrap_or_default();
                states.of_depths += State::of([format!("{paths} {} {depth}", pair.node())]);
            }
        }
        states
    }

    /// The state of a pair's declarations, wherever they are used.
    pub fn of(&self, pair: &Pair) -> State {
        let state = self.by_place.get(&pair.place());
        state.copied().unwrap_or_default()
    }
}

fn digest<'f>(facts: impl IntoIterator<Item = &'f Fact>) -> State {
    let facts = facts.into_iter();
    facts.map(|(topic, said)| State::of([*topic, said])).sum()
}

/// What only one of the two nodes says. An edit that is made to both schemas leaves it unchanged.
fn changed_facts(pair: &Pair) -> State {
    let [old, new] = pair.nodes().map(|it| it.map_or(Vec::new(), Node::facts));
    let lost = digest(old.iter().filter(|fact| !new.contains(fact)));
    let gained = digest(new.iter().filter(|fact| !old.contains(fact)));
    State::of([lost, gained])
}

/// For an element that only the new view outputs, the one that it follows. Order is compared only
/// among those that both views output.
fn position(pairs: &Pairs, pair: &Pair) -> State {
    let parent = pairs.parent(pair).and_then(|parent| parent.new);
    let (Some(node), Some(parent)) = (pair.new, parent) else {
        return State::default();
    };
    if node.kind == Kind::Attribute || node.hidden || pair.old.is_some_and(|old| !old.hidden) {
        return State::default();
    }
    // Siblings are in one slice, so their addresses are in their order.
    let siblings = pairs.new.children(parent);
    let at = siblings.partition_point(|sibling| std::ptr::from_ref(sibling) < node);
    // In a load, an outermost element may appear here without being declared here.
    if siblings.get(at).is_none_or(|own| !std::ptr::eq(own, node)) {
        return State::default();
    }
    let mut earlier = siblings[..at].iter();
    State::of(earlier.rfind(|sibling| sibling.kind == Kind::Element && !sibling.hidden))
}

/// The edges that leave a vertex: what each says, and the vertex that it leads to, if any.
type Edges = Vec<(State, Option<usize>)>;

/// For each content of a view, a digest of all that is in it, at any depth.
fn contents(view: &View) -> Vec<State> {
    let mut graph = Vec::new();
    for content in &view.contents {
        let mut edges = vec![(digest(&content.facts()), None)];
        for node in &content.nodes {
            let said = State::of([digest(&node.facts())]);
            edges.push((said, node.content.map(|id| id.0)));
        }
        graph.push(edges);
    }
    digest_reachable(&graph)
}

/// For each group of siblings, a digest of the paths that lead to it.
fn paths_to_groups(pairs: &Pairs) -> Vec<State> {
    let mut graph = vec![Edges::new(); pairs.groups.len()];
    for pair in &pairs.all {
        if let Some(group) = pair.children {
            graph[group].push((State::of([pair.node()]), Some(pair.group)));
        }
    }
    digest_reachable(&graph)
}

/// For each vertex, a digest of the edges that it can reach. It does not depend on how the vertices
/// are numbered, and takes linear time.
fn digest_reachable(graph: &[Edges]) -> Vec<State> {
    let mut own = Vec::new();
    let mut targets = Vec::new();
    for edges in graph {
        own.push(edges.iter().map(|(said, _)| *said).sum::<State>());
        targets.push(edges.iter().filter_map(|(_, target)| *target).collect());
    }
    let mut digests = vec![State::default(); graph.len()];
    for_each_component(&targets, |members| {
        // The members have no digest yet, so among themselves they go by their own edges.
        let mut shared = State::default();
        for &member in members {
            for &(said, target) in &graph[member] {
                if let Some(target) = target {
                    shared += State::of([own[member], said, own[target], digests[target]]);
                }
            }
        }
        for &member in members {
            digests[member] = State::of([own[member], shared]);
        }
    });
    digests
}
