//! The list of files.

use std::cmp::Reverse;

use super::Detail;
use crate::diagnostics::{FileReport, Job, Report};
use crate::report::status::Status;
use crate::report::tally::Tally;
use crate::report::words::{Label, some_of};

const LINKS_PER_FILE: usize = 3;

pub struct FileRow<'a> {
    pub file: &'a FileReport,
    pub status: Status,
    /// What the file is, what was found in it, and in an audit what it is linked with.
    pub remarks: String,
}

/// The files, those that need attention first. A brief report names files only in its findings.
pub fn rows(report: &Report, detail: Detail) -> Vec<FileRow<'_>> {
    let most = match detail {
        Detail::Brief => return Vec::new(),
        Detail::UpTo(most) => most * 2,
        Detail::Complete | Detail::Verbose => usize::MAX,
    };
    let files = report.files.iter();
    let mut rows: Vec<_> = files.map(|file| FileRow::of(file, report.job)).collect();
    rows.sort_by_cached_key(|row| {
        let levels = row.file.findings.iter().map(|finding| finding.level);
        Reverse((row.status.tone(), row.status, levels.max()))
    });
    rows.truncate(most);
    rows
}

impl<'a> FileRow<'a> {
    fn of(file: &'a FileReport, job: Job) -> Self {
        let status = Status::of(file, job);
        let mut remarks = vec![file.kind.label().to_owned()];
        if let Some(verdict) = status.hidden_verdict(file) {
            remarks.push(format!("queries: {}", verdict.label()));
        }
        if !file.findings.is_empty() {
            remarks.push(Tally::of_file(file).phrase());
        }
        if job == Job::Audit {
            for (verb, paths) in [("uses", &file.uses), ("used by", &file.used_by)] {
                if !paths.is_empty() {
                    let paths = some_of(paths, LINKS_PER_FILE, str::to_owned);
                    remarks.push(format!("{verb} {paths}"));
                }
            }
            if file.kind.is_schema() && file.used_by.is_empty() {
                remarks.push("used by no audited file".to_owned());
            }
        }
        Self {
            file,
            status,
            remarks: remarks.join("; "),
        }
    }
}
