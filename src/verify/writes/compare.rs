//! Finds where two views write otherwise. Each pair of contents is visited once, by its shortest path.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::database::{Ident, Relation};
use crate::diagnostics::Level;
use crate::input::xml::Name;
use crate::shred::{self, Change, Conversion, Declared, Writer};
use crate::types::SqlType;
use crate::view::{Content, ContentId, Dialect, Kind, Node, Rows, Value, View};

pub struct Comparison<'v> {
    pub pairs: Vec<Pair<'v>>,
    pub differences: Vec<Difference<'v>>,
    /// A table that the new schema names earlier, the one that it overtakes, and the old node of the latter.
    pub reordered: Option<(&'v Relation, &'v Relation, &'v Node)>,
    /// For each writer, whether all that differs for it is undocumented. `None` if nothing does.
    only_assumed: [Option<bool>; 2],
}

/// What one name in a document stands for in the old view and in the new. At least one has it.
#[derive(Clone, Copy)]
pub struct Pair<'v> {
    pub nodes: [Option<&'v Node>; 2],
    pub parent: Option<usize>,
    /// The tables of the records around it.
    scopes: [Option<&'v Relation>; 2],
}

pub struct Difference<'v> {
    /// The position of its pair.
    pub at: usize,
    pub aspect: Aspect<'v>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Aspect<'v> {
    /// Queries see these too.
    Mapping(MappingChange),
    /// Only the new schema takes the element where no record is open.
    Added,
    /// A member that was declared and unmapped is no longer declared.
    Undeclared(Kind, &'v Name),
    /// Whether it only refers to rows.
    Reference,
    KeyFields,
    Conversion(Writer, Change, [Conversion; 2]),
    /// A `sql:datatype` that converts nothing is changed or removed.
    Datatype,
    /// A prefix on a type that queries give none.
    Prefix,
    /// An attribute's.
    Default,
    /// `fixed`, or an element's default.
    UnsureDefault,
    Nillable,
    Identity,
    Guid,
    Inverse,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum MappingChange {
    Lost,
    Gained,
    Refused,
    Table,
    Relationship,
    Column,
    Limit,
    Overflow,
    Prefix,
}

impl Aspect<'_> {
    pub fn concerns(self, writer: Writer) -> bool {
        match self {
            Self::Conversion(own, ..) => own == writer,
            Self::Undeclared(..)
            | Self::KeyFields
            | Self::Nillable
            | Self::Identity
            | Self::Guid => writer == Writer::Updategram,
            _ => true,
        }
    }

    /// Whether Microsoft's pages say what it does to the rows.
    pub fn is_documented(self) -> bool {
        match self {
            Self::Conversion(_, change, _) => change == Change::Documented,
            Self::Datatype | Self::Prefix | Self::UnsureDefault => false,
            _ => true,
        }
    }

    /// Whether the schemas say the same, and only the pages on the two dialects do not.
    pub fn is_of_dialects(self) -> bool {
        matches!(
            self,
            Self::Conversion(_, Change::DateNeedsDatatype | Change::MoneyNeedsDatatype, _)
        )
    }
}

impl<'v> Pair<'v> {
    /// The old node, or else the new.
    pub fn node(&self) -> &'v Node {
        self.nodes[0].or(self.nodes[1]).expect("a pair has a node")
    }

    /// The table of the record that is open inside it on one side.
    fn table(&self, side: usize) -> Option<&'v Relation> {
        self.nodes[side]?.rows.table(self.scopes[side])
    }

    fn is_refused(&self, side: usize) -> bool {
        self.nodes[side].is_some_and(|node| shred::fault(node, self.scopes[side]).is_some())
    }
}

type ByName<'v> = FxHashMap<(Kind, &'v Name), &'v Node>;

/// Of several with one name, data is mapped by the first.
fn by_name<'v>(nodes: impl IntoIterator<Item = &'v Node>) -> ByName<'v> {
    let mut found = ByName::default();
    for node in nodes {
        found.entry((node.kind, &node.name)).or_insert(node);
    }
    found
}

impl<'v> Comparison<'v> {
    pub fn of(old: &'v View, new: &'v View) -> Self {
        let views = [old, new];
        let mut comparison = Self {
            pairs: Vec::new(),
            differences: Vec::new(),
            reordered: reordered(old, new),
            only_assumed: [None; 2],
        };
        let starts = views.map(shred::starts);
        let outermost = starts
            .each_ref()
            .map(|starts| by_name(starts.iter().copied()));
        comparison.add_pairs(
            None,
            [None; 2],
            starts.each_ref().map(|starts| starts.iter().copied()),
            &outermost,
        );

        let mut visited: FxHashSet<[Option<ContentId>; 2]> = FxHashSet::default();
        let mut told = FxHashSet::default();
        let mut aspects = Vec::new();
        let mut at = 0;
        while let Some(&pair) = comparison.pairs.get(at) {
            let goes_on = compare_nodes(&pair, views, &mut aspects);
            let contents = pair.nodes.map(|node| node?.content);
            if goes_on && contents != [None; 2] && visited.insert(contents) {
                let contents = [0, 1].map(|side| contents[side].map(|id| &views[side][id]));
                let members =
                    contents.map(|content| content.into_iter().flat_map(shred::members_of));
                comparison.add_pairs(
                    Some(at),
                    [pair.table(0), pair.table(1)],
                    members,
                    &outermost,
                );
                undeclared(contents, &mut aspects);
            }
            for aspect in aspects.drain(..) {
                // A declaration that is used in several places is told of once.
                if told.insert((pair.nodes.map(|node| Some(node?.span.key())), aspect)) {
                    comparison.add(at, aspect);
                }
            }
            at += 1;
        }
        comparison
    }

