//! The database's tables and columns, from a script or an export.

mod definition;
mod export;
mod script;
mod select;
mod tables;
#[cfg(test)]
mod tests;
mod tokens;
mod types;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use tables::Table;
use tables::Tables;

use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, Location};
use crate::input::source::{Source, Unreadable};
use crate::types::SqlType;

/// The tables and columns of a database.
///
/// It is read from a T-SQL script or from an export of `INFORMATION_SCHEMA.COLUMNS`, recognised by
/// content. Clones share their data.
///
/// ```
/// # use std::path::Path;
/// let script = b"CREATE TABLE Orders (OrderID int PRIMARY KEY, Freight money)";
/// assert!(xdr2xsd::Catalog::parse(Path::new("shop.sql"), script.to_vec()).is_ok());
/// ```
#[derive(Clone, Debug)]
pub struct Catalog(Arc<Contents>);

#[derive(Debug)]
struct Contents {
    path: PathBuf,
    tables: Tables,
    findings: Vec<Finding>,
}

/// Why a file cannot serve as a [`Catalog`].
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}: {message}; {help}", self.place())]
#[non_exhaustive]
pub struct CatalogError {
    /// Where the trouble is.
    pub location: Box<Location>,
    /// The cause, in words.
    pub message: String,
    /// How to fix it.
    pub help: String,
}

impl CatalogError {
    /// The file, with the line if the trouble is in its text.
    fn place(&self) -> String {
        let Location {
            path,
            line,
            excerpt,
            ..
        } = &*self.location;
        if excerpt.is_some() {
            format!("{path}:{line}")
        } else {
            path.clone()
        }
    }

    fn at(
        source: &Arc<Source>,
        range: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Self {
        Self {
            location: Box::new(source.span(range).locate()),
            message: message.into(),
            help: help.into(),
        }
    }

    fn unreadable(path: &Path, cause: &Unreadable) -> Self {
        let Finding {
            location,
            message,
            help,
            ..
        } = Finding::unreadable(path, cause);
        let help = match cause {
            Unreadable::Io(_) => help,
            Unreadable::TooLarge => "script the database's schema only, without its data".into(),
            Unreadable::Undecodable(_) => format!("{help}, or as CSV if it is a workbook"),
        };
        Self {
            location: Box::new(location),
            message,
            help,
        }
    }
}

impl Catalog {
    /// Reads the script or export at `path`.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is damaged, or describes no table.
    pub fn open(path: &Path) -> Result<Self, CatalogError> {
        Self::read(&Source::read(path).map_err(|cause| CatalogError::unreadable(path, &cause))?)
    }

    /// Reads a script or export from memory. `name` stands for it in messages.
    ///
    /// # Errors
    ///
    /// If the bytes are not text, are damaged, or describe no table.
    pub fn parse(name: &Path, bytes: Vec<u8>) -> Result<Self, CatalogError> {
        Self::read(
            &Source::decode(name, bytes).map_err(|cause| CatalogError::unreadable(name, &cause))?,
        )
    }

    fn read(source: &Arc<Source>) -> Result<Self, CatalogError> {
        let (tables, notes) = match export::read(source) {
            Some(Ok(found)) => found,
            // A query in a script can be mistaken for the header of an export.
            Some(Err(error)) => script::read(source).map_err(|_| error)?,
            None => script::read(source)?,
        };
        let findings = Finding::encoding_doubt(source)
            .into_iter()
            .chain(notes)
            .chain(tables.clashes(&source.path));
        Ok(Self(Arc::new(Contents {
            path: source.path.clone(),
            findings: findings.collect(),
            tables,
        })))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0.path
    }

    /// What was guessed or skipped in reading.
    pub(crate) fn findings(&self) -> &[Finding] {
        &self.0.findings
    }

    /// Every table and view, in the file's order.
    pub(crate) fn tables(&self) -> impl Iterator<Item = &Table> {
        self.0.tables.iter()
    }

    pub(crate) fn table(&self, name: &Relation) -> Option<&Table> {
        self.0.tables.find(name)
    }

    /// Whether the name is in a database that the catalog describes. If not, its absence proves
    /// nothing.
    pub(crate) fn covers(&self, name: &Relation) -> bool {
        self.0.tables.covers(name)
    }

    pub(crate) fn column_type(&self, table: &Relation, column: &Ident) -> Option<SqlType> {
        self.table(table)?.column(column)?.sql_type.clone()
    }
}
