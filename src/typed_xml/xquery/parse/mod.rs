//! Parses a query by recursive descent, resolving its prefixes, types and variables on the way.

mod paths;
mod scanner;
mod sequence_types;

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use self::scanner::{Scanner, unsupported};
use super::ast::{Expr, ExprKind, Query};
use super::atom::{Atom, DECIMAL_DIGITS};
use super::names::{FUNCTIONS, Names};
use super::{Checked, SimpleTypes, atom, refuse};
use crate::diagnostics::rules;
use crate::input::limits;
use crate::input::source::{Source, Span};
use crate::input::xml::{Name, ns};
use crate::schema::xsd::model::Type;
use crate::types::{Value, XsdType};

pub fn query<'s>(
    source: &Arc<Source>,
    simple: &SimpleTypes<'s>,
    namespaces: &BTreeMap<String, String>,
) -> Checked<Query<'s>> {
    if let Some((at, c)) = source.text.char_indices().nth(limits::QUERY_CHARS) {
        let message = format!(
            "the query is longer than {} characters",
            limits::QUERY_CHARS
        );
        return Err(rules::LIMIT_EXCEEDED
            .at(
                &source.span(at..at + c.len_utf8()),
                message,
                "try it in parts",
            )
            .into());
    }
    let names = Names::new(simple.schema, namespaces);
    let mut parser = Parser {
        scanner: Scanner::new(source),
        simple,
        names,
        variables: Vec::new(),
        depth: 0,
    };
    parser.prolog()?;
    let body = parser.sequence()?;
    if !parser.scanner.rest().is_empty() {
        return Err(parser.scanner.expected("the end of the query"));
    }
    Ok(Query {
        names: parser.names,
        body,
    })
}

struct Parser<'q, 's> {
    scanner: Scanner<'q>,
    simple: &'q SimpleTypes<'s>,
    names: Names<'s>,
    variables: Vec<&'q str>,
    depth: usize,
}

