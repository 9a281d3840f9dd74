//! Finds the files of a run by their paths, as Windows would, in a time that does not grow with the
//! run.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::input::paths;

/// Positions by whole paths.
pub struct PathIndex {
    /// The current folder. With it, an absolute and a relative path to one file meet.
    here: PathBuf,
    /// The files of each folded path. Names that differ only in case can coexist, except on
    /// Windows.
    files: FxHashMap<String, Vec<(PathBuf, usize)>>,
}

impl PathIndex {
    pub fn new() -> Self {
        Self {
            here: std::env::current_dir().unwrap_or_default(),
            files: FxHashMap::default(),
        }
    }

    pub fn insert(&mut self, path: &Path, at: usize) {
        let path = self.here.join(path);
        let twins = self.files.entry(paths::fold(&path)).or_default();
        twins.push((path, at));
    }

    /// The file that is spelled exactly this way, or else one that Windows would take for it.
    pub fn get(&self, path: &Path) -> Option<usize> {
        let path = self.here.join(path);
        let (first, later) = self.files.get(&paths::fold(&path))?.split_first()?;
        let is_exact =
            |(twin, _): &&(PathBuf, _)| paths::normalize(twin) == paths::normalize(&path);
        let (_, at) = later.iter().find(is_exact).unwrap_or(first);
        Some(*at)
    }

    /// A file other than `at` that Windows would take for this path.
    pub fn twin(&self, path: &Path, at: usize) -> Option<usize> {
        let twins = self.files.get(&paths::fold(&self.here.join(path)))?;
        twins.iter().map(|twin| twin.1).find(|other| *other != at)
    }
}

/// Positions by the ends of paths: `a.xdr`, `maps/a.xdr` and so on.
#[derive(Default)]
pub struct TailIndex(FxHashMap<String, Vec<usize>>);

impl TailIndex {
    pub fn insert(&mut self, path: &Path, at: usize) {
        let mut tail = String::new();
        for name in paths::segments(&paths::display(path)).rev() {
            lengthen(&mut tail, name);
            self.0.entry(tail.clone()).or_default().push(at);
        }
    }

    /// The files whose paths end most like a written path does, and how many names they share with
    /// it.
    pub fn longest(&self, written: &str) -> (&[usize], usize) {
        let mut tail = String::new();
        let mut best: (&[usize], usize) = (&[], 0);
        for name in paths::segments(written).rev() {
            lengthen(&mut tail, name);
            match self.0.get(&tail) {
                Some(files) => best = (files, best.1 + 1),
                None => break,
            }
        }
        best
    }
}

/// A key holds the names from the last to the first.
fn lengthen(tail: &mut String, name: &str) {
    tail.push_str(&name.to_lowercase());
    tail.push('/');
}
