//! Paths: steps, name tests and positional predicates.

use super::scanner::unsupported;
use super::{Parser, sequence_types};
use crate::input::xml::ns;
use crate::typed_xml::xquery::ast::{Axis, AxisStep, Expr, ExprKind, NodeKind, NodeTest, Position};
use crate::typed_xml::xquery::{Checked, refuse};

impl Parser<'_, '_> {
    pub(super) fn path(&mut self) -> Checked<Expr> {
        let start = self.scanner.at;
        let primary = self.primary()?;
        self.rest_of_path(start, primary)
    }

    /// Apart from [`Self::path`], so that its locals are not on the stack of a nested expression.
    fn rest_of_path(&mut self, start: usize, primary: Option<Expr>) -> Checked<Expr> {
        let mut steps = Vec::new();
        let origin = if let Some(primary) = primary {
            match self.position()? {
                Some(position) => self.expr(start, ExprKind::Filter(primary.into(), position)),
                None => primary,
            }
        } else {
            let mut ahead = self.scanner;
            if !ahead.take("/") {
                self.refuse_other_expressions()?;
                steps.push(self.step("an expression")?);
            } else if ahead.peek(true).is_empty() && !ahead.rest().starts_with(['/', '@', '.']) {
                self.scanner = ahead;
            }
            self.expr(start, ExprKind::Root)
        };
        loop {
            let slash = self.scanner.at;
            if self.scanner.take("//") {
                steps.push(AxisStep {
                    axis: Axis::DescendantOrSelf,
                    test: NodeTest::default(),
                    position: None,
                    span: self.scanner.since(slash),
                });
            } else if !self.scanner.take("/") {
                break;
            }
            steps.push(self.step("a step")?);
        }
        if steps.is_empty() {
            return Ok(origin);
        }
        Ok(self.expr(start, ExprKind::Path(origin.into(), steps)))
    }

    /// Names the expressions that would otherwise be misread as the start of a path.
    fn refuse_other_expressions(&self) -> Checked<()> {
        let word = self.scanner.peek_name();
        let mut after = self.scanner.past_name();
        let what = match word {
            "" if after.take("<") => "an XML constructor".into(),
            "let" | "some" | "every" if after.sees("$") => format!("the `{word}` expression"),
            _ if !word.is_empty() && after.past_name().sees("{") => {
                format!("the `{word} {{...}}` expression")
            }
            _ => return Ok(()),
        };
        unsupported(&after.since(self.scanner.at), &what)
    }

    fn step(&mut self, expected: &str) -> Checked<AxisStep> {
        let start = self.scanner.at;
        let (axis, test) = if self.scanner.take("..") {
            (Axis::Parent, NodeTest::default())
        } else if self.scanner.take(".") {
            (Axis::Itself, NodeTest::default())
        } else if let Some(axis) = self.axis()? {
            (axis, self.node_test(axis, "a name")?)
        } else {
            (Axis::Child, self.node_test(Axis::Child, expected)?)
        };
        Ok(AxisStep {
            axis,
            test,
            span: self.scanner.since(start),
            position: self.position()?,
        })
    }

    /// The axis of a step, if it is written out.
    fn axis(&mut self) -> Checked<Option<Axis>> {
        let start = self.scanner.at;
        let word = self.scanner.peek_name();
        let mut after = self.scanner.past_name();
        if word.is_empty() || !after.take("::") {
            return Ok(self.scanner.take("@").then_some(Axis::Attribute));
        }
        self.scanner = after;
        Ok(Some(match word {
            "child" => Axis::Child,
            "attribute" => Axis::Attribute,
            "self" => Axis::Itself,
            "parent" => Axis::Parent,
            "descendant" => Axis::Descendant,
            "descendant-or-self" => Axis::DescendantOrSelf,
            _ => return unsupported(&after.since(start), &format!("the axis {word}")),
        }))
    }

    fn node_test(&mut self, axis: Axis, expected: &str) -> Checked<NodeTest> {
        let what = match self.scanner.peek_call() {
            None if axis == Axis::Attribute => {
                return self.name_test(NodeKind::Attribute, expected);
            }
            None => return self.name_test(NodeKind::Element, expected),
            Some("node" | "text" | "comment" | "processing-instruction") => {
                return self.kind_test(true);
            }
            Some(word) if sequence_types::is_kind_test(word) => "the test",
            Some(_) => "the function",
        };
        let (word, span) = self.scanner.name(expected)?;
        unsupported(&span, &format!("{what} {word}() as a step"))
    }

    pub(super) fn name_test(&mut self, kind: NodeKind, expected: &str) -> Checked<NodeTest> {
        let (written, span) = self.scanner.take_name(true, expected)?;
        let (prefix, local) = written.split_once(':').unwrap_or(("", written));
        let is_attribute = kind == NodeKind::Attribute;
        let namespace = match prefix {
            _ if written.starts_with('*') => None,
            "" if is_attribute => Some("".into()),
            _ => Some(self.names.expand(written, &span)?.namespace),
        };
        let is_xsi = is_attribute && namespace.as_deref() == Some(ns::XSI);
        if is_xsi && matches!(local, "type" | "nil") {
            let message = format!("SQL Server lets no query read xsi:{local}");
            let help = match local {
                "type" => "ask with instance of element(*, TYPE?)",
                _ => "ask with data(...) instance of empty()",
            };
            return refuse(&span, message, help);
        }
        Ok(NodeTest {
            kind: Some(kind),
            namespace,
            local: (local != "*").then(|| local.into()),
            of: None,
        })
    }

    /// The position that some predicates select, if there are any. A run of them becomes one here,
    /// so its length adds no work when the query runs.
    fn position(&mut self) -> Checked<Option<Position>> {
        let scanner = &mut self.scanner;
        let mut selected = None;
        while scanner.sees("[") {
            let bracket = scanner.ahead("[");
            scanner.expect("[")?;
            let position = match scanner.number() {
                Some(digits) if !digits.contains(['.', 'e', 'E']) => {
                    Position::Nth(digits.parse().unwrap_or(usize::MAX))
                }
                None if scanner.take("last") && scanner.take("(") && scanner.take(")") => {
                    Position::Last
                }
                _ => {
                    let what = "a predicate other than a position, such as [1] or [last()],";
                    return unsupported(&bracket, what);
                }
            };
            scanner.expect("]")?;
            // One predicate leaves at most one item, which the next either keeps or drops.
            selected = match (selected, position) {
                (None, _) => Some(position),
                (_, Position::Nth(1) | Position::Last) => selected,
                _ => Some(Position::Nth(0)),
            };
        }
        Ok(selected)
    }
}
