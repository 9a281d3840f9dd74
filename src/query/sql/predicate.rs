//! Translates predicates.
//!
//! A value made from a node-set keeps the rows that it ranges over until a comparison closes them
//! in an EXISTS. That gives SQLXML's rule that any one node may satisfy a comparison, and that a
//! missing node satisfies none.

use std::ops::Range;
use std::rc::Rc;

use XPathValue::{Boolean, Nodes, Number, Text};

use super::navigate::{Numbering, Visit};
use super::planner::{Planned, Planner};
use super::tree::{Condition, Expr, RowSet};
use crate::database::values::CastType;
use crate::query::conversions::{Coercion, NoValue, Operation};
use crate::query::xpath::{self, Axis, Comparison, ExprKind, Function, Path, Step};
use crate::view::{Kind, Rows};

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

impl<'a> Planner<'a> {
    /// Adds a step's predicates to `rows`.
    pub(super) fn filter(
        &mut self,
        visit: &Rc<Visit<'a>>,
        step: &Step<'a>,
        rows: &mut RowSet<'a>,
    ) -> Planned<()> {
        let node = visit.node;
        for predicate in &step.predicates {
            self.range = predicate.range.clone();
            if node.rows == Rows::Constant {
                let message = format!(
                    "{node} is constant, and SQLXML allows no predicate on a constant element"
                );
                let help = "put the predicate on a mapped element above or below it";
                let refused = self.refuse("predicate-on-constant", &message, help);
                return Err(refused.about(node));
            }
            let operand = self.operand(visit, predicate)?;
            if matches!(operand.value, Number(_)) {
                self.range = operand.range;
                let message = "SQLXML does not support selecting by position";
                let help = "rows have no order; compare a key instead";
                return Err(self.refuse("position", message, help));
            }
            rows.require(operand.into_condition());
        }
        Ok(())
    }

