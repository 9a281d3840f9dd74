//! Runs a query that has passed static typing. Nothing fails here but a limit: a failed cast gives
//! no value.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::ast::{AxisStep, Expr, ExprKind, ItemTest, NodeKind, Position};
use super::atom::{ANY_TYPE, Atom, BOOLEAN, STRING, UNTYPED, canonical, compare};
use super::names::{Names, TypeName};
use super::print::quoted;
use super::tree::{Item, NodeId, Tree};
use super::{Budget, Checked, Types, Variety};
use crate::diagnostics::{Finding, rules};
use crate::input::source::Span;
use crate::schema::xsd::model::Type;
use crate::types::Value;

pub fn run(
    query: &Expr,
    tree: &Tree,
    types: &Types,
    names: &Names,
    warnings: &mut Vec<Finding>,
) -> Checked<Vec<Item>> {
    let mut evaluator = Evaluator {
        tree,
        types,
        names,
        warnings,
        warned: FxHashSet::default(),
        variables: Vec::new(),
        budget: Budget::new(&query.span),
    };
    evaluator.evaluate(query)
}

struct Evaluator<'a, 's> {
    tree: &'a Tree<'a>,
    types: &'a Types<'s>,
    names: &'a Names<'a>,
    warnings: &'a mut Vec<Finding>,
    /// The casts that have failed, so that one in a loop warns once.
    warned: FxHashSet<Range<usize>>,
    variables: Vec<Item>,
    budget: Budget<'a>,
}

fn select<T>(mut items: Vec<T>, position: Position) -> Vec<T> {
    Vec::from_iter(match position {
        Position::Nth(nth) => nth.checked_sub(1).and_then(|at| items.into_iter().nth(at)),
        Position::Last => items.pop(),
    })
}

fn as_items(atoms: impl IntoIterator<Item = Rc<Atom>>) -> Vec<Item> {
    atoms.into_iter().map(Item::Atom).collect()
}

impl Evaluator<'_, '_> {
    fn evaluate(&mut self, expr: &Expr) -> Checked<Vec<Item>> {
        let items = match &expr.kind {
            ExprKind::Literal(atom) => vec![Item::Atom(Rc::clone(atom))],
            ExprKind::Root => vec![Item::Node(Tree::ROOT)],
            ExprKind::Variable(slot) => vec![self.variables[*slot].clone()],
            ExprKind::Sequence(parts) => {
                let parts = parts.iter().map(|part| self.evaluate(part));
                parts.collect::<Checked<Vec<_>>>()?.concat()
            }
            ExprKind::Filter(all, position) => select(self.evaluate(all)?, *position),
            ExprKind::Path(start, steps) => self.path(start, steps)?,
            ExprKind::Data(operand) => as_items(self.atoms(operand)?),
            ExprKind::Cast(operand, target) => as_items(self.cast(operand, *target, &expr.span)?),
            ExprKind::Extreme(operand, wanted, compared_as) => {
                // Only an operand that is always empty has no such type.
                let common = compared_as.get().copied().unwrap_or(UNTYPED);
                let atoms = self.cast(operand, common, &expr.span)?;
                as_items(atoms.into_iter().reduce(|best, next| {
                    let is_better = compare(&next.value, &best.value) == Some(*wanted);
                    if is_better { next } else { best }
                }))
            }
            ExprKind::InstanceOf(operand, test, count) => {
                let items = self.evaluate(operand)?;
                let count_fits = (count.min..=count.max).contains(&(items.len() as u64));
                let all_pass = items.iter().all(|item| self.passes(item, test));
                let value = Value::Boolean(count_fits && all_pass);
                self.budget.spend_bytes(0)?;
                vec![Item::Atom(Rc::new(Atom { of: BOOLEAN, value }))]
            }
            ExprKind::For(source, body) => {
                let mut items = Vec::new();
                for item in self.evaluate(source)? {
                    self.variables.push(item);
                    items.extend(self.evaluate(body)?);
                    self.variables.pop();
                }
                items
            }
            ExprKind::If(condition, then, otherwise) => {
                let holds = match self.evaluate(condition)?.first() {
                    Some(Item::Atom(atom)) => atom.value != Value::Boolean(false),
                    first => first.is_some(),
                };
                self.evaluate(if holds { then } else { otherwise })?
            }
        };
        self.budget.spend(1 + items.len())?;
        Ok(items)
    }

