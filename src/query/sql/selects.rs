//! Lays the selected elements and their subtrees out as the SELECTs of a universal table.
//!
//! Every row carries the keys of its ancestors, and for each ancestor the number of the branch that
//! it is in. An element's own row has NULL there, so sorting by those columns puts it directly
//! before its children.

use std::rc::Rc;

use smol_str::format_smolstr;

use super::navigate::{Entered, Numbering, Visit};
use super::planner::{Planned, Planner};
use super::tree::{Directive, Expr, RowSet, Select, Tag};
use crate::input::limits;
use crate::query::xpath::{Axis, Path};
use crate::types::SqlBase;
use crate::view::{Kind, Node, Rows};

/// An element or a list, with its SELECT, which has no tag and no cells yet.
type Branch<'a> = (Rc<Visit<'a>>, Select<'a>);

/// An element's visible children.
#[derive(Default)]
struct SelectMembers<'a> {
    /// Those that are columns of its own row.
    inline: Vec<Entered<'a>>,
    lists: Vec<Entered<'a>>,
    /// Elements that need rows of their own.
    children: Vec<Entered<'a>>,
}

impl<'a> Planner<'a> {
    pub(super) fn add_selects(&mut self, path: &Path<'a>) -> Planned<()> {
        let mut pending = vec![self.selected(path)?];
        while let Some(branch) = pending.pop() {
            pending.extend(self.lay_out(branch)?.into_iter().rev());
            // Each of them will need a column.
            self.check_room(pending.len())?;
        }
        // The top element declares the namespaces.
        let top = self.statement.selects[0].tag.clone();
        for (position, uri) in std::mem::take(&mut self.namespaces).into_iter().enumerate() {
            let column = self.add_column(&top, format_smolstr!("xmlns:y{position}"), None)?;
            let cells = &mut self.statement.selects[0].cells;
            cells.push((column, Expr::text(uri)));
        }
        Ok(())
    }

