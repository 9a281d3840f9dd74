//! The universal table: the rows of all SELECTs, sorted.

use std::cmp::Ordering;

use itertools::Itertools;

use super::Failure;
use super::evaluate::{Evaluator, Scope};
use crate::database::values::SqlValue;
use crate::query::sql::tree::{Directive, Select, Statement};

pub struct UniversalRow<'s> {
    pub select: &'s Select<'s>,
    /// One for each of the SELECT's cells.
    pub values: Vec<SqlValue>,
    /// One for each column of ORDER BY.
    sort_key: Vec<SqlValue>,
}

impl UniversalRow<'_> {
    pub fn sort_order(&self, other: &Self) -> Ordering {
        std::iter::zip(&self.sort_key, &other.sort_key)
            .map(|(left, right)| left.sort_order(right))
            .find(|order| order.is_ne())
            .unwrap_or(Ordering::Equal)
    }
}

/// Rows that tie keep the order in which they were found.
pub fn sorted_rows<'s>(
    statement: &'s Statement,
    evaluator: &mut Evaluator,
) -> Result<Vec<UniversalRow<'s>>, Failure> {
    let headings = statement.columns.iter();
    let order: Vec<_> = headings.positions(|it| it.is(Directive::Hide)).collect();
    let mut rows = Vec::new();
    for select in &statement.selects {
        for scope in evaluator.rows(&select.rows, &Scope::new())? {
            evaluator.spend(order.len())?;
            let mut sort_key = vec![SqlValue::Null; order.len()];
            for (column, expr) in select.carried.iter().chain(&select.cells) {
                if let Ok(position) = order.binary_search(column) {
                    sort_key[position] = evaluator.value(expr, &scope)?;
                }
            }
            let cells = select.cells.iter();
            let values = cells.map(|(_, expr)| evaluator.value(expr, &scope));
            rows.push(UniversalRow {
                select,
                values: values.try_collect()?,
                sort_key,
            });
        }
    }
    rows.sort_by(UniversalRow::sort_order);
    Ok(rows)
}
