//! The server test's part in `verify`: it collects the compared pairs, and adds to the report.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use crate::diagnostics::{
    Error, FileKind, FileReport, Finding, ServerTestCounts, ServerTestFolder, Verdict,
    WriteVerdict, rules,
};
use crate::input::paths;
use crate::options::Options;
use crate::server_test::{self, Compared, Folder, Manifest, Pair, TestedSchema, judge};

pub struct ServerTest<'a> {
    folder: &'a Path,
    task: Task,
    options: &'a Options,
    pairs: Mutex<Vec<Pair>>,
}

enum Task {
    Write(Folder),
    Read(Manifest),
}

/// What the report says of a test that was written, and of one that was read.
type Tested = (Option<ServerTestFolder>, Option<ServerTestCounts>);

impl<'a> ServerTest<'a> {
    /// `None` if the options ask for no server test. `named` are the files or folders to compare.
    pub fn open(named: [&Path; 2], options: &'a Options) -> Result<Option<Self>, Error> {
        let folder = match (&options.write_server_test, &options.server_test) {
            (None, None) => return Ok(None),
            (Some(folder), None) | (None, Some(folder)) => folder,
            (Some(_), Some(folder)) => {
                let cause = "a run can write a server test or read one, but not both";
                return Err(Error::path(folder, cause));
            }
        };
        if let Some(input) = named.iter().find(|input| is_inside(folder, input)) {
            let input = input.display();
            let cause = format!(
                "a server test in {input} would be compared as part of it; use a folder outside it"
            );
            return Err(Error::path(folder, cause));
        }
        let task = match options.server_test {
            Some(_) => Task::Read(Manifest::read(folder)?),
            None => {
                let data = options.data.iter().map(|path| path.as_path());
                if let Some(input) = data.chain(named).find(|input| is_inside(input, folder)) {
                    let cause = "a new server test would delete this input; name another folder";
                    return Err(Error::path(input, cause));
                }
                Task::Write(Folder::open(folder)?)
            }
        };
        Ok(Some(Self {
            folder,
            task,
            options,
            pairs: Mutex::default(),
        }))
    }

    pub fn is_being_written(&self) -> bool {
        matches!(self.task, Task::Write(_))
    }

    pub fn add(&self, schemas: [TestedSchema; 2], compared: &Compared) {
        let mut pair = Pair::new(schemas, compared);
        if self.is_being_written() {
            pair.add_checks(compared);
        }
        let mut pairs = self.pairs.lock().unwrap_or_else(PoisonError::into_inner);
        pairs.push(pair);
    }

    /// Writes the test, or adds its results to the reports of the files.
    pub fn finish(self, files: &mut Vec<FileReport>) -> Result<Tested, Error> {
        let pairs = self.pairs.into_inner();
        let pairs = pairs.unwrap_or_else(PoisonError::into_inner);
        let pairs = server_test::resolve(pairs, self.options)?;
        let mut findings: Vec<_> = pairs.iter().filter_map(server_test::without_load).collect();
        let tested = match self.task {
            Task::Write(folder) => (Some(server_test::write(folder, pairs, self.options)?), None),
            Task::Read(manifest) => {
                let counts = judge(self.folder, &manifest, &pairs, files, &mut findings);
                (None, Some(counts))
            }
        };
        let mut of_test = FileReport::of_flag(&Manifest::path(self.folder), FileKind::Queries);
        for finding in findings {
            let file = files.iter_mut().find(|it| it.path == finding.location.path);
            add_finding(file.unwrap_or(&mut of_test), finding);
        }
        if !of_test.findings.is_empty() {
            files.push(of_test);
        }
        Ok(tested)
    }
}

/// `inner` need not exist yet.
fn is_inside(inner: &Path, outer: &Path) -> bool {
    let inner = paths::absolute(inner);
    let existing = inner.ancestors().find_map(|path| path.canonicalize().ok());
    match (existing, outer.canonicalize()) {
        (Some(existing), Ok(outer)) => existing.starts_with(outer),
        _ => false,
    }
}

fn add_finding(file: &mut FileReport, finding: Finding) {
    if finding.rule == rules::SERVER_DIFFERENT.id {
        file.verdict = Some(Verdict::Different);
        if finding.identity.case == server_test::LOAD_CASE {
            file.writes = Some(WriteVerdict::Different);
        }
    }
    file.findings.push(finding);
}
