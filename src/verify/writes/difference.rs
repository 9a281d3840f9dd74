//! A difference in writing, as data, and what identifies it in a baseline however it is worded.

use smol_str::SmolStr;

use crate::database::Ident;
use crate::diagnostics::Identity;
use crate::input::xml::Name;
use crate::shred::{Change, WriteConversion, Writer};
use crate::types::SqlType;
use crate::verify::compare::{Pairs, Sighting};
use crate::verify::state::States;
use crate::view::{Kind, Node, Value};

pub type Difference<'v> = Sighting<'v, Aspect<'v>>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Aspect<'v> {
    /// Queries see these too.
    Mapping(MappingChange),
    /// Only the new schema takes the element where no record is open.
    Added,
    /// A member that was declared and unmapped is no longer declared.
    Undeclared(Kind, &'v Name),
    /// Whether it only refers to rows.
    Reference,
    KeyFields,
    Conversion(Writer, Change, [WriteConversion; 2]),
    /// A new `sql:datatype` lets through values that a column of that type refused. `is_true` if
    /// the catalog agrees; if not, it does not list the column.
    DatatypeGained {
        writer: Writer,
        to: WriteConversion,
        is_true: bool,
    },
    /// A `sql:datatype` that converts nothing is changed or removed.
    Datatype,
    /// A prefix on a type that queries give none.
    Prefix,
    /// An attribute's.
    Default,
    /// A default that was a bare date is that day's midnight, in a column of unknown type.
    DefaultAtMidnight,
    /// `fixed`, or an element's default.
    UnsureDefault,
    Nillable,
    Identity,
    Guid,
    Inverse,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum MappingChange {
    Lost,
    Gained,
    Refused,
    Table,
    Relationship,
    Column,
    Limit,
    Overflow,
    Prefix,
}

impl Aspect<'_> {
    /// The one writer that it concerns. `None` for both.
    pub fn writer(self) -> Option<Writer> {
        match self {
            Self::Conversion(writer, ..) | Self::DatatypeGained { writer, .. } => Some(writer),
            Self::Undeclared(..) | Self::KeyFields => Some(Writer::Updategram),
            Self::Nillable | Self::Identity | Self::Guid => Some(Writer::Updategram),
            _ => None,
        }
    }

    pub fn concerns(self, writer: Writer) -> bool {
        self.writer().is_none_or(|only| only == writer)
    }

    /// Whether Microsoft's pages say that it changes rows that are written today.
    pub fn is_certain(self) -> bool {
        match self {
            Self::Conversion(_, change, _) => change == Change::Documented,
            Self::Added | Self::Datatype | Self::DatatypeGained { .. } => false,
            Self::Prefix | Self::DefaultAtMidnight | Self::UnsureDefault => false,
            _ => true,
        }
    }

    /// Whether it is about the values of the node's own column, and no others.
    pub fn is_of_column(self) -> bool {
        use Aspect::*;
        !matches!(
            self,
            Mapping(_) | Added | Undeclared(..) | Reference | KeyFields | Inverse
        )
    }

    /// Whether the schemas say the same, and only the pages on the two dialects do not.
    pub fn is_of_dialects(self) -> bool {
        matches!(
            self,
            Self::Conversion(_, Change::DateNeedsDatatype | Change::MoneyNeedsDatatype, _)
        )
    }

    /// What one schema says on the point, in quotes.
    pub fn setting(self, node: &Node) -> Option<String> {
        let writes = &node.writes;
        let text: SmolStr = match self {
            Self::Default | Self::DefaultAtMidnight => writes.default.clone()?,
            Self::UnsureDefault => writes.default.clone().or(writes.fixed.clone())?,
            Self::Identity => writes.identity.clone()?,
            Self::Guid => writes.guid.clone()?,
            Self::Datatype => node.value.as_ref()?.datatype.clone()?,
            Self::Conversion(..) => node.value.as_ref()?.type_name.clone()?,
            Self::Prefix if !writes.prefix.is_empty() => writes.prefix.clone(),
            Self::KeyFields if !node.keys.is_empty() => Ident::join(&node.keys, " ").into(),
            _ => return None,
        };
        Some(format!("\"{text}\""))
    }
}

impl Difference<'_> {
    pub fn identity(&self, pairs: &Pairs, states: &States) -> Identity {
        let aspect = match (self.difference, self.pair.values()) {
            (Aspect::Conversion(..), [Some(old), Some(new)]) if is_datatype_changed(old, new) => {
                Aspect::Datatype
            }
            (aspect, _) => aspect,
        };
        let case = match aspect {
            Aspect::Mapping(_) => "mapping",
            Aspect::Added => "added",
            Aspect::Undeclared(..) => "undeclared",
            Aspect::Reference => "reference",
            Aspect::KeyFields => "key-fields",
            Aspect::Conversion(..) if aspect.is_of_dialects() => "needs-datatype",
            Aspect::Conversion(..) => "conversion",
            Aspect::DatatypeGained { .. } => "datatype-gained",
            Aspect::Datatype => "datatype",
            Aspect::Prefix => "prefix",
            Aspect::Default | Aspect::DefaultAtMidnight | Aspect::UnsureDefault => "default",
            Aspect::Nillable => "nillable",
            Aspect::Identity => "identity",
            Aspect::Guid => "guid",
            Aspect::Inverse => "inverse",
        };
        let mut names = vec![pairs.label(self.pair)];
        names.extend(self.pair.present().filter_map(|node| aspect.setting(node)));
        if let Aspect::Undeclared(kind, name) = aspect {
            names.push(member(kind, name));
        }
        let state = states.of(self.pair);
        Identity { names, case, state }
    }
}

/// `Order` or `@Price`
pub fn member(kind: Kind, name: &Name) -> String {
    let mark = if kind == Kind::Attribute { "@" } else { "" };
    format!("{mark}{}", name.local)
}

/// A `sql:datatype` that the new schema adds only says what the column is.
pub fn is_datatype_changed(old: &Value, new: &Value) -> bool {
    if old.datatype.is_none() || old.datatype == new.datatype {
        return false;
    }
    let [before, after] = [old, new].map(|it| it.datatype.as_deref().and_then(SqlType::parse));
    before.is_none() || before != after
}
