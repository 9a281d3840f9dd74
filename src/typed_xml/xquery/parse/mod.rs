//! Parses a query by recursive descent, resolving its prefixes, types and variables on the way.

mod paths;
mod scanner;
mod sequence_types;

use std::cell::OnceCell;
use std::cmp::Ordering::{Greater, Less};
use std::rc::Rc;
use std::sync::Arc;

use self::scanner::{Scanner, unsupported};
use super::ast::{Expr, ExprKind};
use super::atom::{Atom, DECIMAL_DIGITS, STRING};
use super::names::{FUNCTIONS, Names};
use super::{Checked, Types, atom, refuse, written};
use crate::diagnostics::rules::LIMIT_EXCEEDED;
use crate::input::limits::{QUERY_CHARS, QUERY_DEPTH};
use crate::input::source::{Source, Span};
use crate::input::xml::{Name, ns};
use crate::schema::xsd::model::Type;
use crate::types::{Value, XsdType};

/// Adds the prefixes that the query declares to `names`.
pub fn query<'s>(source: &Arc<Source>, types: &Types<'s>, names: &mut Names<'s>) -> Checked<Expr> {
    if let Some((at, c)) = source.text.char_indices().nth(QUERY_CHARS) {
        let message = format!("the query is longer than {QUERY_CHARS} characters");
        return too_large(&source.span(at..at + c.len_utf8()), message);
    }
    let mut parser = Parser {
        scanner: Scanner::new(source),
        types,
        names,
        variables: Vec::new(),
        depth: 0,
    };
    parser.prolog()?;
    let body = parser.sequence()?;
    match parser.scanner.rest() {
        "" => Ok(body),
        _ => parser.scanner.expected("the end of the query"),
    }
}

pub fn too_deep<T>(span: &Span) -> Checked<T> {
    let message = format!("the query is nested more than {QUERY_DEPTH} deep");
    too_large(span, message)
}

fn too_large<T>(span: &Span, message: String) -> Checked<T> {
    Err(LIMIT_EXCEEDED.at(span, message, "try it in parts").into())
}

struct Parser<'q, 's> {
    scanner: Scanner<'q>,
    types: &'q Types<'s>,
    names: &'q mut Names<'s>,
    variables: Vec<&'q str>,
    depth: usize,
}

