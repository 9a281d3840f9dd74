//! What lets many schemas share a linked or imported file at little cost: it is read once, and each
//! takes what it uses.

use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use crate::input::xml::Name;
use crate::view::View;

/// Which top-level elements of the files that a schema links to, includes or imports are entry
/// points of its view. Those of its own file always are.
#[derive(Clone, Copy)]
pub enum Entries<'a> {
    /// All of them. The cost of reading then follows the size of those files.
    All,
    /// Those with these local names.
    OwnAnd(&'a [&'a str]),
    /// Those that are entry points of another view, and those with these local names.
    Like(&'a View, &'a [&'a str]),
}

impl<'a> Entries<'a> {
    /// The local names of the wanted elements in one namespace. `None` if all are wanted.
    pub(super) fn wanted_in(self, namespace: &str) -> Option<Vec<&'a str>> {
        match self {
            Self::All => None,
            Self::OwnAnd(names) => Some(names.to_vec()),
            Self::Like(view, names) => {
                let entries = view.entries.iter().map(|entry| &entry.name);
                let inside = entries.filter(|name: &&Name| name.namespace == namespace);
                let mut wanted: Vec<_> = inside.map(|name| name.local.as_str()).collect();
                wanted.extend(names);
                Some(wanted)
            }
        }
    }
}

/// Values that are made once each, by whichever thread asks first.
pub(super) struct Cache<K, V>(Mutex<FxHashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Clone + Eq + Hash, V: Clone> Cache<K, V> {
    /// `make` must not ask this cache for anything, or two threads could wait for each other.
    pub fn get(&self, key: &K, make: impl FnOnce() -> V) -> V {
        let mut cells = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let cell = Arc::clone(cells.entry(key.clone()).or_default());
        drop(cells);
        cell.get_or_init(make).clone()
    }
}
