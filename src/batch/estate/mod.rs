//! The files of a run: what each is, and which names which.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::sniff::{Sniffed, sniff};
use super::walk::{Entry, walk};
use super::{Error, parallel};
use crate::finding::Finding;
use crate::options::Options;
use crate::outcome::{FileKind, FileReport};
use crate::source::{Source, paths};
use crate::template::{Demands, Reference};
use crate::xpath::Query;
use crate::{rules, xdr};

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

    /// Gives each linked schema its namespace. One that lies beside or below a named file joins the run.
    fn follow_links(&mut self, at: usize, options: &Options) {
        for uri in std::mem::take(&mut self.items[at].sniffed.links) {
            let (user, location) = (&self.items[at], &uri[xdr::LINK_SCHEME.len()..]);
            // The reader reports a link that leads nowhere.
            let Some(path) =
                paths::beside(&user.path, location).and_then(|path| paths::find(&path)).filter(|path| path.is_file())
            else {
                continue;
            };
            let relative = paths::normalize(&user.relative.with_file_name(paths::relative(&user.path, &path)));
            let known = self.find(&path);
            if known.is_none() && relative.starts_with("..") {
                let message = format!(
                    "the linked schema {location} is outside the folders of this run, so it gets no XSD to import"
                );
                let finding =
                    rules::UNRESOLVED_SCHEMA.in_file(&user.path, message, "name a folder that holds both schemas");
                self.items[at].sniffed.findings.push(finding);
                continue;
            }
            let target = known.unwrap_or_else(|| {
                self.positions.insert(paths::fold(&path), self.items.len());
                self.items.push(Item::new(Entry { path, relative, named: false, obstacle: None }, options));
                self.items.len() - 1
            });
            self.connect(at, target);
            let first = self.items[target].namespace.get_or_insert_with(|| uri.clone()).clone();
            if first != uri {
                let message = format!("{uri} is linked elsewhere as {first}, and an XSD can have only one namespace");
                let finding =
                    rules::UNRESOLVED_SCHEMA.in_file(&self.items[at].path, message, "spell the link alike everywhere");
                self.items[at].sniffed.findings.push(finding);
            }
        }
    }

    fn resolve_references(&mut self, at: usize) {
        let mut findings = Vec::new();
        let item = &self.items[at];
        let targets: Vec<_> =
            item.references().iter().map(|reference| self.resolve(item, reference, &mut findings)).collect();
        for (position, target) in
            targets.iter().enumerate().filter_map(|(position, target)| Some((position, (*target)?)))
        {
            let demands = self.items[at].references()[position].demands.clone();
            self.items[target].demands.extend(&demands);
            self.connect(at, target);
        }
        self.items[at].targets = targets;
        self.items[at].sniffed.findings.append(&mut findings);
    }

    fn resolve(&self, template: &Item, reference: &Reference, findings: &mut Vec<Finding>) -> Option<usize> {
        let written = reference.written.as_str();
        let mut unresolved = |cause: &str, help: String| {
            findings.push(rules::UNRESOLVED_SCHEMA.at(&reference.span, format!("the schema {written} {cause}"), help));
            None
        };
        if let Some(id) = written.strip_prefix('#') {
            let declared = template.sniffed.inline_ids.iter().any(|known| known == id);
            return if declared {
                None
            } else {
                unresolved("is not in this template", format!("give an inline schema the id {id}"))
            };
        }
        let name = |at: usize| paths::display(&self.items[at].relative);
        let Some(path) = paths::beside(&template.path, written) else {
            return match self.by_tail(written)[..] {
                [only] => {
                    let (message, help) = (
                        format!("the absolute path {written} was taken for {}", name(only)),
                        "a relative path would survive a move",
                    );
                    findings.push(rules::ABSOLUTE_SCHEMA_PATH.at(&reference.span, message, help));
                    Some(only)
                }
                [first, second, ..] => {
                    unresolved(&format!("could be {} or {}", name(first), name(second)), "write a relative path".into())
                }
                [] => unresolved(
                    "matches no schema of this run",
                    "add its folder to the run; nothing is fetched from a network".into(),
                ),
            };
        };
        match self.find(&path) {
            Some(at) if matches!(self.items[at].kind(), FileKind::Xdr | FileKind::Xsd) => Some(at),
            Some(_) => unresolved("is not a readable schema", "name an XDR or XSD file".into()),
            None if paths::find(&path).is_some() => unresolved(
                "is outside the paths of this run",
                "name a folder that holds the template and its schema".into(),
            ),
            None => {
                let help = self
                    .by_tail(written)
                    .first()
                    .map(|at| format!("did you mean {}?", paths::relative(&template.path, &self.items[*at].path)));
                unresolved("does not exist", help.unwrap_or("paths are relative to the template's folder".into()))
            }
        }
    }

    /// A linked schema is part of the view of the one that links to it, so it must be converted as a mapping too.
    fn mark_mappings(&mut self) {
        let maps =
            |item: &Item| item.is_template() || item.sniffed.links_from_mapping || !item.demands.queries.is_empty();
        let mut pending: Vec<_> =
            self.items.iter().filter(|item| maps(item)).flat_map(|item| item.uses.clone()).collect();
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut self.items[at].serves_mapping, true) {
                pending.extend(&self.items[at].uses);
            }
        }
    }

    /// `NAME.xpath` holds queries for the schema `NAME` beside it.
    fn attach_query_files(&mut self, options: &Options) {
        let any_listed = self.items.iter().any(|item| item.kind() == FileKind::Queries);
        for at in 0..self.items.len() {
            let item = &self.items[at];
            if !matches!(item.kind(), FileKind::Xdr | FileKind::Xsd) || !(any_listed || item.named) {
                continue;
            }
            let path = item.path.with_extension("xpath");
            let listed = self.find(&path);
            let beside =
                || [path.clone(), path.with_extension("XPATH")].into_iter().find(|path| item.named && path.is_file());
            let Some(path) = listed.map(|list| self.items[list].path.clone()).or_else(beside) else { continue };
            let item = &mut self.items[at];
            match Source::read(&path) {
                Ok(source) => {
                    item.sniffed.findings.extend(Finding::encoding_doubt(&source));
                    item.demands.queries.splice(0..0, Query::list(&source, options));
                }
                Err(cause) => item.sniffed.findings.push(Finding::unreadable(&path, &cause)),
            }
            // A list of queries is no user of the schema: it would hide that nothing else is.
            listed.into_iter().for_each(|list| self.items[list].uses.push(at));
        }
    }
}
