//! Which built-in types XQuery converts to which, in SQL Server.
//!
//! The table is that of "XQuery 1.0 and XPath 2.0 Functions and Operators", 17.1, less lists, QName
//! and NOTATION. Here `anyType` and `anySimpleType` stand for an untyped value.

use super::{Moment, XsdType};

/// How a value of one type gets to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeChange {
    /// By itself: the type is the same, or a wider number, or the value had no type.
    Promotes,
    /// Only by `cast as` or a constructor, which gives nothing for a value that does not fit.
    Casts,
    Neither,
}

/// How a value of the type `old` gets to the type `new`.
pub fn change(old: XsdType, new: XsdType) -> TypeChange {
    use XsdType::{Decimal, Double, Float};
    let wider = old.is_a(new)
        || matches!(
            (old.primitive(), new),
            (Decimal, Float) | (Decimal | Float, Double)
        );
    match old.casts_to(new) {
        _ if old == new => TypeChange::Promotes,
        true if old.is_untyped() || new.is_numeric() && wider => TypeChange::Promotes,
        true => TypeChange::Casts,
        false => TypeChange::Neither,
    }
}

impl XsdType {
    /// The primitive type that this one is or restricts. A list is its own.
    pub fn primitive(self) -> Self {
        self.base()
            .filter(|base| !base.is_untyped())
            .map_or(self, Self::primitive)
    }

    pub fn is_untyped(self) -> bool {
        matches!(self, Self::AnyType | Self::AnySimpleType)
    }

    pub fn is_numeric(self) -> bool {
        matches!(self.primitive(), Self::Decimal | Self::Float | Self::Double)
    }

    /// The type of the items, if this is a list.
    pub fn list_item(self) -> Option<Self> {
        match self {
            Self::IdRefs => Some(Self::IdRef),
            Self::NmTokens => Some(Self::NmToken),
            Self::Entities => Some(Self::Entity),
            _ => None,
        }
    }

    /// Whether any cast may start or end at this type.
    pub fn is_castable(self) -> bool {
        self.list_item().is_none() && !matches!(self, Self::QName | Self::Notation)
    }

    /// Whether the cast is allowed. The primitive types alone decide.
    pub fn casts_to(self, target: Self) -> bool {
        use XsdType::*;
        let is_text = |of: Self| of == String || of.is_untyped();
        let is_scalar = |of: Self| of == Boolean || of.is_numeric();
        match (self.primitive(), target.primitive()) {
            (from, to) if !from.is_castable() || !to.is_castable() => false,
            (from, to) if from == to || is_text(from) || is_text(to) => true,
            (Date, Time) => false,
            (Date | DateTime, to) => Moment::is_type(to),
            (HexBinary, Base64Binary) | (Base64Binary, HexBinary) => true,
            (from, to) => is_scalar(from) && is_scalar(to),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::TypeChange::*;
    use super::XsdType::*;
    use super::*;

    #[test]
    fn only_numbers_and_untyped_values_promote() {
        for (old, new, expected) in [
            (IdRefs, IdRefs, Promotes),
            (Short, Long, Promotes),
            (Int, Float, Promotes),
            (Float, Double, Promotes),
            (AnySimpleType, Date, Promotes),
            (Double, Float, Casts),
            (UnsignedByte, Short, Casts),
            (Token, String, Casts),
            (Int, String, Casts),
            (Int, AnySimpleType, Casts),
            (DateTime, Time, Casts),
            (Date, Time, Neither),
            (Int, Date, Neither),
            (AnySimpleType, NmTokens, Neither),
            (QName, String, Neither),
        ] {
            assert_eq!(change(old, new), expected, "{old:?} to {new:?}");
        }
    }

    #[test]
    fn promotion_is_transitive_among_typed_values() {
        let promotes = |old: &XsdType, new: &XsdType| change(*old, *new) == Promotes;
        for (a, b, c) in itertools::iproduct!(XsdType::ALL, XsdType::ALL, XsdType::ALL) {
            if !a.is_untyped() && promotes(a, b) && promotes(b, c) {
                assert!(promotes(a, c), "{a:?} to {b:?} to {c:?}");
            }
        }
    }
}
