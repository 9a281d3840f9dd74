//! Lays the selected elements and their subtrees out as the universal table of `FOR XML EXPLICIT`.
//!
//! Every row carries the keys of its ancestors, and for each ancestor the number of the branch that it is in. An
//! element's own row has NULL there, so sorting by those columns puts it directly before its children.

use std::ops::Range;
use std::rc::Rc;

use super::Planner;
use super::navigate::{Frame, Numbering};
use super::tree::*;
use crate::input::limits;
use crate::input::xml::Name;
use crate::query::xpath::{Axis, Path, Refused};
use crate::types::Typing;
use crate::view::{Kind, Node, Rows};

type Planned<T> = Result<T, Refused>;

/// The statement being built.
struct Layout<'a> {
    statement: Statement<'a>,
    tags: usize,
    /// The namespaces of the output. Each has the prefix `y` and its position.
    namespaces: Vec<&'a str>,
    /// The last step of the query, which refusals point at.
    range: Range<usize>,
}

/// An element about to be laid out.
struct Branch<'a> {
    frame: Rc<Frame<'a>>,
    label: String,
    parent: Option<usize>,
    carried: Vec<(usize, Expr<'a>)>,
    rows: RowSet<'a>,
}

fn too_wide(range: &Range<usize>) -> Refused {
    let message = format!(
        "the statement would have more than SQL Server's {} columns",
        limits::STATEMENT_COLUMNS
    );
    Refused::new(
        range,
        message,
        "select an element further down, or lower sql:max-depth",
    )
}

impl<'a> Layout<'a> {
    fn qualified(&mut self, name: &'a Name) -> String {
        if name.namespace.is_empty() {
            return name.local.to_string();
        }
        let position = self
            .namespaces
            .iter()
            .position(|known| *known == name.namespace)
            .unwrap_or_else(|| {
                self.namespaces.push(&name.namespace);
                self.namespaces.len() - 1
            });
        format!("y{position}:{}", name.local)
    }

    fn column(
        &mut self,
        (element, tag): (&str, usize),
        name: String,
        directive: Option<Directive>,
    ) -> Planned<usize> {
        let columns = &mut self.statement.columns;
        let heading = Heading {
            element: element.into(),
            tag,
            name,
            directive,
        };
        if columns.len() + 2 >= limits::STATEMENT_COLUMNS {
            return Err(too_wide(&self.range));
        }
        let long = heading.element.len() + heading.name.len() > limits::IDENTIFIER_CHARS / 2;
        if long && heading.to_string().chars().count() > limits::IDENTIFIER_CHARS {
            let message = format!(
                "the column name {heading} is past SQL Server's {} characters",
                limits::IDENTIFIER_CHARS
            );
            return Err(Refused::new(
                &self.range,
                message,
                "shorten the names in the schema",
            ));
        }
        if directive == Some(Directive::Hide) {
            self.statement.order.push(columns.len());
        }
        columns.push(heading);
        Ok(columns.len() - 1)
    }
}

