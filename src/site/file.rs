//! One file of a run.

use std::path::PathBuf;
use std::sync::Arc;

use super::callers::Caller;
use super::find::Entry;
use super::recognise::{Recognised, recognise, schemas};
use super::template::{Reference, Usage};
use crate::diagnostics::{FileKind, Finding};
use crate::input::paths;
use crate::input::source::Source;
use crate::input::xml::{Document, Node};
use crate::options::Options;

pub struct SiteFile {
    pub path: PathBuf,
    /// See [`Entry::relative`].
    pub relative: PathBuf,
    /// Whether the user named this very file.
    pub named: bool,
    pub recognised: Recognised,
    /// For a template, the file that each of its references names. `None` for an inline or a
    /// missing schema.
    pub targets: Vec<Option<usize>>,
    /// For code that has to do with SQLXML or names a schema, what the search of its text found.
    pub caller: Option<Caller>,
    /// For a schema, what templates, code and its query file ask of it.
    pub usage: Usage,
    /// For a schema, the `x-schema:` namespace by which others know it.
    pub namespace: Option<String>,
    /// For a schema, whether a template or SQLXML code names it, or a mapping links to it.
    pub serves_mapping: bool,
    pub uses: Vec<usize>,
    pub used_by: Vec<usize>,
}

impl SiteFile {
    pub(super) fn new(entry: Entry, options: &Options) -> Self {
        let recognised = match entry.obstacle {
            Some(finding) => Recognised::of_kind(FileKind::Unknown, [finding]),
            None if paths::has_extension(&entry.path, &["xpath"]) => {
                Recognised::of_kind(FileKind::Queries, None)
            }
            None => recognise(&entry.path, entry.named, options),
        };
        Self {
            path: entry.path,
            relative: entry.relative,
            named: entry.named,
            recognised,
            targets: Vec::new(),
            caller: None,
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

    /// Whether the whole file is a schema, of either dialect.
    pub fn is_schema(&self) -> bool {
        self.kind().is_schema()
    }

    pub fn is_template(&self) -> bool {
        self.kind().is_template()
    }

    pub fn references(&self) -> &[Reference] {
        match &self.recognised.template {
            Some(template) => &template.references,
            None => &[],
        }
    }

    /// The schemas in this file's document, less those that a template only outputs.
    pub fn schemas<'d>(&self, document: &'d Document) -> Vec<Node<'d>> {
        let mut found = schemas(document);
        if let Some(template) = &self.recognised.template {
            found.retain(|schema| template.maps_with(*schema));
        }
        found
    }

    /// Whether the first look found no error, so that the file is worth reading in earnest.
    pub fn is_sound(&self) -> bool {
        !self.recognised.findings.iter().any(Finding::is_error)
    }

    /// Parses an XSD that the job will not read, so that a damaged one is not passed over.
    pub(super) fn check_idle_xsd(&mut self) {
        if self.kind() != FileKind::Xsd || !self.is_sound() {
            return;
        }
        let mut findings = Vec::new();
        if let Some(source) = self.source(&mut findings)
            && let Err(fault) = Document::parse_fragment(&source)
        {
            findings.push(*fault);
        }
        self.recognised.findings.append(&mut findings);
    }

    pub fn source(&self, findings: &mut Vec<Finding>) -> Option<Arc<Source>> {
        if let Some(source) = &self.recognised.source {
            return Some(Arc::clone(source));
        }
        match Source::read(&self.path) {
            Ok(source) => Some(source),
            Err(cause) => {
                findings.push(Finding::unreadable(&self.path, &cause));
                None
            }
        }
    }
}
