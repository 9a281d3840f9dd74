//! A difference shown on data: the smallest input on which the two schemas differ, and the
//! result under each.

use std::collections::BTreeMap;

use serde::Serialize;

/// What shows a difference.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Example {
    /// A query gives different XML for some rows.
    Read {
        xpath: String,
        /// By table. A table that is left out is empty.
        rows: BTreeMap<String, ExampleTable>,
        old: Returned,
        new: Returned,
    },
    /// A document is written differently.
    Write {
        input: String,
        old: Written,
        new: Written,
    },
}

/// Rows of one table. A column that is left out is NULL.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct ExampleTable {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

/// A value in a row. A date is text in ISO form.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Cell {
    Null,
    Number(serde_json::Number),
    Text(String),
}

/// What a query gives under one schema.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Returned {
    /// Empty if no row is selected.
    Xml(String),
    /// Why the query is refused, or fails on these rows.
    Error(String),
}

/// What a document does under one schema.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Written {
    Operations(Vec<ExampleOperation>),
    /// Why the document is refused.
    Error(String),
}

/// One insert, update or delete.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub struct ExampleOperation {
    /// As `xdr2xsd shred --format jsonl` prints it.
    pub json: serde_json::Value,
    /// The same for people, as T-SQL on one line.
    #[serde(skip)]
    pub sql: String,
}
