//! The server test's part in `verify`: it collects the compared pairs, and adds to the report.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use crate::diagnostics::counts::count;
use crate::diagnostics::{
    Error, FileKind, FileReport, Finding, Level, ServerTestCounts, ServerTestFolder, Verdict,
    WriteVerdict, rules,
};
use crate::input::paths;
use crate::options::Options;
use crate::server_test::{self, Compared, Folder, Manifest, Pair, QuotedNumber};

pub struct ServerTest<'a> {
    folder: &'a Path,
    task: Task,
    /// The old and the new file or folder.
    named: [&'a Path; 2],
    options: &'a Options,
    pairs: Mutex<Vec<Pair>>,
}

enum Task {
    Write(Folder),
    Read(Manifest),
}

/// What the report says of the test as a whole.
#[derive(Default)]
pub struct Tested {
    pub folder: Option<ServerTestFolder>,
    pub counts: Option<ServerTestCounts>,
}

impl<'a> ServerTest<'a> {
    /// `None` if the options ask for no server test.
    pub fn open(named: [&'a Path; 2], options: &'a Options) -> Result<Option<Self>, Error> {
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
            None => Task::Write(Folder::open(folder)?),
        };
        Ok(Some(Self {
            folder,
            task,
            named,
            options,
            pairs: Mutex::default(),
        }))
    }

    pub fn is_being_written(&self) -> bool {
        matches!(self.task, Task::Write(_))
    }

    pub fn add(&self, compared: &Compared) {
        let Some(mut pair) = Pair::new(compared, self.named) else {
            return;
        };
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
        let manifest = match self.task {
            Task::Read(manifest) => manifest,
            Task::Write(folder) => {
                let (checks, loads) = server_test::write(folder, pairs, self.options)?;
                let folder = Some(ServerTestFolder {
                    path: paths::display(self.folder),
                    checks,
                    loads,
                });
                return Ok(Tested {
                    folder,
                    counts: None,
                });
            }
        };
        let judgement = server_test::judge(self.folder, &manifest, pairs, self.options)?;
        if let Some(answer) = judgement.quoted_number {
            for file in files.iter_mut() {
                settle_assumption(&mut file.findings, answer);
            }
        }
        let mut of_test = FileReport::of_flag(&Manifest::path(self.folder), FileKind::Queries);
        for finding in judgement.findings {
            let file = files.iter_mut().find(|it| it.path == finding.location.path);
            add_finding(file.unwrap_or(&mut of_test), finding);
        }
        if !of_test.findings.is_empty() {
            files.push(of_test);
        }
        Ok(Tested {
            folder: None,
            counts: Some(judgement.counts),
        })
    }
}

/// `folder` need not exist yet.
fn is_inside(folder: &Path, input: &Path) -> bool {
    let folder = paths::normalize(&std::path::absolute(folder).unwrap_or_default());
    let existing = folder.ancestors().find_map(|path| path.canonicalize().ok());
    match (existing, input.canonicalize()) {
        (Some(existing), Ok(input)) => existing.starts_with(input),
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

/// Replaces the warnings that assume that a typed number does not equal its quoted form, if the
/// server shows that it does.
fn settle_assumption(findings: &mut Vec<Finding>, answer: QuotedNumber) {
    if answer == QuotedNumber::Unequal {
        for finding in findings {
            if finding.assumes_unequal_quoted_number {
                finding.help += ". On your server, a typed number did not match its quoted form";
            }
        }
        return;
    }
    let is_disproved = |finding: &mut Finding| {
        finding.assumes_unequal_quoted_number && finding.level == Level::Warning
    };
    let disproved: Vec<_> = findings.extract_if(.., is_disproved).collect();
    if let Some(first) = disproved.first() {
        let message = format!(
            "on your server a typed number matches its quoted form, which removes {}",
            count(disproved.len(), "warning")
        );
        let location = first.location.clone();
        let note = rules::VIEW_RETYPED.finding(location, message, "nothing to do".into());
        findings.push(note.at_level(Level::Note).case("settled-by-server"));
    }
}
