//! Where each file's result goes, and which results would clash.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::diagnostics::{FileKind, Finding, Level, rules};
use crate::input::paths::xsd_path;
use crate::input::{paths, source};
use crate::site::{Site, SiteFile};

pub struct Outputs<'a> {
    site: &'a Site,
    /// By position in the site. `None` for a file that is not converted.
    pub paths: Vec<Option<PathBuf>>,
    /// The files that want each output, by its folded path.
    claims: FxHashMap<String, Vec<usize>>,
}

/// The path of a file's result below the output folder.
pub fn output_name(item: &SiteFile) -> PathBuf {
    if item.is_template() {
        item.relative.clone()
    } else {
        xsd_path(&item.relative)
    }
}

impl<'a> Outputs<'a> {
    pub fn new(site: &'a Site, output_of: impl Fn(&SiteFile) -> PathBuf) -> Self {
        let converts = |item: &SiteFile| {
            item.is_template() || matches!(item.kind(), FileKind::Xdr | FileKind::Data)
        };
        let paths: Vec<_> = site
            .files
            .iter()
            .map(|item| converts(item).then(|| output_of(item)))
            .collect();
        let mut claims: FxHashMap<String, Vec<usize>> = FxHashMap::default();
        for (at, output) in paths
            .iter()
            .enumerate()
            .filter_map(|(at, output)| Some((at, output.as_ref()?)))
        {
            claims.entry(paths::fold(output)).or_default().push(at);
        }
        Self {
            site,
            paths,
            claims,
        }
    }

    /// The error for the file `at`, if another wants `output` too.
    pub fn rival(&self, at: usize, output: &Path) -> Option<Finding> {
        let rival = self
            .claims
            .get(&paths::fold(output))?
            .iter()
            .find(|other| **other != at)?;
        let (items, name) = (&self.site.files, output.file_name()?.to_string_lossy());
        let message = format!(
            "{} would be written to {name} too",
            paths::display(&items[*rival].relative)
        );
        Some(rules::OUTPUT_COLLISION.in_file(&items[at].path, message, "rename one of the two"))
    }

    /// The warning for a schema whose XSD, once put beside it, would replace one of the site's with other content.
    pub fn namesake(&self, at: usize, output: &Path, bytes: &[u8]) -> Option<Finding> {
        let item = &self.site.files[at];
        let other = &self.site.files[self
            .site
            .find(&item.path.with_file_name(output.file_name()?))?];
        let is_output = || other.path.canonicalize().ok() == output.canonicalize().ok();
        if other.kind() != FileKind::Xsd
            || is_output()
            || source::read_bytes(&other.path).ok()? == bytes
        {
            return None;
        }
        let message = format!(
            "the site has another {} already",
            paths::display(&other.relative)
        );
        let help = "if that one is still needed, rename this schema before you put the output in its place";
        Some(Finding {
            level: Level::Warning,
            ..rules::OUTPUT_COLLISION.in_file(&item.path, message, help)
        })
    }
}
