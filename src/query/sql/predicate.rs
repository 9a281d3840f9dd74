//! Translates predicates.
//!
//! A value made from a node-set keeps the rows that it ranges over until a comparison closes them
//! in an EXISTS. That gives SQLXML's rule that any one node may satisfy a comparison, and that a
//! missing node satisfies none.

use std::ops::Range;
use std::rc::Rc;

use super::navigate::{Numbering, Visit};
use super::planner::{Planned, Planner};
use super::tree::{Condition, Expr, RowSet};
use crate::database::values::CastType;
use crate::query::conversions::{Coercion, NoValue};
use crate::query::xpath;
use crate::query::xpath::{Axis, Comparison, ExprKind, Function, Path, Refused, Step};
use crate::view::{Kind, Node, Rows};

struct Operand<'a> {
    rows: RowSet<'a>,
    value: XPathValue<'a>,
    range: Range<usize>,
}

enum XPathValue<'a> {
    Nodes(Rc<Visit<'a>>),
    Boolean(Condition<'a>),
    Number(Expr<'a>),
    Text(Expr<'a>),
}

/// What both sides of a comparison are converted to.
enum CommonType {
    Boolean,
    Number,
    Text,
}

impl<'a> Planner<'a> {
    /// Adds a step's predicates to `rows`.
    pub(super) fn filter(
        &mut self,
        visit: &Rc<Visit<'a>>,
        step: &Step<'a>,
        rows: &mut RowSet<'a>,
    ) -> Planned<()> {
        for predicate in &step.predicates {
            if visit.node.rows == Rows::Constant {
                let message = format!(
                    "{} is constant, and SQLXML allows no predicate on a constant element",
                    visit.node
                );
                return Err(Refused::new(
                    &predicate.range,
                    message,
                    "put the predicate on a mapped element above or below it",
                )
                .case("predicate-on-constant")
                .about(visit.node));
            }
            let operand = self.operand(visit, predicate)?;
            if matches!(operand.value, XPathValue::Number(_)) {
                let message = "SQLXML does not support selecting by position";
                return Err(Refused::new(
                    &predicate.range,
                    message,
                    "rows have no order; compare a key instead",
                )
                .case("position"));
            }
            rows.require(operand.into_condition());
        }
        Ok(())
    }

    fn condition(
        &mut self,
        context: &Rc<Visit<'a>>,
        expr: &xpath::Expr<'a>,
    ) -> Planned<Condition<'a>> {
        Ok(self.operand(context, expr)?.into_condition())
    }

    fn conditions(
        &mut self,
        context: &Rc<Visit<'a>>,
        parts: &[xpath::Expr<'a>],
    ) -> Planned<Vec<Condition<'a>>> {
        parts
            .iter()
            .map(|part| self.condition(context, part))
            .collect()
    }

    fn operand(&mut self, context: &Rc<Visit<'a>>, expr: &xpath::Expr<'a>) -> Planned<Operand<'a>> {
        let mut rows = RowSet::default();
        let value = match &expr.kind {
            ExprKind::Or(parts) => {
                XPathValue::Boolean(Condition::Any(self.conditions(context, parts)?))
            }
            ExprKind::And(parts) => {
                let mut all = RowSet::default();
                for part in self.conditions(context, parts)? {
                    all.require(part);
                }
                XPathValue::Boolean(all.exists())
            }
            ExprKind::Compare(left, comparison, right) => {
                XPathValue::Boolean(self.compare(context, left, *comparison, right)?)
            }
            ExprKind::Arithmetic(left, operator, right) => {
                let left = self.term(context, left, &mut rows)?;
                let right = self.term(context, right, &mut rows)?;
                XPathValue::Number(Expr::Binary(left, *operator, right))
            }
            ExprKind::Negate(inner) => {
                XPathValue::Number(Expr::Negate(self.term(context, inner, &mut rows)?))
            }
            ExprKind::Call(Function::Not, inner) => {
                XPathValue::Boolean(self.condition(context, inner)?.negated())
            }
            ExprKind::Call(Function::Boolean, inner) => {
                XPathValue::Boolean(self.condition(context, inner)?)
            }
            ExprKind::Call(Function::Number, inner) => {
                XPathValue::Number(self.number_of(context, inner, &mut rows)?)
            }
            ExprKind::Call(Function::String, inner) => {
                let inner = self.operand(context, inner)?;
                XPathValue::Text(self.text(inner, &mut rows)?)
            }
            ExprKind::Boolean(value) => XPathValue::Boolean(Condition::Constant(*value)),
            ExprKind::String(text) => XPathValue::Text(Expr::text(*text)),
            ExprKind::Number(digits) => {
                XPathValue::Number(Expr::Number(digits).to(CastType::Float))
            }
            ExprKind::Parameter(name) => XPathValue::Text(self.parameter(name, &expr.range)?),
            ExprKind::Path(path) => XPathValue::Nodes(self.path(context, path, &mut rows)?),
        };
        Ok(Operand {
            rows,
            value,
            range: expr.range.clone(),
        })
    }

    fn parameter(&self, name: &str, range: &Range<usize>) -> Planned<Expr<'a>> {
        let Some(value) = self.query.params.get(name) else {
            let help =
                format!("pass --param {name}=VALUE, or declare it with sql:param in the template");
            return Err(Refused::new(range, format!("${name} has no value"), help)
                .case("no-parameter")
                .about(format!("${name}")));
        };
        Ok(Expr::text(value.as_str()))
    }

    fn path(
        &mut self,
        context: &Rc<Visit<'a>>,
        path: &Path<'a>,
        rows: &mut RowSet<'a>,
    ) -> Planned<Rc<Visit<'a>>> {
        let mut at = if path.absolute {
            None
        } else {
            Some(Rc::clone(context))
        };
        // The node last gone down to. Unless a step goes on to one of its children, it must be
        // shown to have any.
        let mut deepest = None;
        for step in &path.steps {
            if step.axis == Axis::Parent
                && let Some((visit, range)) = deepest.take()
            {
                self.require_existence(&visit, rows, range)?;
            }
            let visit = match step.axis {
                Axis::Parent | Axis::Itself => self.stay_or_rise(at.as_ref(), step)?,
                Axis::Child | Axis::Attribute => {
                    let node = self.find(at.as_deref(), step)?;
                    let entered =
                        self.enter(at.as_ref(), node, Numbering::Predicate, &step.range)?;
                    rows.append(entered.rows);
                    deepest = Some((Rc::clone(&entered.visit), &step.range));
                    entered.visit
                }
            };
            self.filter(&visit, step, rows)?;
            at = Some(visit);
        }
        if let Some((visit, range)) = deepest {
            self.require_existence(&visit, rows, range)?;
        }
        Ok(at.unwrap_or_else(|| Rc::clone(context)))
    }

    fn compare(
        &mut self,
        context: &Rc<Visit<'a>>,
        left: &xpath::Expr<'a>,
        comparison: Comparison,
        right: &xpath::Expr<'a>,
    ) -> Planned<Condition<'a>> {
        let left = self.operand(context, left)?;
        let right = self.operand(context, right)?;
        let mut rows = RowSet::default();
        let test = match self.common_type(&left.value, comparison, &right.value) {
            CommonType::Boolean => {
                let left = left.into_truth(&mut rows);
                let right = right.into_truth(&mut rows);
                compare_booleans(left, comparison, right)
            }
            CommonType::Number => {
                let left = self.number(left, &mut rows)?;
                let right = self.number(right, &mut rows)?;
                Condition::Compare(left, comparison, right)
            }
            CommonType::Text => {
                let left = self.text(left, &mut rows)?;
                let right = self.text(right, &mut rows)?;
                Condition::Compare(left, comparison, right)
            }
        };
        rows.require(test);
        Ok(rows.exists())
    }

    /// Two node-sets are equal by their string values. Unlike W3C XPath, SQLXML also orders two
    /// strings as strings, so that dates can be compared.
    fn common_type(
        &mut self,
        left: &XPathValue<'a>,
        comparison: Comparison,
        right: &XPathValue<'a>,
    ) -> CommonType {
        use XPathValue::*;
        match (left, right) {
            (Boolean(_), Nodes(_)) | (Nodes(_), Boolean(_)) => CommonType::Boolean,
            (Boolean(_), _) | (_, Boolean(_)) if comparison.is_equality() => CommonType::Boolean,
            (Boolean(_) | Number(_), _) | (_, Boolean(_) | Number(_)) => CommonType::Number,
            (Nodes(first), Nodes(second)) if !comparison.is_equality() => {
                self.compared.push((first.node, Coercion::Paired));
                self.compared.push((second.node, Coercion::Paired));
                if self.is_numeric(first.node) || self.is_numeric(second.node) {
                    CommonType::Number
                } else {
                    CommonType::Text
                }
            }
            _ => CommonType::Text,
        }
    }

    fn is_numeric(&self, node: &'a Node) -> bool {
        self.column(node).is_some_and(|column| column.is_numeric())
    }

    /// An operand of arithmetic.
    fn term(
        &mut self,
        context: &Rc<Visit<'a>>,
        expr: &xpath::Expr<'a>,
        rows: &mut RowSet<'a>,
    ) -> Planned<Box<Expr<'a>>> {
        let number = self.number_of(context, expr, rows)?;
        Ok(Box::new(as_float(number)))
    }

    fn number_of(
        &mut self,
        context: &Rc<Visit<'a>>,
        expr: &xpath::Expr<'a>,
        rows: &mut RowSet<'a>,
    ) -> Planned<Expr<'a>> {
        let operand = self.operand(context, expr)?;
        self.number(operand, rows)
    }

    fn number(&mut self, operand: Operand<'a>, rows: &mut RowSet<'a>) -> Planned<Expr<'a>> {
        rows.append(operand.rows);
        Ok(match operand.value {
            XPathValue::Nodes(visit) => self.read(&visit, Coercion::Number, &operand.range)?,
            XPathValue::Boolean(condition) => condition.into_number().to(CastType::Float),
            XPathValue::Number(number) => number,
            XPathValue::Text(text) => text.to(CastType::Float),
        })
    }

    fn text(&mut self, operand: Operand<'a>, rows: &mut RowSet<'a>) -> Planned<Expr<'a>> {
        rows.append(operand.rows);
        Ok(match operand.value {
            XPathValue::Nodes(visit) => self.read(&visit, Coercion::Text, &operand.range)?,
            XPathValue::Boolean(condition) => condition.into_text(),
            XPathValue::Number(number) => as_float(number).to(CastType::Text),
            XPathValue::Text(text) => text,
        })
    }

    /// The value of a node. It has one only if it maps one column of one row.
    fn read(
        &mut self,
        visit: &Visit<'a>,
        coercion: Coercion,
        range: &Range<usize>,
    ) -> Planned<Expr<'a>> {
        let node = visit.node;
        let children = self.view.children(node);
        let is_leaf = children.iter().all(|child| child.kind == Kind::Attribute);
        let (Some(column), true) = (self.column(node), is_leaf) else {
            let message = format!("{node} is not a single column, so it has no value");
            let help = "compare one of its attributes or child elements";
            return Err(Refused::new(range, message, help)
                .case("no-column")
                .about(node));
        };
        self.compared.push((node, coercion));
        let conversion = match coercion {
            Coercion::Number => column.number(),
            Coercion::Text | Coercion::Paired => column.text(),
        };
        match conversion {
            Ok(conversion) => Ok(visit.column(&column.value.column).converted(&conversion)),
            Err(cause) => Err(no_value(node, &column.value.prefix, cause, range)),
        }
    }
}

