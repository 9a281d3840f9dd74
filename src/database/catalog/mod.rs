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

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;
pub use tables::Table;
use tables::Tables;
pub use tokens::comment_length;

use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, Location, rules};
use crate::input::source::{Source, Span, Unreadable};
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

#[derive(Debug, Default)]
struct Contents {
    path: PathBuf,
    tables: Tables,
    findings: Vec<Finding>,
    /// The names, in lower case, of the unknown types that have been noted.
    unknown_types: FxHashSet<String>,
}

impl Contents {
    fn note_unknown_type(&mut self, span: &Span, name: &str) {
        if self.unknown_types.insert(name.to_lowercase()) {
            let message = format!(
                "the catalog does not say what the type {name} is, so its columns give no type"
            );
            let help = "script the database with its user-defined data types, or give such nodes a sql:datatype";
            let finding = rules::LEFT_UNTYPED.at(span, message, help);
            self.findings.push(finding);
        }
    }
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
        let Location { path, line, .. } = &*self.location;
        match self.location.excerpt {
            Some(_) => format!("{path}:{line}"),
            None => path.clone(),
        }
    }

    fn new(location: Location, message: &str, help: &str) -> Self {
        Self {
            location: Box::new(location),
            message: message.into(),
            help: help.into(),
        }
    }

    fn unreadable(path: &Path, cause: &Unreadable) -> Self {
        let finding = Finding::unreadable(path, cause);
        let help = match cause {
            Unreadable::Io(_) => &finding.help,
            Unreadable::TooLarge => "script the database's schema only, without its data",
            Unreadable::Undecodable(_) => {
                &format!("{}, or as CSV if it is a workbook", finding.help)
            }
        };
        Self::new(finding.location, &finding.message, help)
    }
}

impl Catalog {
    /// Reads the script or export at `path`.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is damaged, or describes no table.
    pub fn open(path: &Path) -> Result<Self, CatalogError> {
        Self::read(path, Source::read(path))
    }

    /// Reads a script or export from memory. `name` stands for it in messages.
    ///
    /// # Errors
    ///
    /// If the bytes are not text, are damaged, or describe no table.
    pub fn parse(name: &Path, bytes: Vec<u8>) -> Result<Self, CatalogError> {
        Self::read(name, Source::decode(name, bytes))
    }

    fn read(path: &Path, source: Result<Arc<Source>, Unreadable>) -> Result<Self, CatalogError> {
        let source = &source.map_err(|cause| CatalogError::unreadable(path, &cause))?;
        let mut contents = match export::read(source) {
            Some(Ok(contents)) => contents,
            // A query in a script can be mistaken for the header of an export.
            Some(Err(error)) => script::read(source).map_err(|_| error)?,
            None => script::read(source)?,
        };
        contents.path = path.into();
        let guess = Finding::guessed_encoding(source);
        contents.findings.splice(..0, guess);
        contents.findings.extend(contents.tables.clashes(path));
        Ok(Self(Arc::new(contents)))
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
