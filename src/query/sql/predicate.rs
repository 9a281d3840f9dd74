//! Translates predicates.
//!
//! A value made from a node-set keeps the rows that it ranges over until a comparison closes them in an EXISTS. That
//! gives SQLXML's rule that any one node may satisfy a comparison, and that a missing node satisfies none.

use std::ops::Range;
use std::rc::Rc;

use super::Planner;
use super::conversions::{Coercion, boolean_number, boolean_text};
use super::navigate::{Frame, Numbering};
use super::tree::{Condition, Expr, RowSet, Target};
use crate::query::xpath;
use crate::query::xpath::{Axis, Comparison, ExprKind, Function, Path, Refused, Step};
use crate::view::{Kind, Rows};

struct Operand<'a> {
    rows: RowSet<'a>,
    value: Value<'a>,
    range: Range<usize>,
}

enum Value<'a> {
    Nodes(Rc<Frame<'a>>),
    Boolean(Condition<'a>),
    Number(Expr<'a>),
    Text(Expr<'a>),
}

type Planned<T> = Result<T, Refused>;

impl<'a> Planner<'a> {
    /// Adds a step's predicates to `rows`.
    pub(super) fn filter(
        &mut self,
        frame: &Rc<Frame<'a>>,
        step: &Step<'a>,
        rows: &mut RowSet<'a>,
    ) -> Planned<()> {
        for predicate in &step.predicates {
            if frame.node.rows == Rows::Constant {
                let message = format!(
                    "{} is constant, and SQLXML allows no predicate on a constant element",
                    frame.node
                );
                return Err(Refused::new(
                    &predicate.range,
                    message,
                    "put the predicate on a mapped element above or below it",
                ));
            }
            let operand = self.operand(frame, predicate)?;
            if matches!(operand.value, Value::Number(_)) {
                let message = "SQLXML does not support selecting by position";
                return Err(Refused::new(
                    &predicate.range,
                    message,
                    "rows have no order; compare a key instead",
                ));
            }
            rows.require(operand.into_condition());
        }
        Ok(())
    }

    fn condition(
        &mut self,
        context: &Rc<Frame<'a>>,
        expr: &xpath::Expr<'a>,
    ) -> Planned<Condition<'a>> {
        Ok(self.operand(context, expr)?.into_condition())
    }

    fn conditions(
        &mut self,
        context: &Rc<Frame<'a>>,
        parts: &[xpath::Expr<'a>],
    ) -> Planned<Vec<Condition<'a>>> {
        parts
            .iter()
            .map(|part| self.condition(context, part))
            .collect()
    }

    fn operand(&mut self, context: &Rc<Frame<'a>>, expr: &xpath::Expr<'a>) -> Planned<Operand<'a>> {
        let mut rows = RowSet::default();
        let value = match &expr.kind {
            ExprKind::Or(parts) => Value::Boolean(Condition::Any(self.conditions(context, parts)?)),
            ExprKind::And(parts) => {
                let mut all = RowSet::default();
                self.conditions(context, parts)?
                    .into_iter()
                    .for_each(|part| all.require(part));
                Value::Boolean(all.exists())
            }
            ExprKind::Compare(left, comparison, right) => {
                Value::Boolean(self.compare(context, left, *comparison, right)?)
            }
            ExprKind::Arithmetic(left, operator, right) => {
                let left = self.term(context, left, &mut rows)?;
                Value::Number(Expr::Binary(
                    left,
                    *operator,
                    self.term(context, right, &mut rows)?,
                ))
            }
            ExprKind::Negate(inner) => {
                Value::Number(Expr::Negate(self.term(context, inner, &mut rows)?))
            }
            ExprKind::Call(Function::Not, inner) => {
                Value::Boolean(self.condition(context, inner)?.negated())
            }
            ExprKind::Call(Function::Boolean, inner) => {
                Value::Boolean(self.condition(context, inner)?)
            }
            ExprKind::Call(Function::Number, inner) => {
                Value::Number(self.number_of(context, inner, &mut rows)?)
            }
            ExprKind::Call(Function::String, inner) => {
                let inner = self.operand(context, inner)?;
                Value::Text(self.text(inner, &mut rows)?)
            }
            ExprKind::Boolean(value) => Value::Boolean(Condition::Constant(*value)),
            ExprKind::String(text) => Value::Text(Expr::text(*text)),
            ExprKind::Number(digits) => Value::Number(Expr::Number(digits).to(Target::Float)),
            ExprKind::Parameter(name) => Value::Text(self.parameter(name, &expr.range)?),
            ExprKind::Path(path) => Value::Nodes(self.path(context, path, &mut rows)?),
        };
        Ok(Operand {
            rows,
            value,
            range: expr.range.clone(),
        })
    }

    fn parameter(&self, name: &str, range: &Range<usize>) -> Planned<Expr<'a>> {
        let help =
            || format!("pass --param {name}=VALUE, or declare it with sql:param in the template");
        let value = self
            .query
            .params
            .get(name)
            .ok_or_else(|| Refused::new(range, format!("${name} has no value"), help()))?;
        Ok(Expr::text(value.as_str()))
    }

    fn path(
        &mut self,
        context: &Rc<Frame<'a>>,
        path: &Path<'a>,
        rows: &mut RowSet<'a>,
    ) -> Planned<Rc<Frame<'a>>> {
        let mut at = (!path.absolute).then(|| Rc::clone(context));
        for step in &path.steps {
            let frame = match step.axis {
                Axis::Parent | Axis::Itself => self.stay_or_rise(at.as_ref(), step)?,
                Axis::Child | Axis::Attribute => {
                    let node = self.find(at.as_deref(), step)?;
                    let (frame, added) =
                        self.enter(at.as_ref(), node, Numbering::Predicate, &step.range)?;
                    rows.append(added);
                    frame
                }
            };
            self.filter(&frame, step, rows)?;
            at = Some(frame);
        }
        Ok(at.unwrap_or_else(|| Rc::clone(context)))
    }

    fn compare(
        &mut self,
        context: &Rc<Frame<'a>>,
        left: &xpath::Expr<'a>,
        comparison: Comparison,
        right: &xpath::Expr<'a>,
    ) -> Planned<Condition<'a>> {
        let sides = [self.operand(context, left)?, self.operand(context, right)?];
        let either = |test: fn(&Value) -> bool| sides.iter().any(|side| test(&side.value));
        let (boolean, nodes) = (
            either(|v| matches!(v, Value::Boolean(_))),
            either(|v| matches!(v, Value::Nodes(_))),
        );
        let mut numeric = boolean || either(|value| matches!(value, Value::Number(_)));
        if let [Value::Nodes(first), Value::Nodes(second)] = [&sides[0].value, &sides[1].value] {
            numeric = [first, second]
                .iter()
                .any(|frame| self.column(frame).is_some_and(|column| column.is_numeric()));
            self.compared.extend([
                (first.node, Coercion::Paired),
                (second.node, Coercion::Paired),
            ]);
        }

        let (mut rows, [left, right]) = (RowSet::default(), sides);
        let test = if boolean
            && (nodes || matches!(comparison, Comparison::Equal | Comparison::NotEqual))
        {
            compare_booleans(
                left.into_truth(&mut rows),
                comparison,
                right.into_truth(&mut rows),
            )
        } else if numeric {
            Condition::Compare(
                self.number(left, &mut rows)?,
                comparison,
                self.number(right, &mut rows)?,
            )
        } else {
            // Unlike W3C XPath, SQLXML orders two strings as strings, so that dates can be compared.
            Condition::Compare(
                self.text(left, &mut rows)?,
                comparison,
                self.text(right, &mut rows)?,
            )
        };
        rows.require(test);
        Ok(rows.exists())
    }

    /// An operand of arithmetic. A boolean node is read as an integer, which T-SQL would divide without a fraction.
    fn term(
        &mut self,
        context: &Rc<Frame<'a>>,
        expr: &xpath::Expr<'a>,
        rows: &mut RowSet<'a>,
    ) -> Planned<Box<Expr<'a>>> {
        let number = self.number_of(context, expr, rows)?;
        Ok(Box::new(if matches!(number, Expr::Case(..)) {
            number.to(Target::Float)
        } else {
            number
        }))
    }

    fn number_of(
        &mut self,
        context: &Rc<Frame<'a>>,
        expr: &xpath::Expr<'a>,
        rows: &mut RowSet<'a>,
    ) -> Planned<Expr<'a>> {
        let operand = self.operand(context, expr)?;
        self.number(operand, rows)
    }

    fn number(&mut self, operand: Operand<'a>, rows: &mut RowSet<'a>) -> Planned<Expr<'a>> {
        rows.append(operand.rows);
        Ok(match operand.value {
            Value::Nodes(frame) => self.read(&frame, Coercion::Number, &operand.range)?,
            Value::Boolean(condition) => boolean_number(condition).to(Target::Float),
            Value::Number(number) => number,
            Value::Text(text) => text.to(Target::Float),
        })
    }

    fn text(&mut self, operand: Operand<'a>, rows: &mut RowSet<'a>) -> Planned<Expr<'a>> {
        rows.append(operand.rows);
        Ok(match operand.value {
            Value::Nodes(frame) => self.read(&frame, Coercion::Text, &operand.range)?,
            Value::Boolean(condition) => boolean_text(condition),
            Value::Number(number) => number.to(Target::Text),
            Value::Text(text) => text,
        })
    }

    /// The value of a node. It has one only if it maps one column of one row.
    fn read(
        &mut self,
        frame: &Frame<'a>,
        coercion: Coercion,
        range: &Range<usize>,
    ) -> Planned<Expr<'a>> {
        let node = frame.node;
        let leaf = self
            .view
            .children(node)
            .iter()
            .all(|child| child.kind == Kind::Attribute);
        let Some(column) = self.column(frame).filter(|_| leaf) else {
            let help = "compare one of its attributes or child elements";
            return Err(Refused::new(
                range,
                format!("{node} is not a single column, so it has no value"),
                help,
            ));
        };
        self.compared.push((node, coercion));
        let read = if coercion == Coercion::Number {
            column.number()
        } else {
            column.text()
        };
        read.map_err(|cause| {
            let help = match column.text() {
                Ok(_) => format!(
                    "compare it with a string, such as \"{}1\"",
                    column.value.prefix
                ),
                Err(_) => {
                    "test only whether it exists, or map the column as a node of its own".into()
                }
            };
            Refused::new(range, format!("{node} {cause}"), help)
        })
    }
}

