//! The ways in which two views can differ, as data. `judge` says how much each matters, and puts it
//! in words.

use crate::database::{Ident, Relation};
use crate::input::xml::Name;
use crate::types::{SqlType, Typing};
use crate::view::Join;

/// What the old schema says, and what the new one says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Change<T> {
    pub old: T,
    pub new: T,
}

impl<T> Change<T> {
    pub fn new(old: T, new: T) -> Self {
        Self { old, new }
    }

    pub fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Change<U> {
        Change::new(convert(self.old), convert(self.new))
    }

    pub fn differs(&self) -> bool
    where
        T: PartialEq,
    {
        self.old != self.new
    }
}

/// A difference at one pair of nodes.
#[derive(Clone, Debug)]
pub struct Sighting<'a> {
    /// The position of the pair.
    pub pair: usize,
    pub difference: Difference<'a>,
    /// For the end of a recursion, the pairs from an entry point down to the level at which the
    /// views part.
    pub path: Vec<usize>,
}

/// How a node differs. It does not say which node, so one edit that reaches many gives equal
/// values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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
    NoLongerConstant {
        /// Whether a predicate can now find it missing.
        may_be_missing: bool,
    },
    Source(Change<Source<'a>>),
    /// One relationship, perhaps of a chain.
    Join(Change<&'a Join>),
    /// More than one relationship of a chain, or their number.
    JoinChain(Change<&'a [Join]>),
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
        with: Operands,
        /// Whether it was untyped, and every comparison on it is still answered.
        is_retyping: bool,
        retyping: Retyping<'a>,
    },
    /// It has another type, which SQLXML converts alike.
    TypeName(Change<Option<&'a str>>),
    /// A predicate converts its column, which it used to compare as it is.
    IndexUnused(Operands),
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gained {
    Entry,
    InOutput,
    InPredicates,
    /// A sibling has its name, so that no query can name either.
    Namesake,
    /// Its parent was a single column, and so had a value.
    ChildOfColumn,
    /// It counts for whether its hidden parent exists.
    CountsForParent,
}

/// Which rows a node stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source<'a> {
    Constant,
    ParentRow,
    Table(&'a Relation),
}

/// The change of type behind another conversion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Retyping<'a> {
    /// The types as the schemas name them.
    Xml(Change<Option<&'a str>>),
    Sql(Change<Option<&'a SqlType>>),
    None,
}

/// What a predicate may compare a node with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Operands {
    pub string: bool,
    pub number: bool,
    pub node: bool,
}

impl Operands {
    pub fn any(self) -> bool {
        self.string || self.number || self.node
    }
}