impl<'a> Planner<'a> {
    pub(super) fn statement(&mut self, path: &Path<'a>) -> Planned<Statement<'a>> {
        // The rows of each step are kept apart, so that a parent step can turn its child's into an EXISTS.
        let mut steps: Vec<RowSet> = Vec::new();
        let (mut at, mut range) = (None::<Rc<Frame>>, 0..0);
        for step in &path.steps {
            let frame = if let Axis::Parent | Axis::Itself = step.axis {
                let frame = self.stay_or_rise(at.as_ref(), step)?;
                if let (Some(left), Some(parent)) = (
                    steps.pop_if(|_| step.axis == Axis::Parent),
                    steps.last_mut(),
                ) {
                    parent.require(left.exists());
                }
                frame
            } else {
                let node = self.find(at.as_deref(), step)?;
                let numbering = Numbering::Main(steps.iter().map(|rows| rows.tables.len()).sum());
                let (frame, rows) = self.enter(at.as_ref(), node, numbering, &step.range)?;
                steps.push(rows);
                frame
            };
            steps
                .last_mut()
                .map_or(Ok(()), |rows| self.filter(&frame, step, rows))?;
            (at, range) = (Some(frame), step.range.clone());
        }
        let frame = at
            .filter(|frame| frame.node.kind == Kind::Element)
            .ok_or_else(|| {
                Refused::new(
                    &range,
                    "a query returns elements, not attributes",
                    "select the element that has the attribute",
                )
            })?;
        if let Some(hidden) = frame.ancestry().find(|ancestor| ancestor.node.hidden) {
            let message = format!("{} is hidden, so it cannot be returned", hidden.node);
            return Err(Refused::new(
                &range,
                message,
                "use it in a predicate, or remove sql:hide",
            ));
        }

        let mut rows = RowSet::default();
        steps.into_iter().for_each(|step| rows.append(step));
        let mut layout = Layout {
            statement: Statement::default(),
            tags: 0,
            namespaces: Vec::new(),
            range,
        };
        let label = frame.node.to_string();
        let mut pending = vec![Branch {
            frame,
            label,
            parent: None,
            carried: Vec::new(),
            rows,
        }];
        while let Some(branch) = pending.pop() {
            pending.extend(self.select(&mut layout, branch)?.into_iter().rev());
            // Each of them will need a column.
            if layout.statement.columns.len() + pending.len() > limits::STATEMENT_COLUMNS {
                return Err(too_wide(&layout.range));
            }
        }

        let top = layout.statement.columns[0].element.clone();
        for (position, uri) in std::mem::take(&mut layout.namespaces)
            .into_iter()
            .enumerate()
        {
            let column = layout.column((&top, 1), format!("xmlns:y{position}"), None)?;
            layout.statement.selects[0]
                .cells
                .push((column, Expr::text(uri)));
        }
        Ok(layout.statement)
    }

    /// Adds the SELECTs of one element and its lists. Returns the children that are rows of their own.
    fn select(&mut self, layout: &mut Layout<'a>, branch: Branch<'a>) -> Planned<Vec<Branch<'a>>> {
        let Branch {
            frame,
            label,
            parent,
            mut carried,
            rows,
        } = branch;
        layout.tags += 1;
        self.joined_tables += rows.tables.len();
        let (element, tag) = (layout.qualified(&frame.node.name), layout.tags);
        let own = (element.as_str(), tag);
        let Members {
            inline,
            lists,
            children,
        } = self.members(&frame, &rows, &layout.range)?;
        let nests = !lists.is_empty() || !children.is_empty();

        let mut cells = Vec::new();
        // The top element is sorted by the keys of the steps that led to it, too.
        let mut keyed: Vec<_> = frame
            .ancestry()
            .take(if parent.is_none() { usize::MAX } else { 1 })
            .collect();
        keyed.reverse();
        for key in keyed
            .into_iter()
            .flat_map(|keyed| self.sort_keys(keyed, nests))
        {
            cells.push((
                layout.column(
                    own,
                    format!("key{}", cells.len() + 1),
                    Some(Directive::Hide),
                )?,
                key,
            ));
        }
        let inherited = carried.clone();
        if nests {
            carried.extend(cells.iter().cloned());
        }
        let selector = nests
            .then(|| layout.column(own, "branch".into(), Some(Directive::Hide)))
            .transpose()?;
        for (name, directive, value) in self.values(&frame, inline, &layout.range)? {
            let name = name.map(|name| layout.qualified(name)).unwrap_or_default();
            cells.push((layout.column(own, name, directive)?, value));
        }
        // A tag is known only by its columns, so it needs one.
        if cells.is_empty() && !nests {
            cells.push((layout.column(own, String::new(), None)?, Expr::Null));
        }

        let mut below = lists
            .iter()
            .chain(&children)
            .enumerate()
            .map(|(at, (child, added))| {
                let (mut rows, mut carried) = (rows.clone(), carried.clone());
                rows.append(added.clone());
                carried.extend(selector.map(|selector| (selector, Expr::Integer(at + 1))));
                Branch {
                    frame: Rc::clone(child),
                    label: format!("{label}/{}", child.node),
                    parent: Some(tag),
                    carried,
                    rows,
                }
            });
        let own_select = Select {
            label: label.clone(),
            tag,
            parent,
            carried: inherited,
            cells,
            rows: rows.clone(),
        };
        layout.statement.selects.push(own_select);
        for Branch {
            frame,
            label,
            carried,
            rows,
            ..
        } in below.by_ref().take(lists.len())
        {
            let name = layout.qualified(&frame.node.name);
            let cells = vec![(
                layout.column(own, name, Some(Directive::IdRefs))?,
                self.output(&frame, &layout.range)?,
            )];
            layout.statement.selects.push(Select {
                label,
                tag,
                parent,
                carried,
                cells,
                rows,
            });
        }
        Ok(below.collect())
    }

