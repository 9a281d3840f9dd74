//! Static typing. SQL Server judges a query by what the schema allows, whatever the document
//! happens to hold.

mod values;

use rustc_hash::FxHashMap;

use super::ast::{Axis, AxisStep, Expr, ExprKind, NodeKind, NodeTest, Query, SequenceType};
use super::content::Count;
use super::names::Names;
use super::static_type::{ItemType, NodeType, StaticType};
use super::{Budget, Checked, Context, Variety, refuse};
use crate::diagnostics::{Finding, rules};
use crate::input::source::{Span, SpanKey};
use crate::schema::xsd::model::Type;
use crate::types::XsdType;

const ANY_TYPE: Type = Type::Builtin(XsdType::AnyType);
const BOOLEAN: Type = Type::Builtin(XsdType::Boolean);

pub struct Typing {
    pub result: StaticType,
    /// For each `min()` and `max()`, the type that its values are promoted to.
    pub compared_as: FxHashMap<SpanKey, Type>,
}

pub fn check(query: &Query, context: &Context, warnings: &mut Vec<Finding>) -> Checked<Typing> {
    let variables = Vec::new();
    let compared_as = FxHashMap::default();
    let budget = Budget::new(&query.body.span);
    let mut checker = Checker {
        context,
        names: &query.names,
        warnings,
        variables,
        compared_as,
        budget,
    };
    let result = checker.infer(&query.body)?;
    if result.nodes().any(|node| node.kind == NodeKind::Attribute) {
        let message = "SQL Server's query() cannot return an attribute outside an element";
        let help =
            "return its value with data(...); value(), exist() and nodes() do accept attributes";
        let finding = rules::XQUERY_LENIENT.at(&query.body.span, message, help);
        checker.warnings.push(finding);
    }
    Ok(Typing {
        result,
        compared_as: checker.compared_as,
    })
}

struct Checker<'a, 's> {
    context: &'a Context<'s>,
    names: &'a Names<'a>,
    warnings: &'a mut Vec<Finding>,
    variables: Vec<StaticType>,
    compared_as: FxHashMap<SpanKey, Type>,
    budget: Budget<'a>,
}

fn at_most_one(found: StaticType) -> StaticType {
    StaticType::new(found.items, Count::OPTIONAL)
}

impl Checker<'_, '_> {
    fn infer(&mut self, expr: &Expr) -> Checked<StaticType> {
        let found = match &expr.kind {
            ExprKind::Literal(atom) => StaticType::atom(atom.of, Count::ONE),
            ExprKind::Root => StaticType::new(
                [ItemType::Node(NodeType::untyped(NodeKind::Document))],
                Count::ONE,
            ),
            ExprKind::Variable(slot) => self.variables[*slot].clone(),
            ExprKind::Sequence(parts) => StaticType::sequence(
                parts
                    .iter()
                    .map(|part| self.infer(part))
                    .collect::<Checked<_>>()?,
            ),
            ExprKind::Filter(source, _) => at_most_one(self.infer(source)?),
            ExprKind::Path(start, steps) => steps
                .iter()
                .try_fold(self.infer(start)?, |from, step| self.step(&from, step))?,
            ExprKind::Data(operand) => self.values(operand)?,
            ExprKind::Cast(operand, target) => self.cast(operand, *target, &expr.span)?,
            ExprKind::Extreme(operand, _) => self.extreme(operand, &expr.span)?,
            ExprKind::InstanceOf(operand, wanted) => {
                self.instance_of(operand, wanted, &expr.span)?
            }
            ExprKind::For { source, body } => self.each(source, body)?,
            ExprKind::If {
                condition,
                then,
                otherwise,
            } => {
                self.condition(condition)?;
                StaticType::choice(vec![self.infer(then)?, self.infer(otherwise)?])
            }
        };
        self.budget.spend(8 * found.items.len())?;
        self.check_items(expr, &found)?;
        Ok(found)
    }

    /// Refuses an expression that is always empty, or that mixes nodes with values.
    fn check_items(&self, expr: &Expr, found: &StaticType) -> Checked<()> {
        let may_be_empty = match &expr.kind {
            ExprKind::Sequence(parts) => parts.is_empty(),
            other => matches!(other, ExprKind::Data(_)),
        };
        if found.items.is_empty() && !may_be_empty {
            let message = "this is always empty, which SQL Server allows only for () and data(())";
            return Err(refuse(&expr.span, message, "give it a value, or write ()"));
        }
        if found.nodes().next().is_some() && found.atoms().next().is_some() {
            let described = found.describe(self.names);
            let message =
                format!("SQL Server cannot mix nodes with values, and this is {described}");
            return Err(refuse(
                &expr.span,
                message,
                "put data(...) around the nodes",
            ));
        }
        Ok(())
    }

