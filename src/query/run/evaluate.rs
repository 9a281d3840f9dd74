//! Joins, conditions and expressions.
//!
//! Conditions are tried from left to right, so an earlier one shields a later from a bad value. On
//! a server that is up to the optimiser.

use super::Failure;
use super::database::{Database, Row, value_in};
use crate::database::values::{CastType, ServerError, SqlValue};
use crate::input::limits;
use crate::query::sql::tree::{Alias, Condition, Expr, JoinedTable, RowSet};
use crate::query::xpath::Operator;

type Evaluated<T> = Result<T, Failure>;

/// The current row of each table in scope, the innermost last.
pub type Scope<'d> = Vec<(Alias, &'d Row)>;

pub struct Evaluator<'d> {
    database: &'d Database,
    work: usize,
    /// False once a `TOP (1)` has had a choice of values.
    pub is_determined: bool,
}

impl<'d> Evaluator<'d> {
    pub fn new(database: &'d Database) -> Self {
        Self {
            database,
            work: 0,
            is_determined: true,
        }
    }

    pub fn spend(&mut self, work: usize) -> Evaluated<()> {
        self.work += work;
        if self.work > limits::STATEMENT_WORK {
            return Err(Failure::TooMuchWork);
        }
        Ok(())
    }

    /// `outer` with each combination of rows that passes the joins and conditions, in the order of
    /// the tables' rows.
    pub fn rows(&mut self, set: &RowSet, outer: &Scope<'d>) -> Evaluated<Vec<Scope<'d>>> {
        self.spend(1 + outer.len())?;
        let mut scopes = vec![outer.clone()];
        for JoinedTable { table, on } in &set.tables {
            let rows = self.database.rows(table.relation);
            for scope in std::mem::take(&mut scopes) {
                self.spend(1 + rows.len() * (1 + scope.len()))?;
                for row in rows {
                    let mut joined = scope.clone();
                    joined.push((table.alias, row));
                    if self.hold(on, &joined)? {
                        scopes.push(joined);
                    }
                }
            }
        }
        let mut selected = Vec::new();
        for scope in scopes {
            if self.hold(&set.conditions, &scope)? {
                selected.push(scope);
            }
        }
        Ok(selected)
    }

    /// Whether all the conditions are true.
    fn hold(&mut self, parts: &[Condition], scope: &Scope<'d>) -> Evaluated<bool> {
        Ok(self.decided_by(false, parts, scope)? == Some(true))
    }

    /// AND is decided by a part that is false, and OR by one that is true.
    fn decided_by(
        &mut self,
        decisive: bool,
        parts: &[Condition],
        scope: &Scope<'d>,
    ) -> Evaluated<Option<bool>> {
        let mut result = Some(!decisive);
        for part in parts {
            match self.truth(part, scope)? {
                Some(truth) if truth == decisive => return Ok(Some(decisive)),
                Some(_) => {}
                None => result = None,
            }
        }
        Ok(result)
    }

    /// `None` is SQL's unknown.
    fn truth(&mut self, condition: &Condition, scope: &Scope<'d>) -> Evaluated<Option<bool>> {
        self.spend(1)?;
        Ok(match condition {
            Condition::Constant(truth) => Some(*truth),
            Condition::Compare(left, comparison, right) => {
                let left = self.value(left, scope)?;
                let right = self.value(right, scope)?;
                left.compare(&right)?.map(|order| comparison.holds(order))
            }
            Condition::IsNull(inner) => Some(self.value(inner, scope)? == SqlValue::Null),
            Condition::IsNotNull(inner) => Some(self.value(inner, scope)? != SqlValue::Null),
            Condition::Not(inner) => self.truth(inner, scope)?.map(|truth| !truth),
            Condition::All(parts) => self.decided_by(false, parts, scope)?,
            Condition::Any(parts) => self.decided_by(true, parts, scope)?,
            Condition::Exists(rows) => Some(!self.rows(rows, scope)?.is_empty()),
        })
    }

    pub fn value(&mut self, expr: &Expr, scope: &Scope<'d>) -> Evaluated<SqlValue> {
        let value = match expr {
            Expr::Null => SqlValue::Null,
            Expr::Integer(number) => SqlValue::Integer(*number as i64),
            // A number of the query's is always converted to float.
            Expr::Number(digits) => SqlValue::Text((*digits).into()).convert(CastType::Float)?,
            Expr::Text(text) => SqlValue::Text(text.to_string()),
            Expr::Column(table, name) => {
                let alias = table.map(|table| table.alias);
                let found = scope.iter().rfind(|(bound, _)| Some(*bound) == alias);
                found.map_or(SqlValue::Null, |(_, row)| value_in(row, &name.0).clone())
            }
            Expr::Apply(operation, inner) => operation.apply(&self.value(inner, scope)?)?,
            Expr::Length(inner) => self.value(inner, scope)?.length(),
            Expr::Negate(inner) => {
                let inner = self.value(inner, scope)?;
                arithmetic(&SqlValue::Float(0.0), Operator::Subtract, &inner)?
            }
            Expr::Binary(left, operator, right) => {
                let left = self.value(left, scope)?;
                let right = self.value(right, scope)?;
                arithmetic(&left, *operator, &right)?
            }
            Expr::Concat(parts) => {
                let mut text = SqlValue::Text(String::new());
                for part in parts {
                    text = text.followed_by(&self.value(part, scope)?);
                }
                text
            }
            Expr::Case(condition, branches) => {
                let [then, otherwise] = &**branches;
                let holds = self.truth(condition, scope)? == Some(true);
                self.value(if holds { then } else { otherwise }, scope)?
            }
            Expr::Lookup(inner, rows) => self.first(inner, rows, scope)?,
        };
        let size = match &value {
            SqlValue::Text(text) => text.len(),
            SqlValue::Binary(bytes) => bytes.len(),
            _ => 0,
        };
        self.spend(1 + size / 16)?;
        Ok(value)
    }

    fn first(&mut self, expr: &Expr, rows: &RowSet, outer: &Scope<'d>) -> Evaluated<SqlValue> {
        let mut values = Vec::new();
        for scope in self.rows(rows, outer)? {
            values.push(self.value(expr, &scope)?);
        }
        values.dedup();
        self.is_determined &= values.len() <= 1;
        Ok(values.into_iter().next().unwrap_or_default())
    }
}

/// XPath's arithmetic is all in floats.
fn arithmetic(left: &SqlValue, operator: Operator, right: &SqlValue) -> Evaluated<SqlValue> {
    let left = left.convert(CastType::Float)?;
    let right = right.convert(CastType::Float)?;
    let (SqlValue::Float(left), SqlValue::Float(right)) = (left, right) else {
        return Ok(SqlValue::Null);
    };
    let result = match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide if right == 0.0 => {
            return Err(ServerError::new(8134, "a number is divided by zero").into());
        }
        Operator::Divide => left / right,
    };
    if !result.is_finite() {
        return Err(ServerError::new(8115, "a result is out of the range of float").into());
    }
    Ok(SqlValue::Float(result))
}
