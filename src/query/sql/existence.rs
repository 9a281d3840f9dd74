//! Whether an element exists, for a predicate.
//!
//! By Microsoft's page on XPath data types, an element that maps a row exists if one of its
//! children does. That is not so in the result, which has an element for every row.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::navigate::{Entered, Numbering, Visit};
use super::planner::{Planned, Planner};
use super::tree::{Condition, Expr, RowSet};
use crate::database::Ident;
use crate::input::limits;
use crate::query::xpath::Step;
use crate::view::{Node, Rows};

impl<'a> Planner<'a> {
    /// Narrows `rows`, which lead to the node that a step names, to those for which it exists.
    pub(super) fn require_existence(
        &mut self,
        visit: &Rc<Visit<'a>>,
        step: &Step,
        rows: &mut RowSet<'a>,
    ) -> Planned<()> {
        self.range = step.range.clone();
        let node = visit.node;
        let outcome = self.require_child(visit, rows, limits::EXISTENCE_LEVELS);
        // The query does not name the node that is refused, so the help says how it got there.
        outcome.map_err(|mut refused| {
            refused.help += &format!(
                "; or test one attribute of {node}, because testing {node} itself tests all of its content"
            );
            refused
        })
    }

    /// Requires nothing for a node that needs no child to exist.
    fn require_child(
        &mut self,
        visit: &Rc<Visit<'a>>,
        rows: &mut RowSet<'a>,
        levels: usize,
    ) -> Planned<()> {
        let node = visit.node;
        if node.value.is_some() || node.rows == Rows::Constant || visit.is_too_deep || levels == 0 {
            return Ok(());
        }
        let all = self.view.children(node);
        let mut children: Vec<_> = all.iter().filter(|child| !child.hidden).collect();
        let filled = filled_columns(visit, rows);
        let is_always_there = |child: &Node| always_exists(child, |column| filled.contains(column));
        if children.is_empty() || all.iter().any(is_always_there) {
            return Ok(());
        }

        // Sorted, so that the order of declarations cannot change the statement.
        children.sort_by_key(|child| (child.kind, &child.name));
        let mut alternatives = Vec::with_capacity(children.len());
        for child in children {
            let Entered { visit, mut rows } =
                self.enter(Some(visit), child, Numbering::Predicate)?;
            if !visit.is_too_deep {
                self.require_child(&visit, &mut rows, levels - 1)?;
                alternatives.push(rows.exists());
            }
        }
        rows.require(Condition::any(alternatives));
        Ok(())
    }
}

/// The columns of a visit's row that are not NULL in any of these rows.
fn filled_columns<'r>(visit: &Visit<'r>, rows: &'r RowSet) -> FxHashSet<&'r Ident> {
    let mut filled = FxHashSet::default();
    if let Some(join) = visit.node.rows.joins().last() {
        filled.extend(&join.child_key);
    }
    for condition in &rows.conditions {
        if let Condition::IsNotNull(Expr::Column(table, name)) = condition
            && *table == visit.table
        {
            filled.insert(&name.0);
        }
    }
    filled
}

/// Whether a predicate finds this child in every row of its parent, whose filled columns are known.
pub fn always_exists(child: &Node, is_filled: impl Fn(&Ident) -> bool) -> bool {
    if child.hidden || child.fault.is_some() || child.limit.is_some() {
        return false;
    }
    match (&child.rows, &child.value) {
        (Rows::Constant, _) => true,
        (Rows::Enclosing, Some(value)) => is_filled(&value.column),
        _ => false,
    }
}