impl<'q> Parser<'q, '_> {
    fn expr(&self, start: usize, kind: ExprKind) -> Expr {
        let span = self.scanner.since(start);
        Expr { kind, span }
    }

    fn prolog(&mut self) -> Checked<()> {
        let scanner = &mut self.scanner;
        while let word @ ("declare" | "import" | "xquery" | "module") = scanner.peek_name()
            && !matches!(scanner.past_name().peek_name(), "" | "cast" | "instance")
        {
            let start = scanner.at;
            scanner.expect(word)?;
            let prefix = if word == "declare" && scanner.take("namespace") {
                let (prefix, _) = scanner.name("a prefix")?;
                scanner.expect("=").map(|()| prefix)?
            } else if word == "declare" && scanner.take("default") && scanner.take("element") {
                scanner.expect("namespace").map(|()| "")?
            } else {
                let span = scanner.past_name().since(start);
                return unsupported(&span, &format!("`{}`", written(&span)));
            };
            self.names.prefixes.insert(prefix.into(), scanner.string()?);
            scanner.expect(";")?;
        }
        Ok(())
    }

    fn sequence(&mut self) -> Checked<Expr> {
        let start = self.scanner.at;
        let mut parts = vec![self.nested(Self::single)?];
        while self.scanner.take(",") {
            parts.push(self.nested(Self::single)?);
        }
        Ok(match parts.len() {
            1 => parts.remove(0),
            _ => self.expr(start, ExprKind::Sequence(parts)),
        })
    }

    /// Every recursion of the parser passes here.
    fn nested(&mut self, parse: fn(&mut Self) -> Checked<Expr>) -> Checked<Expr> {
        if self.depth == QUERY_DEPTH {
            return too_deep(&self.scanner.since(self.scanner.at));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// A keyword, and the expression that follows it.
    fn after(&mut self, keyword: &str) -> Checked<Box<Expr>> {
        self.scanner.expect(keyword)?;
        self.nested(Self::single).map(Box::new)
    }

    fn single(&mut self) -> Checked<Expr> {
        let start = self.scanner.at;
        let kind = if self.scanner.take_before("for", "$") {
            self.binding()?.kind
        } else if self.scanner.take_before("if", "(") {
            let condition = self.bracketed()?.into();
            ExprKind::If(condition, self.after("then")?, self.after("else")?)
        } else {
            return self.typed();
        };
        Ok(self.expr(start, kind))
    }

    /// `$name in source`, and all that follows it in a `for`.
    fn binding(&mut self) -> Checked<Expr> {
        let start = self.scanner.at;
        let name = self.variable_name()?;
        let source = self.after("in")?;
        self.variables.push(name);
        let body = if self.scanner.take(",") || self.scanner.take("for") {
            self.nested(Self::binding)?.into()
        } else {
            self.after("return")?
        };
        self.variables.pop();
        Ok(self.expr(start, ExprKind::For(source, body)))
    }

    /// A path, with any `cast as` and `instance of` after it.
    fn typed(&mut self) -> Checked<Expr> {
        let start = self.scanner.at;
        let mut expr = self.path()?;
        if self.scanner.take("cast") {
            let target = self.cast_as()?;
            expr = self.expr(start, ExprKind::Cast(expr.into(), target));
        }
        if self.scanner.take("instance") {
            self.scanner.expect("of")?;
            let (test, count) = self.sequence_type()?;
            expr = self.expr(start, ExprKind::InstanceOf(expr.into(), test.into(), count));
        }
        Ok(expr)
    }

    fn bracketed(&mut self) -> Checked<Expr> {
        let start = self.scanner.at;
        self.scanner.expect("(")?;
        if self.scanner.take(")") {
            return Ok(self.expr(start, ExprKind::Sequence(Vec::new())));
        }
        let inner = self.sequence()?;
        self.scanner.expect(")").map(|()| inner)
    }

    /// Whatever may start a path and is not a step.
    fn primary(&mut self) -> Checked<Option<Expr>> {
        let start = self.scanner.at;
        let kind = if self.scanner.sees("(") {
            return self.bracketed().map(Some);
        } else if self.scanner.sees("$") {
            self.variable()?
        } else if let Some(word) = self.scanner.peek_call()
            && !sequence_types::is_kind_test(word)
        {
            self.call()?
        } else if self.scanner.sees_string() {
            let value = Value::Text(self.scanner.string()?);
            ExprKind::Literal(Rc::new(Atom { of: STRING, value }))
        } else if let Some(number) = self.scanner.signed_number() {
            ExprKind::Literal(Rc::new(literal(&number, &self.scanner.since(start))?))
        } else {
            return Ok(None);
        };
        Ok(Some(self.expr(start, kind)))
    }

    fn variable_name(&mut self) -> Checked<&'q str> {
        let start = self.scanner.at;
        self.scanner.expect("$")?;
        let (name, _) = self.scanner.name("a variable's name")?;
        if let Some((_, local)) = name.split_once(':') {
            let span = self.scanner.since(start);
            let help = format!("write ${local}");
            return refuse(&span, "SQL Server allows no prefix on a variable", help);
        }
        Ok(name)
    }

    fn variable(&mut self) -> Checked<ExprKind> {
        let start = self.scanner.at;
        let name = self.variable_name()?;
        if let Some(slot) = self.variables.iter().rposition(|known| *known == name) {
            return Ok(ExprKind::Variable(slot));
        }
        let message = format!("${name} is not bound here");
        let help = "bind it with for ... in ... return";
        refuse(&self.scanner.since(start), message, help)
    }

    fn call(&mut self) -> Checked<ExprKind> {
        let (written, span) = self.scanner.name("a function")?;
        let name = match written.split_once(':') {
            Some(("sql", _)) => Name::default(),
            Some(_) => self.names.expand(written, &span)?,
            None => Name::new(FUNCTIONS, written),
        };
        let is_declared = |name: &Name| self.types.schema.named_types.get(name).is_some();
        let own_type = self.names.expand(written, &span).ok().filter(is_declared);
        let target = match (name.namespace.as_str(), name.local.as_str(), own_type) {
            (FUNCTIONS, function @ ("min" | "max"), _) => {
                // One page passes `min()` its values as two arguments, so they form a sequence.
                let values = self.bracketed()?.into();
                let wanted = if function == "min" { Less } else { Greater };
                return Ok(ExprKind::Extreme(values, wanted, OnceCell::new()));
            }
            (FUNCTIONS, "data", _) => return Ok(ExprKind::Data(self.argument()?)),
            (_, _, Some(own_type)) => self.cast_target(&own_type, &span)?,
            (ns::XSD, "NMTOKEN", _) => {
                let message = "SQL Server has no constructor function for xs:NMTOKEN";
                return refuse(&span, message, "use xs:token()");
            }
            (FUNCTIONS | "", ..) => {
                return unsupported(&span, &format!("the function {written}()"));
            }
            _ => self.cast_target(&name, &span)?,
        };
        Ok(ExprKind::Cast(self.argument()?, target))
    }

    fn argument(&mut self) -> Checked<Box<Expr>> {
        let argument = self.after("(")?;
        self.scanner.expect(")").map(|()| argument)
    }
}

/// The value of a number in the query.
fn literal(number: &str, span: &Span) -> Checked<Atom> {
    let builtin = match number {
        _ if number.contains(['e', 'E']) => XsdType::Double,
        _ if number.contains('.') => XsdType::Decimal,
        _ => XsdType::Integer,
    };
    let help = "write a number as 12 or 1.5, and a very large one as 1.5e30";
    let value = match builtin.read(number) {
        Some(Value::Decimal(number)) => Value::Decimal(number.rounded(DECIMAL_DIGITS.1)),
        Some(value) => value,
        None => return refuse(span, "this is not a number", help),
    };
    let value = atom::stored(value, builtin, number).or_else(|cause| refuse(span, cause, help))?;
    let of = Type::Builtin(builtin);
    Ok(Atom { of, value })
}
