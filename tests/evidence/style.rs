//! The choices of spelling that the two dialects share. None of them changes a view.

use fastrand::Rng;

use super::database::{TABLES, holds};
use super::mapping::{Declaration, Link, Member, default_name};
use super::{one_in, pick};

pub struct Style<'a> {
    pub random: &'a mut Rng,
    /// Whether to vary what shows in the SQL: letter case, `dbo`, and the order of attributes and
    /// of joined columns.
    pub loose: bool,
}

/// ` name="value"`, or nothing without a value.
pub fn attribute(name: &str, value: Option<impl ToString>) -> String {
    value.map_or(String::new(), |value| {
        format!(" {name}=\"{}\"", value.to_string())
    })
}

impl<'a> Style<'a> {
    pub fn new(random: &'a mut Rng) -> Self {
        Self {
            loose: random.bool(),
            random,
        }
    }

    pub fn name(&mut self, name: &str) -> String {
        let name = if self.loose && one_in(self.random, 6) {
            name.to_uppercase()
        } else {
            name.into()
        };
        if name.contains(' ') || one_in(self.random, 4) {
            format!("[{name}]")
        } else {
            name
        }
    }

    pub fn names(&mut self, names: &[&str]) -> String {
        names
            .iter()
            .map(|name| self.name(name))
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub fn table(&mut self, table: usize) -> String {
        let owner = if self.loose {
            pick(self.random, &["", "", "dbo."])
        } else {
            ""
        };
        format!("{owner}{}", self.name(TABLES[table]))
    }

    /// The parent's columns and the child's.
    pub fn link(&mut self, link: Link) -> [String; 2] {
        let mut sides = [link.from.to_vec(), link.to.to_vec()];
        if self.loose && self.random.bool() {
            for columns in &mut sides {
                columns.rotate_left(1);
            }
        }
        sides.map(|columns| self.names(&columns))
    }

    /// `sql:relation`, which may be left to the default for an entry, and to the relationship for a
    /// nested node.
    pub fn relation(&mut self, declared: &Declaration, member: Option<&Member>) -> String {
        let implied = |table: usize| match member {
            Some(member) if !member.route.is_empty() => true,
            _ => declared.name == default_name(TABLES[table]),
        };
        let stated = declared
            .table
            .filter(|table| !implied(*table) || self.random.bool());
        attribute("sql:relation", stated.map(|table| self.table(table)))
    }

    /// `sql:key-fields` and `sql:overflow-field`.
    pub fn row(&mut self, declared: &Declaration) -> String {
        attribute(
            "sql:key-fields",
            (!declared.keys.is_empty()).then(|| self.names(declared.keys)),
        ) + &attribute(
            "sql:overflow-field",
            declared.overflow.map(|column| self.name(column)),
        )
    }

    pub fn limit(&mut self, member: &Member) -> String {
        let Some((column, value)) = member.limit else {
            return String::new();
        };
        attribute("sql:limit-field", Some(self.name(column))) + &attribute("sql:limit-value", value)
    }

    pub fn field(&mut self, declared: &Declaration) -> String {
        let column = declared.value.as_ref().map(|value| value.column);
        let stated =
            column.filter(|column| default_name(column) != declared.name || self.random.bool());
        attribute("sql:field", stated.map(|column| self.name(column)))
    }
}

/// `sql:datatype`, `sql:use-cdata`, XDR's `sql:url-encode`, and the prefix under the name that the
/// dialect has for it.
pub fn value(declared: &Declaration, prefix: &str) -> String {
    let Some(value) = &declared.value else {
        return String::new();
    };
    attribute(
        "sql:datatype",
        value.datatype.then(|| holds(value.column).sql_type()),
    ) + &attribute("sql:use-cdata", value.cdata.then_some(1))
        + &attribute("sql:url-encode", value.url.then_some(1))
        + &attribute(
            prefix,
            Some(value.prefix).filter(|prefix| !prefix.is_empty()),
        )
}
