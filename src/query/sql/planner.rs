//! One translation. The planner's methods are spread over the files of this module by subject.

use std::ops::Range;

use super::tree::Statement;
use crate::query::conversions::{Coercion, TypedColumn};
use crate::query::xpath::{self, Query, Refused};
use crate::types::SqlType;
use crate::view::{Node, Value, View};

pub type Planned<T> = Result<T, Refused>;

/// The SQL type of a node's column, from a source other than this view.
type TypeLookup<'a> = &'a dyn Fn(&Value) -> Option<SqlType>;

/// A translation, or a refusal, with what it read of the view.
pub struct Plan<'a> {
    pub statement: Planned<Statement<'a>>,
    /// The nodes that were visited, repeats included.
    pub touched: Vec<&'a Node>,
    /// Those of them that are in the result: the selected element and all below it.
    pub returned: Vec<&'a Node>,
    /// A measure of the work done, even for a refusal: nodes visited, and tables joined in all
    /// SELECTs.
    pub cost: usize,
    /// The nodes whose values predicates read, and as what.
    pub compared: Vec<(&'a Node, Coercion)>,
}

/// Translates a query as SQLXML is modelled to.
pub fn plan<'a>(view: &'a View, query: &'a Query) -> Plan<'a> {
    plan_within(view, query, usize::MAX)
}

/// As [`plan`], but refuses the query as soon as its cost passes `most_cost`.
pub fn plan_within<'a>(view: &'a View, query: &'a Query, most_cost: usize) -> Plan<'a> {
    Planner::run(view, query, None, most_cost)
}

/// Translates a query to a normal form, in which statements that cannot differ in result are alike:
/// attributes are sorted, and conversions that the columns' types show to be unnecessary are left
/// out.
pub fn plan_normal<'a>(view: &'a View, query: &'a Query, types: TypeLookup<'a>) -> Plan<'a> {
    Planner::run(view, query, Some(types), usize::MAX)
}

pub struct Planner<'a> {
    pub view: &'a View,
    pub query: &'a Query,
    /// Given only for the normal form.
    other_types: Option<TypeLookup<'a>>,
    /// The cost at which the translation is given up.
    pub most_cost: usize,
    /// The part of the query that is being translated. A refusal points at it.
    pub range: Range<usize>,
    /// The columns and SELECTs so far.
    pub statement: Statement<'a>,
    /// The namespaces of the output. Each has the prefix `y` and its position.
    pub namespaces: Vec<&'a str>,
    /// How many tables the predicates have used.
    pub subquery_tables: usize,
    pub cost: usize,
    pub touched: Vec<&'a Node>,
    pub returned: Vec<&'a Node>,
    pub compared: Vec<(&'a Node, Coercion)>,
}

impl<'a> Planner<'a> {
    fn run(
        view: &'a View,
        query: &'a Query,
        other_types: Option<TypeLookup<'a>>,
        most_cost: usize,
    ) -> Plan<'a> {
        let mut planner = Self {
            view,
            query,
            other_types,
            most_cost,
            range: 0..0,
            statement: Statement::default(),
            namespaces: Vec::new(),
            subquery_tables: 0,
            cost: 0,
            touched: Vec::new(),
            returned: Vec::new(),
            compared: Vec::new(),
        };
        let outcome = xpath::parse(&query.text).and_then(|path| planner.add_selects(&path));
        Plan {
            statement: outcome.map(|()| planner.statement),
            cost: planner.cost,
            touched: planner.touched,
            returned: planner.returned,
            compared: planner.compared,
        }
    }

    pub fn refuse(&self, case: &'static str, message: &str, help: &str) -> Refused {
        Refused::new(&self.range, message, help).case(case)
    }

    pub fn is_normal(&self) -> bool {
        self.other_types.is_some()
    }

    /// The column that a node maps, if it maps one.
    pub fn column(&self, node: &'a Node) -> Option<TypedColumn<'a>> {
        let value = node.value.as_ref()?;
        Some(TypedColumn {
            value,
            sql_type: value.sql_type.clone().or_else(|| self.other_types?(value)),
            normal: self.is_normal(),
        })
    }
}
