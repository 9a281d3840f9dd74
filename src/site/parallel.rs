//! Work on many files at once.

use rayon::prelude::*;

/// Maps on every core, keeping the order. One item starts no threads.
pub fn parallel<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Sync + Send) -> Vec<U> {
    if items.len() > 1 {
        items.into_par_iter().map(work).collect()
    } else {
        items.into_iter().map(work).collect()
    }
}
