//! Where each file's result goes, and which results would clash.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::{FileKind, Finding, rules};
use crate::input::paths::{self, xsd_path};
use crate::input::source;
use crate::site::{Site, SiteFile};

pub struct Outputs<'a> {
    pub(super) site: &'a Site,
    /// By position in the site. `None` for a file that is not converted.
    pub paths: Vec<Option<PathBuf>>,
    /// The files that want each output, by its folded path.
    claims: FxHashMap<String, Vec<usize>>,
    /// The real paths of the inputs. Only a run that finds an output in place needs them.
    inputs: OnceLock<FxHashSet<PathBuf>>,
}

/// The path of a file's result, if the file itself were at `path`.
pub fn output_name(item: &SiteFile, path: &Path) -> PathBuf {
    if item.is_template() {
        path.to_owned()
    } else {
        xsd_path(path)
    }
}

impl<'a> Outputs<'a> {
    pub fn new(site: &'a Site, output_of: impl Fn(&SiteFile) -> PathBuf) -> Self {
        let mut paths = vec![None; site.files.len()];
        let mut claims: FxHashMap<String, Vec<usize>> = FxHashMap::default();
        for (at, item) in site.files.iter().enumerate() {
            if item.is_template() || matches!(item.kind(), FileKind::Xdr | FileKind::Data) {
                let output = output_of(item);
                claims.entry(paths::fold(&output)).or_default().push(at);
                paths[at] = Some(output);
            }
        }
        Self {
            site,
            paths,
            claims,
            inputs: OnceLock::new(),
        }
    }

    /// The error for the file `at`, if another wants `output` too.
    pub fn rival(&self, at: usize, output: &Path) -> Option<Finding> {
        let claims = self.claims.get(&paths::fold(output))?;
        let rival = claims.iter().find(|other| **other != at)?;
        Some(self.collision(at, *rival, output))
    }

    /// The error for the file `at`, whose `output` is that of the file `rival` too.
    pub fn collision(&self, at: usize, rival: usize, output: &Path) -> Finding {
        let files = &self.site.files;
        let rival = paths::display(&files[rival].relative);
        let name = output.file_name().unwrap_or_default().to_string_lossy();
        let message = format!("{rival} would be written to {name} too");
        let help = "rename one of the two; if they are in different folders, pass --base with a folder that holds both";
        let finding = rules::OUTPUT_COLLISION.in_file(&files[at].path, message, help);
        finding.about([rival.as_str(), &name]).case("two-inputs")
    }

    /// The site's XSD, with other content, that a schema's would replace once it is put beside the
    /// schema.
    pub fn replaced(&self, at: usize, output: &Path, bytes: &[u8]) -> Option<usize> {
        let item = &self.site.files[at];
        let beside = item.path.with_file_name(output.file_name()?);
        let found = self.site.find(&beside)?;
        let other = &self.site.files[found];
        let is_replaced = other.kind() == FileKind::Xsd
            && other.path.canonicalize().ok() != output.canonicalize().ok()
            && source::read_bytes(&other.path).ok()? != bytes;
        is_replaced.then_some(found)
    }

    /// Whether writing `output` would replace an input. An XSD does not count: it may be the output
    /// of the last run.
    pub fn is_input(&self, output: &Path) -> bool {
        let inputs = self.inputs.get_or_init(|| {
            let files = self.site.files.iter();
            let inputs = files.filter(|item| item.kind() != FileKind::Xsd);
            inputs.flat_map(|item| item.path.canonicalize()).collect()
        });
        output.canonicalize().is_ok_and(|it| inputs.contains(&it))
    }
}

/// The path of the XSD for a file's schema at `position`. Data may hold several: `a.xsd`, `a.2.xsd`
/// and so on.
pub fn numbered(first: &Path, position: usize) -> PathBuf {
    if position == 0 {
        first.to_owned()
    } else {
        first.with_extension(format!("{}.xsd", position + 1))
    }
}
