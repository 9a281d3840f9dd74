//! The static types of values: those of nodes, of casts, and of `min()` and `max()`.

use super::{ANY_TYPE, Checker};
use crate::input::source::Span;
use crate::schema::xsd::model::Type;
use crate::typed_xml::xquery::ast::{Expr, ExprKind, NodeKind};
use crate::typed_xml::xquery::atom::{Atom, UNTYPED};
use crate::typed_xml::xquery::content::Count;
use crate::typed_xml::xquery::print::quoted;
use crate::typed_xml::xquery::static_type::{ItemType, NodeType, StaticType};
use crate::typed_xml::xquery::{Checked, Variety, refuse};
use crate::types::{TypeChange, Value, XsdType, change};

/// An expression as it was written, if it is short enough to repeat in a message.
fn written(expr: &Expr) -> &str {
    Some(&expr.span.source.text[expr.span.range()])
        .filter(|text| text.len() <= 60 && !text.contains('\n'))
        .unwrap_or("...")
}

impl Checker<'_, '_> {
    /// The type of an expression once each node is replaced by its typed value.
    pub(super) fn values(&mut self, operand: &Expr) -> Checked<StaticType> {
        let found = self.infer(operand)?;
        self.atomize(&found, &operand.span)
    }

    fn atomize(&self, found: &StaticType, span: &Span) -> Checked<StaticType> {
        let mut parts: Vec<_> = found
            .atoms()
            .map(|of| StaticType::atom(of, Count::ONE))
            .collect();
        for node in found.nodes() {
            parts.push(self.typed_value(node, span)?);
        }
        Ok(StaticType::choice(parts).times(found.count))
    }

    fn typed_value(&self, node: &NodeType, span: &Span) -> Checked<StaticType> {
        let simple = &self.context.simple;
        let of = match (node.kind, node.of) {
            (NodeKind::Comment | NodeKind::Instruction, _) => Type::Builtin(XsdType::String),
            (_, None) => return Ok(StaticType::atom(UNTYPED, Count::ONE)),
            (_, Some(of)) => of,
        };
        if matches!(simple.variety(of), Variety::Complex) {
            let element = match &node.name {
                Some(name) => format!("the element {}", self.names.name(name)),
                None => "an element here".into(),
            };
            let (content, help) = match of {
                ANY_TYPE => (
                    "no type",
                    "declare it with a simple type, such as xsd:string",
                ),
                _ => (
                    "complex content",
                    "go on to one of its attributes or children",
                ),
            };
            let message = format!("{element} has {content}, and so no value");
            return Err(refuse(span, message, help));
        }
        let count = if simple.may_be_list(of) || simple.is_typeless(of) {
            Count::ANY
        } else if node.nillable {
            Count::OPTIONAL
        } else {
            Count::ONE
        };
        let types = simple.atom_types(of).into_iter().map(ItemType::Atom);
        Ok(StaticType::new(types, count))
    }

    pub(super) fn cast(
        &mut self,
        operand: &Expr,
        target: Type,
        span: &Span,
    ) -> Checked<StaticType> {
        let schema = self.context.schema;
        let found = self.infer(operand)?;
        let values = self.atomize(&found, &operand.span)?;
        let to = self.names.of_atom(target);
        for of in found.nodes().filter_map(|node| node.of) {
            let message = if self.context.simple.may_be_list(of) {
                "SQL Server casts nothing from a list type"
            } else if self.context.simple.is_typeless(of) {
                "this node is declared with no type, so SQL Server treats it as a list and refuses the cast"
            } else {
                continue;
            };
            let help = format!(
                "declare it xsd:string, or cast one item: data({})[1]",
                written(operand)
            );
            return Err(refuse(&operand.span, message, help));
        }
        if values.count.is_many() {
            let message = format!(
                "a cast takes at most one value, and this is {}",
                values.describe(self.names)
            );
            return Err(refuse(
                &operand.span,
                message,
                format!("pick one: ({})[1]", written(operand)),
            ));
        }
        if let Some(from) = values
            .atoms()
            .find(|of| !schema.builtin(*of).casts_to(schema.builtin(target)))
        {
            let help = match schema.builtin(from).is_castable() {
                true => "cast it to xs:string first, if its text is what you want read",
                false => "declare the node xs:string",
            };
            return Err(refuse(
                span,
                format!("{} does not cast to {to}", self.names.of_atom(from)),
                help,
            ));
        }
        // Only a value that arrives at run time fails quietly.
        if let ExprKind::Literal(atom) = &operand.kind
            && let Atom {
                value: Value::Text(text),
                ..
            } = &**atom
            && let Err(cause) = self.context.simple.cast(atom, target)
        {
            let message = format!("{} does not cast to {to}: {cause}", quoted(text));
            return Err(refuse(
                &operand.span,
                message,
                "correct the literal, or use a wider type",
            ));
        }
        let count = Count {
            min: 0,
            ..values.count
        };
        Ok(StaticType::atom(target, count))
    }

    pub(super) fn extreme(&mut self, operand: &Expr, span: &Span) -> Checked<StaticType> {
        let values = self.values(operand)?;
        let mut types = values.atoms().map(|of| {
            if of == UNTYPED {
                Type::Builtin(XsdType::Double)
            } else {
                of
            }
        });
        let Some(first) = types.next() else {
            return Ok(StaticType::sequence(Vec::new()));
        };
        let common = types.try_fold(first, |a, b| {
            self.promoted(a, b).ok_or_else(|| {
                let message = format!(
                    "{} and {} do not compare",
                    self.names.of_atom(a),
                    self.names.of_atom(b)
                );
                refuse(
                    &operand.span,
                    message,
                    "only numbers and untyped values are promoted; cast them to one type",
                )
            })
        })?;
        let primitive = self.context.schema.builtin(common).primitive();
        use XsdType::{AnyUri, Boolean, Date, DateTime, String, Time};
        if !primitive.is_numeric()
            && !matches!(
                primitive,
                String | AnyUri | Boolean | Date | Time | DateTime
            )
        {
            let message = format!("values of {} have no order", self.names.of_atom(common));
            return Err(refuse(
                &operand.span,
                message,
                "cast each to xs:string, in a for",
            ));
        }
        self.compared_as.insert(span.key(), common);
        Ok(StaticType::atom(common, Count::OPTIONAL))
    }

    /// The narrowest type that both get to without a cast.
    fn promoted(&self, a: Type, b: Type) -> Option<Type> {
        let schema = self.context.schema;
        let is_named =
            |of: &Type| !matches!(of, Type::Defined(id) if schema.types[id.0].name.is_none());
        let [first, second] = [a, b].map(|of| schema.builtin(of).primitive());
        if first != second {
            let wider = [(first, second), (second, first)]
                .into_iter()
                .find(|&(from, to)| change(from, to) == TypeChange::Promotes);
            return wider.map(|(_, to)| Type::Builtin(to));
        }
        let shared = schema
            .ancestry(a)
            .filter(is_named)
            .find(|ancestor| schema.derives(b, *ancestor));
        // A query cannot name an anonymous type, so one counts as the type that it restricts.
        let alike = schema.ancestry(a).find(is_named) == schema.ancestry(b).find(is_named);
        if first.is_numeric() || alike {
            shared
        } else {
            None
        }
    }
}