    fn path(&mut self, start: &Expr, steps: &[AxisStep]) -> Checked<Vec<Item>> {
        let node = |item| match item {
            Item::Node(id) => Some(id),
            Item::Atom(_) => None,
        };
        let mut nodes: Vec<NodeId> = self.evaluate(start)?.into_iter().filter_map(node).collect();
        let all = &self.tree.nodes;
        for step in steps {
            self.budget.spend(1)?;
            for from in std::mem::take(&mut nodes) {
                let (mut found, visited) = self.tree.along(from, step.axis);
                self.budget.spend(1 + visited)?;
                found.retain(|&id| step.test.allows(all[id].kind, Some(&all[id].name)));
                if let Some(position) = step.position {
                    found = select(found, position);
                }
                nodes.extend(found);
            }
            nodes.sort_unstable();
            nodes.dedup();
        }
        Ok(nodes.into_iter().map(Item::Node).collect())
    }

    /// A nil element passes too: the `?` that SQL Server demands after an element's type says so.
    fn passes(&self, item: &Item, test: &ItemTest) -> bool {
        match (item, test) {
            (_, ItemTest::Any) => true,
            (Item::Atom(atom), ItemTest::Atom(wanted)) => self.is_a(atom.of, *wanted),
            (Item::Node(id), ItemTest::Node(test)) => {
                let node = &self.tree.nodes[*id];
                let has_type = |wanted| match node.of {
                    Some(of) => self.is_a(of, wanted),
                    None if node.kind == NodeKind::Attribute => self.is_a(UNTYPED, wanted),
                    None => matches!(wanted, TypeName::Untyped | TypeName::Schema(ANY_TYPE)),
                };
                test.allows(node.kind, Some(&node.name)) && test.of.is_none_or(has_type)
            }
            _ => false,
        }
    }

    fn is_a(&self, of: Type, wanted: TypeName) -> bool {
        match wanted {
            TypeName::Schema(ancestor) => self.types.schema.derives(of, ancestor),
            TypeName::AnyAtomic => self.types.variety(of) == Variety::Atomic,
            TypeName::UntypedAtomic => of == UNTYPED,
            TypeName::Untyped => false,
        }
    }

    /// The values of an expression, each node replaced by its typed value.
    fn atoms(&mut self, operand: &Expr) -> Checked<Vec<Rc<Atom>>> {
        let mut atoms = Vec::new();
        for item in self.evaluate(operand)? {
            match item {
                Item::Atom(atom) => atoms.push(atom),
                Item::Node(id) => atoms.extend(self.typed_value(id)?),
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
        let of = if is_remark { STRING } else { UNTYPED };
        let value = Value::Text(text);
        Ok(vec![Rc::new(Atom { of, value })])
    }

    /// Casts each value, leaving out those that fail.
    fn cast(&mut self, operand: &Expr, target: Type, span: &Span) -> Checked<Vec<Rc<Atom>>> {
        let mut cast = Vec::new();
        let facets = self.types.restrictions(target).map(<[_]>::len).sum();
        for atom in self.atoms(operand)? {
            let text = canonical(&atom.value);
            self.budget.spend(facets)?;
            self.budget.spend_bytes(text.len())?;
            match self.types.cast(&atom, target) {
                Ok(atom) => cast.push(Rc::new(atom)),
                Err(cause) if self.warned.insert(span.range()) => {
                    let target = self.names.of_atom(target);
                    let message = format!("{} does not cast to {target}: {cause}", quoted(&text));
                    let help = "SQL Server gives an empty sequence and no error; correct the value, or use a wider type";
                    let finding = rules::CAST_FAILED.at(span, message, help);
                    self.warnings.push(finding);
                }
                Err(_) => {}
            }
        }
        Ok(cast)
    }
}
