//! What a node's XML type and `sql:datatype` do to a value on its way to the server.

use crate::types::{SqlBase, XdrType, XsdType};
use crate::view::Value;

/// The part of SQLXML that writes. A DiffGram is run as an updategram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Writer {
    BulkLoad,
    Updategram,
}

/// What is done to a value before it is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WriteConversion {
    /// The text is sent as it is, and the server converts it to the column's type.
    None,
    Date,
    Time,
    DateTime,
    /// Braces are removed.
    Guid,
    Hex,
    Base64,
    /// An amount needs no currency sign.
    Money,
    /// The element's content is copied as markup.
    Xml,
}

/// The types that a schema states for a node. What the catalog knows of the column does not reach
/// SQLXML.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Declared {
    /// `dt:type`.
    pub xdr: Option<XdrType>,
    /// The XSD type that it is or corresponds to.
    pub xsd: Option<XsdType>,
    /// `sql:datatype`.
    pub datatype: Option<SqlBase>,
}

/// How other types for a node change what is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Change {
    /// Other values are sent, by Microsoft's pages.
    Documented,
    /// Other values may be sent: the pages do not say what the conversion does.
    Undocumented,
    /// The same date type, which the pages want `sql:datatype` for only in XSD.
    DateNeedsDatatype,
    /// `fixed.14.4` makes an amount money, which in XSD only `sql:datatype` is said to do.
    MoneyNeedsDatatype,
}

impl Writer {
    pub const BOTH: [Self; 2] = [Self::BulkLoad, Self::Updategram];
}

impl WriteConversion {
    pub fn is_temporal(self) -> bool {
        matches!(self, Self::Date | Self::Time | Self::DateTime)
    }

    /// Whether the pages say what it makes of a value, and that is not the value itself.
    pub fn rewrites(self) -> bool {
        matches!(self, Self::Guid | Self::Hex | Self::Base64 | Self::Xml)
    }
}

impl Declared {
    pub fn of(value: &Value) -> Self {
        let stated = value.datatype.as_ref().and(value.sql_type.as_ref());
        let xdr_name = value
            .type_name
            .as_deref()
            .filter(|name| !name.starts_with("xsd:"));
        Self {
            xdr: xdr_name.and_then(XdrType::parse),
            xsd: value.xsd_type,
            datatype: stated.map(|stated| stated.base),
        }
    }

    pub fn in_xdr(xdr: Option<XdrType>, datatype: Option<SqlBase>) -> Self {
        Self {
            xdr,
            xsd: xdr.map(XdrType::xsd),
            datatype,
        }
    }

    pub fn in_xsd(xsd: Option<XsdType>, datatype: Option<SqlBase>) -> Self {
        Self {
            xdr: None,
            xsd,
            datatype,
        }
    }

    pub fn conversion(self, writer: Writer) -> WriteConversion {
        let in_updategram = writer == Writer::Updategram;
        let is_text = matches!(self.xsd, None | Some(XsdType::String | XsdType::AnyType));
        match (self.xsd, self.datatype) {
            (_, Some(SqlBase::Xml)) => WriteConversion::Xml,
            (Some(XsdType::HexBinary), _) => WriteConversion::Hex,
            (Some(XsdType::Base64Binary), _) => WriteConversion::Base64,
            (_, Some(SqlBase::UniqueIdentifier)) => WriteConversion::Guid,
            (Some(XsdType::Date), Some(_)) => WriteConversion::Date,
            (Some(XsdType::Time), Some(_)) => WriteConversion::Time,
            (Some(XsdType::DateTime), Some(_)) => WriteConversion::DateTime,
            _ if !in_updategram => WriteConversion::None,
            (_, Some(datatype)) if is_text && is_binary(datatype) => WriteConversion::Base64,
            (_, Some(SqlBase::Money | SqlBase::SmallMoney)) => WriteConversion::Money,
            _ if self.xdr == Some(XdrType::Fixed) => WriteConversion::Money,
            _ => WriteConversion::None,
        }
    }

    /// `None` if every value that `writer` could write under these types is written alike under the
    /// `new`.
    pub fn change(self, new: Self, writer: Writer) -> Option<Change> {
        let before = self.conversion(writer);
        let after = new.conversion(writer);
        let is_counterpart = self.xdr.is_some() && new.xdr.is_none() && self.xsd == new.xsd;
        // Bulk load has a rule for XDR's `dateTime` and `time`, but none for its `date`.
        // Updategrams have none at all.
        let is_unruled_date = match self.xsd {
            Some(XsdType::Date) => true,
            Some(XsdType::DateTime | XsdType::Time) => writer == Writer::Updategram,
            _ => false,
        };
        if is_counterpart && is_unruled_date && self.datatype.is_none() {
            if new.datatype.is_none() {
                return Some(Change::DateNeedsDatatype);
            }
            if after.is_temporal() {
                return None;
            }
        }
        match (before, after) {
            _ if before == after => None,
            _ if before.rewrites() || after.rewrites() => Some(Change::Documented),
            // These gains only let an updategram take values that it refused.
            (WriteConversion::None, _) if writer == Writer::Updategram => None,
            (WriteConversion::Money, _) if is_counterpart && self.datatype == new.datatype => {
                Some(Change::MoneyNeedsDatatype)
            }
            _ => Some(Change::Undocumented),
        }
    }

    /// Whether the `new` types are as safe for `writer` as any that XSD has for these.
    pub fn writes_like(self, new: Self, writer: Writer) -> bool {
        !matches!(
            self.change(new, writer),
            Some(Change::Documented | Change::Undocumented)
        )
    }
}

pub fn is_binary(base: SqlBase) -> bool {
    matches!(
        base,
        SqlBase::Binary | SqlBase::VarBinary | SqlBase::Image | SqlBase::Timestamp
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_xdr_type_writes_like_the_xsd_type_written_for_it() {
        let datatypes = SqlBase::ALL.iter().copied().map(Some).chain([None]);
        for datatype in datatypes {
            for &xdr in XdrType::ALL {
                let old = Declared::in_xdr(Some(xdr), datatype);
                let new = Declared::in_xsd(Some(xdr.xsd()), datatype);
                for writer in Writer::BOTH {
                    assert!(old.writes_like(new, writer), "{old:?} {writer:?}");
                }
            }
        }
    }

    #[test]
    fn only_bulk_load_starts_to_decode_a_binary_column_that_gains_base64() {
        let old = Declared::in_xdr(None, Some(SqlBase::VarBinary));
        let new = Declared::in_xsd(Some(XsdType::Base64Binary), Some(SqlBase::VarBinary));
        assert_eq!(old.change(new, Writer::BulkLoad), Some(Change::Documented));
        assert_eq!(old.change(new, Writer::Updategram), None);
    }

    #[test]
    fn a_datatype_settles_what_the_dialects_leave_open() {
        for (xdr, datatype, change) in [
            (XdrType::Date, SqlBase::DateTime, Change::DateNeedsDatatype),
            (XdrType::Fixed, SqlBase::Money, Change::MoneyNeedsDatatype),
        ] {
            let old = Declared::in_xdr(Some(xdr), None);
            let bare = Declared::in_xsd(Some(xdr.xsd()), None);
            assert_eq!(old.change(bare, Writer::Updategram), Some(change));
            let stated = Declared::in_xsd(Some(xdr.xsd()), Some(datatype));
            for writer in Writer::BOTH {
                assert_eq!(old.change(stated, writer), None);
            }
        }
    }
}
