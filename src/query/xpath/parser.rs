//! Parses a query, refusing by name each part of XPath that SQLXML lacks.

use std::ops::Range;

use super::lexer::{Token, tokens};
use super::{Axis, Comparison, Expr, ExprKind, Function, Operator, Path, QName, Refused, Step};
use crate::input::limits;

type Parsed<T> = Result<T, Refused>;

pub fn parse(text: &str) -> Parsed<Path<'_>> {
    let most = limits::QUERY_CHARS;
    if text.len() > most && text.chars().count() > most {
        let message = format!("the query is longer than {most} characters");
        return Err(Refused::new(&(0..0), message, "split it").case("too-long"));
    }
    if text.starts_with('\'') {
        let message = "the query is in single quotes, which cmd.exe passes on as part of it";
        let help = "put the query in double quotes, and its strings in single ones: \"/Order[@Depot='NTH']\"";
        return Err(Refused::new(&(0..1), message, help).case("single-quotes"));
    }
    let mut parser = Parser {
        tokens: tokens(text)?,
        next: 0,
        depth: 0,
    };
    let path = parser.path()?;
    match parser.peek(0) {
        Token::End => Ok(path),
        _ => Err(parser.unexpected("the end of the query")),
    }
}

struct Parser<'t> {
    tokens: Vec<(Token<'t>, Range<usize>)>,
    next: usize,
    /// A bound on the depth of the tree read so far. Each operator of a chain such as `1 + 2 + 3`
    /// is a level.
    depth: usize,
}

/// An operator that binds more tightly than `and`.
enum Binary {
    Compare(Comparison),
    Arithmetic(Operator),
}

impl Binary {
    fn parse(token: Token) -> Option<Self> {
        Some(match token.word()? {
            "=" => Self::Compare(Comparison::Equal),
            "!=" => Self::Compare(Comparison::NotEqual),
            "<" => Self::Compare(Comparison::Less),
            "<=" => Self::Compare(Comparison::LessOrEqual),
            ">" => Self::Compare(Comparison::Greater),
            ">=" => Self::Compare(Comparison::GreaterOrEqual),
            "+" => Self::Arithmetic(Operator::Add),
            "-" => Self::Arithmetic(Operator::Subtract),
            "*" => Self::Arithmetic(Operator::Multiply),
            "div" => Self::Arithmetic(Operator::Divide),
            _ => return None,
        })
    }

    fn precedence(&self) -> u8 {
        match self {
            Self::Compare(comparison) if comparison.is_equality() => 0,
            Self::Compare(_) => 1,
            Self::Arithmetic(operator) => operator.precedence(),
        }
    }
}

