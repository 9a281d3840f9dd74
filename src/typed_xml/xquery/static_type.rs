//! What an expression may give, as far as the schema shows: which kinds of item, and how many.

use itertools::Itertools;

use super::ast::{NODE_KINDS, NodeKind};
use super::names::Names;
use crate::input::xml::Name;
use crate::schema::xsd::model::Type;

/// How many there may be of something. `u64::MAX` is unbounded.
#[derive(Clone, Copy)]
pub struct Count {
    pub min: u64,
    pub max: u64,
}

impl Count {
    pub const NONE: Self = Self::new(0, 0);
    pub const ONE: Self = Self::new(1, 1);
    pub const OPTIONAL: Self = Self::new(0, 1);
    pub const ANY: Self = Self::new(0, u64::MAX);
    pub const SOME: Self = Self::new(1, u64::MAX);

    pub const fn new(min: u64, max: u64) -> Self {
        Self { min, max }
    }

    pub fn plus(self, other: Self) -> Self {
        let min = self.min.saturating_add(other.min);
        Self::new(min, self.max.saturating_add(other.max))
    }

    pub fn times(self, other: Self) -> Self {
        let min = self.min.saturating_mul(other.min);
        Self::new(min, self.max.saturating_mul(other.max))
    }

    pub fn either(self, other: Self) -> Self {
        Self::new(self.min.min(other.min), self.max.max(other.max))
    }

    pub fn is_many(self) -> bool {
        self.max > 1
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum ItemType {
    Atom(Type),
    Node(NodeType),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct NodeType {
    pub kind: NodeKind,
    /// `None` is any name.
    pub name: Option<Name>,
    /// `None` where no schema describes the node.
    pub of: Option<Type>,
    pub nillable: bool,
}

impl NodeType {
    pub fn untyped(kind: NodeKind) -> Self {
        Self {
            kind,
            name: None,
            of: None,
            nillable: false,
        }
    }

    pub fn describe(&self, names: &Names) -> String {
        let (word, _) = NODE_KINDS[self.kind as usize];
        let name = self.name.as_ref().map(|name| names.name(name));
        let name = name.unwrap_or_default();
        // An anonymous type that derives from nothing in particular is left out.
        let is_informative = |of: &Type| {
            let is_declared = matches!(names.nearest_named(*of), Type::Defined(_));
            is_declared || !names.schema.builtin(*of).is_untyped()
        };
        let nil = if self.nillable { "?" } else { "" };
        match self.of.filter(is_informative) {
            Some(of) => format!("{word}({name}, {}{nil})", names.of_type(of)),
            None => format!("{word}({name})"),
        }
    }
}

#[derive(Clone)]
pub struct StaticType {
    /// The alternatives, each once.
    pub items: Vec<ItemType>,
    pub count: Count,
}

impl StaticType {
    pub fn new(mut items: Vec<ItemType>, mut count: Count) -> Self {
        if count.max == 0 || items.is_empty() {
            items.clear();
            count = Count::NONE;
        }
        let items = items.into_iter().unique().collect();
        Self { items, count }
    }

    pub fn atom(of: Type, count: Count) -> Self {
        Self::new(vec![ItemType::Atom(of)], count)
    }

    pub fn node(node: NodeType, count: Count) -> Self {
        Self::new(vec![ItemType::Node(node)], count)
    }

    /// One part after another with [`Count::plus`], or any one of them with [`Count::either`].
    pub fn combine(parts: Vec<Self>, counts: fn(Count, Count) -> Count) -> Self {
        let count = parts.iter().map(|part| part.count).reduce(counts);
        let items = parts.into_iter().flat_map(|part| part.items).collect();
        Self::new(items, count.unwrap_or(Count::NONE))
    }

    pub fn times(self, count: Count) -> Self {
        Self::new(self.items, self.count.times(count))
    }

    pub fn atoms(&self) -> impl Iterator<Item = Type> {
        self.items.iter().filter_map(|item| match item {
            ItemType::Atom(of) => Some(*of),
            ItemType::Node(_) => None,
        })
    }

    pub fn nodes(&self) -> impl Iterator<Item = &NodeType> {
        self.items.iter().filter_map(|item| match item {
            ItemType::Atom(_) => None,
            ItemType::Node(node) => Some(node),
        })
    }

    /// The type in XQuery's notation, such as `xs:short?` or `(element(a) | text())*`.
    pub fn describe(&self, names: &Names) -> String {
        let items = self.items.iter().map(|item| match item {
            ItemType::Atom(of) => names.of_atom(*of),
            ItemType::Node(node) => node.describe(names),
        });
        let indicator = match (self.count.min > 0, self.count.is_many()) {
            (true, false) => "",
            (false, false) => "?",
            (true, true) => "+",
            (false, true) => "*",
        };
        match items.unique().collect_vec().as_slice() {
            [] => "empty()".into(),
            [only] => format!("{only}{indicator}"),
            several => format!("({}){indicator}", several.join(" | ")),
        }
    }
}
