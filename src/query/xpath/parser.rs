//! Parses a query, refusing by name each part of XPath that SQLXML lacks.

use std::ops::Range;

use super::lexer::{Token, tokens};
use super::{Axis, Comparison, Expr, ExprKind, Function, Operator, Path, QName, Refused, Step};
use crate::input::limits;

type Parsed<T> = Result<T, Refused>;

pub fn parse(text: &str) -> Parsed<Path<'_>> {
    if text.len() > limits::QUERY_CHARS && text.chars().count() > limits::QUERY_CHARS {
        let message = format!(
            "the query is longer than {} characters",
            limits::QUERY_CHARS
        );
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

/// The binary operators between `and` and unary minus, loosest first.
const LEVELS: [&[(&str, Binary)]; 4] = [
    &[
        ("=", Binary::Compare(Comparison::Equal)),
        ("!=", Binary::Compare(Comparison::NotEqual)),
    ],
    &[
        ("<", Binary::Compare(Comparison::Less)),
        ("<=", Binary::Compare(Comparison::LessOrEqual)),
        (">", Binary::Compare(Comparison::Greater)),
        (">=", Binary::Compare(Comparison::GreaterOrEqual)),
    ],
    &[
        ("+", Binary::Arithmetic(Operator::Add)),
        ("-", Binary::Arithmetic(Operator::Subtract)),
    ],
    &[
        ("*", Binary::Arithmetic(Operator::Multiply)),
        ("div", Binary::Arithmetic(Operator::Divide)),
    ],
];

#[derive(Clone, Copy)]
enum Binary {
    Compare(Comparison),
    Arithmetic(Operator),
}

impl<'t> Parser<'t> {
    fn peek(&self, ahead: usize) -> Token<'t> {
        self.tokens
            .get(self.next + ahead)
            .map_or(Token::End, |(token, _)| *token)
    }

    fn here(&self) -> Range<usize> {
        self.tokens[self.next].1.clone()
    }

    /// From `start` to the end of the last token taken.
    fn since(&self, start: usize) -> Range<usize> {
        start..self.tokens[self.next.saturating_sub(1)].1.end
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
            Ok(())
        } else {
            Err(self.unexpected(wanted))
        }
    }

    fn unexpected(&self, expected: &str) -> Refused {
        let here = self.here();
        if self.peek(0) == Token::End {
            let message = format!("the query ends where {expected} should follow");
            return Refused::new(&here, message, "complete it").case("incomplete");
        }
        match self.peek(0).word() {
            Some("|") => {
                let help = "run each path as a query of its own, or join conditions with or";
                unsupported("union", &here, "unions", help)
            }
            Some("//") => {
                let help = "write out each step from the top-level element down";
                unsupported("descendants", &here, "//", help)
            }
            Some("mod") => {
                let help = "compute the remainder in a view, and map that column";
                unsupported("mod", &here, "mod", help)
            }
            _ => {
                let help = "check the brackets, quotes and operators";
                Refused::new(&here, format!("expected {expected} here"), help).case("unexpected")
            }
        }
    }

    fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > limits::QUERY_DEPTH {
            let message = format!("the query is nested more than {} deep", limits::QUERY_DEPTH);
            return Err(Refused::new(
                &self.here(),
                message,
                "simplify it, or move the computation into a view",
            )
            .case("too-nested"));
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
        let slash = self.here();
        let absolute = self.eat("/");
        if absolute && matches!(self.peek(0), Token::End | Token::Symbol("]" | ")")) {
            return Err(unsupported(
                "root",
                &slash,
                "selecting the root, /",
                "start at a top-level element, as in /Customer",
            ));
        }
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
                return Err(unsupported("axis", &self.here(), &what, help).about(name.local));
            }
        };
        self.next += 2;
        Ok(axis)
    }

    fn node_test(&mut self, axis: Axis) -> Parsed<Option<QName<'t>>> {
        let here = self.here();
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
                Err(unsupported("node-test", &here, &what, help).about(name.local))
            }
            (Token::Symbol("*"), _) | (Token::Name(_), Token::Symbol(":")) => {
                Err(unsupported("wildcard", &here, "the wildcard *", help))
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
        Ok(Expr {
            kind: join(items),
            range: self.since(start),
        })
    }

    /// Takes the next token if it is an operator of `level` or tighter. Returns it with its own
    /// level.
    fn operator(&mut self, level: usize) -> Option<(Binary, usize)> {
        for (own_level, operators) in LEVELS.iter().enumerate().skip(level) {
            for (symbol, operator) in *operators {
                if self.eat(symbol) {
                    return Some((*operator, own_level));
                }
            }
        }
        None
    }

    /// Operators of `level` and tighter, by precedence climbing.
    fn binary(&mut self, level: usize) -> Parsed<Expr<'t>> {
        let start = self.here().start;
        let mut left = self.unary()?;
        while let Some((operator, own_level)) = self.operator(level) {
            self.deepen()?;
            let first = Box::new(left);
            let second = Box::new(self.binary(own_level + 1)?);
            let kind = match operator {
                Binary::Compare(comparison) => ExprKind::Compare(first, comparison, second),
                Binary::Arithmetic(operator) => ExprKind::Arithmetic(first, operator, second),
            };
            left = Expr {
                kind,
                range: self.since(start),
            };
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<Expr<'t>> {
        let start = self.here().start;
        let kind = match self.peek(0) {
            Token::Number(digits) => ExprKind::Number(digits),
            Token::String(text) => ExprKind::String(text),
            Token::Parameter(name) => ExprKind::Parameter(name),
            _ => return self.compound(start),
        };
        self.next += 1;
        Ok(Expr {
            kind,
            range: self.since(start),
        })
    }

    fn compound(&mut self, start: usize) -> Parsed<Expr<'t>> {
        let kind = match (self.peek(0), self.peek(1)) {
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
        Ok(Expr {
            kind,
            range: self.since(start),
        })
    }

    fn call(&mut self, name: QName) -> Parsed<ExprKind<'t>> {
        let range = self.here();
        self.next += 2;
        let function = match (name.prefix, name.local) {
            (None, "true" | "false") => {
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
                return Err(unsupported("function", &range, &what, help).about(other));
            }
        };
        let may_be_empty = matches!(function, Function::Number | Function::String);
        let argument = if may_be_empty && self.peek(0) == Token::Symbol(")") {
            context_node(range)
        } else {
            self.expression()?
        };
        self.expect(")")?;
        Ok(ExprKind::Call(function, Box::new(argument)))
    }
}

/// The path `.`, which `number()` and `string()` imply.
fn context_node<'t>(range: Range<usize>) -> Expr<'t> {
    let itself = Step {
        axis: Axis::Itself,
        name: None,
        predicates: Vec::new(),
        range: range.clone(),
    };
    let path = Path {
        absolute: false,
        steps: vec![itself],
    };
    Expr {
        kind: ExprKind::Path(path),
        range,
    }
}

fn unsupported(case: &'static str, range: &Range<usize>, what: &str, help: &str) -> Refused {
    Refused::new(range, format!("SQLXML does not support {what}"), help).case(case)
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
            assert!(
                refused.message.contains(cause),
                "{query}: {}",
                refused.message
            );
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
            assert!(
                parse(&format!("/A[{nested}"))
                    .unwrap_err()
                    .message
                    .contains("nested")
            );
        }
    }
}
