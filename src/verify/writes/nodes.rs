//! How two nodes of one name differ in what they write.

use rustc_hash::FxHashSet;

use super::difference::{Aspect, MappingChange, is_datatype_changed};
use crate::shred::{self, Declared, WriteConversion, Writer};
use crate::types::SqlBase;
use crate::verify::compare::{self, Pair};
use crate::view::{Kind, Node, Value};

/// For each view, whether it refuses data that has the node.
pub fn refusals(pair: &Pair) -> [bool; 2] {
    let fault = |side: usize| shred::fault(pair.nodes()[side]?, pair.scopes[side]);
    [0, 1].map(|side| fault(side).is_some())
}

/// Adds how the two nodes differ.
pub fn compare(pair: &Pair, found: &mut Vec<Aspect>) {
    let is_outside = pair.scopes == [None; 2];
    let (old, new) = match (pair.nodes(), refusals(pair)) {
        ([Some(old), Some(new)], [false, false]) => (old, new),
        ([_, None], [true, _]) | (_, [true, true]) => return,
        ([_, None], _) => return found.push(Aspect::Mapping(MappingChange::Lost)),
        ([None, _], [_, false]) if is_outside => return found.push(Aspect::Added),
        ([None, _], _) => return found.push(Aspect::Mapping(MappingChange::Gained)),
        (_, [true, _]) => return found.push(Aspect::Added),
        _ => return found.push(Aspect::Mapping(MappingChange::Refused)),
    };
    if old.rows.table(None) != new.rows.table(None) {
        return found.push(Aspect::Mapping(MappingChange::Table));
    }

    // An outermost element crosses none of its relationships.
    if !is_outside {
        let mut hops = 0..old.rows.joins().len();
        if compare::joins(old, new).is_some() {
            found.push(Aspect::Mapping(MappingChange::Relationship));
        } else if hops.any(|hop| shred::is_inverse(old, hop) != shred::is_inverse(new, hop)) {
            found.push(Aspect::Inverse);
        }
    }
    if compare::limit(old, new).is_some() {
        found.push(Aspect::Mapping(MappingChange::Limit));
    }
    if compare::overflow(old, new).is_some() {
        found.push(Aspect::Mapping(MappingChange::Overflow));
    }
    // Keys only pair the images of an updategram, so their order does not matter as it does to a
    // query.
    if old.keys != new.keys && FxHashSet::from_iter(&old.keys) != FxHashSet::from_iter(&new.keys) {
        found.push(Aspect::KeyFields);
    }
    match (&old.value, &new.value) {
        (Some(before), Some(after)) if before.column == after.column => {
            compare_annotations(old, new, found);
            compare_values([old, new], [before, after], found);
        }
        (None, None) => {}
        _ => found.push(Aspect::Mapping(MappingChange::Column)),
    }
}

fn compare_annotations(old: &Node, new: &Node, found: &mut Vec<Aspect>) {
    found.extend(changed_default(old, new));
    if old.writes.nillable != new.writes.nillable {
        found.push(Aspect::Nillable);
    }
    if old.writes.identity != new.writes.identity {
        found.push(Aspect::Identity);
    }
    if shred::generates_guid(old) != shred::generates_guid(new) {
        found.push(Aspect::Guid);
    }
}

/// What another spelling of `default` or `fixed` does to the rows.
fn changed_default<'v>(old: &Node, new: &Node) -> Option<Aspect<'v>> {
    let before = &old.writes;
    let after = &new.writes;
    let is_same_default =
        before.default == after.default || shred::default_of(old) == shred::default_of(new);
    if is_same_default && before.fixed == after.fixed {
        return None;
    }
    let column = old.value.as_ref().and_then(|value| value.sql_type.as_ref());
    let is_midnight = shred::default_at_midnight(old)
        .is_some_and(|midnight| after.default.as_deref() == Some(&midnight));
    if is_midnight && column.is_none() {
        return Some(Aspect::DefaultAtMidnight);
    }
    // `fixed` that stands in for a default may well be written as one.
    let is_same_value = before.default.as_ref().or(before.fixed.as_ref())
        == after.default.as_ref().or(after.fixed.as_ref());
    let is_sure = old.kind == Kind::Attribute && before.default != after.default && !is_same_value;
    Some(if is_sure {
        Aspect::Default
    } else {
        Aspect::UnsureDefault
    })
}

fn compare_values([old, new]: [&Node; 2], [before, after]: [&Value; 2], found: &mut Vec<Aspect>) {
    if old.writes.prefix != new.writes.prefix {
        let is_read = before.prefix != after.prefix;
        found.push(if is_read {
            Aspect::Mapping(MappingChange::Prefix)
        } else {
            Aspect::Prefix
        });
    }
    if shred::is_reference(old) != shred::is_reference(new) || old.is_list() != new.is_list() {
        found.push(Aspect::Reference);
    }

    let declared = [before, after].map(Declared::of);
    let column = before.sql_type.as_ref().map(|known| known.base);
    let mut is_converted_differently = false;
    for writer in Writer::BOTH {
        let Some(change) = declared[0].change(declared[1], writer) else {
            continue;
        };
        let conversions = declared.map(|declared| declared.conversion(writer));
        // Bulk load finds no markup in an attribute, and skips a node that only refers to rows.
        let keeps_text = |own| matches!(own, WriteConversion::None | WriteConversion::Xml);
        let has_no_markup = old.kind == Kind::Attribute && conversions.into_iter().all(keeps_text);
        let is_skipped = shred::is_reference(old) && shred::is_reference(new);
        let aspect = Aspect::Conversion(writer, change, conversions);
        if aspect.is_of_dialects() {
            found.push(aspect);
        } else if is_gain(writer, declared, column) {
            found.push(Aspect::DatatypeGained {
                writer,
                to: conversions[1],
                is_true: column.is_some(),
            });
        } else if writer == Writer::Updategram || !(has_no_markup || is_skipped) {
            found.push(aspect);
            is_converted_differently = true;
        }
    }
    if !is_converted_differently && is_datatype_changed(before, after) {
        found.push(Aspect::Datatype);
    }
}

/// Without the `sql:datatype`, a GUID in braces fails, and so does any binary value in an
/// updategram. A `column` that is known to be of another type took those values as they were.
fn is_gain(writer: Writer, [old, new]: [Declared; 2], column: Option<SqlBase>) -> bool {
    let failed = match [old.conversion(writer), new.conversion(writer)] {
        [WriteConversion::None, WriteConversion::Guid] => {
            column.is_none_or(|column| column == SqlBase::UniqueIdentifier)
        }
        [WriteConversion::None, WriteConversion::Base64] => {
            writer == Writer::Updategram && column.is_none_or(shred::is_binary)
        }
        _ => false,
    };
    failed && old.datatype.is_none() && new.datatype.is_some()
}