    /// Sorts an element's visible children into columns of its own row and rows of their own.
    fn members(
        &mut self,
        frame: &Rc<Frame<'a>>,
        rows: &RowSet,
        range: &Range<usize>,
    ) -> Planned<Members<'a>> {
        let mut nodes: Vec<_> = self
            .view
            .children(frame.node)
            .iter()
            .filter(|node| !node.hidden)
            .collect();
        let normal = self.normal.is_some();
        nodes.sort_by_key(|node| {
            (
                node.kind,
                (normal && node.kind == Kind::Attribute).then_some(&node.name),
            )
        });
        if nodes.len() > limits::STATEMENT_COLUMNS {
            return Err(too_wide(range));
        }
        let mut members = Members::default();
        for node in nodes {
            let looked_up = node.kind == Kind::Attribute && !node.is_list();
            let numbering = if looked_up {
                Numbering::Lookup
            } else {
                Numbering::Main(rows.tables.len())
            };
            let member = self.enter(Some(frame), node, numbering, range)?;
            match node.kind {
                _ if member.0.cut => {}
                Kind::Attribute if node.is_list() => members.lists.push(member),
                Kind::Attribute => members.inline.push(member),
                // Columns are output before child rows, so a column element after one needs a row to keep its place.
                Kind::Element if members.children.is_empty() && self.is_plain_column(node) => {
                    members.inline.push(member)
                }
                Kind::Element => members.children.push(member),
            }
        }
        Ok(members)
    }

    fn is_plain_column(&self, node: &Node) -> bool {
        let plain = node.rows == Rows::Enclosing && node.limit.is_none() && node.overflow.is_none();
        plain
            && node.value.as_ref().is_some_and(|value| !value.cdata)
            && self.view.children(node).iter().all(|child| child.hidden)
    }

    /// The output columns of an element's own row: attributes, text, column elements and overflow.
    fn values(
        &self,
        frame: &Frame<'a>,
        inline: Vec<Member<'a>>,
        range: &Range<usize>,
    ) -> Planned<Vec<Cell<'a>>> {
        let content = |node: &Node| match &node.value {
            Some(value) if value.cdata => Directive::Cdata,
            Some(value) if value.typing == Typing::Markup => Directive::Xml,
            _ => Directive::Element,
        };
        let mut cells = Vec::with_capacity(inline.len());
        for (member, rows) in inline {
            let (node, value) = (member.node, self.output(&member, range)?);
            let value = match &node.limit {
                _ if !rows.tables.is_empty() => Expr::Lookup(Box::new(value), rows),
                Some(_) => Expr::case(rows.exists(), value, Expr::Null),
                None => value,
            };
            cells.push((
                Some(&node.name),
                (node.kind == Kind::Element).then(|| content(node)),
                value,
            ));
        }
        if frame.node.value.is_some() {
            cells.push((None, Some(content(frame.node)), self.output(frame, range)?));
        }
        let overflow = frame
            .node
            .overflow
            .as_ref()
            .map(|column| Expr::column(frame.alias(), column));
        cells.extend(overflow.map(|column| (None, Some(Directive::XmlText), column)));
        Ok(cells)
    }

    /// A node's value as it is output.
    fn output(&self, frame: &Frame<'a>, range: &Range<usize>) -> Planned<Expr<'a>> {
        let (Some(column), Some((alias, relation))) = (self.column(frame), frame.row) else {
            return Ok(Expr::Null);
        };
        if !column.value.url {
            return Ok(column.output());
        }
        let owner = frame
            .ancestry()
            .map(|ancestor| ancestor.node)
            .find(|node| matches!(node.rows, Rows::Table { .. }));
        let keys = owner
            .map(|owner| self.view.url_keys(owner))
            .filter(|keys| !keys.is_empty())
            .ok_or_else(|| {
                let message = format!(
                    "{} is URL-encoded, but the key of {relation} is not known",
                    frame.node
                );
                Refused::new(range, message, "give its element sql:key-fields")
            })?;
        let fold = |name: String| {
            if self.normal.is_some() {
                name.to_lowercase().replacen("dbo.", "", 1)
            } else {
                name
            }
        };
        let (mut parts, mut text) = (
            Vec::new(),
            format!("dbobject/{}[", fold(relation.to_string())),
        );
        for (at, key) in keys.into_iter().enumerate() {
            text += &format!(
                "{}@{}=\"",
                if at == 0 { "" } else { " and " },
                fold(key.as_str().into())
            );
            parts.push(Expr::text(std::mem::replace(&mut text, "\"".into())));
            parts.push(Expr::key(Some(alias), key).to(Target::Text));
        }
        parts.push(Expr::text(format!(
            "{text}]/@{}",
            fold(column.value.column.as_str().into())
        )));
        Ok(Expr::case(
            Condition::IsNotNull(column.expr),
            Expr::Concat(parts),
            Expr::Null,
        ))
    }

    /// The columns that sort a frame's rows. Where child rows must find their parent, some columns have to serve.
    fn sort_keys(&self, frame: &Frame<'a>, nests: bool) -> Vec<Expr<'a>> {
        if !matches!(frame.node.rows, Rows::Table { .. }) {
            return Vec::new();
        }
        let mut keys = self.view.keys(frame.node);
        if keys.is_empty() && nests {
            keys = self
                .view
                .sortable_columns(frame.node, |value| self.sql_type(value));
        }
        keys.into_iter()
            .map(|key| Expr::key(frame.alias(), key))
            .collect()
    }
}

/// A child with the rows that it adds to its parent's.
type Member<'a> = (Rc<Frame<'a>>, RowSet<'a>);
/// An output column: its name, if it is not the element's own text, its directive and its value.
type Cell<'a> = (Option<&'a Name>, Option<Directive>, Expr<'a>);

#[derive(Default)]
struct Members<'a> {
    inline: Vec<Member<'a>>,
    lists: Vec<Member<'a>>,
    children: Vec<Member<'a>>,
}
