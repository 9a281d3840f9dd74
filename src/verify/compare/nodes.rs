//! How two paired nodes differ in their names, their rows and the order of their children.

use super::difference::{Change, Difference, Source};
use super::pairs::{Pair, Pairs, needs_a_child};
use crate::database::Ident;
use crate::view::{Join, Kind, Node, Rows};

pub fn compare<'a>(
    pairs: &Pairs<'a>,
    pair: &Pair<'a>,
    [old, new]: [&'a Node; 2],
    found: &mut Vec<Difference<'a>>,
) {
    let namespace = Change::new(old, new).map(|node| node.name.namespace.as_str());
    if namespace.differs() {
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
    let sources = Change::new(old, new).map(source);
    match (sources.old, sources.new) {
        (Source::Constant, Source::ParentRow) => {
            let may_be_missing = needs_a_child(pairs.new, new);
            Some(Difference::NoLongerConstant { may_be_missing })
        }
        (Source::ParentRow, Source::Constant) => Some(Difference::MadeConstant),
        _ if sources.differs() => Some(Difference::Source(sources)),
        (Source::Table(before), Source::Table(after)) => {
            if old.rows.joins().is_empty() && new.rows.joins().is_empty() {
                return (!before.spelled_like(after)).then_some(Difference::Spelling);
            }
            joins(old, new)
        }
        _ => None,
    }
}

pub fn joins<'a>(old: &'a Node, new: &'a Node) -> Option<Difference<'a>> {
    let joins = Change::new(old.rows.joins(), new.rows.joins());
    if joins.old.len() != joins.new.len() {
        return Some(Difference::JoinChain(joins));
    }
    let mut hops = joins.old.iter().zip(joins.new);
    let mut changed = hops.clone().filter(|(old, new)| !joins_alike(old, new));
    match (changed.next(), changed.next()) {
        (Some((old, new)), None) => Some(Difference::Join(Change::new(old, new))),
        (Some(_), Some(_)) => Some(Difference::JoinChain(joins)),
        (None, _) => {
            let is_respelled = hops.any(|(old, new)| {
                !(old.child.spelled_like(&new.child)
                    && spelled_alike(&old.parent_key, &new.parent_key)
                    && spelled_alike(&old.child_key, &new.child_key))
            });
            is_respelled.then_some(Difference::Spelling)
        }
    }
}

/// Whether two joins lead to the same rows. The table that they start at is compared where it
/// appears.
fn joins_alike(old: &Join, new: &Join) -> bool {
    let sorted = |join| {
        let mut columns: Vec<_> = Join::pairs(join).collect();
        columns.sort();
        columns.dedup();
        columns
    };
    old.child == new.child && (old.pairs().eq(new.pairs()) || sorted(old) == sorted(new))
}

fn spelled_alike(old: &[Ident], new: &[Ident]) -> bool {
    let new = new.iter().map(Ident::as_str);
    old.iter().map(Ident::as_str).eq(new)
}

pub fn limit<'a>(old: &'a Node, new: &'a Node) -> Option<Difference<'a>> {
    let limits = Change::new(old, new).map(|node| {
        let limit = node.limit.as_ref()?;
        Some((&limit.column, limit.value.as_deref()))
    });
    if limits.differs() {
        return Some(Difference::Limit(limits));
    }
    let before = old.limit.as_ref()?;
    let after = new.limit.as_ref()?;
    (before.column.as_str() != after.column.as_str()).then_some(Difference::Spelling)
}

fn keys<'a>(pairs: &Pairs, old: &Node, new: &Node) -> Option<Difference<'a>> {
    let maps_table = |node: &Node| matches!(node.rows, Rows::Table { .. });
    // Keys that both sides leave implicit follow from the joins, which are compared where they
    // appear.
    if !maps_table(old) || !maps_table(new) || spelled_alike(&old.keys, &new.keys) {
        return None;
    }
    let keys = Change::new(pairs.old.keys(old), pairs.new.keys(new));
    if keys.differs() {
        return Some(Difference::Keys(keys));
    }
    (!spelled_alike(&keys.old, &keys.new)).then_some(Difference::Spelling)
}

pub fn overflow<'a>(old: &'a Node, new: &'a Node) -> Option<Difference<'a>> {
    let columns = Change::new(old.overflow.as_ref(), new.overflow.as_ref());
    if columns.differs() {
        return Some(Difference::Overflow(columns));
    }
    let is_respelled = !spelled_alike(old.overflow.as_slice(), new.overflow.as_slice());
    is_respelled.then_some(Difference::Spelling)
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
    let mut moved = Vec::new();
    let mut overtaken = None;
    for (now, before) in in_new_order.into_iter().zip(in_old_order) {
        if !std::ptr::eq(now, before) {
            moved.push(&now.name);
            overtaken.get_or_insert(&before.name);
        }
    }
    Some(Difference::ChildOrder {
        moved,
        overtaken: overtaken?,
    })
}
