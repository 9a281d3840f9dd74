//! The values of `dt:type`.

use super::{SqlBase as Sql, Typing, XsdType as Xsd};

table! {
    /// An XDR data type. Each row has its name, its conversions, the XSD type that the converter
    /// writes for it, and the SQL type that `--types infer` assumes.
    XdrType: (&'static str, Typing, Xsd, Option<Sql>) {
        String => ("string", Typing::Text, Xsd::String, Some(Sql::NVarChar)),
        Char => ("char", Typing::Text, Xsd::String, Some(Sql::Char)),
        Uuid => ("uuid", Typing::Text, Xsd::String, Some(Sql::UniqueIdentifier)),
        Uri => ("uri", Typing::Text, Xsd::AnyUri, None),
        Enumeration => ("enumeration", Typing::Text, Xsd::String, None),
        Notation => ("notation", Typing::Text, Xsd::String, None),
        Entity => ("entity", Typing::Text, Xsd::Entity, None),
        Entities => ("entities", Typing::Text, Xsd::Entities, None),
        Id => ("id", Typing::Token, Xsd::Id, None),
        IdRef => ("idref", Typing::Token, Xsd::IdRef, None),
        IdRefs => ("idrefs", Typing::TokenList, Xsd::IdRefs, None),
        NmToken => ("nmtoken", Typing::Token, Xsd::NmToken, None),
        NmTokens => ("nmtokens", Typing::TokenList, Xsd::NmTokens, None),
        Boolean => ("boolean", Typing::Boolean, Xsd::Boolean, Some(Sql::Bit)),
        Int => ("int", Typing::Number, Xsd::Int, Some(Sql::Int)),
        I1 => ("i1", Typing::Number, Xsd::Byte, None),
        I2 => ("i2", Typing::Number, Xsd::Short, Some(Sql::SmallInt)),
        I4 => ("i4", Typing::Number, Xsd::Int, Some(Sql::Int)),
        I8 => ("i8", Typing::Number, Xsd::Long, Some(Sql::BigInt)),
        Ui1 => ("ui1", Typing::Number, Xsd::UnsignedByte, Some(Sql::TinyInt)),
        Ui2 => ("ui2", Typing::Number, Xsd::UnsignedShort, None),
        Ui4 => ("ui4", Typing::Number, Xsd::UnsignedInt, None),
        Ui8 => ("ui8", Typing::Number, Xsd::UnsignedLong, None),
        Number => ("number", Typing::Number, Xsd::Double, Some(Sql::Float)),
        Float => ("float", Typing::Number, Xsd::Double, Some(Sql::Float)),
        R4 => ("r4", Typing::Number, Xsd::Float, Some(Sql::Real)),
        R8 => ("r8", Typing::Number, Xsd::Double, Some(Sql::Float)),
        Ieee32 => ("float.ieee.754.32", Typing::Number, Xsd::Float, Some(Sql::Real)),
        Ieee64 => ("float.ieee.754.64", Typing::Number, Xsd::Double, Some(Sql::Float)),
        // xsd:decimal would send this .NET-only type through money.
        Decimal => ("decimal", Typing::Number, Xsd::Double, None),
        // The natural mapping pairs it with smallmoney, which is too small for its 14 digits.
        Fixed => ("fixed.14.4", Typing::Money, Xsd::Decimal, Some(Sql::Money)),
        Date => ("date", Typing::Date, Xsd::Date, Some(Sql::DateTime)),
        DateTime => ("dateTime", Typing::Text, Xsd::DateTime, Some(Sql::DateTime)),
        DateTimeTz => ("dateTime.tz", Typing::Text, Xsd::DateTime, Some(Sql::DateTime)),
        Time => ("time", Typing::Time, Xsd::Time, Some(Sql::DateTime)),
        TimeTz => ("time.tz", Typing::Time, Xsd::Time, Some(Sql::DateTime)),
        Base64 => ("bin.base64", Typing::Raw, Xsd::Base64Binary, None),
        Hex => ("bin.hex", Typing::Raw, Xsd::HexBinary, None),
    }
}

impl XdrType {
    /// Finds a type in any letter case. SQLXML's pages write `bit` for `boolean`, and .NET's
    /// DataSet has `byte`.
    pub fn parse(name: &str) -> Option<Self> {
        let own = Self::ALL.iter().map(|known| (known.name(), *known));
        let mut names = own.chain([("bit", Self::Boolean), ("byte", Self::Ui1)]);
        let (_, found) = names.find(|(known, _)| known.eq_ignore_ascii_case(name))?;
        Some(found)
    }

    pub const fn typing(self) -> Typing {
        self.row().1
    }

    pub const fn xsd(self) -> Xsd {
        self.row().2
    }

    pub const fn implied_sql(self) -> Option<Sql> {
        self.row().3
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_type_converts_as_the_xsd_type_written_for_it() {
        for xdr in XdrType::ALL {
            assert_eq!(xdr.typing(), xdr.xsd().typing(), "{}", xdr.name());
        }
    }
}
