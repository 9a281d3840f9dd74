//! Runs a query that has passed static typing. Nothing fails here but a limit: a failed cast gives
//! no value.

use std::cmp::Ordering;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::ast::{AxisStep, Expr, ExprKind, NodeKind, Position, Query};
use super::atom::{Atom, UNTYPED};
use super::print::quoted;
use super::tree::{Item, NodeId, Tree};
use super::typing::Typing;
use super::{Budget, Checked, SimpleTypes, atom};
use crate::diagnostics::{Finding, rules};
use crate::input::source::Span;
use crate::schema::xsd::model::Type;
use crate::types::{Value, XsdType};

pub fn run(
    query: &Query,
    typing: &Typing,
    tree: &Tree,
    simple: &SimpleTypes,
    warnings: &mut Vec<Finding>,
) -> Checked<Vec<Item>> {
    let variables = Vec::new();
    let warned = FxHashSet::default();
    let budget = Budget::new(&query.body.span);
    Evaluator {
        query,
        typing,
        tree,
        simple,
        warnings,
        warned,
        variables,
        budget,
    }
    .evaluate(&query.body)
}

struct Evaluator<'a, 's> {
    query: &'a Query<'a>,
    typing: &'a Typing,
    tree: &'a Tree<'a>,
    simple: &'a SimpleTypes<'s>,
    warnings: &'a mut Vec<Finding>,
    /// The casts that have failed, so that one in a loop warns once.
    warned: FxHashSet<std::ops::Range<usize>>,
    variables: Vec<Item>,
    budget: Budget<'a>,
}

fn select<T>(mut items: Vec<T>, positions: &[Position]) -> Vec<T> {
    for position in positions {
        let index = match position {
            Position::Nth(nth) => nth.checked_sub(1),
            Position::Last => items.len().checked_sub(1),
        };
        items = index
            .and_then(|index| items.into_iter().nth(index))
            .into_iter()
            .collect();
    }
    items
}

impl Evaluator<'_, '_> {
    fn evaluate(&mut self, expr: &Expr) -> Checked<Vec<Item>> {
        let items = match &expr.kind {
            ExprKind::Literal(atom) => vec![Item::Atom(Rc::clone(atom))],
            ExprKind::Root => vec![Item::Node(Tree::ROOT)],
            ExprKind::Variable(slot) => vec![self.variables[*slot].clone()],
            ExprKind::Sequence(parts) => parts
                .iter()
                .map(|part| self.evaluate(part))
                .collect::<Checked<Vec<_>>>()?
                .concat(),
            ExprKind::Filter(source, positions) => {
                self.budget.spend(positions.len())?;
                select(self.evaluate(source)?, positions)
            }
            ExprKind::Path(start, steps) => self.path(start, steps)?,
            ExprKind::Data(operand) => self.atoms(operand)?.into_iter().map(Item::Atom).collect(),
            ExprKind::Cast(operand, target) => self
                .cast(operand, *target, &expr.span)?
                .into_iter()
                .map(|atom| Item::Atom(atom.into()))
                .collect(),
            ExprKind::Extreme(operand, wanted) => self.extreme(operand, *wanted, &expr.span)?,
            ExprKind::InstanceOf(operand, wanted) => {
                let value = Value::Boolean(wanted.matches(
                    &self.evaluate(operand)?,
                    self.tree,
                    self.simple,
                ));
                self.budget.spend_bytes(0)?;
                vec![Item::Atom(Rc::new(Atom {
                    of: Type::Builtin(XsdType::Boolean),
                    value,
                }))]
            }
            ExprKind::For { source, body } => self.each(source, body)?,
            ExprKind::If {
                condition,
                then,
                otherwise,
            } => {
                let holds = |item: &Item| !matches!(item, Item::Atom(atom) if atom.value == Value::Boolean(false));
                let branch = if self.evaluate(condition)?.first().is_some_and(holds) {
                    then
                } else {
                    otherwise
                };
                self.evaluate(branch)?
            }
        };
        self.budget.spend(1 + items.len())?;
        Ok(items)
    }

