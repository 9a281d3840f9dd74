//! A difference in writing, as data.

use crate::input::xml::Name;
use crate::shred::{Change, WriteConversion, Writer};
use crate::view::Kind;

pub struct Difference<'v> {
    /// The position of its pair.
    pub at: usize,
    pub aspect: Aspect<'v>,
}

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
        conversion: WriteConversion,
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
    pub fn concerns(self, writer: Writer) -> bool {
        match self {
            Self::Conversion(own, ..) | Self::DatatypeGained { writer: own, .. } => own == writer,
            Self::Undeclared(..)
            | Self::KeyFields
            | Self::Nillable
            | Self::Identity
            | Self::Guid => writer == Writer::Updategram,
            _ => true,
        }
    }

    /// Whether Microsoft's pages say that it changes rows that are written today.
    pub fn is_certain(self) -> bool {
        match self {
            Self::Conversion(_, change, _) => change == Change::Documented,
            Self::Added
            | Self::Datatype
            | Self::DatatypeGained { .. }
            | Self::Prefix
            | Self::DefaultAtMidnight
            | Self::UnsureDefault => false,
            _ => true,
        }
    }

    /// Whether it is about the values of the node's own column, and no others.
    pub fn is_of_column(self) -> bool {
        !matches!(
            self,
            Self::Mapping(_)
                | Self::Added
                | Self::Undeclared(..)
                | Self::Reference
                | Self::KeyFields
                | Self::Inverse
        )
    }

    /// Whether the schemas say the same, and only the pages on the two dialects do not.
    pub fn is_of_dialects(self) -> bool {
        matches!(
            self,
            Self::Conversion(_, Change::DateNeedsDatatype | Change::MoneyNeedsDatatype, _)
        )
    }
}
