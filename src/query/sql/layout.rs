//! The columns, tags and prefixes of a statement that is being built.

use std::ops::Range;

use super::planner::Planned;
use super::tree::{Directive, Expr, Heading, Select, Statement};
use crate::input::limits;
use crate::input::xml::Name;
use crate::query::xpath::Refused;

pub struct Layout<'a> {
    statement: Statement<'a>,
    tags: usize,
    /// The namespaces of the output. Each has the prefix `y` and its position.
    namespaces: Vec<&'a str>,
    /// The last step of the query, which refusals point at.
    pub range: Range<usize>,
}

/// An element at one place in the result.
pub struct Tag {
    pub element: String,
    pub number: usize,
}

impl<'a> Layout<'a> {
    pub fn new(range: Range<usize>) -> Self {
        Self {
            statement: Statement::default(),
            tags: 0,
            namespaces: Vec::new(),
            range,
        }
    }

    pub fn tag(&mut self, name: &'a Name) -> Tag {
        self.tags += 1;
        Tag {
            element: self.qualified(name),
            number: self.tags,
        }
    }

    pub fn qualified(&mut self, name: &'a Name) -> String {
        if name.namespace.is_empty() {
            return name.local.to_string();
        }
        let known = self
            .namespaces
            .iter()
            .position(|uri| *uri == name.namespace);
        let position = known.unwrap_or(self.namespaces.len());
        if known.is_none() {
            self.namespaces.push(&name.namespace);
        }
        format!("y{position}:{}", name.local)
    }

    /// Adds a column, and returns its position. A hidden one is sorted by.
    pub fn column(
        &mut self,
        tag: &Tag,
        name: String,
        directive: Option<Directive>,
    ) -> Planned<usize> {
        // Beside this one there are Tag and Parent.
        self.check_room(3)?;
        let heading = Heading {
            element: tag.element.clone(),
            tag: tag.number,
            name,
            directive,
        };
        let most = limits::IDENTIFIER_CHARS;
        let may_be_long = heading.element.len() + heading.name.len() > most / 2;
        if may_be_long && heading.to_string().chars().count() > most {
            let message =
                format!("the column name {heading} is past SQL Server's {most} characters");
            let help = "shorten the names in the schema";
            return Err(Refused::new(&self.range, message, help)
                .case("long-name")
                .about(heading));
        }
        let position = self.statement.columns.len();
        if directive == Some(Directive::Hide) {
            self.statement.order.push(position);
        }
        self.statement.columns.push(heading);
        Ok(position)
    }

    /// Refuses the query unless so many more columns fit.
    pub fn check_room(&self, more: usize) -> Planned<()> {
        let most = limits::STATEMENT_COLUMNS;
        if self.statement.columns.len() + more <= most {
            return Ok(());
        }
        let message = format!("the statement would have more than SQL Server's {most} columns");
        let help = "select an element further down, or lower sql:max-depth";
        Err(Refused::new(&self.range, message, help).case("too-wide"))
    }

    pub fn add(&mut self, select: Select<'a>) {
        self.statement.selects.push(select);
    }

    /// Declares the namespaces on the top element.
    pub fn finish(mut self) -> Planned<Statement<'a>> {
        for (position, uri) in std::mem::take(&mut self.namespaces).into_iter().enumerate() {
            let top = Tag {
                element: self.statement.selects[0].element.clone(),
                number: 1,
            };
            let column = self.column(&top, format!("xmlns:y{position}"), None)?;
            self.statement.selects[0]
                .cells
                .push((column, Expr::text(uri)));
        }
        Ok(self.statement)
    }
}
