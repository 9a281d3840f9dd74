//! The fewest rows that make given nodes exist under both views.

mod labels;

use itertools::Itertools;

use super::rows::{CellId, Demand, OpenRows, RowId};
use crate::database::{Ident, Relation};
use crate::verify::compare::Nodes;
use crate::view::{Node, Rows, View};

pub const BOTH: [bool; 2] = [true, true];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct InstanceId(usize);

/// One element or attribute of the result, or one that a predicate finds.
struct Instance<'a> {
    nodes: Nodes<'a>,
    /// The views in which it is meant to exist.
    sides: [bool; 2],
    /// In each view, the row that its columns are in.
    rows: [Option<RowId>; 2],
    parent: Option<InstanceId>,
    is_telling: bool,
}

pub struct Sketch<'a> {
    views: [&'a View; 2],
    pub rows: OpenRows<'a>,
    instances: Vec<Instance<'a>>,
    /// Whether a row may be its own descendant, which reaches any depth with few rows.
    loops: bool,
    last_boolean: bool,
}

impl<'a> Sketch<'a> {
    pub fn new(views: [&'a View; 2], loops: bool) -> Self {
        Self {
            views,
            rows: OpenRows::default(),
            instances: Vec::new(),
            loops,
            last_boolean: false,
        }
    }

    fn get(&self, id: InstanceId) -> &Instance<'a> {
        &self.instances[id.0]
    }

