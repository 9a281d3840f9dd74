//! Converts the schemas of a site in memory, and compares them with the bytes of their XSD.

mod linked;

use std::borrow::Cow;
use std::path::Path;

use linked::LinkedSchemas;
use rustc_hash::FxHashMap;

use super::run::{Run, Subject, Unread};
use crate::convert::{self, Columns, Settings};
use crate::diagnostics::{FileReport, Finding, Verdict};
use crate::input::paths::xsd_path;
use crate::input::source::Source;
use crate::input::xml::{Node, OwnedNode, XmlFile, ns};
use crate::options::TypePolicy;
use crate::schema::xdr::model::Unit;
use crate::schema::{Model, xdr};
use crate::shred::Writer;
use crate::site::SiteFile;
use crate::site::outputs::Outputs;
use crate::site::recognise::schemas;
use crate::site::rewrite::standalone;
use crate::site::template::inline_id;

pub struct XsdMaker<'a> {
    pub run: &'a Run<'a>,
    pub linked: LinkedSchemas<'a>,
}

/// Is shown an XSD that was made, with its root element.
type Inspector<'i> = &'i mut dyn FnMut(&Subject, Node, &mut FileReport);

/// An XDR schema with its XSD.
pub struct Converted<'a> {
    pub subject: Subject<'a>,
    /// With `\n` for line ends, and no XML declaration.
    pub xsd: String,
}

impl<'a> XsdMaker<'a> {
    /// Without `outputs`, each XSD is assumed to be beside its XDR.
    pub fn new(run: &'a Run<'a>, outputs: Option<&'a Outputs>) -> Self {
        let linked = LinkedSchemas::convert(run, outputs);
        Self { run, linked }
    }