    fn each(&mut self, source: &Expr, body: &Expr) -> Checked<Vec<Item>> {
        let mut items = Vec::new();
        for item in self.evaluate(source)? {
            self.variables.push(item);
            items.append(&mut self.evaluate(body)?);
            self.variables.pop();
        }
        Ok(items)
    }

    fn path(&mut self, start: &Expr, steps: &[AxisStep]) -> Checked<Vec<Item>> {
        let node = |item| {
            if let Item::Node(id) = item {
                Some(id)
            } else {
                None
            }
        };
        let mut nodes: Vec<NodeId> = self.evaluate(start)?.into_iter().filter_map(node).collect();
        for step in steps {
            self.budget.spend(1)?;
            for from in std::mem::take(&mut nodes) {
                let (mut found, visited) = self.tree.along(from, step.axis);
                self.budget.spend(1 + visited + step.positions.len())?;
                found.retain(|id| step.test.matches(&self.tree.nodes[*id], self.simple));
                nodes.append(&mut select(found, &step.positions));
            }
            nodes.sort_unstable();
            nodes.dedup();
        }
        Ok(nodes.into_iter().map(Item::Node).collect())
    }

    /// The values of an expression, each node replaced by its typed value.
    fn atoms(&mut self, operand: &Expr) -> Checked<Vec<Rc<Atom>>> {
        let mut atoms = Vec::new();
        for item in self.evaluate(operand)? {
            match item {
                Item::Atom(atom) => atoms.push(atom),
                Item::Node(id) => atoms.append(&mut self.typed_value(id)?),
            }
        }
        Ok(atoms)
    }

    fn typed_value(&mut self, id: NodeId) -> Checked<Vec<Rc<Atom>>> {
        let node = &self.tree.nodes[id];
        if let Some(atoms) = &node.atoms {
            self.budget.spend(atoms.len())?;
            return Ok(atoms.clone());
        }
        let text = self.tree.string(id);
        self.budget.spend_bytes(node.size + text.len())?;
        let is_remark = matches!(node.kind, NodeKind::Comment | NodeKind::Instruction);
        let of = if is_remark {
            Type::Builtin(XsdType::String)
        } else {
            UNTYPED
        };
        Ok(vec![Rc::new(Atom {
            of,
            value: Value::Text(text),
        })])
    }

    /// Casts each value, leaving out those that fail.
    fn cast(&mut self, operand: &Expr, target: Type, span: &Span) -> Checked<Vec<Atom>> {
        let mut cast = Vec::new();
        let schema = self.simple.schema;
        let facets: usize = schema
            .ancestry(target)
            .map(|ancestor| schema.facets(ancestor).len())
            .sum();
        for atom in self.atoms(operand)? {
            let text = self.simple.text(&atom);
            self.budget.spend(facets)?;
            self.budget.spend_bytes(text.len())?;
            match self.simple.cast(&atom, target) {
                Ok(atom) => cast.push(atom),
                Err(cause) if self.warned.insert(span.range()) => {
                    let message = format!(
                        "{} does not cast to {}: {cause}",
                        quoted(&text),
                        self.query.names.of_atom(target)
                    );
                    let help = "SQL Server gives an empty sequence and no error; correct the value, or use a wider type";
                    self.warnings
                        .push(rules::CAST_FAILED.at(span, message, help));
                }
                Err(_) => {}
            }
        }
        Ok(cast)
    }

    fn extreme(&mut self, operand: &Expr, wanted: Ordering, span: &Span) -> Checked<Vec<Item>> {
        let Some(common) = self.typing.compared_as.get(&span.key()) else {
            return Ok(Vec::new());
        };
        let better = |best: Atom, next: Atom| {
            if atom::compare(&next.value, &best.value) == Some(wanted) {
                next
            } else {
                best
            }
        };
        let best = self
            .cast(operand, *common, span)?
            .into_iter()
            .reduce(better);
        Ok(best
            .map(|atom| Item::Atom(atom.into()))
            .into_iter()
            .collect())
    }
}