impl<'a> Operand<'a> {
    /// `boolean(operand)`. For a node-set that is whether it exists; any other operand leaves its rows in `rows`.
    fn into_truth(self, rows: &mut RowSet<'a>) -> Condition<'a> {
        let truth = match self.value {
            Value::Nodes(_) => return self.rows.exists(),
            Value::Boolean(condition) => condition,
            Value::Number(number) => {
                Condition::Compare(number, Comparison::NotEqual, Expr::Integer(0))
            }
            Value::Text(text) => Condition::Compare(
                Expr::Length(Box::new(text)),
                Comparison::Greater,
                Expr::Integer(0),
            ),
        };
        rows.append(self.rows);
        truth
    }

    fn into_condition(self) -> Condition<'a> {
        let mut rows = RowSet::default();
        let truth = self.into_truth(&mut rows);
        rows.require(truth);
        rows.exists()
    }
}

/// T-SQL cannot compare conditions, so they are compared as 0 and 1 unless one is a constant.
fn compare_booleans<'a>(
    left: Condition<'a>,
    comparison: Comparison,
    right: Condition<'a>,
) -> Condition<'a> {
    match (left, comparison, right) {
        (Condition::Constant(value), Comparison::Equal | Comparison::NotEqual, other)
        | (other, Comparison::Equal | Comparison::NotEqual, Condition::Constant(value)) => {
            if value == (comparison == Comparison::Equal) {
                other
            } else {
                other.negated()
            }
        }
        (left, _, right) => {
            Condition::Compare(boolean_number(left), comparison, boolean_number(right))
        }
    }
}