    fn each(&mut self, source: &Expr, body: &Expr) -> Checked<StaticType> {
        let StaticType { items, count } = self.infer(source)?;
        self.variables.push(StaticType::new(items, Count::ONE));
        let each = self.infer(body)?;
        self.variables.pop();
        Ok(each.times(count))
    }

    fn condition(&mut self, condition: &Expr) -> Checked<()> {
        let found = self.infer(condition)?;
        let is_truth = found
            .atoms()
            .all(|of| self.context.schema.derives(of, BOOLEAN))
            && !found.count.is_many();
        if is_truth || found.atoms().next().is_none() {
            return Ok(());
        }
        let message = format!(
            "a condition must be one boolean or some nodes, not {}",
            found.describe(self.names)
        );
        Err(refuse(
            &condition.span,
            message,
            "test it with instance of, or cast one value to xs:boolean",
        ))
    }

    fn instance_of(
        &mut self,
        operand: &Expr,
        wanted: &SequenceType,
        span: &Span,
    ) -> Checked<StaticType> {
        if self.infer(operand)?.count.is_many() || wanted.count.is_many() {
            let help = "test one item, as in (...)[1] instance of xs:int?, or each item in a for";
            self.warnings.push(rules::XQUERY_LENIENT.at(
                span,
                "SQL Server's instance of takes at most one item",
                help,
            ));
        }
        Ok(StaticType::atom(BOOLEAN, Count::ONE))
    }

    fn step(&mut self, from: &StaticType, step: &AxisStep) -> Checked<StaticType> {
        if let Some(of) = from.atoms().next() {
            let message = format!(
                "a step needs a node to start from, not {}",
                self.names.of_atom(of)
            );
            return Err(refuse(
                &step.span,
                message,
                "take the step first, and the value afterwards",
            ));
        }
        let found = self
            .context
            .step(from, step.axis, &step.test, &mut self.budget)?;
        if found.items.is_empty() && !from.items.is_empty() {
            return Err(self.dead_end(from, step)?);
        }
        let is_simple = |node: &NodeType| {
            node.of.is_some_and(|of| {
                of == ANY_TYPE || !matches!(self.context.simple.variety(of), Variety::Complex)
            })
        };
        if step.test.kind == Some(NodeKind::Text)
            && from.nodes().next().is_some()
            && from.nodes().all(is_simple)
        {
            let message = "SQL Server refuses text() on an element of a simple type or of no type";
            let help = "give the element a simple type if it has none, and use data() on it";
            self.warnings
                .push(rules::XQUERY_LENIENT.at(&step.span, message, help));
        }
        Ok(if step.positions.is_empty() {
            found
        } else {
            at_most_one(found)
        }
        .times(from.count))
    }

    /// The error for a step that can never find anything.
    fn dead_end(&mut self, from: &StaticType, step: &AxisStep) -> Checked<Box<Finding>> {
        let mut names_along = |axis| -> Checked<Vec<_>> {
            let found = self
                .context
                .step(from, axis, &NodeTest::default(), &mut self.budget)?;
            Ok(found.nodes().filter_map(|node| node.name.clone()).collect())
        };
        let known = names_along(step.axis)?;
        let attributes = names_along(Axis::Attribute)?;
        let help = match (step.test.name(), &step.test.local) {
            (Some(name), _) if attributes.contains(&name) => {
                Some(format!("did you mean @{}?", self.names.name(&name)))
            }
            (_, local) => local
                .as_ref()
                .and_then(|local| self.names.suggest(local, &known)),
        };
        let text = &step.span.source.text[step.span.range()];
        let message = match from.items.as_slice() {
            [only] => format!(
                "{} never has {text}",
                StaticType::new([only.clone()], Count::ONE).describe(self.names)
            ),
            _ => format!("none of the nodes here ever has {text}"),
        };
        Ok(refuse(
            &step.span,
            message,
            help.unwrap_or_else(|| "check the path against the schema".into()),
        ))
    }
}
