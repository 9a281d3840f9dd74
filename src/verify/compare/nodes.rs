//! How two paired nodes differ in their names, their rows and the order of their children.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::difference::{Difference, Source};
use super::pairs::{Pair, Pairs, differs, needs_a_child};
use crate::database::Ident;
use crate::view::{Join, Kind, Node, Rows};

pub fn compare<'a>(
    pairs: &Pairs<'a>,
    pair: &Pair<'a>,
    [old, new]: [&'a Node; 2],
    found: &mut Vec<Difference<'a>>,
) {
    let namespace = [old, new].map(|node| node.name.namespace.as_str());
    if differs(&namespace) {
        found.push(Difference::Namespace(namespace));
    }
    found.extend(hiding(pair, old, new));
    match (&old.fault, &new.fault) {
        (None, None) => {}
        // With another table around it, the fault follows from that change, which is found at the
        // parent.
        (None, Some(fault)) if pair.scopes[0] == pair.scopes[1] => {
            return found.push(Difference::Fault(fault.rule.id));
        }
        (Some(_), None) => return found.push(Difference::FaultFixed),
        _ => return,
    }
    found.extend(rows(pairs, old, new));
    found.extend(limit(old, new));
    if pair.is_output() {
        found.extend(keys(pairs, old, new));
        found.extend(overflow(old, new));
    }
    if is_respelled(pair, old, new) {
        found.push(Difference::Spelling);
    }
}

fn hiding<'a>(pair: &Pair, old: &Node, new: &Node) -> Option<Difference<'a>> {
    if old.hidden == new.hidden {
        return None;
    }
    if pair.inside_hidden {
        if !pair.decides_parent {
            return None;
        } else if old.fault.is_none() || old.hidden {
            return Some(Difference::CountsForParent(!new.hidden));
        }
    }
    // A faulty node that was output made its parent fail too, so that parent had no result to
    // change.
    Some(match (new.hidden, &old.fault) {
        (true, Some(_)) => Difference::FaultHidden,
        (true, None) => Difference::Hidden,
        (false, _) => Difference::Unhidden,
    })
}

fn source(node: &Node) -> Source<'_> {
    match &node.rows {
        Rows::Constant => Source::Constant,
        Rows::Enclosing => Source::ParentRow,
        Rows::Table { relation, .. } => Source::Table(relation),
    }
}

fn rows<'a>(pairs: &Pairs, old: &'a Node, new: &'a Node) -> Option<Difference<'a>> {
    match [old, new].map(source) {
        [Source::Constant, Source::ParentRow] if needs_a_child(pairs.new, new) => {
            Some(Difference::MayBeMissing)
        }
        [Source::Constant, Source::ParentRow] => Some(Difference::NoLongerConstant),
        [Source::ParentRow, Source::Constant] => Some(Difference::MadeConstant),
        sources if differs(&sources) => Some(Difference::Source(sources)),
        _ => joins(old, new),
    }
}

pub fn joins<'a>(old: &'a Node, new: &'a Node) -> Option<Difference<'a>> {
    let chains @ [old, new] = [old.rows.joins(), new.rows.joins()];
    if old.len() != new.len() {
        return Some(Difference::Joins(chains));
    }
    let changed = (0..old.len()).filter(|hop| !joins_alike(&old[*hop], &new[*hop]));
    match changed.at_most_one() {
        Ok(hop) => hop.map(|hop| Difference::Joins(chains.map(|chain| &chain[hop..=hop]))),
        Err(_) => Some(Difference::Joins(chains)),
    }
}

/// Whether two joins lead to the same rows. The table that they start at is compared where it
/// appears.
fn joins_alike(old: &Join, new: &Join) -> bool {
    let columns = |join| Join::pairs(join).collect::<FxHashSet<_>>();
    old.child == new.child && (old.pairs().eq(new.pairs()) || columns(old) == columns(new))
}

/// Whether the SQL spells one of a node's tables, joins, limit or overflow column differently.
fn is_respelled(pair: &Pair, old: &Node, new: &Node) -> bool {
    let is_join_alike = |(old, new): (&Join, &Join)| {
        old.child.spelled_like(&new.child)
            && spelled_alike(&old.parent_key, &new.parent_key)
            && spelled_alike(&old.child_key, &new.child_key)
    };
    let are_tables_alike = match (source(old), source(new), old.rows.joins()) {
        (Source::Table(old), Source::Table(new), []) => old.spelled_like(new),
        (_, _, joins) => joins.iter().zip(new.rows.joins()).all(is_join_alike),
    };
    let limits = [old, new].map(|node| Some(node.limit.as_ref()?.column.as_str()));
    let overflows = [old, new].map(|node| node.overflow.as_ref().map(Ident::as_str));
    !are_tables_alike || differs(&limits) || (differs(&overflows) && pair.is_output())
}

fn spelled_alike(old: &[Ident], new: &[Ident]) -> bool {
    let new = new.iter().map(Ident::as_str);
    old.iter().map(Ident::as_str).eq(new)
}

pub fn limit<'a>(old: &'a Node, new: &'a Node) -> Option<Difference<'a>> {
    let limits = [old, new].map(|node| {
        let limit = node.limit.as_ref()?;
        Some((&limit.column, limit.value.as_deref()))
    });
    differs(&limits).then_some(Difference::Limit(limits))
}

fn keys<'a>(pairs: &Pairs, old: &Node, new: &Node) -> Option<Difference<'a>> {
    let maps_table = |node: &Node| matches!(node.rows, Rows::Table { .. });
    // Keys that both sides leave implicit follow from the joins, which are compared where they
    // appear.
    if !maps_table(old) || !maps_table(new) || spelled_alike(&old.keys, &new.keys) {
        return None;
    }
    let keys = [pairs.old.keys(old), pairs.new.keys(new)];
    if differs(&keys) {
        return Some(Difference::Keys(keys));
    }
    (!spelled_alike(&keys[0], &keys[1])).then_some(Difference::Spelling)
}

pub fn overflow<'a>(old: &'a Node, new: &'a Node) -> Option<Difference<'a>> {
    let columns = [old.overflow.as_ref(), new.overflow.as_ref()];
    differs(&columns).then_some(Difference::Overflow(columns))
}

/// Compares the order of the children of one element.
pub fn compare_order<'a>(children: &[Pair<'a>], found: &mut Vec<Difference<'a>>) {
    if moved(children, Kind::Attribute).is_some() {
        found.push(Difference::Spelling);
    }
    if children.iter().all(|child| !child.inside_hidden) {
        found.extend(moved(children, Kind::Element));
    }
}

/// How the order of one kind of node has changed, among those that both sides output.
fn moved<'a>(children: &[Pair<'a>], kind: Kind) -> Option<Difference<'a>> {
    let in_old_order = children.iter().filter_map(|pair| {
        let new = pair.new?;
        (new.kind == kind && !new.hidden && !pair.old?.hidden).then_some(new)
    });
    // Siblings are in one slice, so their addresses are in their order.
    if in_old_order.clone().map(std::ptr::from_ref).is_sorted() {
        return None;
    }
    let mut in_new_order: Vec<_> = in_old_order.clone().collect();
    in_new_order.sort_by_key(|node| std::ptr::from_ref(*node));
    let mut places = in_new_order.into_iter().zip(in_old_order).collect_vec();
    places.retain(|(now, before)| !std::ptr::eq(*now, *before));
    Some(Difference::ChildOrder {
        moved: places.iter().map(|(now, _)| &now.name).collect(),
        overtaken: &places.first()?.1.name,
    })
}