    /// Converts every XDR schema in a file. `None` if one has errors.
    pub fn convert_all(
        &self,
        item: &'a SiteFile,
        report: &mut FileReport,
    ) -> Option<Vec<Converted<'a>>> {
        // A fault in one schema must not hide those of the next.
        let mut results = Vec::new();
        for root in self.run.schemas(item, report)? {
            let findings = &mut report.findings;
            if xdr::is_schema(root.node()) {
                let subject = self.run.read(item, root, findings);
                results.push(subject.and_then(|read| self.convert(item, read, findings)));
            } else if item.is_template() {
                // An inline XSD is copied as it is, and `verify` would fail the copy.
                let mut found = Vec::new();
                self.run.check(item, root, &mut found);
                findings.extend(found.into_iter().filter(Finding::is_error));
            }
        }
        results.into_iter().collect()
    }

    /// `None` for a schema that is XSD already, or that XSD cannot express.
    fn convert(
        &self,
        item: &SiteFile,
        subject: Subject<'a>,
        findings: &mut Vec<Finding>,
    ) -> Option<Converted<'a>> {
        let link_errors = self.linked.link_errors(item);
        let xsd = if !link_errors.is_empty() {
            findings.extend(link_errors);
            None
        } else if let Some(shared) = self.linked.of(item).filter(|linked| !linked.is_copy) {
            findings.extend_from_slice(&shared.findings);
            shared.xsd.clone()
        } else {
            self.own_xsd(item, &subject, findings)
        };
        let Some(xsd) = xsd else {
            findings.extend(subject.remarks());
            return None;
        };
        Some(Converted { subject, xsd })
    }

    /// The XSD that a schema's own queries and loads go through.
    fn own_xsd(
        &self,
        item: &SiteFile,
        subject: &Subject,
        findings: &mut Vec<Finding>,
    ) -> Option<String> {
        let Model::Xdr(schema) = &subject.mapping.model else {
            return None;
        };
        let options = self.run.options;
        let writers = self.writers(subject);
        let settings = Settings {
            profile: subject.profile,
            is_mapping: subject.is_mapping,
            types: options.types,
            max_depth: options.max_depth,
            columns: &Columns::survey(&subject.mapping.view, &subject.queries, options),
            keeps_writes: options.types == TypePolicy::Preserve || !writers.is_empty(),
            writers: &writers,
            inline: item.is_template(),
            // The rows of a data file load their schema as a link would.
            linked: schema.units[0].linked && item.namespace.is_none(),
            locate: &|linked: &Unit| self.linked.location(item, linked),
        };
        convert::to_xsd(schema, &settings, findings)
    }

    /// What the site is known to write through a schema with.
    fn writers(&self, subject: &Subject) -> Vec<Writer> {
        let usage = &subject.usage;
        let mut writers = Vec::new();
        if usage.bulk_loaded || self.run.data.applies_to(&subject.mapping.view) {
            writers.push(Writer::BulkLoad);
        }
        if usage.is_updated() {
            writers.push(Writer::Updategram);
        }
        writers
    }

    /// Compares XDR schemas with their XSD in `bytes`, the content of the file `output`. `inspect`
    /// sees each XSD first.
    pub fn compare_with_output(
        &self,
        originals: Vec<Subject>,
        output: &Path,
        bytes: Vec<u8>,
        report: &mut FileReport,
        mut inspect: Option<Inspector>,
    ) {
        let mut roots = match output_schemas(output, bytes) {
            Ok(roots) => roots,
            Err(finding) => return report.findings.push(*finding),
        };
        for old in originals {
            // Only a template holds several, and there each has its id.
            let root = match roots.remove(&old.id) {
                Some(root) => Some(root),
                None => roots.drain().map(|(_, only)| only).next(),
            };
            let new = root.and_then(|root| {
                // Unless it is inspected, the tree is freed as soon as it is read.
                let inspection = inspect.as_mut().map(|inspect| (inspect, root.clone()));
                let new = self.read_output(root, &old, &mut report.findings)?;
                if let Some((inspect, root)) = inspection {
                    inspect(&new, root.node(), report);
                }
                Some(new)
            });
            match new {
                Some(new) => _ = self.run.compare(old, new, report),
                None => report.findings.extend(old.remarks()),
            }
        }
    }

    fn read_output(
        &self,
        root: OwnedNode,
        old: &Subject,
        findings: &mut Vec<Finding>,
    ) -> Option<Subject<'_>> {
        // The converter's tests show that its XSD compiles. But files are converted one by one, so
        // those that share a `sql:target-namespace` may clash.
        let may_clash = matches!(&old.mapping.model, Model::Xdr(schema)
            if schema.units[1..].iter().any(|linked| linked.qualifies_attributes));
        let unread = Unread {
            parts: self.linked.made.parts(root.node(), None),
            root,
            usage: Cow::default(),
            is_used: false,
            needs_compiling: may_clash,
        };
        self.run.subject(unread, &old.usage, findings)
    }

    /// Whether the XSD in `bytes`, the content of the file `output`, reads or writes other data
    /// than the site's `xsd`.
    pub fn differs_from(&self, xsd: &'a SiteFile, output: &Path, bytes: &[u8]) -> bool {
        let mut report = FileReport::unnamed(xsd.kind());
        if let Some(old) = self.run.read_whole(xsd, None, &mut report) {
            self.compare_with_output(vec![old], output, bytes.to_vec(), &mut report, None);
        }
        report.verdict == Some(Verdict::Different)
    }

    /// Converts a schema and compares it with its XSD, but writes nothing. Returns whether an XSD
    /// came out.
    pub fn rehearse(
        &self,
        item: &SiteFile,
        subject: Subject<'a>,
        report: &mut FileReport,
        mut inspect: impl FnMut(&Subject, Node, &mut FileReport),
    ) -> bool {
        let Some(converted) = self.convert(item, subject, &mut report.findings) else {
            return false;
        };
        let bytes = standalone(&converted.xsd, &converted.subject.extent.source);
        let output = xsd_path(&item.path);
        self.compare_with_output(
            vec![converted.subject],
            &output,
            bytes,
            report,
            Some(&mut inspect),
        );
        true
    }
}

/// The XSD schemas in the content of the file `output`, by their ids.
fn output_schemas(
    output: &Path,
    bytes: Vec<u8>,
) -> Result<FxHashMap<Option<String>, OwnedNode>, Box<Finding>> {
    let source =
        Source::decode(output, bytes).map_err(|cause| Finding::unreadable(output, &cause))?;
    let xml = XmlFile::parse(source)?;
    let mut roots = FxHashMap::default();
    for root in schemas(xml.document()) {
        if root.namespace() == ns::XSD {
            let id = inline_id(root).map(String::from);
            roots.entry(id).or_insert_with(|| xml.keep(root));
        }
    }
    Ok(roots)
}
