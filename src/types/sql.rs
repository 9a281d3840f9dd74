//! SQL Server's built-in types.

use std::fmt;

use smol_str::SmolStr;

use super::XdrType as Xdr;

table! {
    /// A SQL Server type without its size. Each row has its name and its XDR type under the natural
    /// mapping.
    SqlBase: (&'static str, Option<Xdr>) {
        BigInt => ("bigint", Some(Xdr::I8)),
        Binary => ("binary", Some(Xdr::Base64)),
        Bit => ("bit", Some(Xdr::Boolean)),
        Char => ("char", Some(Xdr::Char)),
        DateTime => ("datetime", Some(Xdr::DateTime)),
        Decimal => ("decimal", Some(Xdr::R8)),
        Float => ("float", Some(Xdr::R8)),
        Image => ("image", Some(Xdr::Base64)),
        Int => ("int", Some(Xdr::Int)),
        Money => ("money", Some(Xdr::R8)),
        NChar => ("nchar", Some(Xdr::String)),
        NText => ("ntext", Some(Xdr::String)),
        NVarChar => ("nvarchar", Some(Xdr::String)),
        Numeric => ("numeric", Some(Xdr::R8)),
        Real => ("real", Some(Xdr::R4)),
        SmallDateTime => ("smalldatetime", Some(Xdr::DateTime)),
        SmallInt => ("smallint", Some(Xdr::I2)),
        SmallMoney => ("smallmoney", Some(Xdr::Fixed)),
        SysName => ("sysname", Some(Xdr::String)),
        Text => ("text", Some(Xdr::String)),
        Timestamp => ("timestamp", Some(Xdr::Ui8)),
        TinyInt => ("tinyint", Some(Xdr::Ui1)),
        VarBinary => ("varbinary", Some(Xdr::Base64)),
        VarChar => ("varchar", Some(Xdr::String)),
        UniqueIdentifier => ("uniqueidentifier", Some(Xdr::Uuid)),
        // Microsoft's table ends here. These get the nearest type that leaves output unchanged.
        Date => ("date", Some(Xdr::Date)),
        Time => ("time", Some(Xdr::Time)),
        DateTime2 => ("datetime2", Some(Xdr::DateTime)),
        DateTimeOffset => ("datetimeoffset", Some(Xdr::DateTimeTz)),
        SqlVariant => ("sql_variant", Some(Xdr::String)),
        Xml => ("xml", Some(Xdr::String)),
        HierarchyId => ("hierarchyid", None),
        Geography => ("geography", None),
        Geometry => ("geometry", None),
    }
}

impl SqlBase {
    pub fn parse(name: &str) -> Option<Self> {
        let is_named = |known: &Self| known.name().eq_ignore_ascii_case(name);
        Self::ALL.iter().copied().find(is_named)
    }

    pub const fn natural(self) -> Option<Xdr> {
        self.row().1
    }

    /// Character data that can be compared as it is, which `text` and `ntext` cannot.
    pub fn is_character(self) -> bool {
        matches!(
            self,
            Self::Char | Self::VarChar | Self::NChar | Self::NVarChar | Self::SysName
        )
    }

    /// What replaces a deprecated type.
    pub fn successor(self) -> Option<&'static str> {
        match self {
            Self::Text => Some("varchar(max)"),
            Self::NText => Some("nvarchar(max)"),
            Self::Image => Some("varbinary(max)"),
            _ => None,
        }
    }

    pub fn is_integer(self) -> bool {
        matches!(
            self,
            Self::TinyInt | Self::SmallInt | Self::Int | Self::BigInt
        )
    }

    /// The types that most operators, and ORDER BY, refuse.
    pub fn is_large_object(self) -> bool {
        matches!(
            self,
            Self::Text | Self::NText | Self::Image | Self::Xml | Self::Geography | Self::Geometry
        )
    }
}

/// A SQL Server type with its length, or its precision and scale.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SqlType {
    pub base: SqlBase,
    /// What appears in the parentheses, in lower case and without blanks: `40`, `max`, `19,4`, or
    /// nothing.
    pub size: SmolStr,
}

impl SqlType {
    pub fn new(base: SqlBase, size: impl Into<SmolStr>) -> Self {
        let size = size.into();
        Self { base, size }
    }

    /// Reads a built-in type such as `decimal(19, 4)`.
    pub fn parse(text: &str) -> Option<Self> {
        let Some((name, rest)) = text.split_once('(') else {
            return Some(Self::new(SqlBase::parse(text.trim())?, ""));
        };
        let size = rest.trim_end().strip_suffix(')')?;
        let size = size.replace(char::is_whitespace, "").to_ascii_lowercase();
        let is_numeric = size.splitn(2, ',').all(|part| part.parse::<u16>().is_ok());
        let base = SqlBase::parse(name.trim())?;
        (is_numeric || size == "max").then(|| Self::new(base, size))
    }
}

impl fmt::Display for SqlType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.size.as_str() {
            "" => f.write_str(self.base.name()),
            size => write!(f, "{}({size})", self.base.name()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_and_checked() {
        let read = |text| SqlType::parse(text).unwrap().to_string();
        assert_eq!(read(" Decimal (19, 4) "), "decimal(19,4)");
        assert_eq!(read("varchar(MAX)"), "varchar(max)");
        for text in ["", "label", "int(", "char(x)", "decimal(1,2,3)"] {
            assert_eq!(SqlType::parse(text), None);
        }
    }
}
