//! Where a difference is in the new schema.

use crate::diagnostics::rules;
use crate::input::source::Span;
use crate::verify::compare::{Change, Difference, Pairs, Retyping, Sighting};
use crate::view::{Aspect, Join, Node};

/// What to edit in the new schema to undo the difference: the relationship or the type, not the
/// node that uses it.
pub fn in_new<'a>(pairs: &Pairs<'a>, sighting: &Sighting<'a>) -> &'a Span {
    let pair = sighting.pair;
    let type_of = |node: &'a Node| node.content.map_or(&node.span, |id| &pairs.new[id].span);
    let Some(node) = pair.new else {
        let parent = pairs.parent(pair).and_then(|parent| parent.new);
        return parent.map_or(&pairs.new.span, type_of);
    };
    let joins = [pair.node(), node].map(|node| node.rows.joins());
    let aspect = match &sighting.difference {
        Difference::ChildOrder { .. } => return type_of(node),
        Difference::Source(_) => Aspect::Relation,
        Difference::Joins([[_], [join]]) => {
            let hop = joins[1].iter().position(|hop| std::ptr::eq(hop, join));
            Aspect::Join(hop.unwrap_or(0))
        }
        Difference::Joins([old, new]) if old.len() == new.len() => first_changed(joins),
        Difference::Fault(rule) if *rule == rules::JOIN_MISMATCH.id => first_changed(joins),
        Difference::Limit(_) => Aspect::Limit,
        Difference::Keys(_) => Aspect::Keys,
        Difference::Overflow(_) => Aspect::Overflow,
        Difference::Column(_) => Aspect::Field,
        Difference::MaxDepth { .. } => Aspect::MaxDepth,
        Difference::TypeName(_) => Aspect::Type,
        Difference::IndexUnused(_) | Difference::RestsOnDatatype { .. } => Aspect::Datatype,
        Difference::Output { retyping, .. } | Difference::Comparison { retyping, .. } => {
            match retyping {
                Retyping::Xml(_) => Aspect::Type,
                Retyping::Sql(_) => Aspect::Datatype,
                Retyping::None => return &node.span,
            }
        }
        _ => return &node.span,
    };
    node.stated_at(aspect)
}

/// If no relationship has changed, it is the table that has.
fn first_changed([old, new]: Change<&[Join]>) -> Aspect {
    let changed = (0..new.len()).find(|hop| old.get(*hop) != new.get(*hop));
    changed.map_or(Aspect::Relation, Aspect::Join)
}