/// A boolean node is read as an integer, which T-SQL would divide without a fraction, and spell
/// unlike other numbers.
fn as_float(number: Expr) -> Expr {
    match number {
        Expr::Case(..) => number.to(CastType::Float),
        _ => number,
    }
}

fn no_value(node: &Node, prefix: &str, cause: NoValue, range: &Range<usize>) -> Refused {
    let (case, problem) = match cause {
        NoValue::List => ("list", "is a list, and has no single value"),
        NoValue::Markup => ("markup", "maps an xml column, which XPath cannot look into"),
        NoValue::Prefixed => ("prefixed", "has a prefix, so it cannot be a number"),
    };
    let message = format!("{node} {problem}");
    let help = match cause {
        NoValue::Prefixed => format!("compare it with a string, such as \"{prefix}1\""),
        _ => "test only whether it exists, or map the column as a node of its own".into(),
    };
    Refused::new(range, message, help).case(case).about(node)
}

impl<'a> Operand<'a> {
    /// `boolean(operand)`. For a node-set that is whether it exists; any other operand leaves its
    /// rows in `rows`.
    fn into_truth(self, rows: &mut RowSet<'a>) -> Condition<'a> {
        let truth = match self.value {
            XPathValue::Nodes(_) => return self.rows.exists(),
            XPathValue::Boolean(condition) => condition,
            XPathValue::Number(number) => {
                Condition::Compare(number, Comparison::NotEqual, Expr::Integer(0))
            }
            XPathValue::Text(text) => Condition::Compare(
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
        (Condition::Constant(value), _, other) | (other, _, Condition::Constant(value))
            if comparison.is_equality() =>
        {
            if value == (comparison == Comparison::Equal) {
                other
            } else {
                other.negated()
            }
        }
        (left, _, right) => Condition::Compare(left.into_number(), comparison, right.into_number()),
    }
}
