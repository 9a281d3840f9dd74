//! The jobs: they find files, run them in parallel, and write safely.

mod audit;
mod convert;
mod estate;
mod migrate;
mod outputs;
mod queries;
mod rewrite;
mod single;
mod sniff;
mod verify;
mod walk;
mod write;

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

pub use audit::audit;
pub use convert::{convert, convert_file};
pub(crate) use single::xsd_source;
pub use single::{sql, xsd_name};
pub use verify::verify;

use crate::options::Options;
use crate::outcome::{FileKind, FileReport, Job, Readiness, Report};
use crate::rules;
use crate::source::paths;

/// Why a job could not start. What is wrong with one file among many is a [`Finding`](crate::Finding) instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A path that the caller named is missing or cannot be used.
    #[error("{}: {cause}", .path.display())]
    #[non_exhaustive]
    Path {
        /// The path.
        path: PathBuf,
        /// What is wrong with it, and the way out.
        cause: String,
    },
}

impl Error {
    fn path(path: impl Into<PathBuf>, cause: impl ToString) -> Self {
        Self::Path { path: path.into(), cause: cause.to_string() }
    }
}

/// Maps on every core, keeping the order. One item starts no threads.
fn parallel<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Sync + Send) -> Vec<U> {
    if items.len() > 1 { items.into_par_iter().map(work).collect() } else { items.into_iter().map(work).collect() }
}

/// Tells the caller's listener of each finished file.
struct Ticker<'a> {
    options: &'a Options,
    done: AtomicUsize,
    total: usize,
}

impl<'a> Ticker<'a> {
    fn new(options: &'a Options, total: usize) -> Self {
        Self { options, done: AtomicUsize::new(0), total }
    }

    /// Runs `work` for each of `positions`, in parallel.
    fn each<U: Send>(&self, positions: Vec<usize>, work: impl Fn(usize) -> U + Sync + Send) -> Vec<(usize, U)> {
        parallel(positions, |at| {
            let result = (at, work(at));
            if let Some(progress) = &self.options.progress {
                progress.0(self.done.fetch_add(1, Ordering::Relaxed) + 1, self.total);
            }
            result
        })
    }
}

/// Puts a report together: files by path, and each file's findings by place, once each.
fn finish(job: Job, mut files: Vec<FileReport>, options: &Options) -> Report {
    if let Some(catalog) = options.catalog.as_ref().filter(|catalog| !catalog.findings().is_empty()) {
        let file = loose_file(catalog.path(), FileKind::Catalog);
        files.push(FileReport { findings: catalog.findings().to_vec(), ..file });
    }
    files.sort_by(|a, b| a.path.cmp(&b.path));
    charge_updategrams(&mut files);
    for FileReport { path, findings, .. } in files.iter_mut().filter(|file| file.findings.len() > 1) {
        let key = |finding: &crate::Finding| {
            let place = &finding.location;
            (place.path != *path, place.path.clone(), place.line, place.column, finding.rule, finding.message.clone())
        };
        findings.sort_by_cached_key(key);
        findings.dedup_by(|a, b| (&a.location, a.rule, &a.message) == (&b.location, b.rule, &b.message));
    }
    Report::new(job, files)
}

/// A node that a schema lacks is found with the schema, but is the updategram's fault. `files` are sorted by path.
fn charge_updategrams(files: &mut [FileReport]) {
    for at in 0..files.len() {
        let faults: Vec<_> =
            files[at].findings.extract_if(.., |found| found.rule == rules::UPDATEGRAM_UNKNOWN_NODE.id).collect();
        for fault in faults {
            let owner = files.binary_search_by(|file| file.path.cmp(&fault.location.path)).unwrap_or(at);
            files[owner].findings.push(fault);
        }
    }
    files.iter_mut().for_each(|file| file.readiness = file.readiness.map(|_| Readiness::of(&file.findings)));
}

/// The report of a file that was named by a flag, not found under an input.
fn loose_file(path: &std::path::Path, kind: FileKind) -> FileReport {
    FileReport::new(paths::display(path), path.file_name().unwrap_or_default().to_string_lossy().into(), kind)
}
