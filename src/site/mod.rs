//! The files of a run: what each is, and which names which.

pub mod find;
pub mod flag_queries;
mod links;
pub mod outputs;
mod parallel;
pub mod recognise;
pub mod template;
pub mod write;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use parallel::parallel;
use rustc_hash::FxHashMap;

use crate::diagnostics::{Error, FileKind, FileReport, Finding};
use crate::input::paths;
use crate::input::source::Source;
use crate::input::xml::{Document, Node};
use crate::options::Options;
use crate::site::find::{Entry, walk};
use crate::site::recognise::{Recognised, recognise, schemas};
use crate::site::template::{Reference, Usage};

pub struct Site {
    pub files: Vec<SiteFile>,
    /// Positions in `files`, by [`paths::fold`].
    positions: FxHashMap<String, usize>,
}

pub struct SiteFile {
    pub path: PathBuf,
    pub relative: PathBuf,
    pub named: bool,
    pub recognised: Recognised,
    /// For a template, the file that each of its references names. `None` for an inline or a missing schema.
    pub targets: Vec<Option<usize>>,
    /// For a schema, what templates and its query file ask of it.
    pub usage: Usage,
    /// For a schema, the `x-schema:` namespace by which others know it.
    pub namespace: Option<String>,
    /// For a schema, whether a template names it or a mapping links to it.
    pub serves_mapping: bool,
    pub uses: Vec<usize>,
    pub used_by: Vec<usize>,
}

impl SiteFile {
    fn new(entry: Entry, options: &Options) -> Self {
        let Entry {
            path,
            relative,
            named,
            obstacle,
        } = entry;
        let recognised = match obstacle {
            Some(finding) => Recognised::of_kind(FileKind::Unknown, [finding]),
            None if paths::has_extension(&path, &["xpath"]) => {
                Recognised::of_kind(FileKind::Queries, None)
            }
            None => recognise(&path, named, options),
        };
        Self {
            path,
            relative,
            named,
            recognised,
            targets: Vec::new(),
            usage: Usage::default(),
            namespace: None,
            serves_mapping: false,
            uses: Vec::new(),
            used_by: Vec::new(),
        }
    }

    pub fn kind(&self) -> FileKind {
        self.recognised.kind
    }

    pub fn is_template(&self) -> bool {
        matches!(
            self.kind(),
            FileKind::Template | FileKind::Updategram | FileKind::Diffgram
        )
    }

    pub fn references(&self) -> &[Reference] {
        self.recognised
            .template
            .as_ref()
            .map_or(&[], |template| &template.references)
    }

    /// The schemas in this file's document, less those that a template only outputs.
    pub fn schemas<'d>(&self, document: &'d Document) -> Vec<Node<'d>> {
        let mut found = schemas(document);
        found.retain(|schema| {
            self.recognised
                .template
                .as_ref()
                .is_none_or(|template| template.maps_with(*schema))
        });
        found
    }

    /// Whether the first look found no error, so that the file is worth reading in earnest.
    pub fn is_sound(&self) -> bool {
        !self.recognised.findings.iter().any(Finding::is_error)
    }

    pub fn source(&self, findings: &mut Vec<Finding>) -> Option<Arc<Source>> {
        let read = || {
            Source::read(&self.path)
                .map_err(|cause| findings.push(Finding::unreadable(&self.path, &cause)))
                .ok()
        };
        self.recognised.source.clone().or_else(read)
    }
}

impl Site {
    /// Finds and sorts the files under `roots`, leaving out the folder `except`.
    pub fn survey(
        roots: &[impl AsRef<Path>],
        except: Option<&Path>,
        options: &Options,
    ) -> Result<Self, Error> {
        let files = parallel(walk(roots, except)?, |entry| SiteFile::new(entry, options));
        let positions = files
            .iter()
            .enumerate()
            .rev()
            .map(|(at, item)| (paths::fold(&item.path), at))
            .collect();
        let mut site = Self { files, positions };
        // Following a link can add a file.
        let mut at = 0;
        while at < site.files.len() {
            site.follow_links(at, options);
            site.follow_includes(at);
            site.resolve_references(at);
            at += 1;
        }
        site.attach_query_files(options);
        site.mark_mappings();
        Ok(site)
    }

    /// The file at a path: the one spelt just so, or else one that Windows would take for it.
    pub fn find(&self, path: &Path) -> Option<usize> {
        let alike = self.positions.get(&paths::fold(path)).copied()?;
        let exact = |at: &usize| paths::normalize(&self.files[*at].path) == paths::normalize(path);
        // Two names that differ only in case can both exist, except on Windows.
        Some(if exact(&alike) || !path.exists() {
            alike
        } else {
            (0..self.files.len()).find(exact).unwrap_or(alike)
        })
    }

    /// The schemas whose paths end most like a written path does.
    pub fn by_tail(&self, written: &str) -> Vec<usize> {
        let tail: Vec<_> = paths::segments(written)
            .rev()
            .map(str::to_lowercase)
            .collect();
        let shared = |item: &SiteFile| {
            let names = item
                .path
                .iter()
                .rev()
                .map(|name| name.to_string_lossy().to_lowercase());
            names
                .zip(&tail)
                .take_while(|(name, wanted)| name == *wanted)
                .count()
        };
        let schemas = self
            .files
            .iter()
            .enumerate()
            .filter(|(_, item)| matches!(item.kind(), FileKind::Xdr | FileKind::Xsd));
        let scored: Vec<_> = schemas
            .map(|(at, item)| (at, shared(item)))
            .filter(|(_, shared)| *shared > 0)
            .collect();
        let longest = scored.iter().map(|(_, shared)| *shared).max();
        scored
            .into_iter()
            .filter(|(_, shared)| Some(*shared) == longest)
            .map(|(at, _)| at)
            .collect()
    }

    pub fn connect(&mut self, user: usize, schema: usize) {
        if user != schema && !self.files[user].uses.contains(&schema) {
            self.files[user].uses.push(schema);
            self.files[schema].used_by.push(user);
        }
    }

    /// A report that holds what the survey found about a file.
    pub fn report(&self, at: usize) -> FileReport {
        let item = &self.files[at];
        let names = |positions: &[usize]| {
            positions
                .iter()
                .map(|at| paths::display(&self.files[*at].path))
                .collect()
        };
        let mut report = FileReport::new(
            paths::display(&item.path),
            paths::display(&item.relative),
            item.kind(),
        );
        (report.uses, report.used_by) = (names(&item.uses), names(&item.used_by));
        report.findings.clone_from(&item.recognised.findings);
        report
    }
}
