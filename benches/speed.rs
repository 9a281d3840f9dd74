//! Times whole runs of xdr2xsd beside .NET's converter and `cp -r`, and prints the tables of `docs/performance.md`.
//!
//! Needs mono and mcs for the peer, and GNU time for memory. `cargo bench -- SCHEMA` also measures a schema of your own.

use std::cell::Cell;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

const ROUNDS: usize = 9;
const BINARY: &str = env!("CARGO_BIN_EXE_xdr2xsd");

/// A command that takes its output folder as the last argument.
type Job = Vec<PathBuf>;

struct Bench {
    scratch: tempfile::TempDir,
    folders: Cell<usize>,
}

/// Tables with typed columns. Each but the first is nested in the one before, up to two deep.
fn schema(name: usize, tables: usize, columns: usize) -> String {
    let types = ["i4", "string", "fixed.14.4", "date", "boolean"];
    let table = |at: usize| {
        let column = |c: usize| {
            format!(
                "  <AttributeType name=\"c{c}\" dt:type=\"{}\"/>\n  <attribute type=\"c{c}\"/>\n",
                types[c % types.len()]
            )
        };
        let (own, next) = (format!("S{name}T{at}"), format!("S{name}T{}", at + 1));
        let join = format!(
            "<sql:relationship key-relation=\"{own}\" key=\"c0\" foreign-relation=\"{next}\" foreign-key=\"c0\"/>"
        );
        let child = if at.is_multiple_of(2) && at + 1 < tables {
            format!("  <element type=\"E{}\">{join}</element>\n", at + 1)
        } else {
            String::new()
        };
        format!(
            "<ElementType name=\"E{at}\" sql:relation=\"{own}\">\n{}{child}</ElementType>\n",
            (0..columns).map(column).collect::<String>()
        )
    };
    format!(
        "<Schema xmlns=\"urn:schemas-microsoft-com:xml-data\" xmlns:dt=\"urn:schemas-microsoft-com:datatypes\" \
         xmlns:sql=\"urn:schemas-microsoft-com:xml-sql\">\n{}</Schema>\n",
        (0..tables).map(table).collect::<String>()
    )
}

fn job<const N: usize>(words: [&dyn AsRef<OsStr>; N]) -> Job {
    words
        .iter()
        .map(|word| PathBuf::from(word.as_ref()))
        .collect()
}

fn convert(input: &Path) -> Job {
    job([&BINARY, &"convert", &input, &"--repair", &"--out"])
}

impl Bench {
    fn folder(&self) -> PathBuf {
        let path = self
            .scratch
            .path()
            .join(self.folders.replace(self.folders.get() + 1).to_string());
        fs::create_dir(&path).unwrap();
        path
    }

    fn holding(&self, schemas: impl Iterator<Item = String>) -> PathBuf {
        let folder = self.folder();
        schemas
            .enumerate()
            .for_each(|(at, text)| fs::write(folder.join(format!("{at}.xdr")), text).unwrap());
        folder
    }

    /// Runs a job into a fresh folder, and returns its seconds and its standard error.
    fn run(&self, job: &[PathBuf]) -> (f64, String) {
        let mut command = Command::new(&job[0]);
        command
            .args(&job[1..])
            .arg(self.folder())
            .stdout(Stdio::null());
        let start = Instant::now();
        let output = command
            .output()
            .unwrap_or_else(|cause| panic!("{}: {cause}", job[0].display()));
        let seconds = start.elapsed().as_secs_f64();
        assert!(output.status.success(), "{job:?}: {output:?}");
        (
            seconds,
            String::from_utf8_lossy(&output.stderr).into_owned(),
        )
    }

    /// Median seconds. The jobs take turns, so that a busy moment slows them all.
    fn medians<const N: usize>(&self, jobs: [(&str, Job); N]) -> [f64; N] {
        let rounds: Vec<[f64; N]> = (0..ROUNDS)
            .map(|_| jobs.each_ref().map(|(_, job)| self.run(job).0))
            .collect();
        std::array::from_fn(|at| {
            let mut times: Vec<_> = rounds.iter().map(|round| round[at]).collect();
            times.sort_by(f64::total_cmp);
            println!("| {} | {:.1} ms |", jobs[at].0, times[ROUNDS / 2] * 1e3);
            times[ROUNDS / 2]
        })
    }

    fn peak_memory(&self, name: &str, measured: &[PathBuf]) {
        let (_, kilobytes) = self.run(&[&job([&"time", &"-f", &"%M"]), measured].concat());
        println!(
            "| {name}: peak memory | {:.0} MB |",
            kilobytes.trim().parse::<f64>().unwrap() * 1.024e-3
        );
    }
}

fn main() {
    let bench = Bench {
        scratch: tempfile::tempdir().unwrap(),
        folders: Cell::new(0),
    };
    let peer = bench.folder().join("Peer.exe");
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/Peer.cs");
    let built = Command::new("mcs")
        .args([
            "-r:System.Data.dll",
            &format!("-out:{}", peer.display()),
            source,
        ])
        .status();
    assert!(
        built.is_ok_and(|status| status.success()),
        "the peer needs mono's C# compiler, mcs"
    );

    let [one, thousand, many] = [1, 1_000, 10_000]
        .map(|files| bench.holding((0..files).map(|at| schema(at, 1 + at % 2, 5))));
    let [small, large] =
        [500, 5_000].map(|tables| bench.holding([schema(0, tables, 20)].into_iter()));
    println!("| Run | Result |\n|---|---|");
    let [theirs, copy, verified, unverified, more_files] = bench.medians([
        ("1,000 files: .NET", job([&"mono", &peer, &thousand])),
        ("1,000 files: `cp -r`", job([&"cp", &"-r", &thousand])),
        ("1,000 files", convert(&thousand)),
        (
            "1,000 files, `--no-verify`",
            job([&BINARY, &"convert", &thousand, &"--no-verify", &"--out"]),
        ),
        ("10,000 files", convert(&many)),
    ]);
    let [theirs_one, ours_one] = bench.medians([
        ("One file: .NET", job([&"mono", &peer, &one])),
        ("One file", convert(&one)),
    ]);
    let [fewer_types, more_types] = bench.medians([
        ("One schema of 500 types", convert(&small)),
        ("One schema of 5,000 types", convert(&large)),
    ]);
    bench.peak_memory("10,000 files", &convert(&many));
    for own in std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .map(PathBuf::from)
    {
        let name = own.file_name().unwrap_or_default().to_string_lossy();
        bench.medians([(&name, convert(&own))]);
        bench.peak_memory(&name, &convert(&own));
    }

    println!("\n| Ratio | Measured | Goal |\n|---|---|---|");
    for (name, ratio, goal) in [
        (
            ".NET to xdr2xsd, 1,000 files",
            theirs / verified,
            "at least 4",
        ),
        (
            ".NET to xdr2xsd `--no-verify`, 1,000 files",
            theirs / unverified,
            "at least 5",
        ),
        (
            "xdr2xsd to `cp -r`, 1,000 files",
            verified / copy,
            "at most 2.5",
        ),
        (
            ".NET to xdr2xsd, one file",
            theirs_one / ours_one,
            "at least 25",
        ),
        ("Ten times the files", more_files / verified, "at most 13"),
        (
            "Ten times the types",
            more_types / fewer_types,
            "at most 13",
        ),
    ] {
        println!("| {name} | {ratio:.1} | {goal} |");
    }
}
