//! What lets many schemas share a library at little cost.

use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

/// Which entry points of the files that a schema loads go into its view. Those of its own file
/// always do.
#[derive(Clone, Copy)]
pub enum Entries<'a> {
    /// All of them. This is the rule: a query or a load can start at any.
    All,
    /// Those with these local names, for a caller that deals with the others elsewhere.
    OwnAnd(&'a [&'a str]),
}

/// Values that are made once each, by whichever thread asks first.
pub struct Memo<K, V>(Mutex<FxHashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    /// `make` must not ask this memo for anything, or two threads could wait for each other.
    pub fn get(&self, key: K, make: impl FnOnce() -> V) -> V {
        let cell = Arc::clone(lock(&self.0).entry(key).or_default());
        cell.get_or_init(make).clone()
    }

    /// All that has been made, in no particular order.
    pub fn values(&self) -> Vec<V> {
        let cells = lock(&self.0);
        let made = cells.values().filter_map(|cell| cell.get());
        made.cloned().collect()
    }
}

pub(super) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
