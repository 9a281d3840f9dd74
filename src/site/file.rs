//! One file of a run.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use super::callers::Caller;
use super::find::Entry;
use super::recognise::{Recognised, recognise, schemas};
use super::template::{Reference, Usage};
use crate::diagnostics::{FileKind, Finding, Level, rules};
use crate::input::paths;
use crate::input::source::Source;
use crate::input::xml::{Document, Node, OwnedNode, XmlFile};
use crate::options::Options;
use crate::schema::{Files, LoadedFile};

pub struct SiteFile {
    pub path: PathBuf,
    /// See [`Entry::relative`].
    pub relative: PathBuf,
    /// Whether the user named this very file.
    pub named: bool,
    pub recognised: Recognised,
    pub(super) loaded: Arc<LoadedFile>,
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
    /// Those of `uses` that its schemas link to, include or import.
    pub loads: Vec<usize>,
    /// How many of `used_by` load it in that way.
    pub loader_count: usize,
}

impl SiteFile {
    pub(super) fn new(
        entry: Entry,
        loaded: Arc<LoadedFile>,
        files: &Files,
        options: &Options,
    ) -> Self {
        let recognised = match entry.obstacle {
            Some(finding) => Recognised::of_kind(FileKind::Unknown, [finding]),
            None if paths::has_extension(&entry.path, &["xpath"]) => {
                Recognised::of_kind(FileKind::Queries, None)
            }
            None => recognise(&loaded, entry.named, files, options),
        };
        Self {
            path: entry.path,
            relative: entry.relative,
            named: entry.named,
            recognised,
            loaded,
            caller: None,
            usage: Usage::default(),
            namespace: None,
            serves_mapping: false,
            uses: Vec::new(),
            used_by: Vec::new(),
            loads: Vec::new(),
            loader_count: 0,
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

    /// What is asked of one of its schemas.
    pub fn usage_of(&self, schema: Node) -> Cow<'_, Usage> {
        let mut usage = Cow::Borrowed(&self.usage);
        for reference in self.references() {
            if reference.names(schema) {
                usage.to_mut().extend(&reference.usage);
            }
        }
        usage
    }

    /// Whether the file is a schema or a template, or holds a schema.
    pub fn is_comparable(&self) -> bool {
        self.is_template() || self.is_schema() || self.kind() == FileKind::Data
    }

    /// Whether it is an XSD that other schemas load, and that nothing else is seen to use.
    pub fn is_only_library(&self) -> bool {
        self.kind() == FileKind::Xsd
            && self.loader_count > 0
            && self.loader_count == self.used_by.len()
            && !self.usage.is_read()
            && !self.usage.is_certain()
            && !self.named
    }

    /// Its kind, now that it is parsed: output of `FOR XML ... XMLDATA` starts as a schema does.
    pub fn kind_with(&self, document: &Document) -> FileKind {
        match self.kind() {
            FileKind::Xdr if document.has_several_roots() => FileKind::Data,
            kind => kind,
        }
    }

    /// The file's tree, held to what its kind must be. An XSD is refused by its processor unless it
    /// is well-formed to the letter. Old XDR is what people have, so it only gets a note.
    pub fn open(&self, findings: &mut Vec<Finding>) -> Option<Arc<XmlFile>> {
        let opened = self.loaded.open();
        let xml = opened.map_err(|fault| findings.push(*fault)).ok()?;
        let document = xml.document();
        match self.kind_with(document) {
            FileKind::Xsd => {
                findings.extend(document.flaw().or_else(|| document.private_encoding()))
            }
            FileKind::Xdr => findings.extend(document.markup_flaw().map(overlooked)),
            _ => {}
        }
        Some(xml)
    }

    /// The file's tree, for a look before its turn. That turn reports what is wrong with it.
    pub fn peek(&self) -> Option<Arc<XmlFile>> {
        self.loaded.peek()
    }

    /// The schemas in the file's tree, less those that a template only outputs.
    pub fn schemas(&self, xml: &Arc<XmlFile>) -> Vec<OwnedNode> {
        let mut found = schemas(xml.document().top());
        if let Some(template) = &self.recognised.template {
            found.retain(|schema| template.maps_with(*schema));
        }
        found.into_iter().map(|schema| xml.keep(schema)).collect()
    }

    /// Whether the first look found no error, so that the file is worth reading in full.
    pub fn is_sound(&self) -> bool {
        !self.recognised.findings.iter().any(Finding::is_error)
    }

    /// Parses an XSD that the job will not read, so that a damaged one is not skipped.
    pub(super) fn check_idle_xsd(&mut self) {
        if self.kind() == FileKind::Xsd
            && self.is_sound()
            && let Err(fault) = self.loaded.open()
        {
            self.recognised.findings.push(*fault);
        }
    }

    pub fn source(&self, findings: &mut Vec<Finding>) -> Option<Arc<Source>> {
        let unreadable = |cause| findings.push(Finding::unreadable(&self.path, &cause));
        self.loaded.text().map_err(unreadable).ok()
    }
}

fn overlooked(flaw: Finding) -> Finding {
    let message = format!("{}; it was read anyway", flaw.message);
    let finding = rules::LENIENT_READING.finding(flaw.location, message, flaw.help);
    finding.at_level(Level::Note).case("not-well-formed")
}
