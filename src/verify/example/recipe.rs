//! The rows worth trying for each kind of difference.

use super::columns::Holds;
use super::needs::{self, Need, ReachedPair, Test};
use super::rows::{Demand, OpenRows};
use super::sketch::{BOTH, InstanceId, Sketch};
use crate::database::Ident;
use crate::verify::compare::{Change, Difference};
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

/// One way to choose rows.
#[derive(Clone)]
pub struct Recipe {
    /// The views in which the node that differs is to exist.
    sides: [bool; 2],
    /// Whether rows also get the columns that make them easy to read.
    is_readable: bool,
    loops: bool,
    /// If there are any, the node exists twice.
    orders: Vec<(Ident, Order)>,
}

/// A difference, and what a query needs to meet it.
pub struct Goal<'g, 'a> {
    pub views: [&'a View; 2],
    pub difference: &'g Difference<'a>,
    /// From an entry point down to the node that differs.
    pub path: &'g [ReachedPair<'a>],
    pub needs: &'g [Need<'a>],
    /// What that node's column is to hold.
    pub value: Option<(Holds, &'static str)>,
}

/// Whether a difference is in which rows a node stands for.
fn is_of_rows(difference: &Difference) -> bool {
    use Difference::*;
    matches!(difference, Source(_) | Join(_) | JoinChain(_) | Limit(_))
}

/// Whether a difference shows only on an element without children.
fn is_of_existence(difference: &Difference) -> bool {
    matches!(
        difference,
        Difference::NoLongerConstant {
            may_be_missing: true
        }
    )
}

/// The likeliest first.
pub fn recipes(difference: &Difference) -> Vec<Recipe> {
    let sides: &[_] = if is_of_rows(difference) {
        &[[true, false], [false, true], BOTH]
    } else {
        &[BOTH]
    };
    let orders = match difference {
        Difference::Keys(keys) => orders(keys),
        _ => vec![Vec::new()],
    };
    let mut recipes = Vec::new();
    for (is_readable, loops) in [(true, false), (false, false), (true, true)] {
        for &sides in sides {
            recipes.extend(orders.iter().map(|orders| Recipe {
                sides,
                is_readable,
                loops,
                orders: orders.clone(),
            }));
        }
    }
    recipes
}

/// The ways in which two rows can compare in the columns of two sort keys, those with the fewest
/// ties first.
fn orders(keys: &Change<Vec<Ident>>) -> Vec<Vec<(Ident, Order)>> {
    let common = keys
        .old
        .iter()
        .zip(&keys.new)
        .take_while(|(old, new)| old == new);
    let tied: Vec<_> = common.map(|(key, _)| (key.clone(), Order::Tied)).collect();
    let mut varied = Vec::new();
    for position in tied.len()..tied.len() + VARIED_KEYS {
        for key in [keys.old.get(position), keys.new.get(position)]
            .into_iter()
            .flatten()
        {
            if !varied.contains(&key) && varied.len() < VARIED_KEYS {
                varied.push(key);
            }
        }
    }
    let mut all = vec![tied];
    for key in varied {
        let mut longer = Vec::new();
        for order in [Order::Kept, Order::Swapped, Order::Tied] {
            for orders in &all {
                longer.push([orders.clone(), vec![(key.clone(), order)]].concat());
            }
        }
        all = longer;
    }
    all.sort_by_key(|orders| {
        orders
            .iter()
            .filter(|(_, order)| *order == Order::Tied)
            .count()
    });
    all
}

impl Recipe {
    pub fn loops(&self) -> bool {
        self.loops
    }

    /// First come the rows that reach the node, then those that tell the views apart, then those
    /// that the query needs.
    pub fn rows<'a>(&self, goal: &Goal<'_, 'a>) -> Option<OpenRows<'a>> {
        let (&nodes, above) = goal.path.split_last()?;
        let mut sketch = Sketch::new(goal.views, self.loops);
        let mut parent = None;
        for step in above {
            let instance = sketch.child(parent, *step);
            sketch.agree(instance);
            parent = Some(instance);
        }
        let target = self.add_target(&mut sketch, goal, parent, nodes);
        sketch.rows.is_telling = false;
        for need in goal.needs {
            self.meet(&mut sketch, need, goal);
        }
        let is_url = |node: &&Node| node.value.as_ref().is_some_and(|value| value.url);
        if nodes.iter().flatten().any(is_url) {
            sketch.key_for_url(target);
        }
        if self.is_readable {
            if let Some(parent) = parent
                && nodes.into_iter().flatten().any(is_column_element)
            {
                sketch.label(parent);
            }
            sketch.label_blank_rows();
            sketch.key_siblings();
        }
        Some(sketch.rows)
    }

