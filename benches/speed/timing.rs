//! Runs whole processes, and prints their times and memory as rows of a table.

use std::cell::Cell;
use std::ffi::OsStr;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::inputs::Files;

const ROUNDS: usize = 9;
/// In a job, this stands for a folder that is new on each run.
pub const FRESH: &str = "<fresh folder>";

/// A program and its arguments.
pub type Job = Vec<PathBuf>;

pub fn job(words: &[&dyn AsRef<OsStr>]) -> Job {
    words.iter().map(|word| word.as_ref().into()).collect()
}

pub struct Bench {
    scratch: tempfile::TempDir,
    folders: Cell<usize>,
}

impl Bench {
    pub fn new() -> Self {
        Self {
            scratch: tempfile::tempdir().unwrap(),
            folders: Cell::new(0),
        }
    }

    /// A new folder with these files.
    pub fn folder(&self, files: Files) -> PathBuf {
        self.folders.set(self.folders.get() + 1);
        let folder = self.scratch.path().join(self.folders.get().to_string());
        fs::create_dir(&folder).unwrap();
        for (name, text) in files {
            let path = folder.join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        folder
    }

    /// Runs a job that must succeed, and returns its seconds and its standard error.
    pub fn run(&self, job: &[PathBuf]) -> (f64, String) {
        let mut command = Command::new(&job[0]);
        for word in &job[1..] {
            if word.as_os_str() == FRESH {
                command.arg(self.folder(Files::new()));
            } else {
                command.arg(word);
            }
        }
        let start = Instant::now();
        let output = command.stdout(Stdio::null()).output();
        let seconds = start.elapsed().as_secs_f64();
        let output = output.unwrap_or_else(|cause| panic!("{}: {cause}", job[0].display()));
        assert!(output.status.success(), "{job:?}: {output:?}");
        (seconds, String::from_utf8_lossy(&output.stderr).into())
    }

    /// Median seconds. The jobs take turns, so that a busy moment slows them all.
    pub fn medians<const N: usize>(&self, jobs: [(&str, Job); N]) -> [f64; N] {
        let round = |_| jobs.each_ref().map(|(_, job)| self.run(job).0);
        let rounds: Vec<[f64; N]> = (0..ROUNDS).map(round).collect();
        std::array::from_fn(|at| {
            let mut times: Vec<_> = rounds.iter().map(|round| round[at]).collect();
            times.sort_by(f64::total_cmp);
            println!("| {} | {:.1} ms |", jobs[at].0, times[ROUNDS / 2] * 1e3);
            times[ROUNDS / 2]
        })
    }

    pub fn peak_memory(&self, name: &str, measured: Job) {
        let (_, printed) = self.run(&[job(&[&"time", &"-f", &"%M"]), measured].concat());
        let kibibytes: f64 = printed.lines().last().unwrap().parse().unwrap();
        println!("| {name}: peak memory | {:.0} MB |", kibibytes * 1.024e-3);
    }
}
