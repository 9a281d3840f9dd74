//! The values in an element's own row: what it outputs, and what it is sorted by.

use std::ops::Range;

use super::navigate::{Entered, Visit};
use super::planner::{Planned, Planner};
use super::tree::{Condition, Directive, Expr};
use crate::database::Ident;
use crate::database::values::Target;
use crate::input::xml::Name;
use crate::query::xpath::Refused;
use crate::types::Typing;
use crate::view::{Kind, Node, Rows};

pub struct OutputCell<'a> {
    /// `None` for the element's own content.
    pub name: Option<&'a Name>,
    pub directive: Option<Directive>,
    pub value: Expr<'a>,
}

fn directive(node: &Node) -> Option<Directive> {
    match &node.value {
        _ if node.kind == Kind::Attribute => None,
        Some(value) if value.cdata => Some(Directive::Cdata),
        Some(value) if value.typing == Typing::Markup => Some(Directive::Xml),
        _ => Some(Directive::Element),
    }
}

impl<'a> Planner<'a> {
    /// An element's attributes, column elements, text and overflow.
    pub(super) fn output_cells(
        &self,
        visit: &Visit<'a>,
        inline: Vec<Entered<'a>>,
        range: &Range<usize>,
    ) -> Planned<Vec<OutputCell<'a>>> {
        let mut cells = Vec::with_capacity(inline.len());
        for member in inline {
            let node = member.visit.node;
            let mut value = self.output(&member.visit, range)?;
            if !member.rows.tables.is_empty() {
                value = Expr::Lookup(Box::new(value), member.rows);
            } else if node.limit.is_some() {
                value = Expr::case(member.rows.exists(), value, Expr::Null);
            }
            cells.push(OutputCell {
                name: Some(&node.name),
                directive: directive(node),
                value,
            });
        }
        if visit.node.value.is_some() {
            cells.push(OutputCell {
                name: None,
                directive: directive(visit.node),
                value: self.output(visit, range)?,
            });
        }
        if let Some(column) = &visit.node.overflow {
            cells.push(OutputCell {
                name: None,
                directive: Some(Directive::XmlText),
                value: visit.column(column),
            });
        }
        Ok(cells)
    }

    /// A node's value as it is output.
    pub(super) fn output(&self, visit: &Visit<'a>, range: &Range<usize>) -> Planned<Expr<'a>> {
        let Some(column) = self.column(visit.node) else {
            return Ok(Expr::Null);
        };
        let name = &column.value.column;
        if column.value.url {
            let is_there = Condition::IsNotNull(visit.column(name));
            return Ok(Expr::case(
                is_there,
                self.url(visit, name, range)?,
                Expr::Null,
            ));
        }
        Ok(visit.column(name).converted(&column.output()))
    }

    /// The `dbobject` query that fetches a column of the visit's row.
    fn url(&self, visit: &Visit<'a>, column: &Ident, range: &Range<usize>) -> Planned<Expr<'a>> {
        let Some((alias, relation)) = visit.row else {
            return Ok(Expr::Null);
        };
        let mut ancestors = visit.ancestry().map(|ancestor| ancestor.node);
        let owner = ancestors.find(|node| matches!(node.rows, Rows::Table { .. }));
        let keys = owner.map_or(Vec::new(), |owner| self.view.url_keys(owner));
        if keys.is_empty() {
            let node = visit.node;
            let message = format!("{node} is URL-encoded, but the key of {relation} is not known");
            let help = "give its element sql:key-fields";
            return Err(Refused::new(range, message, help));
        }
        let mut parts = Vec::new();
        for key in keys {
            let name = key.as_str();
            parts.push(Expr::text(if parts.is_empty() {
                format!("dbobject/{relation}[@{name}=\"")
            } else {
                format!("\" and @{name}=\"")
            }));
            parts.push(Expr::key(Some(alias), key).to(Target::Text));
        }
        parts.push(Expr::text(format!("\"]/@{}", column.as_str())));
        Ok(Expr::Concat(parts))
    }

    /// What sorts a visit's rows. Where rows below must find their parent, some columns have to serve.
    pub(super) fn sort_keys(&self, visit: &Visit<'a>, has_rows_below: bool) -> Vec<Expr<'a>> {
        let node = visit.node;
        if !matches!(node.rows, Rows::Table { .. }) {
            return Vec::new();
        }
        let mut keys = self.view.keys(node);
        if keys.is_empty() && has_rows_below {
            keys = self
                .view
                .sortable_columns(node, |value| self.sql_type(value));
        }
        keys.into_iter()
            .map(|key| Expr::key(visit.alias(), key))
            .collect()
    }
}
