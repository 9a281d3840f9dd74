//! One spelling for each column type, so that a script and an export of the same database agree.

use smol_str::format_smolstr;

use crate::types::{SqlBase, SqlType};

/// The type with this name, or with a synonym that T-SQL replaces when it creates a column.
pub fn built_in(name: &str) -> Option<SqlBase> {
    Some(match name.to_ascii_lowercase().as_str() {
        "binary varying" => SqlBase::VarBinary,
        "char varying" | "character varying" => SqlBase::VarChar,
        "character" => SqlBase::Char,
        "dec" => SqlBase::Decimal,
        "double precision" => SqlBase::Float,
        "integer" => SqlBase::Int,
        "national char" | "national character" => SqlBase::NChar,
        "national char varying" | "national character varying" => SqlBase::NVarChar,
        "national text" => SqlBase::NText,
        "nchar varying" => SqlBase::NVarChar,
        "rowversion" => SqlBase::Timestamp,
        _ => SqlBase::parse(name)?,
    })
}

/// What is said of a type's size. `max` is a length of -1, as in `INFORMATION_SCHEMA`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub length: Option<i64>,
    pub precision: Option<i64>,
    pub scale: Option<i64>,
    /// Digits of a second.
    pub fraction: Option<i64>,
}

impl Size {
    /// The size that a column definition gives with these numbers in parentheses, T-SQL's defaults
    /// filled in.
    pub fn declared(base: SqlBase, first: Option<i64>, second: Option<i64>) -> Self {
        let precision = first.or(Some(if base == SqlBase::Float { 53 } else { 18 }));
        Self {
            length: first.or(Some(1)),
            precision,
            scale: second,
            fraction: first,
        }
    }

    pub fn of(self, base: SqlBase) -> SqlType {
        use SqlBase::*;
        let scale = self.scale.unwrap_or(0);
        let size = match base {
            SysName => Some("128".into()),
            Char | VarChar | NChar | NVarChar | Binary | VarBinary => match self.length {
                Some(..0) => Some("max".into()),
                length => length.map(|length| format_smolstr!("{length}")),
            },
            Decimal | Numeric => self.precision.map(|all| format_smolstr!("{all},{scale}")),
            Time | DateTime2 | DateTimeOffset if self.fraction != Some(7) => {
                self.fraction.map(|digits| format_smolstr!("{digits}"))
            }
            _ => None,
        };
        let base = match base {
            SysName => NVarChar,
            Float if self.precision.is_some_and(|bits| bits <= 24) => Real,
            _ => base,
        };
        let size = size.unwrap_or_default();
        SqlType { base, size }
    }
}
