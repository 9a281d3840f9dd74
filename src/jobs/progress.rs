//! Works through the files of a run, and reports each to the caller's listener.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::options::Options;
use crate::site::parallel;

pub struct Ticker<'a> {
    options: &'a Options,
    done: AtomicUsize,
    total: usize,
}

impl<'a> Ticker<'a> {
    pub fn new(options: &'a Options, total: usize) -> Self {
        Self {
            options,
            done: AtomicUsize::new(0),
            total,
        }
    }

    /// Runs `work` for each of `positions`, in parallel.
    pub fn each<U: Send>(
        &self,
        positions: Vec<usize>,
        work: impl Fn(usize) -> U + Sync,
    ) -> BTreeMap<usize, U> {
        let results = parallel(positions, |at| {
            let result = work(at);
            if let Some(progress) = &self.options.progress {
                let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
                progress.0(done, self.total);
            }
            (at, result)
        });
        BTreeMap::from_iter(results)
    }
}
