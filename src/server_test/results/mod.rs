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

use difference::Difference;
use itertools::Itertools;
use reader::{Reader, Token, damaged};
use serde::{Deserialize, Serialize};

use super::manifest::Entry;
use crate::input::source::Source;

/// The nodes whose order does not count.
#[derive(Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Unordered {
    /// By the local name of the parent: `Line` for rows, and `@Items` for the items of a list. The
    /// root element's name is empty.
    children: BTreeMap<String, BTreeSet<String>>,
    #[serde(skip)]
    has_all_rows: bool,
}

impl Unordered {
    pub fn insert(&mut self, parent: &str, child: String) {
        let names = self.children.entry(parent.into()).or_default();
        names.insert(child);
    }

    fn contains(&self, parent: &str, child: &str) -> bool {
        let names = self.children.get(parent);
        names.is_some_and(|names| names.contains(child))
    }

    fn has_rows(&self, parent: &str, name: &str) -> bool {
        self.has_all_rows || self.contains(parent, name)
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

/// Why a query or a load shows nothing.
#[derive(Clone, Debug, PartialEq)]
pub enum NoAnswer {
    NotRun,
    /// With the server's message.
    Failed(String),
    /// The file is cut off or is no result, with the cause.
    Damaged(String),
    /// It comes from another check, or from an earlier version of this one.
    Foreign,
    Outdated,
    NoData,
    /// With the server's message.
    TablesUnread(String),
    CopiesDiffer,
    NothingLoaded,
}

impl<'a> Answer<'a> {
    /// Reads one of the results of a query or a load from the folder that holds it.
    pub fn read(folder: &Path, entry: &'a Entry, role: &str) -> Result<Self, NoAnswer> {
        let stem = entry.stem(role);
        let path = folder.join(format!("{stem}.xml"));
        // Copying the folder back over an earlier copy leaves the errors of earlier runs in it.
        let modified = |path: &Path| path.metadata().and_then(|it| it.modified()).ok();
        let is_later = modified(&path) > modified(&path.with_extension("txt"));
        let answer = Self::read_xml(path, &entry.root(role), &entry.unordered);
        match (answer, recorded_error(folder, &stem)) {
            (Ok(answer), _) if is_later => Ok(answer),
            (_, Some(message)) => Err(NoAnswer::Failed(message)),
            (answer, None) => answer,
        }
    }

    fn read_xml(path: PathBuf, root: &str, unordered: &'a Unordered) -> Result<Self, NoAnswer> {
        if !path.exists() {
            return Err(NoAnswer::NotRun);
        }
        let mut reader = Reader::open(&path, unordered)?;
        let whole = digest::next_node(&mut reader)?.ok_or(damaged("it ends too early"))?;
        match reader.read()? {
            Token::End if reader.root == root => Ok(Self {
                path,
                unordered,
                digest: whole.digest,
                has_data: reader.has_data,
            }),
            Token::End if reader.root.is_empty() => Err(damaged("it is not XML")),
            Token::End => Err(NoAnswer::Foreign),
            _ => Err(damaged("it is not one XML document")),
        }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.digest == other.digest
    }

    /// `None` if the two are the same XML.
    pub fn difference(&self, other: &Self) -> Option<Difference> {
        if self.is_same(other) {
            return None;
        }
        let mut difference = difference::first([&self.path, &other.path], self.unordered);
        let own = self.digest_in_any_order();
        difference.is_of_order = own.is_some() && own == other.digest_in_any_order();
        Some(difference)
    }

    fn digest_in_any_order(&self) -> Option<u128> {
        let unordered = Unordered {
            children: self.unordered.children.clone(),
            has_all_rows: true,
        };
        let mut reader = Reader::open(&self.path, &unordered).ok()?;
        Some(digest::next_node(&mut reader).ok()??.digest)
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
    let line = words.filter(|word| !word.is_empty()).join(" ");
    excerpt(&line, 0, LONGEST)
}

/// Up to `length` characters from `start` on, with dots for those that are left out.
fn excerpt(text: &str, start: usize, length: usize) -> String {
    let mut rest = text.chars().skip(start);
    let shown: String = rest.by_ref().take(length).collect();
    let before = if start > 0 { "..." } else { "" };
    let after = if rest.next().is_some() { "..." } else { "" };
    format!("{before}{shown}{after}")
}
