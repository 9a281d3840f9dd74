//! Static typing. SQL Server judges a query by what the schema allows, whatever the document
//! happens to hold.

mod axes;
mod values;

use itertools::Itertools;

use super::ast::{Axis, AxisStep, Expr, ExprKind, NodeKind, NodeTest};
use super::atom::{ANY_TYPE, BOOLEAN};
use super::names::Names;
use super::parse::too_deep;
use super::static_type::{Count, NodeType, StaticType};
use super::{Budget, Checked, TypedColumn, Types, Variety, refuse, written};
use crate::diagnostics::{Finding, rules};
use crate::input::limits::QUERY_DEPTH;
use crate::input::source::Span;
use crate::schema::xsd::Schema;

pub fn check(
    query: &Expr,
    column: Option<&TypedColumn>,
    types: &Types,
    names: &Names,
    warnings: &mut Vec<Finding>,
) -> Checked<StaticType> {
    let mut checker = Checker {
        column,
        schema: types.schema,
        types,
        names,
        warnings,
        variables: Vec::new(),
        depth: 0,
        budget: Budget::new(&query.span),
    };
    let result = checker.infer(query)?;
    if result.nodes().any(|node| node.kind == NodeKind::Attribute) {
        let message = "SQL Server's query() cannot return an attribute outside an element";
        let help =
            "return its value with data(...); value(), exist() and nodes() do accept attributes";
        checker.warn(&query.span, message, help);
    }
    Ok(result)
}

struct Checker<'a, 's> {
    column: Option<&'a TypedColumn>,
    /// Empty for an untyped column.
    schema: &'s Schema,
    types: &'a Types<'s>,
    names: &'a Names<'a>,
    warnings: &'a mut Vec<Finding>,
    variables: Vec<StaticType>,
    depth: usize,
    budget: Budget<'a>,
}

impl Checker<'_, '_> {
    /// Marks a query that is answered here, but that the server refuses.
    fn warn(&mut self, span: &Span, message: &str, help: &str) {
        let finding = rules::XQUERY_LENIENT.at(span, message, help);
        self.warnings.push(finding);
    }

    fn infer(&mut self, expr: &Expr) -> Checked<StaticType> {
        // Predicates, steps and casts add levels that the parser does not count. This also bounds
        // the stack of a run, which goes no deeper than typing.
        if self.depth == 2 * QUERY_DEPTH {
            return too_deep(&expr.span);
        }
        self.depth += 1;
        let found = match &expr.kind {
            ExprKind::Literal(atom) => StaticType::atom(atom.of, Count::ONE),
            ExprKind::Root => StaticType::node(NodeType::untyped(NodeKind::Document), Count::ONE),
            ExprKind::Variable(slot) => self.variables[*slot].clone(),
            ExprKind::Sequence(parts) => {
                let parts = parts.iter().map(|part| self.infer(part)).try_collect()?;
                StaticType::combine(parts, Count::plus)
            }
            ExprKind::Filter(all, _) => StaticType::new(self.infer(all)?.items, Count::OPTIONAL),
            ExprKind::Path(start, steps) => steps
                .iter()
                .try_fold(self.infer(start)?, |from, step| self.step(&from, step))?,
            ExprKind::Data(operand) => self.values(operand)?,
            ExprKind::Cast(operand, target) => self.cast(operand, *target, &expr.span)?,
            ExprKind::Extreme(operand, _, compared_as) => self.extreme(operand, compared_as)?,
            ExprKind::InstanceOf(operand, _, count) => {
                if self.infer(operand)?.count.is_many() || count.is_many() {
                    let message = "SQL Server's instance of takes at most one item";
                    let help =
                        "test one item, as in (...)[1] instance of xs:int?, or each item in a for";
                    self.warn(&expr.span, message, help);
                }
                StaticType::atom(BOOLEAN, Count::ONE)
            }
            ExprKind::For(source, body) => {
                let StaticType { items, count } = self.infer(source)?;
                self.variables.push(StaticType::new(items, Count::ONE));
                let each = self.infer(body)?;
                self.variables.pop();
                each.times(count)
            }
            ExprKind::If(condition, then, otherwise) => {
                self.condition(condition)?;
                let branches = vec![self.infer(then)?, self.infer(otherwise)?];
                StaticType::combine(branches, Count::either)
            }
        };
        self.depth -= 1;
        self.budget.spend(8 * found.items.len())?;
        self.check_items(expr, found)
    }

