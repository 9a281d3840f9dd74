//! Evaluates a query over a whole view, by XPath's rules with SQLXML's documented departures: two
//! strings are ordered as strings; whatever is computed from a node-set has one value for each
//! node, of which any may satisfy a test; a predicate sees an element that maps a row only if it
//! has a child; and numbers become strings as under style 126.

use std::collections::BTreeSet;

use super::database::{float_text, money_text};
use super::explicit::Element;
use super::mapping::{Family, Kind};
use super::query::{Axis, Expr, Path, Step};
use super::view::View;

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
        let mut nodes = BTreeSet::from([0]);
        for step in &query.steps {
            nodes = self.step(&nodes, step);
        }
        nodes.into_iter().map(|at| self.element(at)).collect()
    }

    /// All that predicates can read, hidden nodes too: the rows that lead to each node, and its
    /// value as a string.
    pub fn readable(&self) -> Vec<(Vec<String>, Vec<String>)> {
        let mut facts = Vec::new();
        for at in 1..self.nodes.len() {
            let mut said = vec![self.exists(at).to_string()];
            let value = self.declaration(at).value.as_ref();
            if value.is_some_and(|value| value.family != Family::List) {
                said.push(self.string_value(at));
            }
            facts.push((self.ancestry(at), said));
        }
        facts.sort();
        facts
    }

    fn ancestry(&self, mut at: usize) -> Vec<String> {
        let mut steps = Vec::new();
        while at > 0 {
            let id = self.nodes[at].row.map(|row| row.get("Id"));
            steps.push(format!("{} {id:?}", self.declaration(at).name));
            at = self.nodes[at].parent;
        }
        steps
    }

    /// A path in a predicate. What it goes down to must exist, unless it goes on to a child, even a
    /// hidden one.
    fn select_existing(&self, context: usize, path: &Path) -> BTreeSet<usize> {
        let mut nodes = BTreeSet::from([if path.absolute { 0 } else { context }]);
        for (position, step) in path.steps.iter().enumerate() {
            nodes = self.step(&nodes, step);
            let mut later = path.steps[position + 1..].iter().map(|step| step.axis);
            let goes_on = later.find(|axis| *axis != Axis::Itself) == Some(Axis::Down);
            if step.axis == Axis::Down && !goes_on {
                nodes.retain(|at| self.exists(*at));
            }
        }
        nodes
    }

    fn exists(&self, at: usize) -> bool {
        let declared = self.declaration(at);
        declared.value.is_some()
            || declared.kind == Kind::Constant
            || declared.members.iter().all(|member| member.hidden)
            || self.visible_children(at).any(|child| self.exists(child))
    }

    fn step(&self, from: &BTreeSet<usize>, step: &Step) -> BTreeSet<usize> {
        let mut nodes = BTreeSet::new();
        for &at in from {
            match step.axis {
                Axis::Down => nodes.extend(&self.nodes[at].children),
                Axis::Parent => nodes.extend([self.nodes[at].parent]),
                Axis::Itself => nodes.extend([at]),
            }
        }
        nodes.retain(|at| {
            self.nodes[*at]
                .member
                .is_some_and(|member| member.to == step.to)
        });
        for predicate in &step.predicates {
            nodes.retain(|at| self.holds(*at, predicate));
        }
        nodes
    }

    fn holds(&self, context: usize, expr: &Expr) -> bool {
        self.evaluate(context, expr).truths().contains(&true)
    }

    fn evaluate(&self, context: usize, expr: &Expr) -> Values {
        let numbers = |expr| self.numbers(&self.evaluate(context, expr));
        match expr {
            Expr::Path(path) => Values::Nodes(self.select_existing(context, path)),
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
                let left = numbers(left);
                let right = numbers(right);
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
        let is_equality = matches!(operator, "=" | "!=");
        let by_truth = || any_pair(&left.truths(), operator, &right.truths());
        let by_number = || any_pair(&self.numbers(left), operator, &self.numbers(right));
        let numeric = |at: &usize| matches!(self.value(*at).0, Family::Number | Family::Money);
        match (left, right) {
            (Truth(_), Nodes(_)) | (Nodes(_), Truth(_)) => by_truth(),
            (Truth(_), _) | (_, Truth(_)) if is_equality => by_truth(),
            (Truth(_) | Numbers(_), _) | (_, Truth(_) | Numbers(_)) => by_number(),
            (Nodes(a), Nodes(b)) if !is_equality && a.iter().chain(b).any(numeric) => by_number(),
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
        match values {
            Values::Nodes(nodes) => nodes.iter().map(|at| self.string_value(*at)).collect(),
            Values::Truth(truth) => vec![truth.to_string()],
            Values::Numbers(numbers) => numbers.iter().copied().map(float_text).collect(),
            Values::Texts(texts) => texts.clone(),
        }
    }

    fn string_value(&self, at: usize) -> String {
        let column = self.declaration(at).value.as_ref().unwrap().column;
        let cell = self.nodes[at].row.unwrap().get(column);
        match self.value(at) {
            (Family::Untyped | Family::Text, _) => cell.converted_text().unwrap(),
            (Family::Boolean, shown) => (shown == "1").to_string(),
            (Family::Number, shown) => float_text(shown.parse().unwrap()),
            (Family::Money, shown) => money_text(shown.parse().unwrap()),
            (_, shown) => shown,
        }
    }
}
