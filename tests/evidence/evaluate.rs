//! Evaluates a query over a whole view, by XPath's rules with SQLXML's documented departures: two strings are ordered
//! as strings, and whatever is computed from a node-set has one value for each node, of which any may satisfy a test.

use std::collections::BTreeSet;

use crate::database::Cell;
use crate::explicit::Element;
use crate::mapping::Family;
use crate::query::{Axis, Expr, Path};
use crate::view::View;

enum Values {
    Nodes(BTreeSet<usize>),
    Truth(bool),
    Numbers(Vec<f64>),
    Texts(Vec<String>),
}

fn any_pair<T: PartialOrd>(left: &[T], operator: &str, right: &[T]) -> bool {
    let holds = |a: &T, b: &T| match operator {
        "=" => a == b,
        "!=" => a != b,
        "<" => a < b,
        "<=" => a <= b,
        ">" => a > b,
        _ => a >= b,
    };
    left.iter().any(|a| right.iter().any(|b| holds(a, b)))
}

impl Values {
    fn truths(&self) -> Vec<bool> {
        match self {
            Self::Nodes(nodes) => vec![!nodes.is_empty()],
            Self::Truth(truth) => vec![*truth],
            Self::Numbers(numbers) => numbers.iter().map(|number| *number != 0.0).collect(),
            Self::Texts(texts) => texts.iter().map(|text| !text.is_empty()).collect(),
        }
    }
}

impl View<'_> {
    pub fn answer(&self, query: &Path) -> Vec<Element> {
        self.select(0, query)
            .into_iter()
            .map(|at| self.element(at))
            .collect()
    }

    /// All that predicates can read, hidden nodes too: the rows that lead to each node, and its value as a string.
    pub fn readable(&self) -> Vec<(Vec<String>, Vec<String>)> {
        let facts = (1..self.nodes.len()).map(|at| {
            let ancestry = std::iter::successors(Some(at), |at| {
                Some(self.nodes[*at].parent).filter(|up| *up > 0)
            });
            let step = |at| {
                format!(
                    "{} {:?}",
                    self.declaration(at).name,
                    self.nodes[at].row.map(|row| row.get("Id"))
                )
            };
            let valued = self
                .declaration(at)
                .value
                .as_ref()
                .filter(|value| value.family != Family::List)
                .map(|_| at);
            (
                ancestry.map(step).collect(),
                self.texts(&Values::Nodes(valued.into_iter().collect())),
            )
        });
        let mut facts: Vec<_> = facts.collect();
        facts.sort();
        facts
    }

    fn select(&self, context: usize, path: &Path) -> BTreeSet<usize> {
        let mut nodes = BTreeSet::from([if path.absolute { 0 } else { context }]);
        for step in &path.steps {
            let reached = nodes.into_iter().flat_map(|at| match step.axis {
                Axis::Down => self.nodes[at].children.clone(),
                Axis::Parent => vec![self.nodes[at].parent],
                Axis::Itself => vec![at],
            });
            nodes = reached
                .filter(|at| {
                    self.nodes[*at]
                        .member
                        .is_some_and(|member| member.to == step.to)
                })
                .collect();
            nodes.retain(|at| {
                step.predicates
                    .iter()
                    .all(|predicate| self.holds(*at, predicate))
            });
        }
        nodes
    }

    fn holds(&self, context: usize, expr: &Expr) -> bool {
        self.evaluate(context, expr).truths().contains(&true)
    }

    fn evaluate(&self, context: usize, expr: &Expr) -> Values {
        let numbers = |expr| self.numbers(&self.evaluate(context, expr));
        match expr {
            Expr::Path(path) => Values::Nodes(self.select(context, path)),
            Expr::Text(text) => Values::Texts(vec![(*text).into()]),
            Expr::Number(number) => Values::Numbers(vec![*number]),
            Expr::Truth(truth) => Values::Truth(*truth),
            Expr::Negate(inner) => {
                Values::Numbers(numbers(inner).into_iter().map(|number| -number).collect())
            }
            Expr::Call("number", inner) => Values::Numbers(numbers(inner)),
            Expr::Call("string", inner) => {
                Values::Texts(self.texts(&self.evaluate(context, inner)))
            }
            Expr::Call(function, inner) => {
                Values::Truth(self.holds(context, inner) != (*function == "not"))
            }
            Expr::Binary(left, "and", right) => {
                Values::Truth(self.holds(context, left) && self.holds(context, right))
            }
            Expr::Binary(left, "or", right) => {
                Values::Truth(self.holds(context, left) || self.holds(context, right))
            }
            Expr::Binary(left, operator @ ("+" | "-" | "*" | "div"), right) => {
                let apply = |a: f64, b: f64| match *operator {
                    "+" => a + b,
                    "-" => a - b,
                    "*" => a * b,
                    _ => a / b,
                };
                let (left, right) = (numbers(left), numbers(right));
                Values::Numbers(
                    left.iter()
                        .flat_map(|a| right.iter().map(|b| apply(*a, *b)))
                        .collect(),
                )
            }
            Expr::Binary(left, operator, right) => Values::Truth(self.compare(
                &self.evaluate(context, left),
                operator,
                &self.evaluate(context, right),
            )),
        }
    }

    fn compare(&self, left: &Values, operator: &str, right: &Values) -> bool {
        use Values::*;
        let by_truth = || any_pair(&left.truths(), operator, &right.truths());
        let by_number = || any_pair(&self.numbers(left), operator, &self.numbers(right));
        let numeric = |at: &usize| matches!(self.value(*at).0, Family::Number | Family::Money);
        match (left, right) {
            (Truth(_), Nodes(_)) | (Nodes(_), Truth(_)) => by_truth(),
            (Truth(_), _) | (_, Truth(_)) if matches!(operator, "=" | "!=") => by_truth(),
            (Truth(_) | Numbers(_), _) | (_, Truth(_) | Numbers(_)) => by_number(),
            (Nodes(a), Nodes(b)) if a.iter().chain(b).any(numeric) => by_number(),
            _ => any_pair(&self.texts(left), operator, &self.texts(right)),
        }
    }

    fn numbers(&self, values: &Values) -> Vec<f64> {
        match values {
            Values::Nodes(nodes) => nodes
                .iter()
                .map(|at| self.value(*at).1.parse().unwrap())
                .collect(),
            Values::Truth(truth) => vec![u8::from(*truth).into()],
            Values::Numbers(numbers) => numbers.clone(),
            Values::Texts(texts) => texts.iter().map(|text| text.parse().unwrap()).collect(),
        }
    }

    fn texts(&self, values: &Values) -> Vec<String> {
        let of_node = |at: &usize| match self.value(*at) {
            (Family::Boolean, shown) => Some((shown == "1").to_string()),
            (Family::Number, shown) => Cell::Real(shown.parse().unwrap()).text(),
            (_, shown) => Some(shown),
        };
        match values {
            Values::Nodes(nodes) => nodes.iter().filter_map(of_node).collect(),
            Values::Truth(truth) => vec![truth.to_string()],
            Values::Numbers(numbers) => numbers
                .iter()
                .filter_map(|number| Cell::Real(*number).text())
                .collect(),
            Values::Texts(texts) => texts.clone(),
        }
    }
}
