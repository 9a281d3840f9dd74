//! One spelling for each column type, so that a script and an export of the same database agree.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use smol_str::format_smolstr;

use crate::diagnostics::{Finding, rules};
use crate::input::source::Source;
use crate::types::{SqlBase, SqlType};

/// The synonyms that T-SQL replaces when it creates a column.
const SYNONYMS: &[(&str, SqlBase)] = &[
    ("binary varying", SqlBase::VarBinary),
    ("char varying", SqlBase::VarChar),
    ("character", SqlBase::Char),
    ("character varying", SqlBase::VarChar),
    ("dec", SqlBase::Decimal),
    ("double precision", SqlBase::Float),
    ("integer", SqlBase::Int),
    ("national char", SqlBase::NChar),
    ("national char varying", SqlBase::NVarChar),
    ("national character", SqlBase::NChar),
    ("national character varying", SqlBase::NVarChar),
    ("national text", SqlBase::NText),
    ("nchar varying", SqlBase::NVarChar),
    ("rowversion", SqlBase::Timestamp),
];

pub fn built_in(name: &str) -> Option<SqlBase> {
    let synonym = || {
        SYNONYMS
            .iter()
            .find(|(synonym, _)| synonym.eq_ignore_ascii_case(name))
            .map(|(_, base)| *base)
    };
    SqlBase::parse(name).or_else(synonym)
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
        let (base, size) = match base {
            SysName => (NVarChar, Some("128".into())),
            Float if self.precision.is_some_and(|bits| bits <= 24) => (Real, None),
            Char | VarChar | NChar | NVarChar | Binary | VarBinary => (
                base,
                self.length.map(|length| {
                    if length < 0 {
                        "max".into()
                    } else {
                        format_smolstr!("{length}")
                    }
                }),
            ),
            Decimal | Numeric => (
                base,
                self.precision
                    .map(|all| format_smolstr!("{all},{}", self.scale.unwrap_or(0))),
            ),
            Time | DateTime2 | DateTimeOffset => (
                base,
                self.fraction
                    .filter(|digits| *digits != 7)
                    .map(|digits| format_smolstr!("{digits}")),
            ),
            _ => (base, None),
        };
        SqlType {
            base,
            size: size.unwrap_or_default(),
        }
    }
}

/// Notes each type that is not known, once.
#[derive(Default)]
pub struct UnknownTypes(FxHashSet<String>);

impl UnknownTypes {
    pub fn note(
        &mut self,
        source: &Arc<Source>,
        range: Range<usize>,
        name: &str,
    ) -> Option<Finding> {
        self.0.insert(name.to_lowercase()).then(|| {
            let message = format!("the catalog does not say what the type {name} is, so its columns give no type");
            let help = "script the database with its user-defined data types, or give such nodes a sql:datatype";
            rules::LEFT_UNTYPED.at(&source.span(range), message, help)
        })
    }
}
