//! Lays the selected elements and their subtrees out as the SELECTs of a universal table.
//!
//! Every row carries the keys of its ancestors, and for each ancestor the number of the branch that
//! it is in. An element's own row has NULL there, so sorting by those columns puts it directly
//! before its children.

use std::ops::Range;
use std::rc::Rc;

use super::layout::{Layout, Tag};
use super::navigate::{Entered, Numbering, Visit};
use super::planner::{Planned, Planner};
use super::tree::{Directive, Expr, RowSet, Select, Statement};
use crate::input::limits;
use crate::query::xpath::{Axis, Path, Refused};
use crate::types::SqlBase;
use crate::view::{Kind, Node, Rows};

/// An element, or a list, that is about to get its SELECT.
struct Branch<'a> {
    visit: Rc<Visit<'a>>,
    label: String,
    parent: Option<usize>,
    carried: Vec<(usize, Expr<'a>)>,
    rows: RowSet<'a>,
}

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
    pub(super) fn statement(&mut self, path: &Path<'a>) -> Planned<Statement<'a>> {
        let range = path.steps.last().map_or(0..0, |last| last.range.clone());
        let Entered { visit, rows } = self.selected(path, &range)?;
        self.returned.push(visit.node);
        let mut layout = Layout::new(range);
        let mut pending = vec![Branch {
            label: visit.node.to_string(),
            visit,
            parent: None,
            carried: Vec::new(),
            rows,
        }];
        while let Some(branch) = pending.pop() {
            let children = self.lay_out(&mut layout, branch)?;
            pending.extend(children.into_iter().rev());
            // Each of them will need a column.
            layout.check_room(pending.len())?;
        }
        layout.finish()
    }

    /// The element that a query returns, with all that leads to its rows.
    fn selected(&mut self, path: &Path<'a>, range: &Range<usize>) -> Planned<Entered<'a>> {
        // The rows of each step are kept apart, so that a parent step can turn its child's into an
        // EXISTS.
        let mut steps: Vec<RowSet> = Vec::new();
        let mut at = None;
        for step in &path.steps {
            let visit = match step.axis {
                Axis::Parent | Axis::Itself => self.stay_or_rise(at.as_ref(), step)?,
                Axis::Child | Axis::Attribute => {
                    let node = self.find(at.as_deref(), step)?;
                    let tables = steps.iter().map(|rows| rows.tables.len()).sum();
                    let entered =
                        self.enter(at.as_ref(), node, Numbering::Main(tables), &step.range)?;
                    steps.push(entered.rows);
                    entered.visit
                }
            };
            if step.axis == Axis::Parent
                && let Some(child) = steps.pop()
                && let Some(parent) = steps.last_mut()
            {
                parent.require(child.exists());
            }
            if let Some(rows) = steps.last_mut() {
                self.filter(&visit, step, rows)?;
            }
            at = Some(visit);
        }
        let Some(visit) = at.filter(|visit| visit.node.kind == Kind::Element) else {
            let message = "a query returns elements, not attributes";
            let help = "select the element that has the attribute";
            return Err(Refused::new(range, message, help).case("attribute"));
        };
        if let Some(hidden) = visit.ancestry().find(|ancestor| ancestor.node.hidden) {
            let message = format!("{} is hidden, so it cannot be returned", hidden.node);
            let help = "use it in a predicate, or remove sql:hide";
            return Err(Refused::new(range, message, help)
                .case("hidden")
                .about(hidden.node));
        }
        let mut rows = RowSet::default();
        for step in steps {
            rows.append(step);
        }
        Ok(Entered { visit, rows })
    }

    /// Adds the SELECTs of one element and its lists. Returns the children that are rows of their
    /// own.
    fn lay_out(&mut self, layout: &mut Layout<'a>, branch: Branch<'a>) -> Planned<Vec<Branch<'a>>> {
        self.joined_tables += branch.rows.tables.len();
        let tag = layout.tag(&branch.visit.node.name);
        let members = self.members(layout, &branch)?;
        let list_count = members.lists.len();
        let has_rows_below = list_count > 0 || !members.children.is_empty();

        let mut cells = self.key_cells(layout, &tag, &branch, has_rows_below)?;
        let mut below = Vec::new();
        if has_rows_below {
            let selector = layout.column(&tag, "branch".into(), Some(Directive::Hide))?;
            for (member, number) in members.lists.into_iter().chain(members.children).zip(1..) {
                let mut inner = branch.below(&tag, member);
                inner.carried.extend_from_slice(&cells);
                inner.carried.push((selector, Expr::Integer(number)));
                below.push(inner);
            }
        }
        for cell in self.output_cells(&branch.visit, members.inline, &layout.range)? {
            let name = cell.name.map(|name| layout.qualified(name));
            let column = layout.column(&tag, name.unwrap_or_default(), cell.directive)?;
            cells.push((column, cell.value));
        }
        // A tag is known only by its columns, so it needs one.
        if cells.is_empty() && !has_rows_below {
            cells.push((layout.column(&tag, String::new(), None)?, Expr::Null));
        }

        let parent = branch.parent;
        layout.add(branch.into_select(&tag, parent, cells));
        for list in below.drain(..list_count) {
            let name = layout.qualified(&list.visit.node.name);
            let column = layout.column(&tag, name, Some(Directive::IdRefs))?;
            let item = self.output(&list.visit, &layout.range)?;
            layout.add(list.into_select(&tag, parent, vec![(column, item)]));
        }
        Ok(below)
    }

    fn key_cells(
        &self,
        layout: &mut Layout<'a>,
        tag: &Tag,
        branch: &Branch<'a>,
        has_rows_below: bool,
    ) -> Planned<Vec<(usize, Expr<'a>)>> {
        // The top element is sorted by the keys of the steps that led to it, too.
        let sorted_by: Vec<_> = match branch.parent {
            None => branch.visit.ancestry().collect(),
            Some(_) => vec![&*branch.visit],
        };
        let mut cells = Vec::new();
        for visit in sorted_by.into_iter().rev() {
            for key in self.sort_keys(visit, has_rows_below) {
                let name = format!("key{}", cells.len() + 1);
                cells.push((layout.column(tag, name, Some(Directive::Hide))?, key));
            }
        }
        Ok(cells)
    }

    fn members(&mut self, layout: &Layout, branch: &Branch<'a>) -> Planned<SelectMembers<'a>> {
        let children = self.view.children(branch.visit.node);
        let mut nodes: Vec<_> = children.iter().filter(|node| !node.hidden).collect();
        nodes.sort_by_key(|node| match node.kind {
            Kind::Attribute if self.is_normal() => (node.kind, Some(&node.name)),
            _ => (node.kind, None),
        });
        // Each needs a column, but for one that is past sql:max-depth.
        if nodes.len() > limits::STATEMENT_COLUMNS {
            layout.check_room(nodes.len())?;
        }
        let mut members = SelectMembers::default();
        for node in nodes {
            let numbering = if node.kind == Kind::Attribute && !node.is_list() {
                Numbering::Lookup
            } else {
                Numbering::Main(branch.rows.tables.len())
            };
            let member = self.enter(Some(&branch.visit), node, numbering, &layout.range)?;
            if member.visit.is_too_deep {
                continue;
            }
            self.returned.push(node);
            // Columns are output before child rows, so a column element after one needs a row to
            // keep its place.
            let keeps_its_place = members.children.is_empty();
            // The server takes no list on a tag with a text, ntext or image element (error 6838).
            let clashes = !members.lists.is_empty() && self.is_large_object(node);
            let may_be_column = keeps_its_place && !clashes;
            match node.kind {
                Kind::Attribute if node.is_list() => members.lists.push(member),
                Kind::Attribute => members.inline.push(member),
                Kind::Element if may_be_column && self.is_plain_column(node) => {
                    members.inline.push(member)
                }
                Kind::Element => members.children.push(member),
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

impl<'a> Branch<'a> {
    fn below(&self, tag: &Tag, member: Entered<'a>) -> Self {
        let mut rows = self.rows.clone();
        rows.append(member.rows);
        Self {
            label: format!("{}/{}", self.label, member.visit.node),
            visit: member.visit,
            parent: Some(tag.number),
            carried: self.carried.clone(),
            rows,
        }
    }

    /// The rows of a list have the tag and the parent of its element.
    fn into_select(
        self,
        tag: &Tag,
        parent: Option<usize>,
        cells: Vec<(usize, Expr<'a>)>,
    ) -> Select<'a> {
        Select {
            label: self.label,
            element: tag.element.clone(),
            tag: tag.number,
            parent,
            carried: self.carried,
            cells,
            rows: self.rows,
        }
    }
}
