//! The state of one translation. Its methods are spread over the files of this module by subject.

use crate::query::conversions::{Coercion, TypedColumn};
use crate::query::xpath::{Query, Refused};
use crate::types::SqlType;
use crate::view::{Node, Value, View};

pub type Planned<T> = Result<T, Refused>;

/// The SQL type of a node's column, from a source other than this view.
pub type TypeLookup<'a> = &'a dyn Fn(&Value) -> Option<SqlType>;

pub struct Planner<'a> {
    pub view: &'a View,
    pub query: &'a Query,
    /// Given only for the normal form.
    other_types: Option<TypeLookup<'a>>,
    /// How many tables the predicates have used.
    pub subquery_tables: usize,
    /// How many tables the SELECTs have joined.
    pub joined_tables: usize,
    /// The cost at which the translation is given up.
    pub most_cost: usize,
    pub touched: Vec<&'a Node>,
    pub returned: Vec<&'a Node>,
    pub compared: Vec<(&'a Node, Coercion)>,
}

impl<'a> Planner<'a> {
    pub fn new(view: &'a View, query: &'a Query, other_types: Option<TypeLookup<'a>>) -> Self {
        Self {
            view,
            query,
            other_types,
            subquery_tables: 0,
            joined_tables: 0,
            most_cost: usize::MAX,
            touched: Vec::new(),
            returned: Vec::new(),
            compared: Vec::new(),
        }
    }

    pub fn cost(&self) -> usize {
        self.touched.len() + self.joined_tables
    }

    pub fn is_normal(&self) -> bool {
        self.other_types.is_some()
    }

    /// The column that a node maps, if it maps one.
    pub fn column(&self, node: &'a Node) -> Option<TypedColumn<'a>> {
        let value = node.value.as_ref()?;
        Some(TypedColumn {
            value,
            sql_type: self.sql_type(value),
            normal: self.is_normal(),
        })
    }

    pub fn sql_type(&self, value: &Value) -> Option<SqlType> {
        value.sql_type.clone().or_else(|| self.other_types?(value))
    }
}
