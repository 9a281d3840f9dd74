//! Finds the files of a run by their paths, as Windows would, in a time that does not grow with the
//! run.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::Site;
use crate::diagnostics::FileKind;
use crate::input::paths;

impl Site {
    /// Enters one of the files under its path.
    pub(super) fn index(&mut self, at: usize) {
        let item = &self.files[at];
        let folded = paths::fold(&self.here.join(&item.path));
        self.by_path.entry(folded).or_default().push(at);
        if let Some(tails) = self.by_tail.get_mut()
            && item.is_schema()
        {
            tails.insert(&item.path, at);
        }
    }

    /// The file at a path: the one spelled exactly this way, or else one that Windows would take
    /// for it.
    pub fn find(&self, path: &Path) -> Option<usize> {
        let twins = self.by_path.get(&paths::fold(&self.here.join(path)))?;
        let (first, later) = twins.split_first()?;
        let spelling = |path: &Path| paths::normalize(&self.here.join(path));
        let is_exact = |at: &&usize| spelling(&self.files[**at].path) == spelling(path);
        Some(*later.iter().find(is_exact).unwrap_or(first))
    }

    /// Another file whose path differs only in letter case.
    pub fn twin(&self, at: usize) -> Option<usize> {
        let folded = paths::fold(&self.here.join(&self.files[at].path));
        let twins = self.by_path.get(&folded)?;
        twins.iter().copied().find(|other| *other != at)
    }

    /// The schemas whose paths end most like a written path does.
    pub fn by_tail(&self, written: &str) -> &[usize] {
        self.schema_tails().longest(written).0
    }

    /// Whether some folder of the run holds an XSD of this name.
    pub fn has_xsd_named(&self, name: &str) -> bool {
        let mut schemas = self.by_tail(name).iter();
        schemas.any(|at| self.files[*at].kind() == FileKind::Xsd)
    }

    pub(super) fn schema_tails(&self) -> &TailIndex {
        self.by_tail.get_or_init(|| {
            let mut index = TailIndex::default();
            for (at, item) in self.files.iter().enumerate() {
                if item.is_schema() {
                    index.insert(&item.path, at);
                }
            }
            index
        })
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
