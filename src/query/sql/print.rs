//! Prints a statement.

use std::fmt::{self, Write};

use super::tree::*;
use crate::database::{Ident, Relation};
use crate::input::limits;
use crate::query::xpath::{Comparison, Operator, Refused};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// The statement to run.
    Full,
    /// Each SELECT with its own columns only, so that one changed column is one changed line.
    Folded,
    /// The lines of `Folded` without tag numbers, which shift when an element comes or goes. For aligning a diff.
    Unnumbered,
    /// `Folded` with identifiers in lower case and without `dbo`.
    Normal,
}

const NULLS_PER_LINE: usize = 16;

impl Statement<'_> {
    pub fn print(&self, style: Style) -> Result<String, Refused> {
        let mut printer = Printer {
            text: String::with_capacity(1024),
            style,
            indent: 0,
        };
        printer
            .statement(self)
            .map(|()| printer.text)
            .map_err(|fmt::Error| {
                let message = format!(
                    "the statement would be larger than {} MiB",
                    limits::STATEMENT_BYTES >> 20
                );
                Refused::new(&(0..0), message, "select an element further down")
            })
    }
}

impl fmt::Display for Expr<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = Printer {
            text: String::new(),
            style: Style::Full,
            indent: 0,
        };
        printer.expr(self)?;
        f.write_str(&printer.text)
    }
}

impl Heading {
    fn write(&self, out: &mut impl Write, tag: impl fmt::Display) -> fmt::Result {
        write!(out, "{}!{tag}", self.element)?;
        let directive = match self.directive {
            None if self.name.is_empty() => return Ok(()),
            None => return write!(out, "!{}", self.name),
            Some(Directive::Element) => "element",
            Some(Directive::Hide) => "hide",
            Some(Directive::Cdata) => "cdata",
            Some(Directive::Xml) => "xml",
            Some(Directive::XmlText) => "xmltext",
            Some(Directive::IdRefs) => "IDREFS",
        };
        write!(out, "!{}!{directive}", self.name)
    }
}

impl fmt::Display for Heading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, self.tag)
    }
}

struct Printer {
    text: String,
    style: Style,
    indent: usize,
}

impl Write for Printer {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.text.push_str(text);
        if self.text.len() > limits::STATEMENT_BYTES {
            Err(fmt::Error)
        } else {
            Ok(())
        }
    }
}

