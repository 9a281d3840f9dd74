//! The static types of values: those of nodes, of casts, and of `min()` and `max()`.

use std::cell::OnceCell;

use super::Checker;
use crate::input::source::Span;
use crate::schema::xsd::model::Type;
use crate::typed_xml::xquery::ast::{Expr, ExprKind, NodeKind};
use crate::typed_xml::xquery::atom::{ANY_TYPE, STRING, UNTYPED};
use crate::typed_xml::xquery::print::quoted;
use crate::typed_xml::xquery::static_type::{Count, ItemType, NodeType, StaticType};
use crate::typed_xml::xquery::{Checked, Variety, refuse, written};
use crate::types::{TypeChange, Value, XsdType, change};

impl Checker<'_, '_> {
    /// The type of an expression once each node is replaced by its typed value.
    pub(super) fn values(&mut self, operand: &Expr) -> Checked<StaticType> {
        let found = self.infer(operand)?;
        self.atomize(&found, &operand.span)
    }

    fn atomize(&self, found: &StaticType, span: &Span) -> Checked<StaticType> {
        let parts = found.items.iter().map(|item| match item {
            ItemType::Atom(of) => Ok(StaticType::atom(*of, Count::ONE)),
            ItemType::Node(node) => self.typed_value(node, span),
        });
        let one = StaticType::combine(parts.collect::<Checked<_>>()?, Count::either);
        Ok(one.times(found.count))
    }

    fn typed_value(&self, node: &NodeType, span: &Span) -> Checked<StaticType> {
        let of = match (node.kind, node.of) {
            (NodeKind::Comment | NodeKind::Instruction, _) => STRING,
            (_, None) => return Ok(StaticType::atom(UNTYPED, Count::ONE)),
            (_, Some(of)) => of,
        };
        if self.types.variety(of) == Variety::Complex {
            let element = match &node.name {
                Some(name) => format!("the element {}", self.names.name(name)),
                None => "an element here".into(),
            };
            if of == ANY_TYPE {
                let help = "declare it with a simple type, such as xsd:string";
                return refuse(span, element + " has no type, and so no value", help);
            }
            let message = element + " has complex content, and so no value";
            return refuse(span, message, "go on to one of its attributes or children");
        }
        let count = if self.types.may_be_list(of) || self.types.is_typeless(of) {
            Count::ANY
        } else if node.nillable {
            Count::OPTIONAL
        } else {
            Count::ONE
        };
        let items = self.types.atom_types(of).into_iter().map(ItemType::Atom);
        Ok(StaticType::new(items.collect(), count))
    }

    pub(super) fn cast(&mut self, operand: &Expr, to: Type, span: &Span) -> Checked<StaticType> {
        let values = self.single_value(operand)?;
        let target = self.names.of_atom(to);
        for of in values.atoms() {
            let from = self.schema.builtin(of);
            if !from.casts_to(self.schema.builtin(to)) {
                let message = format!("{} does not cast to {target}", self.names.of_atom(of));
                let help = match from.is_castable() {
                    true => "cast it to xs:string first, if its text is what you want read",
                    false => "declare the node xs:string",
                };
                return refuse(span, message, help);
            }
        }
        // Only a value that arrives at run time fails quietly.
        if let ExprKind::Literal(atom) = &operand.kind
            && let Value::Text(text) = &atom.value
            && let Err(cause) = self.types.cast(atom, to)
        {
            let message = format!("{} does not cast to {target}: {cause}", quoted(text));
            let help = "correct the literal, or use a wider type";
            return refuse(&operand.span, message, help);
        }
        Ok(StaticType::atom(to, Count::new(0, values.count.max)))
    }

    /// As [`Self::values`], for the operand of a cast, which must never give several.
    fn single_value(&mut self, operand: &Expr) -> Checked<StaticType> {
        let span = &operand.span;
        let found = self.infer(operand)?;
        let values = self.atomize(&found, span)?;
        let text = written(span);
        let is_short = text.len() <= 60 && !text.contains('\n');
        let text = if is_short { text } else { "..." };
        for of in found.nodes().filter_map(|node| node.of) {
            let message = if self.types.may_be_list(of) {
                "SQL Server casts nothing from a list type"
            } else if self.types.is_typeless(of) {
                "this node is declared with no type, so SQL Server treats it as a list and refuses the cast"
            } else {
                continue;
            };
            let help = format!("declare it xsd:string, or cast one item: data({text})[1]");
            return refuse(span, message, help);
        }
        if values.count.is_many() {
            let several = values.describe(self.names);
            let message = format!("a cast takes at most one value, and this is {several}");
            return refuse(span, message, format!("pick one: ({text})[1]"));
        }
        Ok(values)
    }

    /// `min()` or `max()`. Records the type that its values are promoted to.
    pub(super) fn extreme(
        &mut self,
        operand: &Expr,
        compared_as: &OnceCell<Type>,
    ) -> Checked<StaticType> {
        use XsdType::{AnyUri, Boolean, Date, DateTime, Decimal, Double, Float, String, Time};
        let values = self.values(operand)?;
        let mut types = values.atoms().map(|of| match of {
            UNTYPED => Type::Builtin(Double),
            _ => of,
        });
        let Some(mut common) = types.next() else {
            return Ok(values.clone());
        };
        for next in types {
            let Some(promoted) = self.promoted(common, next) else {
                let [a, b] = [common, next].map(|of| self.names.of_atom(of));
                let help = "only numbers and untyped values are promoted; cast them to one type";
                return refuse(&operand.span, format!("{a} and {b} do not compare"), help);
            };
            common = promoted;
        }
        match self.schema.builtin(common).primitive() {
            Decimal | Float | Double | String | AnyUri | Boolean | Date | Time | DateTime => {
                compared_as.get_or_init(|| common);
                Ok(StaticType::atom(common, Count::OPTIONAL))
            }
            _ => {
                let message = format!("values of {} have no order", self.names.of_atom(common));
                refuse(&operand.span, message, "cast each to xs:string, in a for")
            }
        }
    }

    /// The narrowest type that both get to without a cast.
    fn promoted(&self, a: Type, b: Type) -> Option<Type> {
        let [a, b] = [a, b].map(|of| self.names.nearest_named(of));
        let [first, second] = [a, b].map(|of| self.schema.builtin(of).primitive());
        if first != second {
            let promotes = |(from, to): &(_, _)| change(*from, *to) == TypeChange::Promotes;
            let directions = [(first, second), (second, first)];
            let (_, wider) = directions.into_iter().find(promotes)?;
            return Some(Type::Builtin(wider));
        }
        let is_shared = |of: &Type| self.schema.derives(b, *of);
        let shared = self.schema.ancestry(a).find(is_shared)?;
        (first.is_numeric() || a == b).then(|| self.names.nearest_named(shared))
    }
}
