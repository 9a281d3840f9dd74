//! Evidence for the translator and the verifier, from generated mappings, rows and queries.
//! `docs/contributing/testing.md` has the method.
//!
//! `EVIDENCE_SEEDS=5000` runs the seeds `0..5000` where a test usually runs fewer.

// What is generated.
mod database;
mod generator;
mod mapping;
mod query;
mod site;
mod style;
mod xdr;
mod xsd;
// What it should give. These use nothing of the product.
mod evaluate;
mod view;
// What it does give.
mod explicit;
mod sqlite;
// The tests.
mod baselines;
mod evaluator;
mod examples;
mod execution;
mod mutation;
mod round_trip;
mod writes;

use std::ops::Range;
use std::path::{Path, PathBuf};

use database::Database;
use fastrand::Rng;
use mapping::{Dialect, Mapping};
use xdr2xsd::{FileReport, Options};

/// One seed's mapping and rows, and a folder for its schemas. A test that fails prints the seed and
/// keeps the folder.
struct Trial {
    seed: u64,
    random: Rng,
    mapping: Mapping,
    database: Database,
    folder: tempfile::TempDir,
}

impl Trial {
    /// The trials of a test that runs `usual` seeds unless the environment says otherwise.
    fn all(usual: u64, mapping: impl Fn(&mut Rng) -> Mapping) -> impl Iterator<Item = Self> {
        seeds(usual).map(move |seed| {
            let mut random = Rng::with_seed(seed);
            let mapping = mapping(&mut random);
            let database = Database::random(&mut random);
            Self {
                seed,
                random,
                mapping,
                database,
                folder: tempfile::tempdir().unwrap(),
            }
        })
    }

    /// Writes a mapping in a style of its own.
    fn write(&self, name: &str, mapping: &Mapping, dialect: Dialect, style: &mut Rng) -> PathBuf {
        let (extension, text) = match dialect {
            Dialect::Xdr => ("xdr", xdr::print(mapping, style)),
            Dialect::Xsd => ("xsd", xsd::print(mapping, style)),
        };
        let path = self.folder.path().join(name).with_extension(extension);
        std::fs::write(&path, text).unwrap();
        path
    }
}

impl Drop for Trial {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.folder.disable_cleanup(true);
            eprintln!(
                "seed {} failed; its schemas are in {}",
                self.seed,
                self.folder.path().display()
            );
        }
    }
}

/// Never fewer than usual, since the tests also check that their trials covered enough.
fn seeds(usual: u64) -> Range<u64> {
    let asked = std::env::var("EVIDENCE_SEEDS");
    let count = asked.map_or(0, |text| text.parse().expect("EVIDENCE_SEEDS is a count"));
    0..count.max(usual)
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

fn one_in(random: &mut Rng, times: u32) -> bool {
    random.u32(..times) == 0
}

fn translate(schema: &Path, xpath: &str) -> Result<String, String> {
    xdr2xsd::sql(schema, xpath, &Options::default())
        .map(|sql| sql.text)
        .map_err(|refusal| refusal.to_string())
}

fn verify(old: &Path, new: &Path) -> FileReport {
    xdr2xsd::verify(old, new, &Options::default())
        .unwrap()
        .files
        .remove(0)
}

/// A report's findings, for the message of a failed assertion.
fn findings(report: &FileReport) -> String {
    report
        .findings
        .iter()
        .map(|found| format!("\n{}: {} ({:?})", found.rule, found.message, found.xpath))
        .collect()
}
