//! The rows worth trying for each kind of difference.

use itertools::{Itertools, iproduct};

use super::columns::Sample;
use super::needs::{self, Need, Test};
use super::rows::{Demand, OpenRows};
use super::sketch::{BOTH, InstanceId, Sketch};
use crate::database::Ident;
use crate::verify::compare::{Change, Difference, Nodes};
use crate::verify::probe::is_column_element;
use crate::view::{Kind, Node, View};

/// How many of the columns in which two sort keys differ are varied.
const VARIED_KEYS: usize = 4;

/// How the second of two rows compares with the first in one column.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    Kept,
    Swapped,
    Tied,
}

/// A difference, and what a query needs to meet it.
pub struct Goal<'a> {
    pub views: [&'a View; 2],
    pub difference: &'a Difference<'a>,
    /// From an entry point down to the parent of the node that differs.
    pub above: &'a [Nodes<'a>],
    pub nodes: Nodes<'a>,
    pub needs: &'a [Need<'a>],
    /// What that node's column is to hold.
    pub sample: Option<Sample>,
}

/// One way to choose rows.
pub struct Recipe<'a> {
    goal: &'a Goal<'a>,
    /// The views in which the node that differs is to exist.
    sides: [bool; 2],
    /// Whether rows also get the columns that make them easy to read.
    is_readable: bool,
    /// Whether a row may be its own descendant.
    pub loops: bool,
    /// If there are any, the node exists twice.
    orders: Vec<(&'a Ident, Order)>,
}

impl Goal<'_> {
    /// Whether the difference is in which rows a node stands for.
    fn is_of_rows(&self) -> bool {
        use Difference::*;
        matches!(self.difference, Source(_) | Joins(_) | Limit(_))
    }

    /// The likeliest first.
    pub fn recipes(&self) -> impl Iterator<Item = Recipe<'_>> {
        let mut sides = vec![BOTH];
        if self.is_of_rows() {
            sides = vec![[true, false], [false, true], BOTH];
        }
        let orders = match self.difference {
            Difference::Keys(keys) => orders(keys),
            _ => vec![Vec::new()],
        };
        let styles = [(true, false), (false, false), (true, true)];
        iproduct!(styles, sides, orders).map(|((is_readable, loops), sides, orders)| Recipe {
            goal: self,
            sides,
            is_readable,
            loops,
            orders,
        })
    }
}

/// The ways in which two rows can compare in the columns of two sort keys, those with the fewest
/// ties first.
fn orders([old, new]: &Change<Vec<Ident>>) -> Vec<Vec<(&Ident, Order)>> {
    let common = old.iter().zip(new).take_while(|(old, new)| old == new);
    let tied: Vec<_> = common.map(|(key, _)| (key, Order::Tied)).collect();
    let rest = old[tied.len()..].iter().interleave(&new[tied.len()..]);
    let mut all = vec![tied];
    for key in rest.unique().take(VARIED_KEYS) {
        let ways = iproduct!([Order::Kept, Order::Swapped, Order::Tied], all);
        let longer = |(order, earlier)| [earlier, vec![(key, order)]].concat();
        all = ways.map(longer).collect();
    }
    all.sort_by_key(|orders| orders.iter().filter(|it| it.1 == Order::Tied).count());
    all
}

