//! The columns of an element's own row: what it outputs, and what it is sorted by.

use rustc_hash::FxHashSet;
use smol_str::{SmolStr, format_smolstr};

use super::navigate::{Entered, Visit};
use super::planner::{Planned, Planner};
use super::tree::{Condition, Directive, Expr, Heading, Select, Tag};
use super::url::url;
use crate::database::Ident;
use crate::database::values::CastType;
use crate::input::limits;
use crate::input::xml::Name;
use crate::query::conversions::{Operation, TypedColumn};
use crate::types::{SqlBase, Typing};
use crate::view::{Kind, Node, Rows};

fn directive(node: &Node) -> Option<Directive> {
    match &node.value {
        _ if node.kind == Kind::Attribute => None,
        Some(value) if value.cdata => Some(Directive::Cdata),
        Some(value) if value.typing == Typing::Markup => Some(Directive::Xml),
        _ => Some(Directive::Element),
    }
}

impl<'a> Planner<'a> {
    /// Adds a column to the statement, and returns its position. The name of an element's own
    /// content is empty.
    pub(super) fn add_column(
        &mut self,
        tag: &Tag,
        name: SmolStr,
        directive: Option<Directive>,
    ) -> Planned<usize> {
        // Beside this one there are Tag and Parent.
        self.check_room(3)?;
        let most = limits::IDENTIFIER_CHARS;
        let may_be_long = tag.element.len() + name.len() > most / 2;
        let heading = Heading {
            tag: tag.clone(),
            name,
            directive,
        };
        if may_be_long && heading.to_string().chars().count() > most {
            let message =
                format!("the column name {heading} is past SQL Server's {most} characters");
            let help = "shorten the names in the schema";
            return Err(self.refuse("long-name", &message, help).about(heading));
        }
        self.statement.columns.push(heading);
        Ok(self.statement.columns.len() - 1)
    }

    /// Refuses the query unless so many more columns fit.
    pub(super) fn check_room(&self, more: usize) -> Planned<()> {
        let most = limits::STATEMENT_COLUMNS;
        if self.statement.columns.len() + more <= most {
            return Ok(());
        }
        let message = format!("the statement would have more than SQL Server's {most} columns");
        let help = "select an element further down, or lower sql:max-depth";
        Err(self.refuse("too-wide", &message, help))
    }

    /// A name as it is output.
    pub(super) fn qualified(&mut self, Name { local, namespace }: &'a Name) -> SmolStr {
        if namespace.is_empty() {
            return local.clone();
        }
        let known = self.namespaces.iter().position(|uri| uri == namespace);
        let position = known.unwrap_or(self.namespaces.len());
        if known.is_none() {
            self.namespaces.push(namespace);
        }
        format_smolstr!("y{position}:{local}")
    }

    /// Adds an element's attributes, column elements, text and overflow.
    pub(super) fn add_output(
        &mut self,
        Select { tag, cells, .. }: &mut Select<'a>,
        visit: &Visit<'a>,
        inline: Vec<Entered<'a>>,
    ) -> Planned<()> {
        cells.reserve(inline.len());
        self.statement.columns.reserve(inline.len());
        for member in inline {
            let node = member.visit.node;
            let mut value = self.output(&member.visit)?;
            if !member.rows.tables.is_empty() {
                value = Expr::Lookup(Box::new(value), member.rows);
            } else if node.limit.is_some() {
                value = Expr::case(member.rows.exists(), value, Expr::Null);
            }
            let name = self.qualified(&node.name);
            cells.push((self.add_column(tag, name, directive(node))?, value));
        }
        if visit.node.value.is_some() {
            let column = self.add_column(tag, "".into(), directive(visit.node))?;
            cells.push((column, self.output(visit)?));
        }
        if let Some(overflow) = &visit.node.overflow {
            let column = self.add_column(tag, "".into(), Some(Directive::XmlText))?;
            cells.push((column, visit.column(overflow)));
        }
        Ok(())
    }

    /// A node's value as it is output.
    pub(super) fn output(&self, visit: &Visit<'a>) -> Planned<Expr<'a>> {
        let Some(column) = self.column(visit.node) else {
            return Ok(Expr::Null);
        };
        let name = &column.value.column;
        if column.value.url {
            let is_there = Condition::IsNotNull(visit.column(name));
            return Ok(Expr::case(is_there, self.url(visit, name)?, Expr::Null));
        }
        let output = visit.column(name).converted(&column.output());
        if column.value.cdata && needs_text_for_cdata(&column) {
            return Ok(output.to(CastType::Text));
        }
        Ok(output)
    }

    /// The `dbobject` query that fetches a column of the visit's row.
    fn url(&self, visit: &Visit<'a>, column: &Ident) -> Planned<Expr<'a>> {
        let Some(table) = visit.table else {
            return Ok(Expr::Null);
        };
        let mut ancestors = visit.ancestry().map(|ancestor| ancestor.node);
        let owner = ancestors.find(|node| matches!(node.rows, Rows::Table { .. }));
        let keys = owner.map_or(Vec::new(), |owner| self.view.url_keys(owner));
        if keys.is_empty() {
            let (node, relation) = (visit.node, table.relation);
            let message = format!("{node} is URL-encoded, but the key of {relation} is not known");
            let help = "give its element sql:key-fields";
            let refused = self.refuse("url-without-key", &message, help);
            return Err(refused.about(node).about(relation));
        }
        Ok(url(table, &keys, column))
    }

    /// Adds the hidden columns that sort a visit's rows. Where rows below must find their parent,
    /// some columns have to serve.
    pub(super) fn add_keys(
        &mut self,
        Select { tag, cells, .. }: &mut Select<'a>,
        visit: &Visit<'a>,
        has_rows_below: bool,
    ) -> Planned<()> {
        if !matches!(visit.node.rows, Rows::Table { .. }) {
            return Ok(());
        }
        let keys = self.view.keys(visit.node);
        let mut keys: Vec<_> = keys.iter().map(|key| visit.column(key)).collect();
        if keys.is_empty() && has_rows_below {
            keys = self.stand_in_keys(visit);
        }
        for key in keys {
            let name = format_smolstr!("key{}", cells.len() + 1);
            cells.push((self.add_column(tag, name, Some(Directive::Hide))?, key));
        }
        Ok(())
    }

    /// The columns of its own row that an element outputs; the large ones only if it has no others.
    fn stand_in_keys(&self, visit: &Visit<'a>) -> Vec<Expr<'a>> {
        let mut nodes = self.view.on_row(visit.node);
        nodes.retain(|child| child.rows == Rows::Enclosing);
        nodes.push(visit.node);
        let mut small = Vec::new();
        let mut large = Vec::new();
        let mut long_texts = FxHashSet::default();
        for column in nodes.into_iter().filter_map(|node| self.column(node)) {
            let value = column.value;
            if value.cdata || value.url || column.base().is_some_and(SqlBase::is_large_object) {
                large.push(&value.column);
            } else {
                small.push(&value.column);
            }
            if matches!(column.base(), Some(SqlBase::Text | SqlBase::NText)) {
                long_texts.insert(&value.column);
            }
        }
        let mut names = if small.is_empty() { large } else { small };
        // Sorted, so that the order of attributes cannot change the order of rows.
        names.sort();
        names.dedup();
        let key = |name| match visit.column(name) {
            // ORDER BY takes text and ntext only once they are converted.
            column if long_texts.contains(name) => column.to(CastType::Text),
            column => column,
        };
        names.into_iter().map(key).collect()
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