    /// Refuses an expression that is always empty, or that mixes nodes with values.
    fn check_items(&self, expr: &Expr, found: StaticType) -> Checked<StaticType> {
        let may_be_empty = match &expr.kind {
            ExprKind::Sequence(parts) => parts.is_empty(),
            other => matches!(other, ExprKind::Data(_)),
        };
        if found.items.is_empty() && !may_be_empty {
            let message = "this is always empty, which SQL Server allows only for () and data(())";
            return refuse(&expr.span, message, "give it a value, or write ()");
        }
        if found.nodes().next().is_some() && found.atoms().next().is_some() {
            let mixed = found.describe(self.names);
            let message = format!("SQL Server cannot mix nodes with values, and this is {mixed}");
            return refuse(&expr.span, message, "put data(...) around the nodes");
        }
        Ok(found)
    }

    fn condition(&mut self, condition: &Expr) -> Checked<()> {
        let found = self.infer(condition)?;
        let is_truth = |of| self.schema.derives(of, BOOLEAN) && !found.count.is_many();
        if found.atoms().all(is_truth) {
            return Ok(());
        }
        let found = found.describe(self.names);
        let message = format!("a condition must be one boolean or some nodes, not {found}");
        let help = "test it with instance of, or cast one value to xs:boolean";
        refuse(&condition.span, message, help)
    }

    fn step(&mut self, from: &StaticType, step: &AxisStep) -> Checked<StaticType> {
        if let Some(of) = from.atoms().next() {
            let value = self.names.of_atom(of);
            let message = format!("a step needs a node to start from, not {value}");
            let help = "take the step first, and the value afterwards";
            return refuse(&step.span, message, help);
        }
        let nodes = from.nodes().cloned().collect_vec();
        if nodes.is_empty() {
            return Ok(from.clone());
        }
        let mut found = self.along(&nodes, step.axis, &step.test)?;
        if found.items.is_empty() {
            return self.dead_end(&nodes, step);
        }
        let is_simple = |of| of == ANY_TYPE || self.types.variety(of) != Variety::Complex;
        if step.test.kind == Some(NodeKind::Text)
            && nodes.iter().all(|node| node.of.is_some_and(is_simple))
        {
            let message = "SQL Server refuses text() on an element of a simple type or of no type";
            let help = "give the element a simple type if it has none, and use data() on it";
            self.warn(&step.span, message, help);
        }
        if step.position.is_some() {
            found.count = Count::OPTIONAL;
        }
        Ok(found.times(from.count))
    }

    /// Refuses a step that can never find anything.
    fn dead_end(&mut self, from: &[NodeType], step: &AxisStep) -> Checked<StaticType> {
        let mut names_along = |axis| -> Checked<Vec<_>> {
            let found = self.along(from, axis, &NodeTest::default())?;
            Ok(found.nodes().filter_map(|node| node.name.clone()).collect())
        };
        let known = names_along(step.axis)?;
        let attributes = names_along(Axis::Attribute)?;
        let help = match (step.test.name(), &step.test.local) {
            (Some(name), _) if attributes.contains(&name) => {
                Some(format!("did you mean @{}?", self.names.name(&name)))
            }
            (_, Some(local)) => self.names.suggest(local, &known),
            (_, None) => None,
        };
        let help = help.unwrap_or("check the path against the schema".into());
        let text = written(&step.span);
        let message = match from {
            [only] => format!("{} never has {text}", only.describe(self.names)),
            _ => format!("none of the nodes here ever has {text}"),
        };
        refuse(&step.span, message, help)
    }
}
