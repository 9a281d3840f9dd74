//! Gives the rows of a sketch the values and keys by which a reader tells them apart.

use super::{InstanceId, Sketch};
use crate::types::{Typing, XsdType};
use crate::verify::compare::Nodes;
use crate::verify::example::columns::{Holds, by_sql_type};
use crate::verify::example::needs;
use crate::verify::example::rows::{Demand, RowId};
use crate::view::{Node, Rows};

/// How many levels below an element to search for a column that identifies its row.
const LABEL_DEPTH: usize = 4;
/// How many of an element's children are looked at for that.
const LABEL_CHOICES: usize = 32;

impl<'a> Sketch<'a> {
    /// Gives an element a child that both views output alike, so that it exists in a predicate and
    /// can be distinguished from others. A key is preferred.
    pub fn label(&mut self, mut id: InstanceId) {
        for _ in 0..LABEL_DEPTH {
            let Some((side, element @ Node { value: None, .. })) = self.present(id).next() else {
                return;
            };
            let row = self.get(id).rows[side];
            let rank = |child: &Node| match &child.value {
                Some(value) if child.rows == Rows::Enclosing && child.limit.is_none() => {
                    let is_filled =
                        row.is_some_and(|row| self.rows.find(row, &value.column).is_some());
                    // Many values come out as one boolean.
                    let is_vague = is_filled || value.typing == Typing::Boolean;
                    (0, is_vague, !element.keys.contains(&value.column))
                }
                Some(_) => (1, false, false),
                None => (2, false, false),
            };
            let children = self.views[side].children(element).iter();
            let mut children: Vec<_> = children.take(LABEL_CHOICES).collect();
            children.sort_by_key(|child| rank(child));
            let nodes = self.get(id).nodes;
            let step = |it: &Node| needs::child(self.views, &[nodes], it.kind, &it.name.local);
            let mut steps = children.into_iter().map(step);
            let Some(step) = steps.find(|step| can_label(nodes, *step)) else {
                return;
            };
            id = self.agreeing_child(Some(id), step);
            self.alternate_booleans(id);
        }
    }

    /// Makes every other boolean label false, whatever the type of its column.
    fn alternate_booleans(&mut self, id: InstanceId) {
        let mut values = self.present(id).filter_map(|(_, node)| node.value.as_ref());
        if values.any(|value| value.typing == Typing::Boolean) {
            self.last_boolean = !self.last_boolean;
            self.demand(id, Demand::Is(u8::from(self.last_boolean).to_string()));
        }
    }

    /// Whether a child with a value that is output has been added to an instance.
    pub fn shows_a_value(&self, id: InstanceId) -> bool {
        let children = self.instances.iter().filter(|it| it.parent == Some(id));
        let mut nodes = children.flat_map(|child| child.nodes).flatten();
        nodes.any(|node| node.value.is_some() && !node.hidden)
    }

    /// The instances that map a table, each with its side, its node and its row.
    fn table_instances(&self) -> Vec<(InstanceId, usize, &'a Node, RowId)> {
        let mut found = Vec::new();
        for id in (0..self.instances.len()).map(InstanceId) {
            for (side, node) in self.present(id) {
                if let (Rows::Table { .. }, Some(row)) = (&node.rows, self.get(id).rows[side]) {
                    found.push((id, side, node, row));
                }
            }
        }
        found
    }

    pub fn label_blank_rows(&mut self) {
        for (id, _, node, row) in self.table_instances() {
            if self.rows.is_blank(row) {
                self.label(id);
            }
            if let Some(key) = node.keys.first()
                && self.rows.is_blank(row)
            {
                self.rows.cell(row, key);
            }
        }
    }

    /// Gives the rows of a table their keys if there are several, which must be told apart.
    pub fn key_siblings(&mut self) {
        for (_, side, node, row) in self.table_instances() {
            let rows = self.rows.of_table(self.rows.table(row));
            if rows.len() > 1 {
                for key in self.views[side].keys(node) {
                    for row in &rows {
                        self.rows.cell(*row, &key);
                    }
                }
            }
        }
    }

    /// Fills in the keys that a URL of an instance's row would give.
    pub fn key_for_url(&mut self, id: InstanceId) {
        let rows = self.get(id).rows;
        for (_, side, node, row) in self.table_instances() {
            if rows[side] == Some(row) {
                for key in self.views[side].url_keys(node) {
                    self.rows.cell(row, &key);
                }
            }
        }
    }
}

/// Whether a child is plain to read, and alike in every view that has its parent.
fn can_label(parent: Nodes, child: Nodes) -> bool {
    use XsdType::{Base64Binary, HexBinary};
    let mut alike = None;
    for (parent, child) in parent.into_iter().zip(child) {
        let Some(parent) = parent else { continue };
        let Some(child) = child else { return false };
        let is_blank = child.rows == Rows::Constant && child.content.is_none();
        if child.hidden || child.fault.is_some() || is_blank {
            return false;
        }
        if let Some(value) = &child.value {
            let holds = value.sql_type.as_ref().map(|known| by_sql_type(known.base));
            let is_binary = holds == Some(Holds::Binary)
                || matches!(value.xsd_type, Some(HexBinary | Base64Binary));
            let is_markup =
                value.typing == Typing::Markup || parent.overflow.as_ref() == Some(&value.column);
            if value.url || is_binary || is_markup {
                return false;
            }
        }
        let value = child.value.as_ref();
        let output = value.map(|value| (value.typing, &value.prefix, value.cdata));
        if *alike.get_or_insert(output) != output {
            return false;
        }
    }
    true
}
