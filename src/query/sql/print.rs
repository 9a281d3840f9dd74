//! Prints a statement.

use std::fmt::{self, Write};

use super::tree::{Alias, Condition, Directive, Expr, Heading, RowSet, Select, Statement};
use crate::database::values::CastType;
use crate::database::{Ident, Relation, literal};
use crate::input::limits;
use crate::query::conversions::{Conversion, Operation};
use crate::query::xpath::{Operator, Refused};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// The statement to run.
    Full,
    /// Each SELECT with its own columns only, so that one changed column is one changed line.
    Folded,
    /// The lines of `Folded` without tag numbers, which shift when an element comes or goes. For
    /// aligning a diff.
    Unnumbered,
    /// `Folded` with identifiers in lower case and without `dbo`.
    Normal,
}

const NULLS_PER_LINE: usize = 16;

impl Statement<'_> {
    pub fn print(&self, style: Style) -> Result<String, Refused> {
        let mut printer = Printer::new(style);
        printer.text.reserve(1024);
        if printer.statement(self).is_err() {
            let mebibytes = limits::STATEMENT_BYTES >> 20;
            let message = format!("the statement would be larger than {mebibytes} MiB");
            let help = "select an element further down";
            return Err(Refused::new(&(0..0), message, help).case("too-large"));
        }
        Ok(printer.text)
    }

    /// The first table or column whose name sqlcmd would act on.
    pub fn misread_name(&self) -> Option<String> {
        let mut printer = Printer::new(Style::Folded);
        printer.names = Some(Vec::new());
        printer.statement(self).ok()?;
        let mut names = printer.names?.into_iter();
        names.find(|name| literal::is_misread(name))
    }
}

impl Conversion {
    /// The conversion of a column, as T-SQL.
    pub fn sql(&self, column: &Ident) -> String {
        Expr::column(None, column).converted(self).to_string()
    }
}

impl fmt::Display for Expr<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = Printer::new(Style::Full);
        printer.expr(self)?;
        f.write_str(&printer.text)
    }
}

impl Heading {
    fn write(&self, out: &mut impl Write, tag: usize) -> fmt::Result {
        write!(out, "{}!{tag}", self.tag.element)?;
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
        self.write(f, self.tag.number)
    }
}

struct Printer {
    text: String,
    style: Style,
    indent: usize,
    /// The tables and columns that have been printed, if they are wanted.
    names: Option<Vec<String>>,
}

impl Write for Printer {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.text.push_str(text);
        if self.text.len() > limits::STATEMENT_BYTES {
            return Err(fmt::Error);
        }
        Ok(())
    }
}

