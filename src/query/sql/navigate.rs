//! Steps down through a view, gathering the tables and conditions that lead to each node.

use std::rc::Rc;

use super::planner::{Planned, Planner};
use super::tree::{Alias, Condition, Expr, JoinedTable, RowSet, Table};
use crate::database::values::CastType;
use crate::database::{Ident, Relation};
use crate::input::limits;
use crate::query::xpath::{Comparison, Refused};
use crate::types::SqlBase;
use crate::view::{Depth, Dialect, Join, Limit, Node, Rows};

/// A node as one path reached it.
pub struct Visit<'a> {
    pub node: &'a Node,
    pub parent: Option<Rc<Visit<'a>>>,
    /// The table that the node's columns are read from.
    pub table: Option<Table<'a>>,
    level: usize,
    /// It is past `sql:max-depth`, so it never exists.
    pub is_too_deep: bool,
}

impl<'a> Visit<'a> {
    /// This visit, its parent, and so on up.
    pub fn ancestry(&self) -> impl Iterator<Item = &Visit<'a>> {
        std::iter::successors(Some(self), |visit| visit.parent.as_deref())
    }

    /// A column of its row.
    pub fn column(&self, name: &Ident) -> Expr<'a> {
        Expr::column(self.table, name)
    }
}

/// A node that was gone down to.
pub struct Entered<'a> {
    pub visit: Rc<Visit<'a>>,
    /// What it adds to its parent's rows: tables, its limit, and that its column is not NULL.
    pub rows: RowSet<'a>,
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
    /// Goes down to a node.
    pub(super) fn enter(
        &mut self,
        parent: Option<&Rc<Visit<'a>>>,
        node: &'a Node,
        numbering: Numbering,
    ) -> Planned<Entered<'a>> {
        self.touched.push(node);
        self.cost += 1;
        let mut visit = Visit {
            node,
            parent: parent.cloned(),
            table: parent.and_then(|parent| parent.table),
            level: parent.map_or(1, |parent| parent.level + 1),
            is_too_deep: false,
        };
        self.check(&visit)?;
        visit.is_too_deep = match self.view.depth(visit.ancestry().map(|visit| visit.node)) {
            Depth::Within => false,
            Depth::Past => true,
            Depth::Unbounded => return Err(self.unbounded(node)),
        };

        let mut rows = RowSet::default();
        if let Rows::Table { relation, joins } = &node.rows {
            if joins.is_empty() {
                self.join(&mut visit, &mut rows, relation, None, numbering);
            }
            for join in joins {
                self.join(&mut visit, &mut rows, &join.child, Some(join), numbering);
            }
        }
        if let Some(limit) = &node.limit {
            self.limit(&visit, limit, &mut rows);
        }
        if let Some(value) = &node.value {
            rows.require(Condition::IsNotNull(visit.column(&value.column)));
        }
        rows.require(Condition::Constant(!visit.is_too_deep));
        let visit = Rc::new(visit);
        Ok(Entered { visit, rows })
    }

    fn check(&self, visit: &Visit) -> Planned<()> {
        if self.cost > self.most_cost {
            let message = "the statement is too large to generate";
            return Err(self.refuse("too-costly", message, "select an element further down"));
        }
        if let Some(fault) = &visit.node.fault {
            let mut refused = self.refuse(fault.case, &fault.message, &fault.help);
            refused.identity.names.clone_from(&fault.names);
            return Err(refused);
        }
        if visit.level > limits::STATEMENT_LEVELS {
            let most = limits::STATEMENT_LEVELS;
            let message =
                format!("the result would be more than {most} levels deep, which SQLXML refuses");
            let help = "start the query further down, or lower sql:max-depth";
            return Err(self.refuse("too-deep", &message, help));
        }
        if self.touched.len() > limits::QUERY_VISITS {
            let message = format!("the query visits more than {} nodes", limits::QUERY_VISITS);
            return Err(self.refuse("too-many-visits", &message, "simplify it"));
        }
        Ok(())
    }

    /// Adds a table to `rows`, and moves the visit to its row.
    fn join(
        &mut self,
        visit: &mut Visit<'a>,
        rows: &mut RowSet<'a>,
        relation: &'a Relation,
        join: Option<&'a Join>,
        numbering: Numbering,
    ) {
        let alias = match numbering {
            Numbering::Main(before) => Alias::Main(before + rows.tables.len() + 1),
            Numbering::Lookup => Alias::Sub(rows.tables.len() + 1),
            Numbering::Predicate => {
                self.subquery_tables += 1;
                Alias::Sub(self.subquery_tables)
            }
        };
        let table = Table { alias, relation };
        let mut pairs: Vec<_> = join.into_iter().flat_map(Join::pairs).collect();
        if self.is_normal() {
            pairs.sort();
        }
        let mut on = Vec::with_capacity(pairs.len());
        for (parent_key, child_key) in pairs {
            let child = Expr::column(Some(table), child_key);
            let parent = visit.column(parent_key);
            on.push(Condition::Compare(child, Comparison::Equal, parent));
        }
        rows.tables.push(JoinedTable { table, on });
        visit.table = Some(table);
    }

    fn limit(&self, visit: &Visit<'a>, limit: &'a Limit, rows: &mut RowSet<'a>) {
        let column = visit.column(&limit.column);
        let Some(value) = &limit.value else {
            return rows.require(Condition::IsNull(column));
        };
        // Outside a table of its own, the limit may end up under NOT, where it must not be NULL.
        if rows.tables.is_empty() {
            rows.require(Condition::IsNotNull(column.clone()));
        }
        let listed = limit.sql_type.as_ref().map(|known| known.base);
        let outputs = || self.view.outputs_of(visit.node, &limit.column).into_iter();
        let declared = || outputs().find_map(|node| self.column(node)?.base());
        // By the page on sql:limit-value, 0.2 in a real column matches only 2.0000000e-001.
        let column = match listed.or_else(declared) {
            Some(SqlBase::Real | SqlBase::Float) => column.to(CastType::Text),
            _ => column,
        };
        let value = Expr::text(value.as_str());
        rows.require(Condition::Compare(column, Comparison::Equal, value));
    }

    fn unbounded(&self, node: &Node) -> Refused {
        if self.view.dialect == Dialect::Xdr {
            let message =
                format!("{node} contains itself, and XDR cannot query a recursive element");
            let help = "convert the schema: XSD unrolls it to sql:max-depth";
            return self.refuse("xdr-recursion", &message, help).about(node);
        }
        let message = format!("{node} contains itself, and it has no sql:max-depth");
        let help = "give it sql:max-depth, from 1 to 50";
        self.refuse("no-max-depth", &message, help).about(node)
    }
}
