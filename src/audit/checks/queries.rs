//! Queries that run, but do not mean what they seem to.

use rustc_hash::FxHashMap;

use crate::audit::Audit;
use crate::diagnostics::{Finding, rules};
use crate::query::conversions::Coercion;
use crate::query::xpath::{self, Axis, Comparison, Expr, ExprKind, Function, Path, Query};
use crate::types::{SqlBase, Typing};
use crate::view::{Kind, Value};

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    for (query, plan) in &audit.queries {
        let Ok(path) = xpath::parse(&query.text) else {
            continue;
        };
        let touched = plan.touched.iter();
        let columns =
            touched.filter_map(|it| Some(((it.kind, &*it.name.local), it.value.as_ref()?)));
        let mut predicates = Predicates {
            query,
            columns: columns.collect(),
            findings,
        };
        predicates.path(&path);

        for (node, coercion) in &plan.compared {
            let typing = node.value.as_ref().map(|value| value.typing);
            let is_numeric = matches!(typing, Some(Typing::Number | Typing::Money));
            if is_numeric && *coercion == Coercion::Text {
                let text = &query.text;
                let message =
                    format!("{text} may miss rows: it compares the number {node} as text");
                let help = "remove the quotes, or wrap a parameter in number()";
                let finding = rules::NUMBER_AS_TEXT.at(&query.place(0..text.len()), message, help);
                findings.push(finding.about([text]).about([node]).case("typed"));
            }
        }
    }
}

/// Walks the predicates of one query.
struct Predicates<'a> {
    query: &'a Query,
    /// The columns that the query reaches, by the name of their node.
    columns: FxHashMap<(Kind, &'a str), &'a Value>,
    findings: &'a mut Vec<Finding>,
}

impl<'a> Predicates<'a> {
    fn written(&self, expr: &Expr) -> &'a str {
        &self.query.text[expr.range.clone()]
    }

    /// The column of the node that an expression names.
    fn column(&self, expr: &Expr) -> Option<&'a Value> {
        let ExprKind::Path(path) = &expr.kind else {
            return None;
        };
        let last = path.steps.last()?;
        let kind = match last.axis {
            Axis::Attribute => Kind::Attribute,
            _ => Kind::Element,
        };
        self.columns.get(&(kind, last.name?.local)).copied()
    }

    fn path(&mut self, path: &Path) {
        for predicate in path.steps.iter().flat_map(|step| &step.predicates) {
            self.condition(predicate);
        }
    }

    /// An expression that is read as a boolean.
    fn condition(&mut self, expr: &Expr) {
        if self.column(expr).is_some_and(is_flag) {
            self.existence_test(expr, expr, true);
        }
        self.expr(expr);
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Or(parts) | ExprKind::And(parts) => {
                for part in parts {
                    self.condition(part);
                }
            }
            ExprKind::Call(function @ (Function::Not | Function::Boolean), inner)
                if self.column(inner).is_some_and(is_flag) =>
            {
                self.existence_test(expr, inner, *function == Function::Boolean);
            }
            ExprKind::Call(Function::Not | Function::Boolean, inner) => self.condition(inner),
            ExprKind::Call(_, inner) | ExprKind::Negate(inner) => self.expr(inner),
            ExprKind::Arithmetic(left, _, right) => {
                self.expr(left);
                self.expr(right);
            }
            ExprKind::Compare(left, comparison, right) => {
                self.operand(expr, left, *comparison, right);
                self.operand(expr, right, *comparison, left);
            }
            ExprKind::Path(path) => self.path(path),
            _ => {}
        }
    }

    /// One side of the comparison `whole`.
    fn operand(&mut self, whole: &Expr, side: &Expr, comparison: Comparison, other: &Expr) {
        self.expr(side);
        let Some(value) = self.column(side) else {
            return;
        };
        let is_equality = comparison.is_equality();
        let is_untyped = value.typing == Typing::Raw;
        match &other.kind {
            ExprKind::Boolean(literal) if is_equality && may_be_flag(value) => {
                let asks_for = *literal == (comparison == Comparison::Equal);
                self.existence_test(whole, side, asks_for);
            }
            ExprKind::String(text) if !is_equality && is_untyped && is_number(text) => {
                let test = self.written(whole);
                let message = format!("{test} compares as text, so 9 comes after 10");
                let place = self.query.place(whole.range.clone());
                let finding = rules::NUMBER_AS_TEXT.at(&place, message, "remove the quotes");
                self.findings.push(finding.about([test]).case("ordered"));
            }
            _ => {}
        }
    }

    /// `whole` seems to ask for the rows in which the flag `node` has the value `asks_for`.
    fn existence_test(&mut self, whole: &Expr, node: &Expr, asks_for: bool) {
        let test = self.written(whole);
        let flag = self.written(node);
        let selected = if asks_for { "is not NULL" } else { "is NULL" };
        let message =
            format!("{test} tests whether {flag} {selected}, not whether it is {asks_for}");
        let help = format!("write number({flag}) = {} instead", u8::from(asks_for));
        // Of a call, only the node is in the identity.
        let is_call = matches!(whole.kind, ExprKind::Call(..));
        let names = if is_call { [flag, flag] } else { [test, flag] };
        let place = self.query.place(whole.range.clone());
        let finding = rules::EXISTENCE_TEST.at(&place, message, help).about(names);
        let is_sure = self.column(node).is_some_and(is_flag);
        self.findings.push(finding.note_unless(is_sure));
    }
}

fn is_number(text: &str) -> bool {
    text.parse::<f64>().is_ok_and(f64::is_finite)
}

fn is_flag(value: &Value) -> bool {
    let known = value.sql_type.as_ref();
    value.typing == Typing::Boolean || known.is_some_and(|known| known.base == SqlBase::Bit)
}

/// On a name or a date, a comparison with `true()` can only be meant as a test for NULL.
fn may_be_flag(value: &Value) -> bool {
    let known = value.sql_type.as_ref();
    let may_be_integer = matches!(value.typing, Typing::Raw | Typing::Number)
        && known.is_none_or(|known| known.base.is_integer());
    is_flag(value) || may_be_integer
}
