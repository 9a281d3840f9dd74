//! The order in which a schema names its tables, and that in which they can be filled.

use rustc_hash::FxHashSet;

use super::plan::Link;
use super::table::Tables;
use crate::database::Relation;
use crate::types::XsdType;
use crate::view::{Dialect, Kind, Node, Rows, View, for_each_component};

/// Whether the node only refers to rows of another table, which bulk load then leaves to be
/// described elsewhere.
pub fn is_reference(node: &Node) -> bool {
    let xsd_type = node.value.as_ref().and_then(|value| value.xsd_type);
    matches!(node.rows, Rows::Table { .. })
        && matches!(
            xsd_type,
            Some(XsdType::IdRef | XsdType::IdRefs | XsdType::NmTokens)
        )
}

/// The tables that bulk load writes, as the schema first names them, each with the node that does.
pub fn named_tables(view: &View) -> Vec<(&Relation, &Node)> {
    let mut named = Vec::new();
    let mut seen = FxHashSet::default();
    let mut visited = vec![false; view.contents.len()];
    let mut pending: Vec<_> = view.entries.iter().rev().collect();
    while let Some(node) = pending.pop() {
        if is_reference(node) {
            continue;
        }
        if let Rows::Table { relation, joins } = &node.rows {
            for table in joins.iter().map(|join| &join.child).chain([relation]) {
                if seen.insert(table) {
                    named.push((table, node));
                }
            }
        }
        let Some(content) = node.content else {
            continue;
        };
        if std::mem::replace(&mut visited[content.0], true) {
            continue;
        }
        let first = pending.len();
        let leads_to_table =
            |child: &&Node| child.content.is_some() || child.rows != Rows::Enclosing;
        pending.extend(view[content].nodes.iter().filter(leads_to_table));
        let children = &mut pending[first..];
        match view.dialect {
            Dialect::Xdr => children.sort_by_key(|child| child.span.range().start),
            Dialect::Xsd => children.sort_by_key(|child| child.kind == Kind::Attribute),
        }
        children.reverse();
    }
    named
}

/// Where a table comes in the order of filling. Tables that refer to each other share a rank.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rank {
    /// Later than that of each table that it refers to. Where there is a choice, the table that
    /// is named first has the earlier stage.
    pub stage: usize,
    /// The length of the longest chain of references from it: 0 if it refers to no other table.
    pub depth: usize,
}

/// Ranks the tables, once all have their numbers. A foreign key overrules a relationship that runs
/// the other way, unless that relationship hands down an identity.
pub fn rank_tables(links: &[&Link], tables: &mut Tables) {
    let (foreign_keys, mut keys) = tables.learn_constraints();
    for link in links {
        keys.extend(link.references());
    }
    tables.trace_identities(&keys);

    let mut refers_to = vec![Vec::new(); tables.list.len()];
    let declared: FxHashSet<_> = foreign_keys.iter().collect();
    for ((from, _), (to, source)) in links.iter().flat_map(|link| link.references()) {
        let mut inherited = tables[to].identity_references.iter();
        let passes_identity = tables[to][source].is_identity
            || inherited.any(|&(column, target)| column == source && target != from);
        if from != to && (passes_identity || !declared.contains(&(to, from))) {
            refers_to[from.0].push(to.0);
        }
    }
    for (from, to) in &foreign_keys {
        refers_to[from.0].push(to.0);
    }
    tables.has_foreign_keys = !foreign_keys.is_empty();
    for (table, rank) in tables.list.iter_mut().zip(ranks(&refers_to)) {
        table.rank = rank;
    }
}

fn ranks(refers_to: &[Vec<usize>]) -> Vec<Rank> {
    let mut ranks = vec![Rank::default(); refers_to.len()];
    let mut stage = 0;
    for_each_component(refers_to, |members| {
        let targets = members.iter().flat_map(|table| &refers_to[*table]);
        let deepest = targets.map(|target| ranks[*target].depth).max();
        let depth = deepest.map_or(0, |depth| depth + 1);
        for &table in members {
            ranks[table] = Rank { stage, depth };
        }
        stage += 1;
    });
    ranks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::view::strongly_connected;

    #[test]
    fn a_table_comes_after_those_it_refers_to_unless_they_refer_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let size = random.usize(1..8);
            let mut refers_to = vec![Vec::new(); size];
            for _ in 0..random.usize(0..10) {
                refers_to[random.usize(..size)].push(random.usize(..size));
            }
            let ranks = ranks(&refers_to);
            let cycles = strongly_connected(&refers_to);
            for (table, targets) in refers_to.iter().enumerate() {
                for &target in targets {
                    let [own, other] = [ranks[table], ranks[target]];
                    if cycles[table].is_some() && cycles[table] == cycles[target] {
                        assert_eq!(own, other, "{refers_to:?}");
                    } else {
                        assert!(other.stage < own.stage, "{refers_to:?}");
                        assert!(other.depth < own.depth, "{refers_to:?}");
                    }
                }
            }
        }
    }
}