    fn operand(&mut self, context: &Rc<Visit<'a>>, expr: &xpath::Expr<'a>) -> Planned<Operand<'a>> {
        let range = expr.range.clone();
        let mut rows = RowSet::default();
        let mut condition = |part| Ok(self.operand(context, part)?.into_condition());
        let value = match &expr.kind {
            ExprKind::Or(parts) => {
                let parts: Planned<_> = parts.iter().map(condition).collect();
                Boolean(Condition::Any(parts?))
            }
            ExprKind::And(parts) => {
                let mut all = RowSet::default();
                for part in parts {
                    all.require(condition(part)?);
                }
                Boolean(all.exists())
            }
            ExprKind::Call(Function::Not, inner) => Boolean(condition(inner)?.negated()),
            ExprKind::Call(Function::Boolean, inner) => Boolean(condition(inner)?),
            ExprKind::Call(Function::Number, inner) => {
                let inner = self.operand(context, inner)?;
                Number(self.coerce(inner, Coercion::Number, &mut rows)?)
            }
            ExprKind::Call(Function::String, inner) => {
                let inner = self.operand(context, inner)?;
                Text(self.coerce(inner, Coercion::Text, &mut rows)?)
            }
            ExprKind::Compare(left, comparison, right) => {
                let left = self.operand(context, left)?;
                let right = self.operand(context, right)?;
                Boolean(self.compare(left, *comparison, right)?)
            }
            ExprKind::Arithmetic(left, operator, right) => {
                let left = self.term(context, left, &mut rows)?;
                let right = self.term(context, right, &mut rows)?;
                Number(Expr::Binary(left, *operator, right))
            }
            ExprKind::Negate(inner) => Number(Expr::Negate(self.term(context, inner, &mut rows)?)),
            ExprKind::Boolean(value) => Boolean(Condition::Constant(*value)),
            ExprKind::String(text) => Text(Expr::text(*text)),
            ExprKind::Number(digits) => Number(Expr::Number(digits).to(CastType::Float)),
            ExprKind::Parameter(name) => Text(self.parameter(name, &range)?),
            ExprKind::Path(path) => Nodes(self.path(context, path, &mut rows)?),
        };
        Ok(Operand { rows, value, range })
    }

    fn parameter(&mut self, name: &str, range: &Range<usize>) -> Planned<Expr<'a>> {
        if let Some(value) = self.query.params.get(name) {
            return Ok(Expr::text(value));
        }
        self.range = range.clone();
        let help =
            format!("pass --param {name}=VALUE, or declare it with sql:param in the template");
        let refused = self.refuse("no-parameter", &format!("${name} has no value"), &help);
        Err(refused.about(format!("${name}")))
    }

    fn path(
        &mut self,
        context: &Rc<Visit<'a>>,
        path: &Path<'a>,
        rows: &mut RowSet<'a>,
    ) -> Planned<Rc<Visit<'a>>> {
        let mut at = (!path.absolute).then(|| Rc::clone(context));
        // The node last gone down to. Unless a step goes on to one of its children, it must be
        // shown to have any.
        let mut deepest = None;
        for step in &path.steps {
            if let Some((visit, named_by)) = deepest.take_if(|_| step.axis == Axis::Parent) {
                self.require_existence(&visit, named_by, rows)?;
            }
            let entered = self.step(at.as_ref(), step, Numbering::Predicate)?;
            rows.append(entered.rows);
            if matches!(step.axis, Axis::Child | Axis::Attribute) {
                deepest = Some((Rc::clone(&entered.visit), step));
            }
            self.filter(&entered.visit, step, rows)?;
            at = Some(entered.visit);
        }
        if let Some((visit, named_by)) = deepest {
            self.require_existence(&visit, named_by, rows)?;
        }
        Ok(at.unwrap_or_else(|| Rc::clone(context)))
    }

    fn compare(
        &mut self,
        left: Operand<'a>,
        comparison: Comparison,
        right: Operand<'a>,
    ) -> Planned<Condition<'a>> {
        let mut rows = RowSet::default();
        let test = if let Some(common) = self.common_type(&left.value, comparison, &right.value) {
            let left = self.coerce(left, common, &mut rows)?;
            let right = self.coerce(right, common, &mut rows)?;
            Condition::Compare(left, comparison, right)
        } else {
            let left = left.into_truth(&mut rows);
            let right = right.into_truth(&mut rows);
            compare_booleans(left, comparison, right)
        };
        rows.require(test);
        Ok(rows.exists())
    }

    /// What both sides of a comparison are read as; `None` for booleans.
    ///
    /// Two node-sets are equal by their string values. Unlike W3C XPath, SQLXML also orders two
    /// strings as strings, so that dates can be compared.
    fn common_type(
        &mut self,
        left: &XPathValue<'a>,
        comparison: Comparison,
        right: &XPathValue<'a>,
    ) -> Option<Coercion> {
        match (left, right) {
            (Boolean(_), Nodes(_)) | (Nodes(_), Boolean(_)) => None,
            (Boolean(_), _) | (_, Boolean(_)) if comparison.is_equality() => None,
            (Boolean(_) | Number(_), _) | (_, Boolean(_) | Number(_)) => Some(Coercion::Number),
            (Nodes(first), Nodes(second)) if !comparison.is_equality() => {
                let nodes = [first.node, second.node];
                self.compared.extend(nodes.map(|it| (it, Coercion::Paired)));
                let mut columns = nodes.into_iter().filter_map(|node| self.column(node));
                if columns.any(|column| column.is_numeric()) {
                    return Some(Coercion::Number);
                }
                Some(Coercion::Text)
            }
            _ => Some(Coercion::Text),
        }
    }

    /// An operand of arithmetic.
    fn term(
        &mut self,
        context: &Rc<Visit<'a>>,
        expr: &xpath::Expr<'a>,
        rows: &mut RowSet<'a>,
    ) -> Planned<Box<Expr<'a>>> {
        let operand = self.operand(context, expr)?;
        let number = self.coerce(operand, Coercion::Number, rows)?;
        Ok(Box::new(as_float(number)))
    }

    /// `number(operand)` or `string(operand)`. The rows that it ranges over go to `rows`.
    fn coerce(
        &mut self,
        operand: Operand<'a>,
        to: Coercion,
        rows: &mut RowSet<'a>,
    ) -> Planned<Expr<'a>> {
        rows.append(operand.rows);
        self.range = operand.range;
        Ok(match (operand.value, to) {
            (Nodes(visit), _) => self.read(&visit, to)?,
            (Boolean(condition), Coercion::Number) => condition.into_number().to(CastType::Float),
            (Number(number), Coercion::Number) => number,
            (Text(text), Coercion::Number) => text.to(CastType::Float),
            (Boolean(condition), _) => {
                Expr::case(condition, Expr::text("true"), Expr::text("false"))
            }
            (Number(number), _) => as_float(number).to(CastType::Text),
            (Text(text), _) => text,
        })
    }

    /// The value of a node. It has one only if it maps one column of one row.
    fn read(&mut self, visit: &Visit<'a>, coercion: Coercion) -> Planned<Expr<'a>> {
        let node = visit.node;
        let children = self.view.children(node);
        let is_leaf = children.iter().all(|child| child.kind == Kind::Attribute);
        let (Some(column), true) = (self.column(node), is_leaf) else {
            let message = format!("{node} is not a single column, so it has no value");
            let help = "compare one of its attributes or child elements";
            return Err(self.refuse("no-column", &message, help).about(node));
        };
        self.compared.push((node, coercion));
        let conversion = match coercion {
            Coercion::Number => column.number(),
            Coercion::Text | Coercion::Paired => column.text(),
        };
        let (case, problem) = match conversion {
            Ok(conversion) => return Ok(visit.column(&column.value.column).converted(&conversion)),
            Err(NoValue::List) => ("list", "is a list, and has no single value"),
            Err(NoValue::Markup) => ("markup", "maps an xml column, which XPath cannot look into"),
            Err(NoValue::Prefixed) => ("prefixed", "has a prefix, so it cannot be a number"),
        };
        let prefix = &column.value.prefix;
        let help = match conversion {
            Err(NoValue::Prefixed) => &format!("compare it with a string, such as \"{prefix}1\""),
            _ => "test only whether it exists, or map the column as a node of its own",
        };
        let message = format!("{node} {problem}");
        Err(self.refuse(case, &message, help).about(node))
    }
}

/// A boolean node is read as an integer, which T-SQL would divide without a fraction, and spell
/// unlike other numbers.
fn as_float(number: Expr) -> Expr {
    match number {
        Expr::Apply(Operation::BitAsNumber, _) => number.to(CastType::Float),
        _ => number,
    }
}

impl<'a> Operand<'a> {
    /// `boolean(operand)`. For a node-set that is whether it exists; any other operand leaves its
    /// rows in `rows`.
    fn into_truth(self, rows: &mut RowSet<'a>) -> Condition<'a> {
        let zero = Expr::Integer(0);
        let truth = match self.value {
            Nodes(_) => return self.rows.exists(),
            Boolean(condition) => condition,
            Number(number) => Condition::Compare(number, Comparison::NotEqual, zero),
            Text(text) => Condition::Compare(Expr::Length(text.into()), Comparison::Greater, zero),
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