impl Printer {
    fn line(&mut self, start: &str) -> fmt::Result {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n(' ', self.indent));
        self.write_str(start)
    }

    fn statement(&mut self, statement: &Statement) -> fmt::Result {
        for (position, select) in statement.selects.iter().enumerate() {
            if position > 0 {
                self.write_str("\nUNION ALL\n")?;
            }
            self.select(select, &statement.columns, position == 0)?;
        }
        for (position, column) in statement.order.iter().enumerate() {
            self.line(if position == 0 {
                "ORDER BY "
            } else {
                "       , "
            })?;
            self.heading(&statement.columns[*column])?;
        }
        self.write_str("\nFOR XML EXPLICIT, BINARY BASE64\n")
    }

    fn tag(&self, tag: usize) -> usize {
        if self.style == Style::Unnumbered {
            0
        } else {
            tag
        }
    }

    /// XML names hold no `]`, so nothing here needs escaping.
    fn heading(&mut self, heading: &Heading) -> fmt::Result {
        self.write_str("[")?;
        heading.write(self, self.tag(heading.tag))?;
        self.write_str("]")
    }

    fn select(&mut self, select: &Select, columns: &[Heading], first: bool) -> fmt::Result {
        write!(
            self,
            "-- {}\nSELECT {} AS Tag, ",
            select.label,
            self.tag(select.tag)
        )?;
        match select.parent {
            Some(parent) => write!(self, "{} AS Parent", self.tag(parent))?,
            None => self.write_str("NULL AS Parent")?,
        }
        if self.style != Style::Full {
            select
                .cells
                .iter()
                .try_for_each(|(column, value)| self.cell(value, &columns[*column]))?;
            return self.rows(&select.rows);
        }
        let mut values = vec![None; columns.len()];
        select
            .carried
            .iter()
            .chain(&select.cells)
            .for_each(|(column, value)| values[*column] = Some(value));
        // The first SELECT names every column. Later ones run their padding together.
        let mut run = 0;
        for (heading, value) in columns.iter().zip(values) {
            match value {
                None if !first && run % NULLS_PER_LINE == 0 => self.line("     , NULL")?,
                None if !first => self.write_str(", NULL")?,
                _ => self.cell(value.unwrap_or(&Expr::Null), heading)?,
            }
            run = if value.is_none() { run + 1 } else { 0 };
        }
        self.rows(&select.rows)
    }

    fn cell(&mut self, value: &Expr, heading: &Heading) -> fmt::Result {
        self.line("     , ")?;
        self.indented(7, |printer| printer.expr(value))?;
        self.write_str(" AS ")?;
        self.heading(heading)
    }

    fn indented(&mut self, by: usize, print: impl FnOnce(&mut Self) -> fmt::Result) -> fmt::Result {
        self.indent += by;
        let printed = print(self);
        self.indent -= by;
        printed
    }

    fn rows(&mut self, rows: &RowSet) -> fmt::Result {
        for (position, table) in rows.tables.iter().enumerate() {
            self.line(match position {
                0 => "FROM ",
                _ if table.on.is_empty() => "CROSS JOIN ",
                _ => "JOIN ",
            })?;
            self.relation(table.relation.0)?;
            self.write_str(" AS ")?;
            self.alias(table.alias)?;
            for (at, condition) in table.on.iter().enumerate().filter(|_| position > 0) {
                self.write_str(if at == 0 { " ON " } else { " AND " })?;
                self.operand(condition)?;
            }
        }
        let correlation = rows.tables.first().into_iter().flat_map(|first| &first.on);
        for (at, condition) in correlation.chain(&rows.conditions).enumerate() {
            self.line(if at == 0 { "WHERE " } else { "  AND " })?;
            self.operand(condition)?;
        }
        Ok(())
    }

    fn alias(&mut self, alias: Alias) -> fmt::Result {
        match alias {
            Alias::Main(number) => write!(self, "t{number}"),
            Alias::Sub(number) => write!(self, "s{number}"),
        }
    }

    fn ident(&mut self, ident: &Ident) -> fmt::Result {
        if self.style == Style::Normal {
            write!(self, "{}", Ident::new(ident.folded().collect::<String>()))
        } else {
            write!(self, "{ident}")
        }
    }

    fn relation(&mut self, relation: &Relation) -> fmt::Result {
        if self.style != Style::Normal {
            return write!(self, "{relation}");
        }
        for outer in relation.database() {
            self.ident(outer)?;
            self.write_str(".")?;
        }
        relation
            .schema()
            .map_or(Ok(()), |schema| self.ident(schema))?;
        self.write_str(".")?;
        self.ident(&relation.name)
    }

    /// A condition that stands beside AND or OR.
    fn operand(&mut self, condition: &Condition) -> fmt::Result {
        match condition {
            Condition::All(_) | Condition::Any(_) => {
                self.wrapped("(", ")", |printer| printer.condition(condition))
            }
            _ => self.condition(condition),
        }
    }

    fn wrapped(
        &mut self,
        open: &str,
        close: &str,
        print: impl FnOnce(&mut Self) -> fmt::Result,
    ) -> fmt::Result {
        self.write_str(open)?;
        print(self)?;
        self.write_str(close)
    }

    fn condition(&mut self, condition: &Condition) -> fmt::Result {
        match condition {
            Condition::Constant(value) => self.write_str(if *value { "1 = 1" } else { "1 = 0" }),
            Condition::Compare(left, comparison, right) => {
                self.expr(left)?;
                self.write_str(match comparison {
                    Comparison::Equal => " = ",
                    Comparison::NotEqual => " != ",
                    Comparison::Less => " < ",
                    Comparison::LessOrEqual => " <= ",
                    Comparison::Greater => " > ",
                    Comparison::GreaterOrEqual => " >= ",
                })?;
                self.expr(right)
            }
            Condition::IsNull(value) => self.wrapped("", " IS NULL", |printer| printer.expr(value)),
            Condition::IsNotNull(value) => {
                self.wrapped("", " IS NOT NULL", |printer| printer.expr(value))
            }
            Condition::Not(inner) if matches!(**inner, Condition::Exists(_)) => {
                self.wrapped("NOT ", "", |p| p.condition(inner))
            }
            Condition::Not(inner) => self.wrapped("NOT (", ")", |printer| printer.condition(inner)),
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().enumerate().try_for_each(|(at, part)| {
                    let word = if matches!(condition, Condition::All(_)) {
                        " AND "
                    } else {
                        " OR "
                    };
                    self.wrapped(if at == 0 { "" } else { word }, "", |printer| {
                        printer.operand(part)
                    })
                })
            }
            Condition::Exists(rows) => {
                self.write_str("EXISTS (")?;
                self.indented(4, |printer| {
                    printer.line("SELECT 1").and_then(|()| printer.rows(rows))
                })?;
                self.write_str(")")
            }
        }
    }

    fn expr(&mut self, expr: &Expr) -> fmt::Result {
        let mut call =
            |open, inner: &Expr, close| self.wrapped(open, close, |printer| printer.expr(inner));
        match expr {
            Expr::Convert(Target::Bit, inner) => call("CONVERT(bit, ", inner, ")"),
            Expr::Convert(Target::Float, inner) => call("CONVERT(float(53), ", inner, ")"),
            Expr::Convert(Target::Money, inner) => call("CONVERT(money, ", inner, ")"),
            Expr::Convert(Target::Text, inner) => call("CONVERT(nvarchar(4000), ", inner, ", 126)"),
            Expr::DatePart(inner) => call("LEFT(", inner, ", 10)"),
            Expr::TimePart(inner) => call("SUBSTRING(", inner, ", ")
                .and_then(|()| call("1 + CHARINDEX(N'T', ", inner, "), 24)")),
            Expr::Length(inner) => call("LEN(", inner, ")"),
            // Always in parentheses: T-SQL binds a minus sign more loosely than * and /, and two start a comment.
            Expr::Negate(inner) if matches!(**inner, Expr::Binary(..)) => call("(-(", inner, "))"),
            Expr::Negate(inner) => call("(-", inner, ")"),
            Expr::Null => self.write_str("NULL"),
            Expr::Integer(number) => write!(self, "{number}"),
            Expr::Number(digits) => self.number(digits),
            Expr::Text(text) => self.string(text),
            Expr::Column(alias, name) => {
                alias.map_or(Ok(()), |alias| {
                    self.wrapped("", ".", |printer| printer.alias(alias))
                })?;
                self.ident(&name.0)
            }
            Expr::Binary(left, operator, right) => self.arithmetic(left, *operator, right),
            Expr::Concat(parts) => parts
                .iter()
                .enumerate()
                .try_for_each(|(at, part)| call(if at == 0 { "" } else { " + " }, part, "")),
            Expr::Case(condition, branches) => {
                self.wrapped("CASE WHEN ", " THEN ", |printer| {
                    printer.condition(condition)
                })?;
                self.wrapped("", " ELSE ", |printer| printer.expr(&branches[0]))?;
                self.wrapped("", " END", |printer| printer.expr(&branches[1]))
            }
            Expr::Lookup(value, rows) => {
                call("(SELECT TOP (1) ", value, "")?;
                self.indented(1, |printer| printer.rows(rows))?;
                self.write_str(")")
            }
        }
    }

    fn arithmetic(&mut self, left: &Expr, operator: Operator, right: &Expr) -> fmt::Result {
        let strength =
            |operator| u8::from(matches!(operator, Operator::Multiply | Operator::Divide));
        let side = |printer: &mut Self, side: &Expr, needed: u8| match side {
            Expr::Binary(_, inner, _) if strength(*inner) < needed => {
                printer.wrapped("(", ")", |printer| printer.expr(side))
            }
            _ => printer.expr(side),
        };
        side(self, left, strength(operator))?;
        self.write_str(match operator {
            Operator::Add => " + ",
            Operator::Subtract => " - ",
            Operator::Multiply => " * ",
            Operator::Divide => " / ",
        })?;
        side(self, right, strength(operator) + 1)
    }

    /// A decimal literal may have 38 digits. With an exponent it is a float, and may have more.
    fn number(&mut self, digits: &str) -> fmt::Result {
        let zero = if digits.starts_with('.') { "0" } else { "" };
        write!(
            self,
            "{zero}{}{}",
            digits.trim_end_matches('.'),
            if digits.len() > 38 { "E0" } else { "" }
        )
    }

    /// T-SQL drops a backslash and the line break after it, even in a string, so the two are kept apart.
    fn string(&mut self, text: &str) -> fmt::Result {
        let escaped = text
            .replace('\'', "''")
            .replace("\\\n", "\\' + N'\n")
            .replace("\\\r", "\\' + N'\r");
        write!(self, "N'{escaped}'")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        assert_eq!(Expr::text("O'Neil --").to_string(), "N'O''Neil --'");
        assert_eq!(Expr::text("a\\\nb").to_string(), "N'a\\' + N'\nb'");
        assert_eq!(
            Expr::Negate(Box::new(Expr::Negate(Box::new(Expr::Number(".5"))))).to_string(),
            "(-(-0.5))"
        );
    }
}