    /// The nodes of an instance that are meant to exist, each with its side.
    fn present(&self, id: InstanceId) -> impl Iterator<Item = (usize, &'a Node)> + use<'a> {
        let Instance { nodes, sides, .. } = *self.get(id);
        let sides = (0..2).filter(move |side| sides[*side]);
        sides.filter_map(move |side| Some((side, nodes[side]?)))
    }

    /// The instance at the end of a path from `top`. Those on the way that are missing are added.
    pub fn reach(&mut self, top: Option<InstanceId>, path: &[Nodes<'a>]) -> Option<InstanceId> {
        let down = |parent, step: &Nodes<'a>| Some(self.child(parent, *step));
        path.iter().fold(top, down)
    }

    /// A child that has one value in both views.
    pub fn agreeing_child(&mut self, parent: Option<InstanceId>, nodes: Nodes<'a>) -> InstanceId {
        let child = self.child(parent, nodes);
        self.agree(child);
        child
    }

    fn child(&mut self, parent: Option<InstanceId>, nodes: Nodes<'a>) -> InstanceId {
        let addresses = |nodes: Nodes| nodes.map(|node| node.map(std::ptr::from_ref));
        let is_it = |it: &Instance| it.parent == parent && addresses(it.nodes) == addresses(nodes);
        match self.instances.iter().position(is_it) {
            Some(position) => InstanceId(position),
            None => self.add(parent, nodes, BOTH),
        }
    }

    /// Adds an instance, with the rows and cells that make it exist in the views on `sides`.
    pub fn add(
        &mut self,
        parent: Option<InstanceId>,
        nodes: Nodes<'a>,
        sides: [bool; 2],
    ) -> InstanceId {
        let above = parent.map(|parent| self.get(parent));
        let is_sound = |side: usize| nodes[side].is_some_and(|node| node.fault.is_none());
        let inherited = above.map_or(BOTH, |above| above.sides);
        let instance = Instance {
            nodes,
            sides: [0, 1].map(|side| sides[side] && inherited[side] && is_sound(side)),
            rows: above.map_or([None; 2], |above| above.rows),
            parent,
            is_telling: self.rows.is_telling || above.is_some_and(|above| above.is_telling),
        };
        let was_telling = std::mem::replace(&mut self.rows.is_telling, instance.is_telling);
        let id = InstanceId(self.instances.len());
        self.instances.push(instance);

        // The new view takes the old one's rows where it can, so that the two have the same data to
        // return.
        let mut shared = Vec::new();
        for (side, node) in self.present(id) {
            let joined = self.join(id, side, node, &shared);
            if !have_rival_limits(nodes) {
                shared = joined;
            }
            if let (Some(limit), Some(row)) = (&node.limit, self.get(id).rows[side]) {
                let cell = self.rows.cell(row, &limit.column);
                let value = limit.value.as_deref().map(String::from);
                self.rows
                    .demand(cell, value.map_or(Demand::Null, Demand::Is));
            }
        }
        self.value_cells(id);
        self.rows.is_telling = was_telling;
        id
    }

    /// Finds or adds the rows that lead to a node on one side, and returns them.
    fn join(
        &mut self,
        id: InstanceId,
        side: usize,
        node: &'a Node,
        shared: &[RowId],
    ) -> Vec<RowId> {
        let Rows::Table { relation, joins } = &node.rows else {
            return Vec::new();
        };
        let mut joined = Vec::new();
        for hop in 0..joins.len().max(1) {
            let join = joins.get(hop);
            let table = join.map_or(relation, |join| &join.child);
            let is_last = hop + 1 >= joins.len();
            let candidate = match shared.split_last() {
                Some((last, _)) if is_last => Some(*last),
                Some((_, between)) => between.get(hop).copied(),
                None if is_last && self.loops => self.ancestor_row(id, side, table),
                None => None,
            };
            let row = match candidate {
                Some(row) if self.rows.table(row) == table => row,
                _ => self.rows.add(table),
            };
            if let (Some(join), Some(from)) = (join, self.get(id).rows[side]) {
                for (parent_key, child_key) in join.pairs() {
                    let first = self.rows.cell(from, parent_key);
                    let second = self.rows.cell(row, child_key);
                    self.rows.make_equal(first, second);
                }
            }
            self.instances[id.0].rows[side] = Some(row);
            joined.push(row);
        }
        joined
    }

    /// The nearest row of a table above an instance that no limit ties down.
    fn ancestor_row(&self, id: InstanceId, side: usize, table: &Relation) -> Option<RowId> {
        let ancestors = std::iter::successors(self.get(id).parent, |id| self.get(*id).parent);
        let own = self.get(id).nodes[side]?;
        for ancestor in ancestors.map(|id| self.get(id)) {
            let node = ancestor.nodes[side]?;
            if node.rows.table(None) == Some(table) && node.limit == own.limit {
                return ancestor.rows[side];
            }
        }
        None
    }

    /// The cells of an instance's value, one for each view that has it.
    fn value_cells(&mut self, id: InstanceId) -> Vec<CellId> {
        let mut cells = Vec::new();
        for (side, node) in self.present(id) {
            if let (Some(value), Some(row)) = (&node.value, self.get(id).rows[side]) {
                cells.push(self.rows.cell(row, &value.column));
            }
        }
        cells
    }

    /// Says what an instance's value must be.
    pub fn demand(&mut self, id: InstanceId, demand: Demand) {
        if let Some(cell) = self.value_cells(id).first() {
            self.rows.demand(*cell, demand);
        }
    }

    /// Gives an instance one value in both views, whichever columns they take it from.
    pub fn agree(&mut self, id: InstanceId) {
        if let [old, new] = self.value_cells(id)[..] {
            self.rows.make_equal(old, new);
        }
    }

    /// The cells of a column in an instance's rows.
    pub fn cells(&mut self, id: InstanceId, column: &Ident) -> Vec<CellId> {
        let Instance { rows, .. } = *self.get(id);
        let rows = self.present(id).filter_map(|(side, _)| rows[side]).dedup();
        rows.map(|row| self.rows.cell(row, column)).collect()
    }

    /// Fills in the columns by which the view that is not meant to find an instance misses it, so
    /// that a reader sees why.
    pub fn contrast(&mut self, id: InstanceId) {
        let instance = self.get(id);
        let (absent, row) = match (instance.sides, instance.rows) {
            ([true, false], [Some(row), _]) => (1, row),
            ([false, true], [_, Some(row)]) => (0, row),
            _ => return,
        };
        let Some(node) = instance.nodes[absent] else {
            return;
        };
        let parent_row = instance.parent.and_then(|it| self.get(it).rows[absent]);
        let table = node.rows.table(parent_row.map(|row| self.rows.table(row)));
        if table != Some(self.rows.table(row)) {
            return;
        }
        if let Some(limit) = &node.limit {
            let cell = self.rows.cell(row, &limit.column);
            let missed = limit.value.as_deref().unwrap_or_default();
            self.rows.demand(cell, Demand::Not(missed.into()));
        }
        if let ([join], Some(parent_row)) = (node.rows.joins(), parent_row) {
            for (parent_key, child_key) in join.pairs() {
                let first = self.rows.cell(parent_row, parent_key);
                let second = self.rows.cell(row, child_key);
                self.rows.make_comparable(first, second);
            }
        }
    }
}

/// Whether no one row can meet the limits of both views.
fn have_rival_limits(nodes: Nodes) -> bool {
    match nodes.map(|node| node?.limit.as_deref()) {
        [Some(old), Some(new)] => old.column == new.column && old.value != new.value,
        _ => false,
    }
}