impl Printer {
    fn new(style: Style) -> Self {
        Self {
            text: String::new(),
            style,
            indent: 0,
            names: None,
        }
    }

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
        let keys = statement.columns.iter().filter(|it| it.is(Directive::Hide));
        for (at, key) in keys.enumerate() {
            self.line(if at == 0 { "ORDER BY " } else { "       , " })?;
            self.heading(key)?;
        }
        self.write_str("\nFOR XML EXPLICIT, BINARY BASE64\n")
    }

    fn tag(&self, tag: usize) -> usize {
        match self.style {
            Style::Unnumbered => 0,
            _ => tag,
        }
    }

    /// XML names hold no `]`, so nothing here needs escaping.
    fn heading(&mut self, heading: &Heading) -> fmt::Result {
        self.write_str("[")?;
        heading.write(self, self.tag(heading.tag.number))?;
        self.write_str("]")
    }

    fn select(&mut self, select: &Select, columns: &[Heading], first: bool) -> fmt::Result {
        let tag = self.tag(select.tag.number);
        write!(self, "-- {}\nSELECT {tag} AS Tag, ", select.label)?;
        match select.parent {
            Some(parent) => write!(self, "{} AS Parent", self.tag(parent))?,
            None => self.write_str("NULL AS Parent")?,
        }
        if self.style != Style::Full {
            for (column, value) in &select.cells {
                self.cell(value, &columns[*column])?;
            }
            return self.rows(&select.rows);
        }
        let mut values = vec![None; columns.len()];
        for (column, value) in select.carried.iter().chain(&select.cells) {
            values[*column] = Some(value);
        }
        // The first SELECT names every column. Later ones run their padding together.
        let mut nulls = 0;
        for (heading, value) in columns.iter().zip(values) {
            match value {
                None if !first && nulls % NULLS_PER_LINE == 0 => self.line("     , NULL")?,
                None if !first => self.write_str(", NULL")?,
                _ => self.cell(value.unwrap_or(&Expr::Null), heading)?,
            }
            nulls = if value.is_none() { nulls + 1 } else { 0 };
        }
        self.rows(&select.rows)
    }

    fn cell(&mut self, value: &Expr, heading: &Heading) -> fmt::Result {
        self.line("     , ")?;
        self.indent += 7;
        self.expr(value)?;
        self.indent -= 7;
        self.write_str(" AS ")?;
        self.heading(heading)
    }

    /// The rest of a subquery whose `(SELECT` has been printed.
    fn subquery(&mut self, indent: usize, rows: &RowSet) -> fmt::Result {
        self.indent += indent;
        self.rows(rows)?;
        self.indent -= indent;
        self.write_str(")")
    }

    fn rows(&mut self, rows: &RowSet) -> fmt::Result {
        for (position, joined) in rows.tables.iter().enumerate() {
            self.line(match position {
                0 => "FROM ",
                _ if joined.on.is_empty() => "CROSS JOIN ",
                _ => "JOIN ",
            })?;
            self.relation(joined.table.relation)?;
            self.write_str(" AS ")?;
            self.alias(joined.table.alias)?;
            // The first table is joined to those of the enclosing query, in WHERE.
            if position > 0 && !joined.on.is_empty() {
                self.write_str(" ON ")?;
                self.conditions(&joined.on, " AND ")?;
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
        if let Some(names) = &mut self.names {
            names.push(ident.to_string());
        }
        if self.style == Style::Normal {
            write!(self, "{}", Ident::new(ident.folded().collect::<String>()))
        } else {
            write!(self, "{ident}")
        }
    }

    fn relation(&mut self, relation: &Relation) -> fmt::Result {
        if let Some(names) = &mut self.names {
            names.push(relation.to_string());
        }
        if self.style != Style::Normal {
            return write!(self, "{relation}");
        }
        for outer in relation.database() {
            self.ident(outer)?;
            self.write_str(".")?;
        }
        if let Some(schema) = relation.schema() {
            self.ident(schema)?;
        }
        self.write_str(".")?;
        self.ident(&relation.name)
    }

    /// A condition that appears beside AND or OR.
    fn operand(&mut self, condition: &Condition) -> fmt::Result {
        match condition {
            Condition::All(_) | Condition::Any(_) => self.parenthesised(condition),
            _ => self.condition(condition),
        }
    }

    fn parenthesised(&mut self, condition: &Condition) -> fmt::Result {
        self.write_str("(")?;
        self.condition(condition)?;
        self.write_str(")")
    }

    fn condition(&mut self, condition: &Condition) -> fmt::Result {
        match condition {
            Condition::Constant(value) => self.write_str(if *value { "1 = 1" } else { "1 = 0" }),
            Condition::Compare(left, comparison, right) => {
                self.expr(left)?;
                write!(self, " {} ", comparison.symbol())?;
                self.expr(right)
            }
            Condition::IsNull(value) => self.between("", value, " IS NULL"),
            Condition::IsNotNull(value) => self.between("", value, " IS NOT NULL"),
            Condition::Not(inner) => {
                self.write_str("NOT ")?;
                match **inner {
                    Condition::Exists(_) => self.condition(inner),
                    _ => self.parenthesised(inner),
                }
            }
            Condition::All(parts) => self.conditions(parts, " AND "),
            Condition::Any(parts) => self.conditions(parts, " OR "),
            Condition::Exists(rows) => {
                self.write_str("EXISTS (")?;
                self.line("    SELECT 1")?;
                self.subquery(4, rows)
            }
        }
    }

    fn conditions(&mut self, parts: &[Condition], separator: &str) -> fmt::Result {
        for (at, part) in parts.iter().enumerate() {
            if at > 0 {
                self.write_str(separator)?;
            }
            self.operand(part)?;
        }
        Ok(())
    }

    fn between(&mut self, before: &str, expr: &Expr, after: &str) -> fmt::Result {
        self.write_str(before)?;
        self.expr(expr)?;
        self.write_str(after)
    }

    fn expr(&mut self, expr: &Expr) -> fmt::Result {
        match expr {
            Expr::Null => self.write_str("NULL"),
            Expr::Integer(number) => write!(self, "{number}"),
            Expr::Number(digits) => self.number(digits),
            Expr::Text(text) => self.string(text),
            Expr::Column(table, name) => {
                if let Some(table) = table {
                    self.alias(table.alias)?;
                    self.write_str(".")?;
                }
                self.ident(&name.0)
            }
            Expr::Apply(operation, inner) => self.operation(operation, inner),
            Expr::Length(inner) => self.between("LEN(", inner, ")"),
            // Always in parentheses: T-SQL binds a minus sign more loosely than * and /, and two
            // start a comment.
            Expr::Negate(inner) => match **inner {
                Expr::Binary(..) => self.between("(-(", inner, "))"),
                _ => self.between("(-", inner, ")"),
            },
            Expr::Binary(left, operator, right) => self.arithmetic(left, *operator, right),
            Expr::Concat(parts) => {
                for (at, part) in parts.iter().enumerate() {
                    self.between(if at == 0 { "" } else { " + " }, part, "")?;
                }
                Ok(())
            }
            Expr::Case(condition, branches) => {
                let [then, otherwise] = &**branches;
                self.write_str("CASE WHEN ")?;
                self.condition(condition)?;
                self.between(" THEN ", then, " ELSE ")?;
                self.between("", otherwise, " END")
            }
            Expr::Lookup(value, rows) => {
                self.between("(SELECT TOP (1) ", value, "")?;
                self.subquery(1, rows)
            }
        }
    }

    fn operation(&mut self, operation: &Operation, inner: &Expr) -> fmt::Result {
        match operation {
            Operation::To(target) => {
                write!(self, "CONVERT({target}, ")?;
                let is_text = *target == CastType::Text;
                self.between("", inner, if is_text { ", 126)" } else { ")" })
            }
            Operation::DatePart => self.between("LEFT(", inner, ", 10)"),
            Operation::TimePart => {
                self.between("SUBSTRING(", inner, ", ")?;
                self.between("1 + CHARINDEX(N'T', ", inner, "), 24)")
            }
            Operation::Prefix(prefix) => {
                self.string(prefix)?;
                self.between(" + ", inner, "")
            }
            Operation::BitAsText => {
                self.between("CASE WHEN ", inner, " = 1 THEN N'true' ELSE N'false' END")
            }
            Operation::BitAsNumber => self.between("CASE WHEN ", inner, " = 1 THEN 1 ELSE 0 END"),
        }
    }

    fn arithmetic(&mut self, left: &Expr, operator: Operator, right: &Expr) -> fmt::Result {
        self.term(left, operator.precedence())?;
        self.write_str(match operator {
            Operator::Add => " + ",
            Operator::Subtract => " - ",
            Operator::Multiply => " * ",
            Operator::Divide => " / ",
        })?;
        self.term(right, operator.precedence() + 1)
    }

    /// One side of an operator, in parentheses if it binds more loosely than `needed`.
    fn term(&mut self, term: &Expr, needed: u8) -> fmt::Result {
        match term {
            Expr::Binary(_, inner, _) if inner.precedence() < needed => {
                self.between("(", term, ")")
            }
            _ => self.expr(term),
        }
    }

    /// A decimal literal may have 38 digits. With an exponent it is a float, and may have more.
    fn number(&mut self, digits: &str) -> fmt::Result {
        let zero = if digits.starts_with('.') { "0" } else { "" };
        let exponent = if digits.len() > 38 { "E0" } else { "" };
        write!(self, "{zero}{}{exponent}", digits.trim_end_matches('.'))
    }

    fn string(&mut self, text: &str) -> fmt::Result {
        let mut sql = String::new();
        literal::push(text, &mut sql);
        self.write_str(&sql)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        assert_eq!(Expr::text("O'Neil --").to_string(), "N'O''Neil --'");
        let broken = Expr::text("a\\\nb");
        assert_eq!(broken.to_string(), "N'a\\' + NCHAR(10) + N'b'");
        let negative = Expr::Negate(Box::new(Expr::Number(".5")));
        assert_eq!(Expr::Negate(Box::new(negative)).to_string(), "(-(-0.5))");
    }
}
