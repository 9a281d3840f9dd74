//! XSD's built-in types.

use super::Typing;

table! {
    /// A built-in XSD type. Each row has its name, its base, and its conversions in SQLXML.
    ///
    /// SQLXML's pages leave out some types, such as `token` and `positiveInteger`. Those convert as
    /// the nearest listed type of their family: `integer` for whole numbers, `string` for the rest.
    XsdType: (&'static str, Option<XsdType>, Typing) {
        AnyType => ("anyType", None, Typing::Markup),
        AnySimpleType => ("anySimpleType", Some(Self::AnyType), Typing::Raw),
        String => ("string", Some(Self::AnySimpleType), Typing::Text),
        NormalizedString => ("normalizedString", Some(Self::String), Typing::Text),
        Token => ("token", Some(Self::NormalizedString), Typing::Text),
        Language => ("language", Some(Self::Token), Typing::Text),
        Name => ("Name", Some(Self::Token), Typing::Text),
        NcName => ("NCName", Some(Self::Name), Typing::Text),
        Id => ("ID", Some(Self::NcName), Typing::Token),
        IdRef => ("IDREF", Some(Self::NcName), Typing::Token),
        Entity => ("ENTITY", Some(Self::NcName), Typing::Text),
        NmToken => ("NMTOKEN", Some(Self::Token), Typing::Token),
        IdRefs => ("IDREFS", Some(Self::AnySimpleType), Typing::TokenList),
        NmTokens => ("NMTOKENS", Some(Self::AnySimpleType), Typing::TokenList),
        Entities => ("ENTITIES", Some(Self::AnySimpleType), Typing::Text),
        Boolean => ("boolean", Some(Self::AnySimpleType), Typing::Boolean),
        Float => ("float", Some(Self::AnySimpleType), Typing::Number),
        Double => ("double", Some(Self::AnySimpleType), Typing::Number),
        Decimal => ("decimal", Some(Self::AnySimpleType), Typing::Money),
        Integer => ("integer", Some(Self::Decimal), Typing::Number),
        NonPositiveInteger => ("nonPositiveInteger", Some(Self::Integer), Typing::Number),
        NegativeInteger => ("negativeInteger", Some(Self::NonPositiveInteger), Typing::Number),
        Long => ("long", Some(Self::Integer), Typing::Number),
        Int => ("int", Some(Self::Long), Typing::Number),
        Short => ("short", Some(Self::Int), Typing::Number),
        Byte => ("byte", Some(Self::Short), Typing::Number),
        NonNegativeInteger => ("nonNegativeInteger", Some(Self::Integer), Typing::Number),
        PositiveInteger => ("positiveInteger", Some(Self::NonNegativeInteger), Typing::Number),
        UnsignedLong => ("unsignedLong", Some(Self::NonNegativeInteger), Typing::Number),
        UnsignedInt => ("unsignedInt", Some(Self::UnsignedLong), Typing::Number),
        UnsignedShort => ("unsignedShort", Some(Self::UnsignedInt), Typing::Number),
        UnsignedByte => ("unsignedByte", Some(Self::UnsignedShort), Typing::Number),
        Duration => ("duration", Some(Self::AnySimpleType), Typing::Text),
        DateTime => ("dateTime", Some(Self::AnySimpleType), Typing::Text),
        Date => ("date", Some(Self::AnySimpleType), Typing::Date),
        Time => ("time", Some(Self::AnySimpleType), Typing::Time),
        GYearMonth => ("gYearMonth", Some(Self::AnySimpleType), Typing::Text),
        GYear => ("gYear", Some(Self::AnySimpleType), Typing::Text),
        GMonthDay => ("gMonthDay", Some(Self::AnySimpleType), Typing::Text),
        GDay => ("gDay", Some(Self::AnySimpleType), Typing::Text),
        GMonth => ("gMonth", Some(Self::AnySimpleType), Typing::Text),
        HexBinary => ("hexBinary", Some(Self::AnySimpleType), Typing::Raw),
        Base64Binary => ("base64Binary", Some(Self::AnySimpleType), Typing::Raw),
        AnyUri => ("anyURI", Some(Self::AnySimpleType), Typing::Text),
        QName => ("QName", Some(Self::AnySimpleType), Typing::Text),
        Notation => ("NOTATION", Some(Self::AnySimpleType), Typing::Text),
    }
}

impl XsdType {
    pub fn parse(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|known| known.name() == name)
    }

    pub const fn base(self) -> Option<Self> {
        self.row().1
    }

    pub const fn typing(self) -> Typing {
        self.row().2
    }

    /// Whether this type is `ancestor` or derives from it.
    pub fn is_a(self, ancestor: Self) -> bool {
        std::iter::successors(Some(self), |known| known.base()).any(|known| known == ancestor)
    }

    /// The least and greatest value of an integer type. An open end is the end of `i128`.
    pub fn integer_range(self) -> Option<(i128, i128)> {
        Some(match self {
            Self::Integer => (i128::MIN, i128::MAX),
            Self::NonPositiveInteger => (i128::MIN, 0),
            Self::NegativeInteger => (i128::MIN, -1),
            Self::NonNegativeInteger => (0, i128::MAX),
            Self::PositiveInteger => (1, i128::MAX),
            Self::Long => (i64::MIN.into(), i64::MAX.into()),
            Self::Int => (i32::MIN.into(), i32::MAX.into()),
            Self::Short => (i16::MIN.into(), i16::MAX.into()),
            Self::Byte => (i8::MIN.into(), i8::MAX.into()),
            Self::UnsignedLong => (0, u64::MAX.into()),
            Self::UnsignedInt => (0, u32::MAX.into()),
            Self::UnsignedShort => (0, u16::MAX.into()),
            Self::UnsignedByte => (0, u8::MAX.into()),
            _ => return None,
        })
    }
}
