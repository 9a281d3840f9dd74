//! The values in an element's own row: what it outputs, and what it is sorted by.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::navigate::{Entered, Visit};
use super::planner::{Planned, Planner};
use super::tree::{Condition, Directive, Expr};
use super::url::url;
use crate::database::Ident;
use crate::database::values::CastType;
use crate::input::xml::Name;
use crate::query::conversions::{Operation, TypedColumn};
use crate::query::xpath::Refused;
use crate::types::{SqlBase, Typing};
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
        let output = visit.column(name).converted(&column.output());
        if column.value.cdata && needs_text_for_cdata(&column) {
            return Ok(output.to(CastType::Text));
        }
        Ok(output)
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
            return Err(Refused::new(range, message, help)
                .case("url-without-key")
                .about(node)
                .about(relation));
        }
        Ok(url(relation, alias, keys, column))
    }

    /// What sorts a visit's rows. Where rows below must find their parent, some columns have to
    /// serve.
    pub(super) fn sort_keys(&self, visit: &Visit<'a>, has_rows_below: bool) -> Vec<Expr<'a>> {
        let node = visit.node;
        if !matches!(node.rows, Rows::Table { .. }) {
            return Vec::new();
        }
        let keys = self.view.keys(node);
        if keys.is_empty() && has_rows_below {
            return self.stand_in_keys(visit);
        }
        keys.into_iter()
            .map(|key| Expr::key(visit.alias(), key))
            .collect()
    }

    /// The columns that an element outputs. ORDER BY takes `text` and `ntext` only once they are
    /// converted.
    fn stand_in_keys(&self, visit: &Visit<'a>) -> Vec<Expr<'a>> {
        let node = visit.node;
        let mut on_row = self.view.on_row(node);
        on_row.retain(|child| child.rows == Rows::Enclosing);
        let long_texts: FxHashSet<_> = on_row
            .into_iter()
            .chain([node])
            .filter_map(|node| self.column(node))
            .filter(|column| matches!(column.base(), Some(SqlBase::Text | SqlBase::NText)))
            .map(|column| &column.value.column)
            .collect();
        let mut keys = Vec::new();
        for name in self
            .view
            .sortable_columns(node, |value| self.sql_type(value))
        {
            let is_long = long_texts.contains(&name);
            let key = Expr::key(visit.alias(), name);
            keys.push(if is_long { key.to(CastType::Text) } else { key });
        }
        keys
    }
}

/// Whether a node's output is known to be a number, a date or the like, which `cdata` takes only as
/// text.
fn needs_text_for_cdata(column: &TypedColumn) -> bool {
    if let Some(last) = column.output().operations().last() {
        return matches!(last, Operation::To(CastType::Bit | CastType::Money));
    }
    column.base().is_some_and(|base| {
        let converts = CastType::Text.refusal(base).is_none() && base != SqlBase::HierarchyId;
        converts && !base.is_character() && !base.is_large_object()
    })
}
