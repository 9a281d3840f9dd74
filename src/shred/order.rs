//! The order in which a schema names its tables, and that in which they can be filled.

use rustc_hash::FxHashSet;

use super::plan::Link;
use super::table::{TableId, Tables};
use crate::database::Relation;
use crate::types::XsdType;
use crate::view::{Dialect, Kind, Node, Rows, View, strongly_connected};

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

/// For each table, the others that it refers to. A foreign key overrules a relationship that runs
/// the other way, unless that relationship hands down an identity.
pub fn references<'l>(
    links: impl Iterator<Item = &'l Link>,
    foreign_keys: &[(TableId, TableId)],
    tables: &mut Tables,
) -> Vec<Vec<usize>> {
    let mut refers_to = vec![Vec::new(); tables.iter().len()];
    let declared: FxHashSet<_> = foreign_keys.iter().collect();
    for link in links {
        let (from, to) = link.directed(link.parent, link.child);
        let mut passes_identity = false;
        for &(parent_key, child_key) in &link.keys {
            let (own, source) = link.directed(parent_key, child_key);
            tables.refer((from, own), (to, source));
            let mut inherited = tables[to].identity_references.iter();
            passes_identity |= tables[to].identity == Some(source)
                || inherited.any(|&(column, target)| column == source && target != from);
        }
        if from != to && (passes_identity || !declared.contains(&(to, from))) {
            refers_to[from.0].push(to.0);
        }
    }
    for (from, to) in foreign_keys {
        refers_to[from.0].push(to.0);
    }
    refers_to
}

/// A stage for each table, such that every table is at a later one than those that it refers to.
/// Tables that refer to each other share a stage; otherwise the earlier table has the earlier stage
/// where there is a choice.
pub fn stages(refers_to: &[Vec<usize>]) -> Vec<usize> {
    let cycles = strongly_connected(refers_to);
    let group_of = |table: usize| cycles[table].unwrap_or(table);
    let mut needs = vec![Vec::new(); refers_to.len()];
    for (table, targets) in refers_to.iter().enumerate() {
        needs[group_of(table)].extend(targets.iter().rev().map(|target| group_of(*target)));
    }

    let mut stage_of_group = vec![0; refers_to.len()];
    let mut entered = vec![false; refers_to.len()];
    let mut next_stage = 0;
    for table in 0..refers_to.len() {
        let mut path = Vec::new();
        let mut wanted = Some(group_of(table));
        loop {
            match wanted {
                Some(group) if entered[group] => {}
                Some(group) => {
                    entered[group] = true;
                    path.push(group);
                }
                None => {
                    if let Some(group) = path.pop() {
                        stage_of_group[group] = next_stage;
                        next_stage += 1;
                    }
                }
            }
            let Some(&group) = path.last() else { break };
            wanted = needs[group].pop();
        }
    }
    (0..refers_to.len())
        .map(|table| stage_of_group[group_of(table)])
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_comes_after_those_it_refers_to_unless_they_refer_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let size = random.usize(1..8);
            let mut refers_to = vec![Vec::new(); size];
            for _ in 0..random.usize(0..10) {
                refers_to[random.usize(..size)].push(random.usize(..size));
            }
            let stages = stages(&refers_to);
            let cycles = strongly_connected(&refers_to);
            for (table, targets) in refers_to.iter().enumerate() {
                for &target in targets {
                    if cycles[table].is_some() && cycles[table] == cycles[target] {
                        assert_eq!(stages[target], stages[table], "{refers_to:?}");
                    } else {
                        assert!(stages[target] < stages[table], "{refers_to:?}");
                    }
                }
            }
        }
    }
}