impl<'q> Parser<'q, '_> {
    fn expr(&self, start: usize, kind: ExprKind) -> Expr {
        Expr {
            kind,
            span: self.scanner.since(start),
        }
    }

    fn prolog(&mut self) -> Checked<()> {
        while matches!(
            self.scanner.peek_name(false),
            "declare" | "import" | "xquery" | "module"
        ) && !matches!(
            self.scanner.past_name().peek_name(false),
            "" | "cast" | "instance"
        ) {
            let start = self.scanner.at;
            let declares = self.scanner.name(false, "a declaration")? == "declare";
            let prefix = if declares && self.scanner.word("namespace") {
                let prefix = self.scanner.name(false, "a prefix")?;
                self.scanner.expect("=").map(|()| prefix)?
            } else if declares && self.scanner.word("default") && self.scanner.word("element") {
                self.scanner.expect("namespace").map(|()| "")?
            } else {
                let span = self.scanner.past_name().since(start);
                return Err(unsupported(
                    &span,
                    &format!("`{}`", &span.source.text[span.range()]),
                ));
            };
            self.names
                .prefixes
                .insert(prefix.into(), self.scanner.string()?);
            self.scanner.expect(";")?;
        }
        Ok(())
    }

    fn namespace(&self, prefix: &str, span: &Span) -> Checked<&str> {
        self.names
            .prefixes
            .get(prefix)
            .map(String::as_str)
            .ok_or_else(|| {
                let help = match prefix {
                    "xsd" => "in XQuery the built-in types have the prefix xs".into(),
                    _ => format!("start the query with `declare namespace {prefix}=\"...\";`"),
                };
                refuse(span, format!("the prefix {prefix} is not declared"), help)
            })
    }

    fn expand(&self, written: &str, span: &Span) -> Checked<Name> {
        let (prefix, local) = written.split_once(':').unwrap_or(("", written));
        Ok(Name::new(self.namespace(prefix, span)?, local))
    }

    fn sequence(&mut self) -> Checked<Expr> {
        let start = self.scanner.at;
        let mut parts = vec![self.nested(Self::single)?];
        while self.scanner.mark(",") {
            parts.push(self.nested(Self::single)?);
        }
        Ok(if parts.len() == 1 {
            parts.remove(0)
        } else {
            self.expr(start, ExprKind::Sequence(parts))
        })
    }

    /// Every recursion passes here, so later stages may recurse freely.
    fn nested(&mut self, parse: fn(&mut Self) -> Checked<Expr>) -> Checked<Expr> {
        if self.depth == limits::QUERY_DEPTH {
            let message = format!("the query is nested more than {} deep", limits::QUERY_DEPTH);
            let span = self.scanner.since(self.scanner.at);
            return Err(rules::LIMIT_EXCEEDED
                .at(&span, message, "try it in parts")
                .into());
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn single(&mut self) -> Checked<Expr> {
        let start = self.scanner.at;
        let kind = if self.scanner.word_before("for", "$") {
            self.binding()?.kind
        } else if self.scanner.word_before("if", "(") {
            self.conditional()?
        } else {
            return self.typed();
        };
        Ok(self.expr(start, kind))
    }

    /// `$name in source`, and all that follows it in a `for`.
    fn binding(&mut self) -> Checked<Expr> {
        let start = self.scanner.at;
        let name = self.variable_name()?;
        self.scanner.expect("in")?;
        let source = self.nested(Self::single)?.into();
        self.variables.push(name);
        let more = self.scanner.mark(",") || self.scanner.word("for");
        if !more {
            self.scanner.expect("return")?;
        }
        let body = self
            .nested(if more { Self::binding } else { Self::single })?
            .into();
        self.variables.pop();
        Ok(self.expr(start, ExprKind::For { source, body }))
    }

    fn conditional(&mut self) -> Checked<ExprKind> {
        let condition = self.bracketed()?.into();
        self.scanner.expect("then")?;
        let then = self.nested(Self::single)?.into();
        self.scanner.expect("else")?;
        Ok(ExprKind::If {
            condition,
            then,
            otherwise: self.nested(Self::single)?.into(),
        })
    }

    /// A path, with any `cast as` and `instance of` after it.
    fn typed(&mut self) -> Checked<Expr> {
        let start = self.scanner.at;
        let mut expr = self.path()?;
        if self.scanner.word("cast") {
            let kind = ExprKind::Cast(expr.into(), self.cast_as()?);
            expr = self.expr(start, kind);
        }
        if self.scanner.word("instance") {
            self.scanner.expect("of")?;
            let kind = ExprKind::InstanceOf(expr.into(), self.sequence_type()?.into());
            expr = self.expr(start, kind);
        }
        Ok(expr)
    }

    fn bracketed(&mut self) -> Checked<Expr> {
        let start = self.scanner.at;
        self.scanner.expect("(")?;
        let inner = if self.scanner.sees(")") {
            None
        } else {
            Some(self.sequence()?)
        };
        self.scanner.expect(")")?;
        Ok(inner.unwrap_or_else(|| self.expr(start, ExprKind::Sequence(Vec::new()))))
    }

    /// Whatever may start a path and is not a step.
    fn primary(&mut self) -> Checked<Option<Expr>> {
        let start = self.scanner.at;
        let kind = match self.scanner.rest().chars().next() {
            Some('(') => return self.bracketed().map(Some),
            Some('$') => self.variable()?,
            _ if self.is_call() => self.call()?,
            _ => match self.literal()? {
                Some(atom) => ExprKind::Literal(Rc::new(atom)),
                None => return Ok(None),
            },
        };
        Ok(Some(self.expr(start, kind)))
    }

    fn variable_name(&mut self) -> Checked<&'q str> {
        let start = self.scanner.at;
        self.scanner.expect("$")?;
        let name = self.scanner.name(false, "a variable's name")?;
        match name.split_once(':') {
            Some((_, local)) => Err(refuse(
                &self.scanner.since(start),
                "SQL Server allows no prefix on a variable",
                format!("write ${local}"),
            )),
            None => Ok(name),
        }
    }

    fn variable(&mut self) -> Checked<ExprKind> {
        let start = self.scanner.at;
        let name = self.variable_name()?;
        self.variables
            .iter()
            .rposition(|known| *known == name)
            .map(ExprKind::Variable)
            .ok_or_else(|| {
                refuse(
                    &self.scanner.since(start),
                    format!("${name} is not bound here"),
                    "bind it with for ... in ... return",
                )
            })
    }

    fn literal(&mut self) -> Checked<Option<Atom>> {
        let start = self.scanner.at;
        if self.scanner.sees_string() {
            return Ok(Some(Atom {
                of: Type::Builtin(XsdType::String),
                value: Value::Text(self.scanner.string()?),
            }));
        }
        let mut ahead = self.scanner;
        let sign = ["-", "+"]
            .into_iter()
            .find(|sign| ahead.mark(sign))
            .unwrap_or_default();
        let Some(digits) = ahead.number() else {
            return Ok(None);
        };
        self.scanner = ahead;
        let of = match digits {
            _ if digits.contains(['e', 'E']) => XsdType::Double,
            _ if digits.contains('.') => XsdType::Decimal,
            _ => XsdType::Integer,
        };
        let value = match of.read(&[sign, digits].concat()) {
            Some(Value::Decimal(number)) => Ok(Value::Decimal(number.rounded(DECIMAL_DIGITS.1))),
            other => other.ok_or_else(|| "this is not a number".to_owned()),
        };
        let value = value.and_then(|value| atom::stored(value, of, digits));
        let value = value.map_err(|cause| {
            refuse(
                &self.scanner.since(start),
                cause,
                "write a number as 12 or 1.5, and a very large one as 1.5e30",
            )
        })?;
        Ok(Some(Atom {
            of: Type::Builtin(of),
            value,
        }))
    }

    fn is_call(&self) -> bool {
        let name = self.scanner.peek_name(false);
        !name.is_empty()
            && self.scanner.past_name().sees("(")
            && !sequence_types::is_kind_test(name)
    }

    fn call(&mut self) -> Checked<ExprKind> {
        let start = self.scanner.at;
        let written = self.scanner.name(false, "a function")?;
        let span = self.scanner.since(start);
        let name = match written.split_once(':') {
            Some(("sql", _)) => Name::default(),
            Some(_) => self.expand(written, &span)?,
            None => Name::new(FUNCTIONS, written),
        };
        let own_type = self
            .expand(written, &span)
            .ok()
            .filter(|name| self.simple.schema.named_types.get(name).is_some());
        let target = match (name.namespace.as_str(), name.local.as_str(), own_type) {
            // One page passes min() its values as two arguments, so they are read as a sequence.
            (FUNCTIONS, "min", _) => {
                return Ok(ExprKind::Extreme(self.bracketed()?.into(), Ordering::Less));
            }
            (FUNCTIONS, "max", _) => {
                return Ok(ExprKind::Extreme(
                    self.bracketed()?.into(),
                    Ordering::Greater,
                ));
            }
            (FUNCTIONS, "data", _) => None,
            (_, _, Some(own_type)) => Some(self.cast_target(&own_type, &span)?),
            (ns::XSD, "NMTOKEN", _) => {
                let message = "SQL Server has no constructor function for xs:NMTOKEN";
                return Err(refuse(&span, message, "use xs:token()"));
            }
            (FUNCTIONS | "", ..) => {
                return Err(unsupported(&span, &format!("the function {written}()")));
            }
            _ => Some(self.cast_target(&name, &span)?),
        };
        self.scanner.expect("(")?;
        let argument = self.nested(Self::single)?.into();
        self.scanner.expect(")")?;
        Ok(match target {
            Some(target) => ExprKind::Cast(argument, target),
            None => ExprKind::Data(argument),
        })
    }
}
