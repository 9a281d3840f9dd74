//! The ways in which two views can differ, as data. `judge` says how much each matters, and puts it
//! in words.

use super::pairs::{Change, Pair, Pairs};
use crate::database::{Ident, Relation};
use crate::input::xml::Name;
use crate::query::conversions::Coercion;
use crate::types::{SqlType, Typing};
use crate::view::Join;

/// A difference at one pair of nodes, as the judge of queries or that of writes sees it.
pub struct Sighting<'a, D = Difference<'a>> {
    pub pair: &'a Pair<'a>,
    pub difference: D,
    /// For the end of a recursion, the pairs from an entry point down to the level at which the
    /// views part.
    pub path: Vec<&'a Pair<'a>>,
}

impl<'a, D> Sighting<'a, D> {
    pub fn new(pair: &'a Pair<'a>, difference: D) -> Self {
        Self {
            pair,
            difference,
            path: Vec::new(),
        }
    }

    /// Shows each pair to a judge, which adds the differences that it finds there.
    pub fn all(pairs: &'a Pairs<'a>, mut judge: impl FnMut(&Pair<'a>, &mut Vec<D>)) -> Vec<Self> {
        let mut sightings = Vec::new();
        let mut found = Vec::new();
        for pair in &pairs.all {
            judge(pair, &mut found);
            sightings.extend(found.drain(..).map(|it| Self::new(pair, it)));
        }
        sightings
    }
}

/// How a node differs. It does not say which node, so one edit that reaches many gives equal
/// values.
#[derive(PartialEq, Eq, Hash)]
pub enum Difference<'a> {
    /// The SQL is written differently, with the same result.
    Spelling,
    Namespace(Change<&'a str>),
    Lost(Lost<'a>),
    Gained(Gained),
    /// It has `sql:hide` now.
    Hidden,
    /// It had `sql:hide`.
    Unhidden,
    /// Inside a hidden element it has gained or lost `sql:hide`, and so counts or not for whether
    /// its parent exists.
    CountsForParent(bool),
    /// It is hidden now, and no longer makes queries for its parent fail.
    FaultHidden,
    /// Queries that reach it are refused, by the rule with this id.
    Fault(&'static str),
    FaultFixed,
    /// A wrapper on its parent's row has become constant.
    MadeConstant,
    /// A constant element has become a wrapper on its parent's row.
    NoLongerConstant,
    /// The same, and a predicate can now find it missing.
    MayBeMissing,
    Source(Change<Source<'a>>),
    /// The one relationship of a chain that has changed, or else the whole chain.
    Joins(Change<&'a [Join]>),
    /// The column of `sql:limit-field`, and its value.
    Limit(Change<Option<(&'a Ident, Option<&'a str>)>>),
    Keys(Change<Vec<Ident>>),
    Overflow(Change<Option<&'a Ident>>),
    ChildOrder {
        /// The child elements that appear elsewhere, in their new order.
        moved: Vec<&'a Name>,
        /// One that came before the first of them, and now comes after it.
        overtaken: &'a Name,
    },
    Column(Change<Option<&'a Ident>>),
    /// Whether it is now wrapped in CDATA.
    Cdata(bool),
    /// Whether it is now output as a URL.
    Url(bool),
    /// The same row and column have another URL. Each side is the URL without the keys' values.
    UrlSpelling(Change<String>),
    /// Its value is converted differently for output.
    Output {
        typing: Change<Typing>,
        prefix: Change<&'a str>,
        retyping: Retyping<'a>,
    },
    /// Its value is output alike, but converted differently in a predicate.
    Comparison {
        /// The ways of reading it that are affected. Never empty.
        with: Vec<Coercion>,
        /// Whether it was untyped, and every comparison on it is still answered.
        is_retyping: bool,
        retyping: Retyping<'a>,
    },
    /// It has another type, which SQLXML converts alike.
    TypeName(Change<Option<&'a str>>),
    /// A predicate converts its column, which it used to compare as it is.
    IndexUnused(Vec<Coercion>),
    /// The two agree only if a `sql:datatype` is true that nothing but the new schema states.
    RestsOnDatatype {
        datatype: &'a str,
        /// If not, only predicates are at stake.
        in_output: bool,
    },
    MaxDepth {
        depth: Change<Option<u8>>,
        /// Whether the old view refuses every query that could show it.
        was_refused: bool,
    },
    /// `sql:max-depth` counts the levels of one type, and the types are shared differently.
    RecursiveType {
        was_refused: bool,
    },
    /// XDR refuses a recursion, which the new view unrolls.
    RecursionAnswered,
}

/// What becomes of queries when only the old view has a node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Lost<'a> {
    Entry,
    /// An entry point that mapped a table which the catalog lacks.
    EntryWithoutTable(&'a Relation),
    FromOutput,
    FromPredicates,
    /// It made queries for its parent fail.
    Fault,
}

/// What becomes of queries when only the new view has a node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Gained {
    Entry,
    InOutput,
    InPredicates,
    /// A sibling has its name, so that no query can name either.
    Duplicate,
    /// Its parent was a single column, and so had a value.
    ChildOfColumn,
    /// It counts for whether its hidden parent exists.
    CountsForParent,
}

/// Which rows a node stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source<'a> {
    Constant,
    ParentRow,
    Table(&'a Relation),
}

/// The change of type behind another conversion.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Retyping<'a> {
    /// The types as the schemas name them.
    Xml(Change<Option<&'a str>>),
    Sql(Change<Option<&'a SqlType>>),
    None,
}
