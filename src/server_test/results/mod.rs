//! What the server returned, compared as XML and read as a stream.
//!
//! One pass gives each result a digest, in which the order of unordered rows does not count. Only
//! if two digests differ are the files read again, to find the first node that differs.

mod difference;
mod digest;
mod reader;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

pub use difference::Difference;
use reader::Reader;
use serde::{Deserialize, Serialize};

use crate::input::source::Source;

/// For each element's local name, the children whose order does not count: `Line` for rows, and
/// `@Items` for the items of a list. The root element's name is empty.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Unordered(BTreeMap<String, BTreeSet<String>>);

impl Unordered {
    pub fn insert(&mut self, parent: &str, child: String) {
        self.0.entry(parent.into()).or_default().insert(child);
    }

    fn contains(&self, parent: &str, child: &str) -> bool {
        self.0
            .get(parent)
            .is_some_and(|names| names.contains(child))
    }
}

/// A whole result of the template that it was expected from.
pub struct Answer<'a> {
    path: PathBuf,
    unordered: &'a Unordered,
    digest: u128,
    /// Whether it holds any value. A constant element is returned even from an empty database.
    pub has_data: bool,
}

/// Why there is no [`Answer`].
#[derive(Debug, PartialEq)]
pub enum NoAnswer {
    NotRun,
    /// With the server's message.
    Failed(String),
    /// The file is cut off or is no result, with the cause.
    Damaged(String),
    /// It comes from another check, or from an earlier version of this one.
    Foreign,
}

impl<'a> Answer<'a> {
    /// Reads `STEM.xml` in a folder, which must have the root element `root`.
    pub fn read(
        folder: &Path,
        stem: &str,
        root: &str,
        unordered: &'a Unordered,
    ) -> Result<Self, NoAnswer> {
        if let Some(message) = recorded_error(folder, stem) {
            return Err(NoAnswer::Failed(message));
        }
        let path = folder.join(format!("{stem}.xml"));
        if !path.exists() {
            return Err(NoAnswer::NotRun);
        }
        let mut reader = Reader::open(&path, unordered)?;
        let whole = digest::next_node(&mut reader)?;
        reader.expect_end()?;
        match whole {
            Some(whole) if reader.root == root => Ok(Self {
                path,
                unordered,
                digest: whole.digest,
                has_data: reader.has_data,
            }),
            _ if reader.root.is_empty() => Err(NoAnswer::Damaged("it is not XML".into())),
            _ => Err(NoAnswer::Foreign),
        }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.digest == other.digest
    }

    /// `None` if the two are the same XML.
    pub fn difference(&self, other: &Self) -> Option<Difference> {
        (!self.is_same(other)).then(|| difference::first([&self.path, &other.path], self.unordered))
    }
}

/// The error that a script saved as `STEM.txt`.
pub fn recorded_error(folder: &Path, stem: &str) -> Option<String> {
    let path = folder.join(format!("{stem}.txt"));
    if !path.exists() {
        return None;
    }
    Some(match Source::read(&path) {
        Ok(source) => one_line(&source.text),
        Err(cause) => format!("{stem}.txt: {cause}"),
    })
}

/// A message of the server's, fit for a finding.
fn one_line(message: &str) -> String {
    const LONGEST: usize = 400;
    let words = message.split(|c: char| c.is_whitespace() || c.is_control());
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    excerpt(&words.join(" "), 0, LONGEST)
}

/// Up to `length` characters from `start` on, with dots for those that are left out.
fn excerpt(text: &str, start: usize, length: usize) -> String {
    let mut rest = text.chars().skip(start);
    let shown: String = rest.by_ref().take(length).collect();
    let before = if start > 0 { "..." } else { "" };
    let after = if rest.next().is_some() { "..." } else { "" };
    format!("{before}{shown}{after}")
}
