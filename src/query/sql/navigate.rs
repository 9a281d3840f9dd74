//! Steps through a view, gathering the tables and conditions that lead to each node.

use std::ops::Range;
use std::rc::Rc;

use super::Planner;
use super::conversions::Column;
use super::tree::{Alias, Condition, Expr, RowSet, Spelt, Table};
use crate::database::Relation;
use crate::diagnostics::nearest;
use crate::input::limits;
use crate::input::xml::Name;
use crate::query::xpath::{Axis, Comparison, QName, Refused, Step};
use crate::types::SqlType;
use crate::view::{Depth, Dialect, Join, Kind, Node, Rows, Value};

/// Unless it is bound, this prefix stands for whichever namespace the schema gives a node. Probes use it, so that they
/// can be pasted into `xdr2xsd sql` as they are.
pub const SCHEMA_PREFIX: &str = "tns";
/// No XML document can hold this.
const ANY_NAMESPACE: &str = "\0";

fn matches(name: &Name, node: &Node) -> bool {
    let any = name.namespace == ANY_NAMESPACE && !node.name.namespace.is_empty();
    name.local == node.name.local && (any || name.namespace == node.name.namespace)
}

/// A node as one path reached it.
pub struct Frame<'a> {
    pub node: &'a Node,
    pub parent: Option<Rc<Frame<'a>>>,
    /// The row that the node's columns are read from.
    pub row: Option<(Alias, &'a Relation)>,
    level: usize,
    /// It is past `sql:max-depth`, so it never exists.
    pub cut: bool,
}

impl<'a> Frame<'a> {
    /// This frame, its parent, and so on up.
    pub fn ancestry(&self) -> impl Iterator<Item = &Frame<'a>> {
        std::iter::successors(Some(self), |frame| frame.parent.as_deref())
    }

    pub fn alias(&self) -> Option<Alias> {
        self.row.map(|(alias, _)| alias)
    }
}

/// Where the aliases of newly joined tables come from.
#[derive(Clone, Copy)]
pub enum Numbering {
    /// The statement's own FROM clause, which has this many tables so far.
    Main(usize),
    Predicate,
    Lookup,
}

