//! The files of a run: what each is, and which names which.

mod links;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::sniff::{Sniffed, schemas, sniff};
use super::walk::{Entry, walk};
use super::{Error, parallel};
use crate::finding::Finding;
use crate::options::Options;
use crate::outcome::{FileKind, FileReport};
use crate::source::{Source, paths};
use crate::template::{Demands, Reference};
use crate::xml::{Document, Node};

pub struct Estate {
    pub items: Vec<Item>,
    /// Positions in `items`, by [`paths::fold`].
    positions: FxHashMap<String, usize>,
}

pub struct Item {
    pub path: PathBuf,
    pub relative: PathBuf,
    pub named: bool,
    pub sniffed: Sniffed,
    /// For a template, the file that each of its references names. `None` for an inline or a missing schema.
    pub targets: Vec<Option<usize>>,
    /// For a schema, what templates and its query file ask of it.
    pub demands: Demands,
    /// For a schema, the `x-schema:` namespace by which others know it.
    pub namespace: Option<String>,
    /// For a schema, whether a template names it or a mapping links to it.
    pub serves_mapping: bool,
    pub uses: Vec<usize>,
    pub used_by: Vec<usize>,
}

impl Item {
    fn new(entry: Entry, options: &Options) -> Self {
        let Entry { path, relative, named, obstacle } = entry;
        let sniffed = match obstacle {
            Some(finding) => Sniffed::of_kind(FileKind::Unknown, [finding]),
            None if paths::has_extension(&path, &["xpath"]) => Sniffed::of_kind(FileKind::Queries, None),
            None => sniff(&path, named, options),
        };
        Self {
            path,
            relative,
            named,
            sniffed,
            targets: Vec::new(),
            demands: Demands::default(),
            namespace: None,
            serves_mapping: false,
            uses: Vec::new(),
            used_by: Vec::new(),
        }
    }

    pub fn kind(&self) -> FileKind {
        self.sniffed.kind
    }

    pub fn is_template(&self) -> bool {
        matches!(self.kind(), FileKind::Template | FileKind::Updategram | FileKind::Diffgram)
    }

    pub fn references(&self) -> &[Reference] {
        self.sniffed.template.as_ref().map_or(&[], |template| &template.references)
    }

    /// The schemas in this file's document, less those that a template only outputs.
    pub fn schemas<'d>(&self, document: &'d Document) -> Vec<Node<'d>> {
        let mut found = schemas(document);
        found.retain(|schema| self.sniffed.template.as_ref().is_none_or(|template| template.maps_with(*schema)));
        found
    }

    /// Whether the first look found no error, so that the file is worth reading in earnest.
    pub fn is_sound(&self) -> bool {
        !self.sniffed.findings.iter().any(Finding::is_error)
    }

    pub fn source(&self, findings: &mut Vec<Finding>) -> Option<Arc<Source>> {
        let read =
            || Source::read(&self.path).map_err(|cause| findings.push(Finding::unreadable(&self.path, &cause))).ok();
        self.sniffed.source.clone().or_else(read)
    }
}

impl Estate {
    /// Finds and sorts the files under `roots`, leaving out the folder `except`.
    pub fn survey(roots: &[impl AsRef<Path>], except: Option<&Path>, options: &Options) -> Result<Self, Error> {
        let items = parallel(walk(roots, except)?, |entry| Item::new(entry, options));
        let positions = items.iter().enumerate().rev().map(|(at, item)| (paths::fold(&item.path), at)).collect();
        let mut estate = Self { items, positions };
        // Following a link can add a file.
        let mut at = 0;
        while at < estate.items.len() {
            estate.follow_links(at, options);
            estate.follow_includes(at);
            estate.resolve_references(at);
            at += 1;
        }
        estate.attach_query_files(options);
        estate.mark_mappings();
        Ok(estate)
    }

    /// The file at a path: the one spelt just so, or else one that Windows would take for it.
    pub fn find(&self, path: &Path) -> Option<usize> {
        let alike = self.positions.get(&paths::fold(path)).copied()?;
        let exact = |at: &usize| paths::normalize(&self.items[*at].path) == paths::normalize(path);
        // Two names that differ only in case can both exist, except on Windows.
        Some(if exact(&alike) || !path.exists() { alike } else { (0..self.items.len()).find(exact).unwrap_or(alike) })
    }

    /// The schemas whose paths end most like a written path does.
    pub fn by_tail(&self, written: &str) -> Vec<usize> {
        let tail: Vec<_> = paths::segments(written).rev().map(str::to_lowercase).collect();
        let shared = |item: &Item| {
            let names = item.path.iter().rev().map(|name| name.to_string_lossy().to_lowercase());
            names.zip(&tail).take_while(|(name, wanted)| name == *wanted).count()
        };
        let schemas =
            self.items.iter().enumerate().filter(|(_, item)| matches!(item.kind(), FileKind::Xdr | FileKind::Xsd));
        let scored: Vec<_> = schemas.map(|(at, item)| (at, shared(item))).filter(|(_, shared)| *shared > 0).collect();
        let longest = scored.iter().map(|(_, shared)| *shared).max();
        scored.into_iter().filter(|(_, shared)| Some(*shared) == longest).map(|(at, _)| at).collect()
    }

    pub fn connect(&mut self, user: usize, schema: usize) {
        if user != schema && !self.items[user].uses.contains(&schema) {
            self.items[user].uses.push(schema);
            self.items[schema].used_by.push(user);
        }
    }

    /// A report that holds what the survey found about a file.
    pub fn report(&self, at: usize) -> FileReport {
        let item = &self.items[at];
        let names = |positions: &[usize]| positions.iter().map(|at| paths::display(&self.items[*at].path)).collect();
        let mut report = FileReport::new(paths::display(&item.path), paths::display(&item.relative), item.kind());
        (report.uses, report.used_by) = (names(&item.uses), names(&item.used_by));
        report.findings.clone_from(&item.sniffed.findings);
        report
    }
}
