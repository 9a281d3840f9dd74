//! Hands out names and prefixes that are not yet taken.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use crate::input::xml::{Name, is_name_char, is_name_start, ns};

/// Turns a SQL name, or a file's, into part of an XML name.
pub fn name_part(name: &str) -> String {
    let is_kept = |c: &char| *c == '_' || (c.is_alphanumeric() && is_name_char(*c));
    let part: String = name.chars().filter(is_kept).collect();
    if part.starts_with(is_name_start) {
        part
    } else {
        format!("_{part}")
    }
}

#[derive(Default)]
pub struct Namer {
    taken: FxHashSet<String>,
    last_number: FxHashMap<String, usize>,
}

impl Namer {
    /// `wanted`, with a number if it is taken.
    pub fn claim(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        while !self.taken.insert(name.clone()) {
            let number = self.last_number.entry(wanted.clone()).or_insert(1);
            *number += 1;
            name = format!("{wanted}{number}");
        }
        name
    }
}

/// The prefixes that the root element declares, beyond `xsd` and `sql`.
#[derive(Default)]
pub struct Namespaces {
    /// Each prefix with its namespace, in the order of first use.
    pub declared: Vec<(String, SmolStr)>,
    positions: FxHashMap<SmolStr, usize>,
    taken: FxHashSet<String>,
}

impl Namespaces {
    /// The prefix for a namespace: `wanted`, if it has none yet and that is free.
    pub fn prefix(&mut self, uri: &str, wanted: &str) -> String {
        if uri == ns::XML {
            return "xml".into();
        }
        if let Some(known) = self.positions.get(uri) {
            return self.declared[*known].0.clone();
        }
        let mut prefix = wanted.to_owned();
        let mut number = self.declared.len();
        while ["", "xsd", "sql"].contains(&prefix.as_str()) || !self.taken.insert(prefix.clone()) {
            number += 1;
            prefix = format!("ns{number}");
        }
        self.positions.insert(uri.into(), self.declared.len());
        self.declared.push((prefix.clone(), uri.into()));
        prefix
    }

    /// A name as it is written, with a prefix if it has a namespace.
    pub fn qualify(&mut self, name: &Name, wanted: &str) -> String {
        if name.namespace.is_empty() {
            name.local.to_string()
        } else {
            format!("{}:{}", self.prefix(&name.namespace, wanted), name.local)
        }
    }
}