impl<'a> Planner<'a> {
    /// The node that a child or attribute step names, below `parent` or at the top.
    pub(super) fn find(
        &self,
        parent: Option<&Frame<'a>>,
        step: &Step,
    ) -> Result<&'a Node, Refused> {
        let refuse = |message: String, help: String| Refused::new(&step.range, message, help);
        let kind = if step.axis == Axis::Attribute {
            Kind::Attribute
        } else {
            Kind::Element
        };
        let name = step
            .name
            .map(|name| self.expand(name, &step.range))
            .transpose()?
            .unwrap_or_default();
        let siblings = parent.map_or(&self.view.entries[..], |parent| {
            self.view.children(parent.node)
        });
        let mut matching = siblings
            .iter()
            .filter(|node| node.kind == kind && matches(&name, node));
        let wanted = || {
            format!(
                "{}{}",
                if kind == Kind::Attribute { "@" } else { "" },
                name.local
            )
        };
        match (matching.next(), matching.next()) {
            (Some(node), None) => return Ok(node),
            (Some(_), Some(_)) => {
                let message = format!(
                    "{} is mapped twice here, and xdr2xsd cannot tell which is meant",
                    wanted()
                );
                return Err(refuse(
                    message,
                    "give the two elements different names".into(),
                ));
            }
            (None, _) => {}
        }
        let message = match parent {
            Some(parent) => format!("{} maps no {}", parent.node, wanted()),
            None => format!("the schema has no top-level element {}", wanted()),
        };
        let near = nearest(
            &name.local,
            siblings.iter().map(|node| node.name.local.as_str()),
        );
        let help = match siblings
            .iter()
            .find(|node| Some(node.name.local.as_str()) == near)
        {
            Some(node)
                if node.name.namespace != name.namespace && node.name.namespace.is_empty() =>
            {
                "leave out the prefix".into()
            }
            Some(node) if node.name.namespace != name.namespace => {
                format!(
                    "{node} is in the namespace {}: bind a prefix to it, or write {SCHEMA_PREFIX}:",
                    node.name.namespace
                )
            }
            Some(node) => format!("did you mean {node}?"),
            None => {
                "a query can name only what the schema declares and maps; names are case-sensitive"
                    .into()
            }
        };
        Err(refuse(message, help))
    }

    fn expand(&self, name: QName, range: &Range<usize>) -> Result<Name, Refused> {
        let Some(prefix) = name.prefix else {
            return Ok(Name::new("", name.local));
        };
        let unbound = || {
            let help = format!(
                "bind it with --namespace {prefix}=URI, or with xmlns:{prefix} in a template"
            );
            Refused::new(range, format!("the prefix {prefix} is not bound"), help)
        };
        let bound = self.query.namespaces.get(prefix).map(String::as_str);
        Ok(Name::new(
            bound
                .or((prefix == SCHEMA_PREFIX).then_some(ANY_NAMESPACE))
                .ok_or_else(unbound)?,
            name.local,
        ))
    }

    /// Where a parent or self step leads.
    pub(super) fn stay_or_rise(
        &self,
        from: Option<&Rc<Frame<'a>>>,
        step: &Step,
    ) -> Result<Rc<Frame<'a>>, Refused> {
        let target = if step.axis == Axis::Parent {
            from.and_then(|from| from.parent.as_ref())
        } else {
            from
        };
        let Some(target) = target else {
            let help =
                "a query sees nothing above its first step; start it at the enclosing element";
            return Err(Refused::new(
                &step.range,
                "this step leads above the top-level element",
                help,
            ));
        };
        match step
            .name
            .map(|name| self.expand(name, &step.range))
            .transpose()?
        {
            Some(name) if !matches(&name, target.node) => {
                let message = format!("this step leads to {}, not to {}", target.node, name.local);
                Err(Refused::new(
                    &step.range,
                    message,
                    format!("write {}, or node()", target.node.name.local),
                ))
            }
            _ => Ok(Rc::clone(target)),
        }
    }

    /// Goes down to a node. The rows are what it adds to its parent's: tables, its limit, and that its column is not NULL.
    pub(super) fn enter(
        &mut self,
        parent: Option<&Rc<Frame<'a>>>,
        node: &'a Node,
        numbering: Numbering,
        range: &Range<usize>,
    ) -> Result<(Rc<Frame<'a>>, RowSet<'a>), Refused> {
        self.touched.push(node);
        let level = parent.map_or(1, |parent| parent.level + 1);
        if let Some(fault) = &node.fault {
            return Err(Refused::new(range, &fault.message, &fault.help));
        } else if level > limits::STATEMENT_LEVELS {
            let message = format!(
                "the result would be more than {} levels deep, which SQLXML refuses",
                limits::STATEMENT_LEVELS
            );
            return Err(Refused::new(
                range,
                message,
                "start the query further down, or lower sql:max-depth",
            ));
        } else if self.touched.len() > limits::QUERY_VISITS {
            return Err(Refused::new(
                range,
                format!("the query visits more than {} nodes", limits::QUERY_VISITS),
                "simplify it",
            ));
        }
        let mut frame = Frame {
            node,
            parent: parent.cloned(),
            row: parent.and_then(|parent| parent.row),
            level,
            cut: false,
        };
        frame.cut = self.is_past_depth(&frame, range)?;

        let mut rows = RowSet::default();
        if let Rows::Table { relation, joins } = &node.rows {
            let hops = joins.iter().map(|join| (&join.child, Some(join)));
            for (relation, join) in hops.chain(joins.is_empty().then_some((relation, None))) {
                let alias = match numbering {
                    Numbering::Main(before) => Alias::Main(before + rows.tables.len() + 1),
                    Numbering::Lookup => Alias::Sub(rows.tables.len() + 1),
                    Numbering::Predicate => {
                        self.subquery_tables += 1;
                        Alias::Sub(self.subquery_tables)
                    }
                };
                let mut pairs: Vec<_> = join.into_iter().flat_map(Join::pairs).collect();
                if self.normal.is_some() {
                    pairs.sort();
                }
                let on = pairs.into_iter().map(|(from, to)| {
                    Condition::Compare(
                        Expr::column(Some(alias), to),
                        Comparison::Equal,
                        Expr::column(frame.alias(), from),
                    )
                });
                rows.tables.push(Table {
                    relation: Spelt(relation),
                    alias,
                    on: on.collect(),
                });
                frame.row = Some((alias, relation));
            }
        }
        if let Some(limit) = &node.limit {
            let column = Expr::column(frame.alias(), &limit.column);
            // Outside a table of its own, the limit may end up under NOT, where it must not be NULL.
            if limit.value.is_some() && rows.tables.is_empty() {
                rows.require(Condition::IsNotNull(column.clone()));
            }
            rows.require(match &limit.value {
                Some(value) => {
                    Condition::Compare(column, Comparison::Equal, Expr::text(value.as_str()))
                }
                None => Condition::IsNull(column),
            });
        }
        if let Some(value) = &node.value {
            rows.require(Condition::IsNotNull(Expr::column(
                frame.alias(),
                &value.column,
            )));
        }
        rows.require(Condition::Constant(!frame.cut));
        Ok((Rc::new(frame), rows))
    }

    fn is_past_depth(&self, frame: &Frame<'a>, range: &Range<usize>) -> Result<bool, Refused> {
        let (cause, help) = match (
            self.view.depth(frame.ancestry().map(|frame| frame.node)),
            self.view.dialect,
        ) {
            (Depth::Within, _) => return Ok(false),
            (Depth::Past, _) => return Ok(true),
            (Depth::Unbounded, Dialect::Xdr) => (
                "XDR cannot query a recursive element",
                "convert the schema: XSD unrolls it to sql:max-depth",
            ),
            (Depth::Unbounded, Dialect::Xsd) => (
                "it has no sql:max-depth",
                "give it sql:max-depth, from 1 to 50",
            ),
        };
        Err(Refused::new(
            range,
            format!("{} contains itself, and {cause}", frame.node),
            help,
        ))
    }

    /// The column that a frame's node maps, if it maps one.
    pub(super) fn column(&self, frame: &Frame<'a>) -> Option<Column<'a>> {
        let value = frame.node.value.as_ref()?;
        let (expr, sql_type) = (
            Expr::column(frame.alias(), &value.column),
            self.sql_type(value),
        );
        Some(Column {
            value,
            expr,
            sql_type,
            normal: self.normal.is_some(),
        })
    }

    pub(super) fn sql_type(&self, value: &Value) -> Option<SqlType> {
        value.sql_type.clone().or_else(|| self.normal?(value))
    }
}
