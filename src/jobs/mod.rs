//! The jobs: they find files, run them in parallel, and write safely.

mod audit;
mod compare;
mod convert;
mod rewrite;
mod run;
mod sql;
mod typed_xml;
mod verify;

use std::sync::atomic::{AtomicUsize, Ordering};

pub use audit::audit;
pub use convert::{convert, convert_file};
pub use sql::{sql, xsd_name};
pub use typed_xml::{XmlColumn, collection, xquery};
pub use verify::verify;

use crate::diagnostics::{FileKind, FileReport, Job, Readiness, Report, rules};
use crate::options::Options;
use crate::site::parallel;

/// Tells the caller's listener of each finished file.
struct Ticker<'a> {
    options: &'a Options,
    done: AtomicUsize,
    total: usize,
}

impl<'a> Ticker<'a> {
    fn new(options: &'a Options, total: usize) -> Self {
        Self {
            options,
            done: AtomicUsize::new(0),
            total,
        }
    }

    /// Runs `work` for each of `positions`, in parallel.
    fn each<U: Send>(
        &self,
        positions: Vec<usize>,
        work: impl Fn(usize) -> U + Sync + Send,
    ) -> Vec<(usize, U)> {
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
    if let Some(catalog) = options
        .catalog
        .as_ref()
        .filter(|catalog| !catalog.findings().is_empty())
    {
        let file = FileReport::of_flag(catalog.path(), FileKind::Catalog);
        files.push(FileReport {
            findings: catalog.findings().to_vec(),
            ..file
        });
    }
    files.sort_by(|a, b| a.path.cmp(&b.path));
    charge_updategrams(&mut files);
    for FileReport { path, findings, .. } in files.iter_mut().filter(|file| file.findings.len() > 1)
    {
        let key = |finding: &crate::Finding| {
            let place = &finding.location;
            (
                place.path != *path,
                place.path.clone(),
                place.line,
                place.column,
                finding.rule,
                finding.message.clone(),
            )
        };
        findings.sort_by_cached_key(key);
        findings.dedup_by(|a, b| {
            (&a.location, a.rule, &a.message) == (&b.location, b.rule, &b.message)
        });
    }
    Report::new(job, files)
}

/// A node that a schema lacks is found with the schema, but is the updategram's fault. `files` are sorted by path.
fn charge_updategrams(files: &mut [FileReport]) {
    for at in 0..files.len() {
        let faults: Vec<_> = files[at]
            .findings
            .extract_if(.., |found| found.rule == rules::UPDATEGRAM_UNKNOWN_NODE.id)
            .collect();
        for fault in faults {
            let owner = files
                .binary_search_by(|file| file.path.cmp(&fault.location.path))
                .unwrap_or(at);
            files[owner].findings.push(fault);
        }
    }
    files
        .iter_mut()
        .for_each(|file| file.readiness = file.readiness.map(|_| Readiness::of(&file.findings)));
}