impl<'t> Parser<'t> {
    fn peek(&self, ahead: usize) -> Token<'t> {
        let found = self.tokens.get(self.next + ahead);
        found.map_or(Token::End, |(token, _)| *token)
    }

    fn here(&self) -> Range<usize> {
        self.tokens[self.next].1.clone()
    }

    /// From `start` to the end of the last token taken.
    fn since(&self, start: usize) -> Range<usize> {
        start..self.tokens[self.next.saturating_sub(1)].1.end
    }

    fn expr_since(&self, start: usize, kind: ExprKind<'t>) -> Expr<'t> {
        let range = self.since(start);
        Expr { kind, range }
    }

    /// Takes the next token if it is this symbol or word.
    fn eat(&mut self, wanted: &str) -> bool {
        let found = self.peek(0).word() == Some(wanted);
        if found {
            self.next += 1;
        }
        found
    }

    fn expect(&mut self, wanted: &str) -> Parsed<()> {
        if self.eat(wanted) {
            return Ok(());
        }
        Err(self.unexpected(wanted))
    }

    /// A refusal that points at the next token.
    fn refuse(&self, case: &'static str, message: &str, help: &str) -> Refused {
        Refused::new(&self.here(), message, help).case(case)
    }

    fn unsupported(&self, case: &'static str, what: &str, help: &str) -> Refused {
        self.refuse(case, &format!("SQLXML does not support {what}"), help)
    }

    fn unexpected(&self, expected: &str) -> Refused {
        match self.peek(0) {
            Token::End => {
                let message = format!("the query ends where {expected} should follow");
                self.refuse("incomplete", &message, "complete it")
            }
            Token::Symbol("|") => {
                let help = "run each path as a query of its own, or join conditions with or";
                self.unsupported("union", "unions", help)
            }
            Token::Symbol("//") => {
                let help = "write out each step from the top-level element down";
                self.unsupported("descendants", "//", help)
            }
            name if name.word() == Some("mod") => {
                let help = "compute the remainder in a view, and map that column";
                self.unsupported("mod", "mod", help)
            }
            _ => {
                let help = "check the brackets, quotes and operators";
                self.refuse("unexpected", &format!("expected {expected} here"), help)
            }
        }
    }

    fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > limits::QUERY_DEPTH {
            let message = format!("the query is nested more than {} deep", limits::QUERY_DEPTH);
            let help = "simplify it, or move the computation into a view";
            return Err(self.refuse("too-nested", &message, help));
        }
        Ok(())
    }

    /// Parses something that appears beside what was just read, not inside it.
    fn beside<T>(&mut self, outer: usize, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let deepest = std::mem::replace(&mut self.depth, outer);
        let parsed = parse(self);
        self.depth = self.depth.max(deepest);
        parsed
    }

    fn path(&mut self) -> Parsed<Path<'t>> {
        let ends_after_one = matches!(self.peek(1), Token::End | Token::Symbol("]" | ")"));
        if self.peek(0) == Token::Symbol("/") && ends_after_one {
            let help = "start at a top-level element, as in /Customer";
            return Err(self.unsupported("root", "selecting the root, /", help));
        }
        let absolute = self.eat("/");
        let outer = self.depth;
        let mut steps = vec![self.step()?];
        while self.eat("/") {
            steps.push(self.beside(outer, Self::step)?);
        }
        Ok(Path { absolute, steps })
    }

    fn step(&mut self) -> Parsed<Step<'t>> {
        let start = self.here().start;
        let outer = self.depth;
        let (axis, name) = if self.eat(".") {
            (Axis::Itself, None)
        } else if self.eat("..") {
            (Axis::Parent, None)
        } else {
            let axis = self.axis()?;
            (axis, self.node_test(axis)?)
        };
        let range = self.since(start);
        let mut predicates = Vec::new();
        while self.eat("[") {
            predicates.push(self.beside(outer, Self::expression)?);
            self.expect("]")?;
        }
        Ok(Step {
            axis,
            name,
            predicates,
            range,
        })
    }

    fn axis(&mut self) -> Parsed<Axis> {
        if self.eat("@") {
            return Ok(Axis::Attribute);
        }
        let (Token::Name(name), Token::Symbol("::")) = (self.peek(0), self.peek(1)) else {
            return Ok(Axis::Child);
        };
        let axis = match self.peek(0).word() {
            Some("child") => Axis::Child,
            Some("attribute") => Axis::Attribute,
            Some("parent") => Axis::Parent,
            Some("self") => Axis::Itself,
            _ => {
                let what = format!("the {} axis", name.local);
                let help = "use child, attribute, parent or self";
                return Err(self.unsupported("axis", &what, help).about(name.local));
            }
        };
        self.next += 2;
        Ok(axis)
    }

    fn node_test(&mut self, axis: Axis) -> Parsed<Option<QName<'t>>> {
        let help = "name the element or attribute";
        let takes_any_node = matches!(axis, Axis::Parent | Axis::Itself);
        match (self.peek(0), self.peek(1)) {
            (name, Token::Symbol("(")) if takes_any_node && name.word() == Some("node") => {
                self.next += 2;
                self.expect(")")?;
                Ok(None)
            }
            (Token::Name(name), Token::Symbol("(")) => {
                let what = format!("{}() as a step", name.local);
                Err(self.unsupported("node-test", &what, help).about(name.local))
            }
            (Token::Symbol("*"), _) | (Token::Name(_), Token::Symbol(":")) => {
                Err(self.unsupported("wildcard", "the wildcard *", help))
            }
            (Token::Name(name), _) => {
                self.next += 1;
                Ok(Some(name))
            }
            _ => Err(self.unexpected("a name")),
        }
    }

    fn expression(&mut self) -> Parsed<Expr<'t>> {
        self.deepen()?;
        self.list("or", ExprKind::Or, |parser| {
            parser.list("and", ExprKind::And, |parser| parser.binary(0))
        })
    }

    fn list(
        &mut self,
        word: &str,
        join: fn(Vec<Expr<'t>>) -> ExprKind<'t>,
        item: impl Fn(&mut Self) -> Parsed<Expr<'t>>,
    ) -> Parsed<Expr<'t>> {
        let start = self.here().start;
        let outer = self.depth;
        let mut items = vec![item(self)?];
        while self.eat(word) {
            items.push(self.beside(outer, &item)?);
        }
        if items.len() == 1 {
            return Ok(items.remove(0));
        }
        Ok(self.expr_since(start, join(items)))
    }

    /// Operators of this precedence and higher, by precedence climbing.
    fn binary(&mut self, lowest: u8) -> Parsed<Expr<'t>> {
        let start = self.here().start;
        let mut left = self.unary()?;
        while let Some(operator) = Binary::parse(self.peek(0))
            && operator.precedence() >= lowest
        {
            self.next += 1;
            self.deepen()?;
            let first = Box::new(left);
            let second = Box::new(self.binary(operator.precedence() + 1)?);
            let kind = match operator {
                Binary::Compare(comparison) => ExprKind::Compare(first, comparison, second),
                Binary::Arithmetic(operator) => ExprKind::Arithmetic(first, operator, second),
            };
            left = self.expr_since(start, kind);
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<Expr<'t>> {
        let start = self.here().start;
        let kind = match (self.peek(0), self.peek(1)) {
            (Token::Number(digits), _) => self.take(ExprKind::Number(digits)),
            (Token::String(text), _) => self.take(ExprKind::String(text)),
            (Token::Parameter(name), _) => self.take(ExprKind::Parameter(name)),
            (Token::Symbol("-"), _) => {
                self.next += 1;
                self.deepen()?;
                ExprKind::Negate(Box::new(self.unary()?))
            }
            (Token::Symbol("("), _) => {
                self.next += 1;
                let inner = self.expression()?;
                self.expect(")")?;
                inner.kind
            }
            (Token::Name(name), Token::Symbol("(")) => self.call(name)?,
            (Token::Name(_) | Token::Symbol("/" | "@" | "." | ".." | "*"), _) => {
                ExprKind::Path(self.path()?)
            }
            _ => return Err(self.unexpected("a value")),
        };
        Ok(self.expr_since(start, kind))
    }

    /// Takes the one token that makes this value.
    fn take(&mut self, value: ExprKind<'t>) -> ExprKind<'t> {
        self.next += 1;
        value
    }

    fn call(&mut self, name: QName) -> Parsed<ExprKind<'t>> {
        let range = self.here();
        let function = match (name.prefix, name.local) {
            (None, "true" | "false") => {
                self.next += 2;
                self.expect(")")?;
                return Ok(ExprKind::Boolean(name.local == "true"));
            }
            (None, "not") => Function::Not,
            (None, "boolean") => Function::Boolean,
            (None, "number") => Function::Number,
            (None, "string") => Function::String,
            (_, other) => {
                let help = "SQLXML has only true(), false(), not(), boolean(), number() and string(); compute the rest in a view";
                let what = format!("the function {other}()");
                return Err(self.unsupported("function", &what, help).about(other));
            }
        };
        self.next += 2;
        let may_be_empty = matches!(function, Function::Number | Function::String);
        let argument = if may_be_empty && self.peek(0) == Token::Symbol(")") {
            // They imply the path `.`, which no message points at.
            let kind = ExprKind::Path(parse(".")?);
            Expr { kind, range }
        } else {
            self.expression()?
        };
        self.expect(")")?;
        Ok(ExprKind::Call(function, Box::new(argument)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_unsupported_form_is_refused_at_its_place() {
        for (query, culprit, cause) in [
            ("/", "/", "the root"),
            ("/A//B", "//", "//"),
            ("//A", "//", "//"),
            ("/A/*", "*", "wildcard"),
            ("/A[@*]", "*", "wildcard"),
            ("/A | /B", "|", "unions"),
            ("/A[B | C]", "|", "unions"),
            ("/A[@n mod 2]", "mod", "mod"),
            ("/A[contains(@s, 'x')]", "contains", "contains()"),
            ("/A/text()", "text", "text()"),
            ("/A/node()", "node", "node()"),
            ("/A/ancestor::B", "ancestor", "ancestor axis"),
            ("/A[@s = 'x]", "'x]", "closing quote"),
            ("'/A[@s=x]'", "'", "cmd.exe"),
            ("'/A[@s", "'", "cmd.exe"),
            ("/A[@s &lt; 1]", "&", "no meaning"),
            ("/A[@n = ", " ", "ends where a value"),
        ] {
            let refused = parse(query).unwrap_err();
            assert!(refused.message.contains(cause), "{query}: {refused:?}");
            assert_eq!(&query[refused.range], culprit, "{query}");
        }
    }

    #[test]
    fn operator_words_can_be_names() {
        assert!(parse("/div[div div div = or and and or mod]").is_ok());
    }

    #[test]
    fn long_lists_pass_but_deep_nesting_does_not() {
        assert!(parse(&format!("/A[@n=0{}]", " or @n=1".repeat(2_000))).is_ok());
        let chains = (0..60).fold("1".to_owned(), |inner, _| {
            format!("({inner}{})", "+1".repeat(30))
        });
        for nested in [
            "(".repeat(5_000),
            "-".repeat(5_000),
            "1+".repeat(5_000),
            "B[".repeat(5_000),
            chains,
        ] {
            let refused = parse(&format!("/A[{nested}")).unwrap_err();
            assert!(refused.message.contains("nested"));
        }
    }
}
