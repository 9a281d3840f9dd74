//! XDR that a deployed XSD has replaced. It is kept as the way back, and what converting it would
//! change is past.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::answer::{has_computed_names, some_of};
use super::copies::Copies;
use crate::diagnostics::{FileKind, FileReport, Job, Report};
use crate::input::paths;

/// The XDR schemas that have their XSD beside them, and that no live file uses.
#[derive(Default)]
pub struct Replaced<'r>(FxHashSet<&'r str>);

impl<'r> Replaced<'r> {
    pub fn among(report: &'r Report, copies: &Copies) -> Self {
        if report.job != Job::Audit || has_computed_names(report) {
            return Self::default();
        }
        let files = report.files.iter().filter(|file| !copies.contains(file));
        let xsds: FxHashSet<_> = files
            .clone()
            .filter(|file| file.kind == FileKind::Xsd)
            .map(|file| paths::fold(Path::new(&file.path)))
            .collect();
        if xsds.is_empty() {
            return Self::default();
        }

        let mut unused = FxHashMap::default();
        let mut successors = FxHashSet::default();
        let mut live = Vec::new();
        for file in files {
            let xsd = paths::fold(&paths::xsd_path(Path::new(&file.path)));
            if file.kind == FileKind::Xdr && xsds.contains(&xsd) {
                unused.insert(file.path.as_str(), file);
                successors.insert(xsd);
            } else if file.kind != FileKind::Queries {
                live.push(file);
            }
        }
        // Unless a template or code names one of the XSDs, nothing shows that the site has moved.
        let mut named = live
            .iter()
            .filter(|file| !file.kind.is_schema())
            .flat_map(|file| &file.uses);
        if !named.any(|path| successors.contains(&paths::fold(Path::new(path)))) {
            return Self::default();
        }
        while let Some(user) = live.pop() {
            for used in &user.uses {
                live.extend(unused.remove(used.as_str()));
            }
        }
        Self(unused.into_keys().collect())
    }

    pub fn contains(&self, file: &FileReport) -> bool {
        file.is_replaced || self.0.contains(file.path.as_str())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Names the schemas, since one that has no finding is in no step.
    pub fn hint(&self) -> Option<String> {
        let mut paths = Vec::from_iter(self.0.iter().copied());
        paths.sort_unstable();
        let names = some_of(&paths)?;
        Some(format!(
            "Replaced by an XSD, and named by no audited template or code: {names}."
        ))
    }
}