impl<'a> Recipe<'a> {
    /// First come the rows that reach the node, then those that tell the views apart, then those
    /// that the query needs.
    pub fn rows(&self) -> OpenRows<'a> {
        let goal = self.goal;
        let mut sketch = Sketch::new(goal.views, self.loops);
        let mut parent = None;
        for step in goal.above {
            parent = Some(sketch.agreeing_child(parent, *step));
        }
        let target = self.add_target(&mut sketch, parent);
        sketch.rows.is_telling = false;
        for need in goal.needs.iter().filter(|need| need.test != Test::Unknown) {
            self.meet(&mut sketch, need);
        }
        let mut nodes = goal.nodes.into_iter().flatten();
        if nodes.clone().any(Node::is_url_encoded) {
            sketch.key_for_url(target);
        }
        if self.is_readable {
            if nodes.any(is_column_element)
                && let Some(parent) = parent
            {
                sketch.label(parent);
            }
            sketch.label_blank_rows();
            sketch.key_siblings();
        }
        sketch.rows
    }

    fn add_target(&self, sketch: &mut Sketch<'a>, parent: Option<InstanceId>) -> InstanceId {
        use Difference::*;
        let goal = self.goal;
        // These show in the element's columns or children, so its row only reaches them.
        sketch.rows.is_telling = !matches!(goal.difference, Overflow(_) | ChildOrder { .. });
        let target = sketch.add(parent, goal.nodes, self.sides);
        sketch.rows.is_telling = true;
        match goal.difference {
            Column(_) => {}
            Overflow(columns) => {
                for column in columns.iter().flatten() {
                    sketch.cells(target, column);
                }
            }
            ChildOrder { moved, overtaken } => {
                for name in [overtaken, &moved[0]] {
                    let step = needs::child(goal.views, &[goal.nodes], Kind::Element, &name.local);
                    let child = sketch.agreeing_child(Some(target), step);
                    sketch.label(child);
                }
            }
            Keys(_) => self.add_twin(sketch, parent, target),
            UrlSpelling(_) => {
                if let Some(encoded) = self.add_url(sketch, target) {
                    sketch.key_for_url(encoded);
                }
            }
            difference => {
                if !goal.is_of_rows() {
                    sketch.agree(target);
                }
                // That it may be missing shows only on an element without children.
                if self.is_readable && *difference != MayBeMissing {
                    sketch.label(target);
                    sketch.contrast(target);
                }
            }
        }
        sketch.demand(target, goal.sample.map_or(Demand::Any, Demand::Trial));
        target
    }

    fn add_twin(&self, sketch: &mut Sketch<'a>, parent: Option<InstanceId>, first: InstanceId) {
        let second = sketch.add(parent, self.goal.nodes, BOTH);
        for (key, order) in &self.orders {
            let cells = sketch.cells(first, key);
            for (one, other) in cells.into_iter().zip(sketch.cells(second, key)) {
                match order {
                    Order::Kept => {}
                    Order::Swapped => sketch.rows.swap(one, other),
                    Order::Tied => sketch.rows.make_equal(one, other),
                }
            }
        }
        for twin in [first, second] {
            sketch.agree(twin);
            sketch.label(twin);
        }
    }

    /// Adds a URL-encoded node on an element's row, if it has one.
    fn add_url(&self, sketch: &mut Sketch<'a>, element: InstanceId) -> Option<InstanceId> {
        let Goal { views, nodes, .. } = *self.goal;
        let on_row = views[0].on_row(nodes[0]?);
        let encoded = on_row.into_iter().find(|node| node.is_url_encoded())?;
        let path = needs::extended(views, &[nodes], 0, encoded)?;
        sketch.reach(Some(element), &path[1..])
    }

    fn meet(&self, sketch: &mut Sketch<'a>, need: &Need<'a>) {
        let Some(instance) = sketch.reach(None, &need.path) else {
            return;
        };
        let node = need.path.last().and_then(|[old, new]| old.or(*new));
        let value = node.and_then(|node| node.value.as_ref());
        let prefix = value.map_or("", |value| &value.prefix);
        let stored = |text: &str| text.strip_prefix(prefix).unwrap_or(text).to_owned();
        let wants_value = match &need.test {
            Test::Is(text) => return sketch.demand(instance, Demand::Is(stored(text))),
            Test::IsNot(text) => return sketch.demand(instance, Demand::Not(stored(text))),
            Test::Exists => *self.goal.difference != Difference::MayBeMissing,
            _ => self.goal.needs.len() > 1,
        };
        if self.is_readable && wants_value && !sketch.shows_a_value(instance) {
            sketch.label(instance);
        }
    }
}
