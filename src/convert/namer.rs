//! Hands out names and prefixes that are not yet taken.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use crate::input::xml::{Name, ns};
use crate::schema::xdr::Schema;

#[derive(Default)]
pub struct Namer {
    taken: FxHashSet<String>,
    last_number: FxHashMap<String, usize>,
}

impl Namer {
    pub fn is_free(&self, name: &str) -> bool {
        !self.taken.contains(name)
    }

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
pub struct Namespaces {
    pub declared: Vec<(String, SmolStr)>,
}

impl Namespaces {
    pub fn new(schema: &Schema) -> Self {
        let mut namespaces = Self {
            declared: Vec::new(),
        };
        for (unit, prefix) in &schema.units[0].imports {
            namespaces.prefix(&schema.units[*unit].namespace, prefix);
        }
        namespaces
    }

    /// The prefix for a namespace: `wanted`, if it has none yet and that is free.
    pub fn prefix(&mut self, uri: &str, wanted: &str) -> String {
        if uri == ns::XML {
            return "xml".into();
        }
        if let Some((prefix, _)) = self.declared.iter().find(|(_, known)| known == uri) {
            return prefix.clone();
        }
        let free = |prefix: &String| {
            !["", "xsd", "sql"].contains(&prefix.as_str())
                && self.declared.iter().all(|(known, _)| known != prefix)
        };
        let numbered = (self.declared.len() + 1..).map(|number| format!("ns{number}"));
        let prefix = std::iter::once(wanted.to_owned())
            .chain(numbered)
            .find(free)
            .unwrap_or_default();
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
