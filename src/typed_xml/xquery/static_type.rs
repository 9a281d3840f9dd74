//! What an expression may give, as far as the schema tells: which kinds of item, and how many.

use rustc_hash::FxHashSet;

use super::ast::NodeKind;
use super::content::Count;
use super::names::Names;
use crate::input::xml::Name;
use crate::schema::xsd::model::Type;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ItemType {
    Atom(Type),
    Node(NodeType),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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
}

#[derive(Clone, Debug)]
pub struct StaticType {
    /// The alternatives, each once.
    pub items: Vec<ItemType>,
    pub count: Count,
}

impl StaticType {
    pub fn new(items: impl IntoIterator<Item = ItemType>, count: Count) -> Self {
        let mut seen = FxHashSet::default();
        let items: Vec<_> = items
            .into_iter()
            .filter(|item| count.max > 0 && seen.insert(item.clone()))
            .collect();
        Self {
            count: if items.is_empty() { Count::NONE } else { count },
            items,
        }
    }

    pub fn atom(of: Type, count: Count) -> Self {
        Self::new([ItemType::Atom(of)], count)
    }

    /// One part after another.
    pub fn sequence(parts: Vec<Self>) -> Self {
        Self::combine(parts, Count::plus)
    }

    /// Any one of the parts.
    pub fn choice(parts: Vec<Self>) -> Self {
        Self::combine(parts, Count::either)
    }

    fn combine(parts: Vec<Self>, counts: fn(Count, Count) -> Count) -> Self {
        let count = parts
            .iter()
            .map(|part| part.count)
            .reduce(counts)
            .unwrap_or(Count::NONE);
        Self::new(parts.into_iter().flat_map(|part| part.items), count)
    }

    pub fn times(self, count: Count) -> Self {
        Self::new(self.items, self.count.times(count))
    }

    pub fn atoms(&self) -> impl Iterator<Item = Type> {
        self.items.iter().filter_map(|item| {
            if let ItemType::Atom(of) = item {
                Some(*of)
            } else {
                None
            }
        })
    }

    pub fn nodes(&self) -> impl Iterator<Item = &NodeType> {
        self.items.iter().filter_map(|item| {
            if let ItemType::Node(node) = item {
                Some(node)
            } else {
                None
            }
        })
    }

    /// The type in XQuery's notation, such as `xs:short?` or `(element(a) | text())*`.
    pub fn describe(&self, names: &Names) -> String {
        let mut seen = FxHashSet::default();
        let items: Vec<_> = self
            .items
            .iter()
            .map(|item| item.describe(names))
            .filter(|text| seen.insert(text.clone()))
            .collect();
        let indicator = match (self.count.min > 0, self.count.is_many()) {
            (true, false) => "",
            (false, false) => "?",
            (true, true) => "+",
            (false, true) => "*",
        };
        match items.as_slice() {
            [] => "empty()".into(),
            [only] => format!("{only}{indicator}"),
            _ => format!("({}){indicator}", items.join(" | ")),
        }
    }
}

impl ItemType {
    fn describe(&self, names: &Names) -> String {
        let node = match self {
            Self::Atom(of) => return names.of_atom(*of),
            Self::Node(node) => node,
        };
        let name = node
            .name
            .as_ref()
            .map(|name| names.name(name))
            .unwrap_or_default();
        // A type with no name of its own that derives from nothing in particular is not worth a
        // word.
        let is_telling = |of: &Type| {
            let is_named =
                |of| matches!(of, Type::Defined(id) if names.schema.types[id.0].name.is_some());
            names.schema.ancestry(*of).any(is_named) || !names.schema.builtin(*of).is_untyped()
        };
        let nil = if node.nillable { "?" } else { "" };
        let of = node
            .of
            .filter(is_telling)
            .map(|of| format!(", {}{nil}", names.of_type(of)))
            .unwrap_or_default();
        format!("{}({name}{of})", node.kind.word())
    }
}
