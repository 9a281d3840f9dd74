//! Queries as trees, a generator of those that a mapping must answer, and their text.

use fastrand::Rng;

use super::database::{MOMENTS, WORDS};
use super::mapping::{Family, Kind, Mapping, Member, Value};
use super::{one_in, pick};

pub struct Path {
    pub absolute: bool,
    pub steps: Vec<Step>,
}

pub struct Step {
    pub axis: Axis,
    /// The declaration that the step arrives at.
    pub to: usize,
    pub predicates: Vec<Expr>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Axis {
    Down,
    Parent,
    Itself,
}

pub enum Expr {
    Path(Path),
    Text(&'static str),
    Number(f64),
    Truth(bool),
    Negate(Box<Expr>),
    Call(&'static str, Box<Expr>),
    Binary(Box<Expr>, &'static str, Box<Expr>),
}

/// The members from an entry down to a node.
type Place<'a> = Vec<&'a Member>;

pub struct Generator<'a> {
    pub mapping: &'a Mapping,
    pub random: &'a mut Rng,
}

fn call(function: &'static str, argument: Expr) -> Expr {
    Expr::Call(function, Box::new(argument))
}

fn binary(left: Expr, operator: &'static str, right: Expr) -> Expr {
    Expr::Binary(Box::new(left), operator, Box::new(right))
}

impl<'a> Generator<'a> {
    /// A query with its text.
    pub fn query(&mut self) -> (Path, String) {
        loop {
            let (path, place) = self.walk(Vec::new(), 2);
            let last = self.mapping.of(place[place.len() - 1]);
            if last.kind != Kind::Attribute && place.iter().all(|member| !member.hidden) {
                let text = self.path_text(&path);
                return (path, text);
            }
        }
    }

    /// A path of a few steps from a place, and where it ends. `depth` bounds the nesting of
    /// predicates.
    fn walk(&mut self, mut place: Place<'a>, depth: u8) -> (Path, Place<'a>) {
        let absolute = place.is_empty();
        let mut steps = Vec::new();
        for _ in 0..pick(self.random, &[1, 1, 1, 2, 2, 3, 4]) {
            let below = place.last().map_or(&self.mapping.entries, |member| {
                &self.mapping.of(member).members
            });
            let axis = match self.random.u8(..10) {
                0 if !place.is_empty() => Axis::Itself,
                roll if place.len() > 1 && (roll < 3 || below.is_empty()) => Axis::Parent,
                _ if below.is_empty() => Axis::Itself,
                _ => Axis::Down,
            };
            match axis {
                Axis::Down => place.push(&below[self.random.usize(..below.len())]),
                Axis::Parent => place.truncate(place.len() - 1),
                Axis::Itself => {}
            }
            let to = place[place.len() - 1].to;
            let allowed = depth > 0 && self.mapping.declarations[to].kind != Kind::Constant;
            let counts: &[u8] = if depth == 2 {
                &[0, 0, 1, 1, 1, 1, 2]
            } else {
                &[0, 0, 0, 1]
            };
            let count = if allowed {
                pick(self.random, counts)
            } else {
                0
            };
            steps.push(Step {
                axis,
                to,
                predicates: (0..count)
                    .map(|_| self.truth(&place, depth - 1, 2))
                    .collect(),
            });
        }
        (Path { absolute, steps }, place)
    }

    fn nodes(&mut self, place: &Place<'a>, depth: u8) -> (Expr, Option<&'a Value>) {
        let start = if one_in(self.random, 12) {
            Vec::new()
        } else {
            place.clone()
        };
        let (path, end) = self.walk(start, depth);
        (
            Expr::Path(path),
            self.mapping.of(end[end.len() - 1]).value.as_ref(),
        )
    }

    /// A path to single values that suit, if a few tries find one.
    fn values(&mut self, place: &Place<'a>, depth: u8, suits: fn(&Value) -> bool) -> Option<Expr> {
        let single = |value: &Value| value.family != Family::List && suits(value);
        (0..8)
            .map(|_| self.nodes(place, depth))
            .find(|(_, value)| value.is_some_and(single))
            .map(|(path, _)| path)
    }

    /// Anything but a number, which as a predicate would be a position. `size` bounds the nesting
    /// of operators.
    fn truth(&mut self, place: &Place<'a>, depth: u8, size: u8) -> Expr {
        let less = size.saturating_sub(1);
        let comparison = pick(self.random, &["=", "!=", "!=", "<", "<=", ">", ">="]);
        let (left, right) = match self.random.u8(if size == 0 { 7..16 } else { 0..16 }) {
            0 | 1 => return call("not", self.truth(place, depth, less)),
            2 | 3 => {
                let operator = pick(self.random, &["and", "or", "or"]);
                return binary(
                    self.truth(place, depth, less),
                    operator,
                    self.truth(place, depth, less),
                );
            }
            4 => {
                let value = if self.random.bool() {
                    self.number(place, depth, less)
                } else {
                    self.text(place, depth, less)
                };
                return call(pick(self.random, &["boolean", "not"]), value);
            }
            5 => (
                call("boolean", self.truth(place, depth, less)),
                self.truth(place, depth, less),
            ),
            6 => (
                Expr::Truth(self.random.bool()),
                self.number(place, depth, less),
            ),
            7 => (Expr::Truth(self.random.bool()), self.nodes(place, depth).0),
            8 | 9 => return self.nodes(place, depth).0,
            10..13 => (
                self.numeric_nodes(place, depth),
                self.number(place, depth, less),
            ),
            13 => (
                self.numeric_nodes(place, depth),
                self.numeric_nodes(place, depth),
            ),
            _ => (
                self.values(place, depth, |_| true)
                    .unwrap_or(Expr::Text("a")),
                self.text(place, depth, less),
            ),
        };
        if self.random.bool() {
            binary(left, comparison, right)
        } else {
            binary(right, comparison, left)
        }
    }

    fn numeric_nodes(&mut self, place: &Place<'a>, depth: u8) -> Expr {
        self.values(place, depth, Value::can_be_number)
            .unwrap_or(Expr::Number(1.0))
    }

    fn number(&mut self, place: &Place<'a>, depth: u8, size: u8) -> Expr {
        let less = size.saturating_sub(1);
        match self.random.u8(if size == 0 { 5..10 } else { 0..10 }) {
            0 => Expr::Negate(Box::new(self.number(place, depth, less))),
            1 => binary(
                self.number(place, depth, size),
                "div",
                Expr::Number(pick(self.random, &[2.0, 4.0, 0.5])),
            ),
            2 => binary(
                self.numeric_nodes(place, depth),
                pick(self.random, &["+", "-", "*"]),
                self.number(place, depth, size),
            ),
            3 => binary(
                self.number(place, depth, size),
                pick(self.random, &["+", "-", "*"]),
                self.numeric_nodes(place, depth),
            ),
            4 => call("number", call("boolean", self.truth(place, depth, less))),
            5 => call(
                "number",
                if one_in(self.random, 4) {
                    Expr::Text("02")
                } else {
                    self.numeric_nodes(place, depth)
                },
            ),
            _ => Expr::Number(pick(self.random, &[0.0, 1.0, 2.0, 1.5, 10.0, 1.2346])),
        }
    }

    fn text(&mut self, place: &Place<'a>, depth: u8, size: u8) -> Expr {
        let others = [
            "2",
            "02",
            "10",
            "2.000000000000000e+000",
            "1.5000",
            "k-1",
            "true",
            "2001-03-04",
            "05:06:07",
            MOMENTS[0],
        ];
        let argument = match self.random.u8(..10) {
            0 if size > 0 => Some(self.number(place, depth, size - 1)),
            1 if size > 0 => Some(call("boolean", self.truth(place, depth, size - 1))),
            2 | 3 => self.values(place, depth, |_| true),
            4..7 => return Expr::Text(pick(self.random, &others)),
            _ => None,
        };
        argument.map_or_else(
            || Expr::Text(pick(self.random, &WORDS)),
            |argument| call("string", argument),
        )
    }

    fn path_text(&mut self, path: &Path) -> String {
        let mut text = String::new();
        for (at, step) in path.steps.iter().enumerate() {
            let declared = &self.mapping.declarations[step.to];
            let name = format!("{}{}", self.mapping.prefix(), declared.name);
            let attribute = declared.kind == Kind::Attribute;
            let plain = step.predicates.is_empty();
            text += if at > 0 || path.absolute { "/" } else { "" };
            text += &match (step.axis, self.random.u8(..4)) {
                (Axis::Down, 0) => {
                    format!("{}::{name}", if attribute { "attribute" } else { "child" })
                }
                (Axis::Down, _) => format!("{}{name}", if attribute { "@" } else { "" }),
                (Axis::Parent, 0) => format!("parent::{name}"),
                (Axis::Parent, 1 | 2) if plain => "..".into(),
                (Axis::Parent, _) => "parent::node()".into(),
                (Axis::Itself, 0) if !attribute => format!("self::{name}"),
                (Axis::Itself, 1 | 2) if plain => ".".into(),
                (Axis::Itself, _) => "self::node()".into(),
            };
            for predicate in &step.predicates {
                text += &format!("[{}]", self.expr_text(predicate, 0));
            }
        }
        text
    }

    /// With only the parentheses that an operator as tight as `around` calls for, and a few more.
    fn expr_text(&mut self, expr: &Expr, around: usize) -> String {
        const LEVELS: [&str; 6] = ["or", "and", "= !=", "< <= > >=", "+ -", "* div"];
        match expr {
            Expr::Path(path) => self.path_text(path),
            Expr::Text(text) if text.contains('\'') || self.random.bool() => format!("\"{text}\""),
            Expr::Text(text) => format!("'{text}'"),
            Expr::Number(number) => number.to_string(),
            Expr::Truth(truth) => format!("{truth}()"),
            Expr::Negate(inner) => format!("-{}", self.expr_text(inner, LEVELS.len())),
            Expr::Call(function, argument) => {
                format!("{function}({})", self.expr_text(argument, 0))
            }
            Expr::Binary(left, operator, right) => {
                let level = LEVELS
                    .iter()
                    .position(|level| level.split(' ').any(|known| known == *operator))
                    .unwrap();
                let text = format!(
                    "{} {operator} {}",
                    self.expr_text(left, level),
                    self.expr_text(right, level + 1)
                );
                if level < around || one_in(self.random, 10) {
                    format!("({text})")
                } else {
                    text
                }
            }
        }
    }
}