    /// Pairs the members of two elements by name. Where no record is open, an `outermost` element may stand too.
    fn add_pairs(
        &mut self,
        parent: Option<usize>,
        scopes: [Option<&'v Relation>; 2],
        members: [impl Iterator<Item = &'v Node> + Clone; 2],
        outermost: &[ByName<'v>; 2],
    ) {
        let mut named = members.clone().map(by_name);
        for node in members.into_iter().flatten() {
            let key = (node.kind, &node.name);
            let own = named.each_mut().map(|named| named.remove(&key));
            if own.iter().any(Option::is_some) {
                let nodes = [0, 1].map(|side| match own[side] {
                    None if scopes[side].is_none() => outermost[side].get(&key).copied(),
                    own => own,
                });
                self.pairs.push(Pair {
                    nodes,
                    parent,
                    scopes,
                });
            }
        }
    }

    fn add(&mut self, at: usize, aspect: Aspect<'v>) {
        for (writer, only_assumed) in Writer::BOTH.into_iter().zip(&mut self.only_assumed) {
            if aspect.concerns(writer) && !aspect.is_of_dialects() {
                *only_assumed = Some(only_assumed.unwrap_or(true) && !aspect.is_documented());
            }
        }
        self.differences.push(Difference { at, aspect });
    }

    /// Whether some document may give other operations.
    pub fn changes_operations(&self) -> bool {
        self.only_assumed != [None; 2]
    }

    /// The level of other operations for one of the user's own files: an error, unless they rest on an assumption.
    pub fn level_of_effects(&self, writer: Writer) -> Level {
        let [bulk_load, updategram] = self.only_assumed;
        let only_assumed = if writer == Writer::BulkLoad {
            bulk_load
        } else {
            updategram
        };
        if only_assumed == Some(true) {
            Level::Warning
        } else {
            Level::Error
        }
    }

    /// `Order/@Price`, or `/Order` for an outermost element.
    pub fn label(&self, at: usize) -> String {
        let pair = &self.pairs[at];
        match pair.parent {
            Some(parent) => format!("{}/{}", self.pairs[parent].node(), pair.node()),
            None => format!("/{}", pair.node()),
        }
    }
}

/// Adds how the two nodes differ. Returns whether their members are worth comparing.
fn compare_nodes<'v>(pair: &Pair<'v>, views: [&View; 2], found: &mut Vec<Aspect<'v>>) -> bool {
    let is_outside = pair.scopes == [None; 2];
    let [Some(old), Some(new)] = pair.nodes else {
        found.push(match pair.nodes[0] {
            Some(_) if pair.is_refused(0) => return false,
            Some(_) => Aspect::Mapping(MappingChange::Lost),
            None if is_outside && !pair.is_refused(1) => Aspect::Added,
            None => Aspect::Mapping(MappingChange::Gained),
        });
        // Bulk load looks inside an unknown element as it does inside a constant one.
        return is_outside && pair.node().rows == Rows::Constant;
    };
    match (pair.is_refused(0), pair.is_refused(1)) {
        (false, false) => {}
        (true, true) => return false,
        (was_refused, _) => {
            found.push(if was_refused {
                Aspect::Added
            } else {
                Aspect::Mapping(MappingChange::Refused)
            });
            return false;
        }
    }
    let opens = |node: &Node| matches!(node.rows, Rows::Table { .. });
    if opens(old) != opens(new) || pair.table(0) != pair.table(1) {
        found.push(Aspect::Mapping(MappingChange::Table));
        return false;
    }

    if !is_outside {
        compare_joins(old, new, found);
    }
    if old
        .limit
        .as_ref()
        .map(|limit| (&limit.column, &limit.value))
        != new
            .limit
            .as_ref()
            .map(|limit| (&limit.column, &limit.value))
    {
        found.push(Aspect::Mapping(MappingChange::Limit));
    }
    if old.overflow != new.overflow {
        found.push(Aspect::Mapping(MappingChange::Overflow));
    }
    if old.keys != new.keys && as_set(&old.keys) != as_set(&new.keys) {
        found.push(Aspect::KeyFields);
    }
    match (&old.value, &new.value) {
        (Some(before), Some(after)) if before.column == after.column => {
            compare_annotations(old, new, found);
            compare_values([old, new], [before, after], views, found);
        }
        (None, None) => {}
        _ => found.push(Aspect::Mapping(MappingChange::Column)),
    }
    true
}

fn as_set(columns: &[Ident]) -> FxHashSet<&Ident> {
    columns.iter().collect()
}

fn compare_joins(old: &Node, new: &Node, found: &mut Vec<Aspect>) {
    let before = old.rows.joins();
    let after = new.rows.joins();
    let is_same = |at: usize| {
        let keys = [before, after].map(|joins| joins[at].pairs().collect::<FxHashSet<_>>());
        before[at].child == after[at].child && keys[0] == keys[1]
    };
    if before != after && (before.len() != after.len() || !(0..before.len()).all(is_same)) {
        found.push(Aspect::Mapping(MappingChange::Relationship));
    } else if (0..before.len()).any(|at| shred::is_inverse(old, at) != shred::is_inverse(new, at)) {
        found.push(Aspect::Inverse);
    }
}

fn compare_annotations(old: &Node, new: &Node, found: &mut Vec<Aspect>) {
    let before = &old.writes;
    let after = &new.writes;
    if before.default != after.default || before.fixed != after.fixed {
        // `fixed` that stands in for a default may well be written as one.
        let is_same_value = before.default.as_ref().or(before.fixed.as_ref())
            == after.default.as_ref().or(after.fixed.as_ref());
        let is_sure =
            old.kind == Kind::Attribute && before.default != after.default && !is_same_value;
        found.push(if is_sure {
            Aspect::Default
        } else {
            Aspect::UnsureDefault
        });
    }
    if before.nillable != after.nillable {
        found.push(Aspect::Nillable);
    }
    if before.identity != after.identity {
        found.push(Aspect::Identity);
    }
    if shred::generates_guid(old) != shred::generates_guid(new) {
        found.push(Aspect::Guid);
    }
}

fn compare_values(
    nodes: [&Node; 2],
    values: [&Value; 2],
    views: [&View; 2],
    found: &mut Vec<Aspect>,
) {
    let [old, new] = nodes;
    let [before, after] = values;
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

    let declared = values.map(Declared::of);
    let mut is_converted_otherwise = false;
    for writer in Writer::BOTH {
        let Some(change) = declared[0].change(declared[1], writer) else {
            continue;
        };
        let conversions = declared.map(|declared| declared.conversion(writer));
        let has_no_markup = writer == Writer::BulkLoad
            && old.kind == Kind::Attribute
            && conversions
                .iter()
                .all(|own| matches!(own, Conversion::None | Conversion::Xml));
        let is_passed_over =
            writer == Writer::BulkLoad && shred::is_reference(old) && shred::is_reference(new);
        let aspect = Aspect::Conversion(writer, change, conversions);
        let is_converted = views.map(|view| view.dialect) == [Dialect::Xdr, Dialect::Xsd];
        if aspect.is_of_dialects() {
            if is_converted {
                found.push(aspect);
            }
        } else if !has_no_markup && !is_passed_over {
            found.push(aspect);
            is_converted_otherwise = true;
        }
    }
    if !is_converted_otherwise && is_datatype_changed(before, after) {
        found.push(Aspect::Datatype);
    }
}

/// A `sql:datatype` that the new schema adds only says what the column is.
pub fn is_datatype_changed(old: &Value, new: &Value) -> bool {
    if old.datatype.is_none() || old.datatype == new.datatype {
        return false;
    }
    let [before, after] =
        [old, new].map(|value| value.datatype.as_deref().and_then(SqlType::parse));
    before.is_none() || before != after
}

fn undeclared<'v>([old, new]: [Option<&'v Content>; 2], found: &mut Vec<Aspect<'v>>) {
    let Some(old) = old.filter(|old| !old.unmapped.is_empty()) else {
        return;
    };
    let mut declared = FxHashSet::default();
    if let Some(new) = new {
        declared.extend(new.unmapped.iter().map(|(kind, name)| (*kind, name)));
        declared.extend(new.nodes.iter().map(|node| (node.kind, &node.name)));
    }
    for (kind, name) in &old.unmapped {
        if !declared.contains(&(*kind, name)) {
            found.push(Aspect::Undeclared(*kind, name));
        }
    }
}

/// Only the tables that both schemas name count.
fn reordered<'v>(old: &'v View, new: &'v View) -> Option<(&'v Relation, &'v Relation, &'v Node)> {
    let before = shred::named_tables(old);
    if before.len() < 2 {
        return None;
    }
    let after = shred::named_tables(new);
    let positions: FxHashMap<_, _> = after
        .iter()
        .enumerate()
        .map(|(at, (table, _))| (*table, at))
        .collect();
    let kept: Vec<_> = before
        .iter()
        .filter_map(|(table, node)| Some((positions.get(table)?, *table, *node)))
        .collect();
    let swapped = kept.windows(2).find(|pair| pair[0].0 > pair[1].0)?;
    Some((swapped[1].1, swapped[0].1, swapped[0].2))
}
