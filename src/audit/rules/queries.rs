//! Queries that run, but do not mean what they seem to.

use rustc_hash::FxHashMap;

use crate::audit::Audit;
use crate::diagnostics::{Finding, Rule, rules};
use crate::query::sql::Coercion;
use crate::query::xpath::{Axis, Comparison, Expr, ExprKind, Function, Path, Query};
use crate::query::{sql, xpath};
use crate::types::Typing;
use crate::view::Kind;

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    for query in &audit.usage.queries {
        let (plan, Ok(path)) = (sql::plan(audit.view, query), xpath::parse(&query.text)) else {
            continue;
        };
        let columns = plan.touched.iter().filter_map(|node| {
            Some((
                (node.kind, node.name.local.as_str()),
                node.value.as_ref()?.typing,
            ))
        });
        let mut check = Check {
            query,
            columns: columns.collect(),
            findings,
        };
        check.path(&path);
        for (node, _) in plan
            .compared
            .iter()
            .filter(|(_, how)| *how == Coercion::Text)
        {
            if node
                .value
                .as_ref()
                .is_some_and(|value| matches!(value.typing, Typing::Number | Typing::Money))
            {
                let message = format!("{} compares the number {node} as text", query.text);
                check.report(
                    &rules::NUMBER_AS_TEXT,
                    0..query.text.len(),
                    message,
                    "drop the quotes, or wrap a parameter in number()".into(),
                );
            }
        }
    }
}

struct Check<'a> {
    query: &'a Query,
    /// How the column nodes that the query reaches convert, by name.
    columns: FxHashMap<(Kind, &'a str), Typing>,
    findings: &'a mut Vec<Finding>,
}

impl Check<'_> {
    fn report(
        &mut self,
        rule: &Rule,
        range: std::ops::Range<usize>,
        message: String,
        help: String,
    ) {
        self.findings
            .push(rule.at(&self.query.place(range), message, help));
    }

    /// The typing of the column node that an expression names.
    fn typing(&self, expr: &Expr) -> Option<Typing> {
        let ExprKind::Path(path) = &expr.kind else {
            return None;
        };
        let last = path.steps.last()?;
        self.columns
            .get(&(
                if last.axis == Axis::Attribute {
                    Kind::Attribute
                } else {
                    Kind::Element
                },
                last.name?.local,
            ))
            .copied()
    }

    fn path(&mut self, path: &Path) {
        path.steps
            .iter()
            .flat_map(|step| &step.predicates)
            .for_each(|predicate| self.condition(predicate));
    }

    /// An expression that is read as a boolean.
    fn condition(&mut self, expr: &Expr) {
        if self.typing(expr) == Some(Typing::Boolean) {
            self.existence(expr, expr);
        }
        self.expr(expr);
    }

    fn existence(&mut self, whole: &Expr, node: &Expr) {
        let [written, node] = [whole, node].map(|expr| &self.query.text[expr.range.clone()]);
        let message =
            format!("{written} tests only whether {node} is NULL, not whether it is true");
        self.report(
            &rules::EXISTENCE_TEST,
            whole.range.clone(),
            message,
            format!("to test its value, write number({node}) = 1"),
        );
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Or(parts) | ExprKind::And(parts) => {
                parts.iter().for_each(|part| self.condition(part))
            }
            ExprKind::Call(Function::Not | Function::Boolean, inner) => self.condition(inner),
            ExprKind::Call(_, inner) | ExprKind::Negate(inner) => self.expr(inner),
            ExprKind::Arithmetic(left, _, right) => {
                [left, right].into_iter().for_each(|side| self.expr(side))
            }
            ExprKind::Compare(left, comparison, right) => {
                let ordering = !matches!(comparison, Comparison::Equal | Comparison::NotEqual);
                for (side, other) in [(left, right), (right, left)] {
                    match (self.typing(side), &other.kind) {
                        (Some(_), ExprKind::Boolean(_)) => self.existence(expr, side),
                        (Some(Typing::Raw), ExprKind::String(text))
                            if ordering && text.parse::<f64>().is_ok_and(f64::is_finite) =>
                        {
                            let message = format!(
                                "{} orders as text, in which 9 comes after 10",
                                &self.query.text[expr.range.clone()]
                            );
                            self.report(
                                &rules::NUMBER_AS_TEXT,
                                expr.range.clone(),
                                message,
                                "drop the quotes".into(),
                            );
                        }
                        _ => self.expr(side),
                    }
                }
            }
            ExprKind::Path(path) => self.path(path),
            ExprKind::Boolean(_)
            | ExprKind::String(_)
            | ExprKind::Number(_)
            | ExprKind::Parameter(_) => {}
        }
    }
}
