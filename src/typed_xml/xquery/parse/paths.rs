//! Paths: steps, name tests and positional predicates.

use super::scanner::unsupported;
use super::{Parser, sequence_types};
use crate::input::xml::ns;
use crate::typed_xml::xquery::ast::{Axis, AxisStep, Expr, ExprKind, NodeKind, NodeTest, Position};
use crate::typed_xml::xquery::{Checked, refuse};

const AXES: [(&str, Axis); 6] = [
    ("child", Axis::Child),
    ("attribute", Axis::Attribute),
    ("self", Axis::Itself),
    ("parent", Axis::Parent),
    ("descendant", Axis::Descendant),
    ("descendant-or-self", Axis::DescendantOrSelf),
];

impl Parser<'_, '_> {
    pub(super) fn path(&mut self) -> Checked<Expr> {
        let start = self.scanner.at;
        let primary = self.primary()?;
        self.rest_of_path(start, primary)
    }

    fn rest_of_path(&mut self, start: usize, primary: Option<Expr>) -> Checked<Expr> {
        let mut steps = Vec::new();
        let origin = match primary {
            Some(primary) if self.scanner.sees("[") => {
                let kind = ExprKind::Filter(primary.into(), self.positions()?);
                self.expr(start, kind)
            }
            Some(primary) => primary,
            None => {
                let mut ahead = self.scanner;
                if !ahead.mark("/") {
                    self.refuse_other_expressions()?;
                    steps.push(self.step("an expression")?);
                } else if ahead.peek_name(true).is_empty()
                    && !ahead.rest().starts_with(['/', '@', '.'])
                {
                    self.scanner = ahead;
                }
                self.expr(start, ExprKind::Root)
            }
        };
        while self.scanner.sees("/") {
            let slash = self.scanner.at;
            if self.scanner.mark("//") {
                let test = NodeTest::default();
                let span = self.scanner.since(slash);
                steps.push(AxisStep {
                    axis: Axis::DescendantOrSelf,
                    test,
                    positions: Vec::new(),
                    span,
                });
            } else {
                self.scanner.expect("/")?;
            }
            steps.push(self.step("a step")?);
        }
        Ok(if steps.is_empty() {
            origin
        } else {
            self.expr(start, ExprKind::Path(origin.into(), steps))
        })
    }

    /// Names the expressions that would otherwise be misread as the start of a path.
    fn refuse_other_expressions(&self) -> Checked<()> {
        let word = self.scanner.peek_name(false);
        let mut after = self.scanner.past_name();
        let what = match word {
            "" if after.mark("<") => "an XML constructor".into(),
            "let" | "some" | "every" if after.sees("$") => format!("the `{word}` expression"),
            _ if !word.is_empty() && (after.sees("{") || after.past_name().sees("{")) => {
                format!("the `{word} {{...}}` expression")
            }
            _ => return Ok(()),
        };
        Err(unsupported(&after.since(self.scanner.at), &what))
    }

    fn step(&mut self, expected: &str) -> Checked<AxisStep> {
        let start = self.scanner.at;
        let (axis, test) = if self.scanner.mark("..") {
            (Axis::Parent, NodeTest::default())
        } else if self.scanner.mark(".") {
            (Axis::Itself, NodeTest::default())
        } else {
            let axis = self.axis()?;
            (
                axis,
                self.node_test(
                    axis,
                    if self.scanner.at == start {
                        expected
                    } else {
                        "a name"
                    },
                )?,
            )
        };
        Ok(AxisStep {
            axis,
            test,
            span: self.scanner.since(start),
            positions: self.positions()?,
        })
    }

    fn axis(&mut self) -> Checked<Axis> {
        let start = self.scanner.at;
        let word = self.scanner.peek_name(false);
        let mut after = self.scanner.past_name();
        if word.is_empty() || !after.mark("::") {
            return Ok(if self.scanner.mark("@") {
                Axis::Attribute
            } else {
                Axis::Child
            });
        }
        self.scanner = after;
        let known = AXES
            .iter()
            .find(|(name, _)| *name == word)
            .map(|(_, axis)| *axis);
        known.ok_or_else(|| unsupported(&after.since(start), &format!("the axis {word}")))
    }

    fn node_test(&mut self, axis: Axis, expected: &str) -> Checked<NodeTest> {
        let word = self.scanner.peek_name(false);
        if word.is_empty() || !self.scanner.past_name().sees("(") {
            let kind = if axis == Axis::Attribute {
                NodeKind::Attribute
            } else {
                NodeKind::Element
            };
            return self.name_test(kind, expected);
        }
        if !matches!(word, "node" | "text" | "comment" | "processing-instruction") {
            let span = self.scanner.past_name().since(self.scanner.at);
            let what = if sequence_types::is_kind_test(word) {
                "the test"
            } else {
                "the function"
            };
            return Err(unsupported(&span, &format!("{what} {word}() as a step")));
        }
        let mut ahead = self.scanner.past_name();
        if word == NodeKind::Instruction.word() && ahead.mark("(") && ahead.sees_string() {
            let target = ahead.string()?;
            ahead.expect(")")?;
            self.scanner = ahead;
            return Ok(NodeTest {
                kind: Some(NodeKind::Instruction),
                local: Some(target.trim().into()),
                ..NodeTest::default()
            });
        }
        self.kind_test()
    }

    pub(super) fn name_test(&mut self, kind: NodeKind, expected: &str) -> Checked<NodeTest> {
        let start = self.scanner.at;
        let written = self.scanner.name(true, expected)?;
        let span = self.scanner.since(start);
        let (namespace, local) = match written.split_once(':') {
            Some(("*", local)) => (None, local),
            Some((prefix, local)) => (Some(self.namespace(prefix, &span)?), local),
            None if written == "*" => (None, written),
            None if kind == NodeKind::Attribute => (Some(""), written),
            None => (Some(self.namespace("", &span)?), written),
        };
        if kind == NodeKind::Attribute
            && namespace == Some(ns::XSI)
            && matches!(local, "type" | "nil")
        {
            let help = match local {
                "type" => "ask with instance of element(*, TYPE?)",
                _ => "ask with data(...) instance of empty()",
            };
            return Err(refuse(
                &span,
                format!("SQL Server lets no query read xsi:{local}"),
                help,
            ));
        }
        let local = (local != "*").then(|| local.into());
        Ok(NodeTest {
            kind: Some(kind),
            namespace: namespace.map(Into::into),
            local,
            of: None,
        })
    }

    fn positions(&mut self) -> Checked<Vec<Position>> {
        let mut positions = Vec::new();
        while self.scanner.sees("[") {
            let start = self.scanner.at;
            self.scanner.expect("[")?;
            let bracket = self.scanner.since(start);
            let position = match self.scanner.number() {
                Some(digits) if digits.contains(['.', 'e', 'E']) => None,
                Some(digits) => Some(Position::Nth(digits.parse().unwrap_or(usize::MAX))),
                None if self.scanner.word("last")
                    && self.scanner.mark("(")
                    && self.scanner.mark(")") =>
                {
                    Some(Position::Last)
                }
                None => None,
            };
            let what = "a predicate other than a position, such as [1] or [last()],";
            positions.push(position.ok_or_else(|| unsupported(&bracket, what))?);
            self.scanner.expect("]")?;
        }
        Ok(positions)
    }
}