    /// The element that a query returns, with all that leads to its rows.
    fn selected(&mut self, path: &Path<'a>) -> Planned<Branch<'a>> {
        // The rows of each level are kept apart, so that a parent step can turn its child's into an
        // EXISTS.
        let mut levels: Vec<RowSet> = Vec::new();
        let mut at = None;
        for step in &path.steps {
            let tables = levels.iter().map(|rows| rows.tables.len()).sum();
            let Entered { visit, rows } = self.step(at.as_ref(), step, Numbering::Main(tables))?;
            if matches!(step.axis, Axis::Child | Axis::Attribute) {
                levels.push(rows);
            } else if step.axis == Axis::Parent
                && let Some(child) = levels.pop()
                && let Some(parent) = levels.last_mut()
            {
                parent.require(child.exists());
            }
            if let Some(rows) = levels.last_mut() {
                self.filter(&visit, step, rows)?;
            }
            at = Some(visit);
            // What is wrong with the result is reported at the last step.
            self.range = step.range.clone();
        }
        let Some(visit) = at.filter(|visit| visit.node.kind == Kind::Element) else {
            let message = "a query returns elements, not attributes";
            let help = "select the element that has the attribute";
            return Err(self.refuse("attribute", message, help));
        };
        if let Some(hidden) = visit.ancestry().find(|ancestor| ancestor.node.hidden) {
            let message = format!("{} is hidden, so it cannot be returned", hidden.node);
            let help = "use it in a predicate, or remove sql:hide";
            return Err(self.refuse("hidden", &message, help).about(hidden.node));
        }
        self.returned.push(visit.node);
        let mut select = Select {
            label: visit.node.name.local.clone(),
            ..Select::default()
        };
        for rows in levels {
            select.rows.append(rows);
        }
        Ok((visit, select))
    }

    /// Adds the SELECTs of one element and its lists. Returns the children that are rows of their
    /// own.
    fn lay_out(&mut self, (visit, mut select): Branch<'a>) -> Planned<Vec<Branch<'a>>> {
        self.cost += select.rows.tables.len();
        let previous = self.statement.selects.last();
        let tag = Tag {
            number: previous.map_or(1, |previous| previous.tag.number + 1),
            element: self.qualified(&visit.node.name),
        };
        select.tag = tag.clone();
        let members = self.members(&visit, select.rows.tables.len())?;
        let list_count = members.lists.len();
        let has_rows_below = list_count > 0 || !members.children.is_empty();

        // The top element is sorted by the keys of the steps that led to it, too.
        let parent = select.parent;
        if parent.is_none() {
            let ancestors: Vec<_> = visit.ancestry().skip(1).collect();
            for ancestor in ancestors.into_iter().rev() {
                self.add_keys(&mut select, ancestor, has_rows_below)?;
            }
        }
        self.add_keys(&mut select, &visit, has_rows_below)?;
        let mut below = Vec::new();
        if has_rows_below {
            let selector = self.add_column(&tag, "branch".into(), Some(Directive::Hide))?;
            for (member, number) in members.lists.into_iter().chain(members.children).zip(1..) {
                let branch = [(selector, Expr::Integer(number))];
                let mut inner = Select {
                    label: format_smolstr!("{}/{}", select.label, member.visit.node),
                    parent: Some(tag.number),
                    carried: [&select.carried[..], &select.cells, &branch].concat(),
                    rows: select.rows.clone(),
                    ..Select::default()
                };
                inner.rows.append(member.rows);
                below.push((member.visit, inner));
            }
        }
        self.add_output(&mut select, &visit, members.inline)?;
        // A tag is known only by its columns, so it needs one.
        if select.cells.is_empty() && !has_rows_below {
            select.cells = vec![(self.add_column(&tag, "".into(), None)?, Expr::Null)];
        }
        self.statement.selects.push(select);

        // The rows of a list have the tag and the parent of its element.
        for (list, items) in below.drain(..list_count) {
            let name = self.qualified(&list.node.name);
            let column = self.add_column(&tag, name, Some(Directive::IdRefs))?;
            self.statement.selects.push(Select {
                tag: tag.clone(),
                parent,
                cells: vec![(column, self.output(&list)?)],
                ..items
            });
        }
        Ok(below)
    }

    /// `tables` is the number of tables in the element's own SELECT.
    fn members(&mut self, visit: &Rc<Visit<'a>>, tables: usize) -> Planned<SelectMembers<'a>> {
        let children = self.view.children(visit.node);
        let mut nodes: Vec<_> = children.iter().filter(|node| !node.hidden).collect();
        nodes.sort_by_key(|node| match node.kind {
            Kind::Attribute if self.is_normal() => (node.kind, Some(&node.name)),
            _ => (node.kind, None),
        });
        // Each needs a column, but for one that is past sql:max-depth.
        if nodes.len() > limits::STATEMENT_COLUMNS {
            self.check_room(nodes.len())?;
        }
        let mut members = SelectMembers::default();
        members.inline.reserve(nodes.len());
        self.touched.reserve(nodes.len());
        self.returned.reserve(nodes.len());
        for node in nodes {
            let numbering = if node.kind == Kind::Attribute && !node.is_list() {
                Numbering::Lookup
            } else {
                Numbering::Main(tables)
            };
            let member = self.enter(Some(visit), node, numbering)?;
            if member.visit.is_too_deep {
                continue;
            }
            self.returned.push(node);
            // Columns are output before child rows, so a column element after one needs a row to
            // keep its place.
            let keeps_its_place = members.children.is_empty();
            // The server takes no list on a tag with a text, ntext or image element (error 6838).
            let clashes = !members.lists.is_empty() && self.is_large_object(node);
            let is_column = || keeps_its_place && !clashes && self.is_plain_column(node);
            match node.kind {
                Kind::Attribute if node.is_list() => members.lists.push(member),
                Kind::Element if !is_column() => members.children.push(member),
                _ => members.inline.push(member),
            }
        }
        Ok(members)
    }

    fn is_large_object(&self, node: &'a Node) -> bool {
        let base = self.column(node).and_then(|column| column.base());
        matches!(base, Some(SqlBase::Text | SqlBase::NText | SqlBase::Image))
    }

    fn is_plain_column(&self, node: &Node) -> bool {
        node.rows == Rows::Enclosing
            && node.limit.is_none()
            && node.overflow.is_none()
            && node.value.as_ref().is_some_and(|value| !value.cdata)
            && self.view.children(node).iter().all(|child| child.hidden)
    }
}
