//! The schemas that others link to by `x-schema:`, each converted once.
//!
//! XDR puts a schema's elements in the link's namespace only when they are reached through the
//! link, but an XSD has one namespace for all uses. So a linked mapping gets two files:
//! `orders.xsd` for its own queries, and its *linked copy* `orders.linked.xsd` for other schemas to
//! import. A plain schema, or one with `sql:target-namespace`, needs only one.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::Run;
use super::in_memory::standalone;
use crate::diagnostics::{FileKind, FileReport, Finding, rules};
use crate::input::paths::{self, xsd_path};
use crate::input::source::{Source, Unreadable};
use crate::input::xml::{Document, ns};
use crate::options::{Options, Profile};
use crate::schema::xdr::model::Unit;
use crate::schema::xsd::Compiler;
use crate::schema::{LinkedFiles, Model};
use crate::site::outputs::Outputs;
use crate::site::{Site, SiteFile};

pub struct LinkedSchemas<'a> {
    site: &'a Site,
    outputs: Option<&'a Outputs<'a>>,
    /// By position in the site.
    schemas: FxHashMap<usize, LinkedSchema>,
    /// Their positions, by the folded path of the XSD that others load.
    by_xsd: FxHashMap<String, usize>,
    /// For the XSD that is made in this run.
    pub compiler: Compiler,
    /// Those of its files that have been loaded.
    pub loaded: LinkedFiles,
}

pub struct LinkedSchema {
    /// Where the XSD that others load goes.
    pub path: PathBuf,
    /// Whether that is a linked copy, beside the schema's own XSD.
    pub is_copy: bool,
    xsd: OnceLock<LinkedXsd>,
}

/// The XSD that others load in place of a linked schema.
pub struct LinkedXsd {
    /// `None` after an error.
    pub bytes: Option<Vec<u8>>,
    pub findings: Vec<Finding>,
}

impl<'a> LinkedSchemas<'a> {
    /// Without `outputs`, each XSD is taken to lie beside its XDR.
    pub fn new(site: &'a Site, outputs: Option<&'a Outputs>, options: &Options) -> Self {
        let mut all = Self {
            site,
            outputs,
            schemas: FxHashMap::default(),
            by_xsd: FxHashMap::default(),
            compiler: Compiler::default(),
            loaded: LinkedFiles::default(),
        };
        for (at, item) in site.files.iter().enumerate() {
            if item.namespace.is_none() || item.kind() != FileKind::Xdr {
                continue;
            }
            let is_copy = needs_copy(item, options);
            let mut path = all.own_path(at);
            if is_copy {
                path.set_extension("linked.xsd");
            }
            all.by_xsd.insert(paths::fold(&path), at);
            let xsd = OnceLock::new();
            all.schemas.insert(at, LinkedSchema { path, is_copy, xsd });
        }
        all
    }

    pub fn get(&self, at: usize) -> Option<&LinkedSchema> {
        self.schemas.get(&at)
    }

    pub fn positions(&self) -> Vec<usize> {
        self.schemas.keys().copied().collect()
    }

    /// Whether other schemas load this file's own XSD.
    pub fn shares_its_xsd(&self, item: &SiteFile) -> bool {
        if item.namespace.is_none() {
            return false;
        }
        let linked = self.site.find(&item.path).and_then(|at| self.get(at));
        linked.is_some_and(|linked| !linked.is_copy)
    }

    /// An error for each schema that `model` links to and that is not in the run.
    pub fn links_outside(&self, user: &SiteFile, model: &Model) -> Vec<Finding> {
        let Model::Xdr(schema) = model else {
            return Vec::new();
        };
        let mut errors = Vec::new();
        for (linked, _) in &schema.units[0].imports {
            let path = &schema.units[*linked].path;
            if self.site.find(path).is_none() {
                let location = paths::relative(&user.path, path);
                let message = format!(
                    "the linked schema {location} is outside the folders of this run, so it gets no XSD to import"
                );
                let help = "name a folder that holds both schemas";
                let finding = rules::UNRESOLVED_SCHEMA.in_file(&user.path, message, help);
                errors.push(finding.about([location]).case("link-outside"));
            }
        }
        errors
    }

    /// The path to write in the XSD of `user`, to load that of the schema which it links to.
    pub fn location(&self, user: &SiteFile, linked: &Unit) -> String {
        let target = self.site.find(&linked.path).and_then(|at| self.get(at));
        match (self.site.find(&user.path), target) {
            (Some(user), Some(target)) => paths::relative(&self.own_path(user), &target.path),
            _ => paths::relative(&user.path, &xsd_path(&linked.path)),
        }
    }

    fn own_path(&self, at: usize) -> PathBuf {
        let output = self.outputs.and_then(|outputs| outputs.paths[at].clone());
        output.unwrap_or_else(|| xsd_path(&self.site.files[at].path))
    }
}

/// Whether a linked schema is a mapping whose own queries find its elements in no namespace.
fn needs_copy(item: &SiteFile, options: &Options) -> bool {
    // A file that cannot be read gets its error when it is converted.
    let Some(source) = item.source(&mut Vec::new()) else {
        return false;
    };
    let Ok(document) = Document::parse(&source) else {
        return false;
    };
    let is_mapping = item.serves_mapping
        || item.usage.is_read()
        || options.profile == Profile::Sqlxml
        || source.text.contains(ns::XML_SQL);
    let target = document
        .root()
        .and_then(|root| root.attribute(ns::XML_SQL, "target-namespace"));
    is_mapping && target.is_none()
}

impl Run<'_> {
    /// Converts the linked schema `at`, the first time that it is asked for.
    pub fn linked_xsd<'s>(&self, at: usize, linked: &'s LinkedSchema) -> &'s LinkedXsd {
        linked.xsd.get_or_init(|| {
            let mut findings = Vec::new();
            let bytes = self.convert_linked(at, linked.is_copy, &mut findings);
            LinkedXsd { bytes, findings }
        })
    }

    fn convert_linked(
        &self,
        at: usize,
        is_copy: bool,
        findings: &mut Vec<Finding>,
    ) -> Option<Vec<u8>> {
        let item = &self.site.files[at];
        // What reading finds is told when the file's own turn comes.
        let mut unheard = FileReport::new(String::new(), String::new(), item.kind());
        let source = item.source(&mut unheard.findings)?;
        let document = self.parse(&source, &mut unheard)?;
        let subject = self.read_counterpart(item, document.root()?, None, &mut unheard)?;
        if !self
            .linked
            .links_outside(item, &subject.mapping.model)
            .is_empty()
        {
            return None;
        }
        let mut xsd = self.xsd_for_links(item, &subject, findings)?;
        if is_copy {
            xsd.insert_str(0, COPY_HEADING);
        }
        Some(standalone(&xsd, &source))
    }

    /// The loader of the XSD that this run makes, whether or not it is written.
    pub fn load_converted(&self, path: &Path) -> Result<Arc<Source>, Unreadable> {
        if let Some(at) = self.linked.by_xsd.get(&paths::fold(path))
            && let Some(bytes) = &self.linked_xsd(*at, &self.linked.schemas[at]).bytes
        {
            return Source::decode(path, bytes.clone());
        }
        Err(std::io::Error::other("the linked schema could not be converted").into())
    }
}

const COPY_HEADING: &str =
    "<!-- For other schemas to import. Queries use the XSD beside it; edit the two together. -->\n";
