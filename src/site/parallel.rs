//! Work on many files at once.

use rayon::prelude::*;

/// Rayon is compiled once for each type of item, so every caller's work is given this one type.
type Task<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Maps on every core, keeping the order. One item starts no threads.
pub fn parallel<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Sync) -> Vec<U> {
    let work = &work;
    let mut results: Vec<Option<U>> = items.iter().map(|_| None).collect();
    let mut tasks: Vec<Task> = Vec::new();
    for (item, result) in items.into_iter().zip(&mut results) {
        tasks.push(Box::new(move || *result = Some(work(item))));
    }
    run(tasks);
    results.into_iter().flatten().collect()
}

fn run(tasks: Vec<Task>) {
    if tasks.len() > 1 {
        tasks.into_par_iter().for_each(|task| task());
    } else if let Some(task) = tasks.into_iter().next() {
        task();
    }
}