    fn add_target<'a>(
        &self,
        sketch: &mut Sketch<'a>,
        goal: &Goal<'_, 'a>,
        parent: Option<InstanceId>,
        nodes: ReachedPair<'a>,
    ) -> InstanceId {
        // These show in the element's columns or children, so its row only reaches them.
        let is_inside = matches!(
            goal.difference,
            Difference::Overflow(_) | Difference::ChildOrder { .. }
        );
        sketch.rows.is_telling = !is_inside;
        let target = sketch.add(parent, nodes, self.sides);
        sketch.rows.is_telling = true;
        match goal.difference {
            Difference::Column(_) => {}
            Difference::Overflow(columns) => {
                for column in [columns.old, columns.new].into_iter().flatten() {
                    sketch.cells(target, column);
                }
            }
            Difference::ChildOrder { moved, overtaken } => {
                for name in [overtaken, &moved[0]] {
                    let step = needs::child(goal.views, Some(nodes), Kind::Element, &name.local);
                    let child = sketch.child(Some(target), step);
                    sketch.agree(child);
                    sketch.label(child);
                }
            }
            Difference::Keys(_) => self.add_twin(sketch, parent, nodes, target),
            Difference::UrlSpelling(_) => add_url(sketch, goal.views, nodes, target),
            difference => {
                if !is_of_rows(difference) {
                    sketch.agree(target);
                }
                if self.is_readable && !is_of_existence(difference) {
                    sketch.label(target);
                    sketch.contrast(target);
                }
            }
        }
        if let (Some((holds, text)), Some(cell)) = (goal.value, sketch.value_cells(target).first())
        {
            sketch.rows.demand(*cell, Demand::Trial(holds, text));
        }
        target
    }

    fn add_twin<'a>(
        &self,
        sketch: &mut Sketch<'a>,
        parent: Option<InstanceId>,
        nodes: ReachedPair<'a>,
        first: InstanceId,
    ) {
        let second = sketch.add(parent, nodes, BOTH);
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

    fn meet<'a>(&self, sketch: &mut Sketch<'a>, need: &Need<'a>, goal: &Goal) {
        if need.test == Test::Unknown {
            return;
        }
        let Some(instance) = sketch.reach(&need.path) else {
            return;
        };
        let node = need.path.last().into_iter().flatten().flatten().next();
        let prefix = node
            .and_then(|node| node.value.as_ref())
            .map_or("", |value| &value.prefix);
        let stored = |text: &str| text.strip_prefix(prefix).unwrap_or(text).to_owned();
        let demand = match &need.test {
            Test::Is(text) => Demand::Is(stored(text)),
            Test::IsNot(text) => Demand::Not(stored(text)),
            test => {
                let wants_value = match test {
                    Test::Exists => !is_of_existence(goal.difference),
                    _ => goal.needs.len() > 1,
                };
                if self.is_readable && wants_value && !sketch.shows_a_value(instance) {
                    sketch.label(instance);
                }
                return;
            }
        };
        if let Some(cell) = sketch.value_cells(instance).first() {
            sketch.rows.demand(*cell, demand);
        }
    }
}

/// Adds a URL-encoded node on an element's row.
fn add_url<'a>(
    sketch: &mut Sketch<'a>,
    views: [&'a View; 2],
    nodes: ReachedPair<'a>,
    element: InstanceId,
) {
    let Some(old) = nodes[0] else { return };
    let is_url = |node: &&Node| node.value.as_ref().is_some_and(|value| value.url);
    let Some(encoded) = views[0].on_row(old).into_iter().find(is_url) else {
        return;
    };
    let need = Need {
        path: vec![nodes],
        test: Test::Returned,
    };
    let mut at = element;
    for step in needs::path_to(views, &[need], [Some(encoded), None])
        .into_iter()
        .flatten()
        .skip(1)
    {
        at = sketch.child(Some(at), step);
    }
    sketch.key_for_url(at);
}
