//! Converts the schemas of a site in memory, and compares them with the bytes of their XSD.

mod linked;

use std::borrow::Cow;
use std::path::Path;

use linked::LinkedSchema;
use rustc_hash::FxHashMap;

use super::run::{Run, Subject, Unread};
use crate::convert::{self, Columns, Settings};
use crate::diagnostics::{FileReport, Finding, rules};
use crate::input::source::Source;
use crate::input::xml::{Node, OwnedNode, XmlFile, ns};
use crate::options::TypePolicy;
use crate::schema::xdr::model::Unit;
use crate::schema::{Files, Model, is_schema, xdr};
use crate::shred::Writer;
use crate::site::SiteFile;
use crate::site::outputs::Outputs;
use crate::site::recognise::schemas;
use crate::site::template::{inline_id, is_marked};

pub struct XsdMaker<'a> {
    pub run: &'a Run<'a>,
    outputs: Option<&'a Outputs<'a>>,
    /// The schemas that others link to, by position in the site.
    pub linked: FxHashMap<usize, LinkedSchema>,
    /// The XSD that others load, whether or not it is written.
    made: Files,
}

/// An XDR schema with its XSD.
pub struct Converted<'a> {
    pub subject: Subject<'a>,
    /// With `\n` for line ends, and no XML declaration.
    pub xsd: String,
}

impl<'a> XsdMaker<'a> {
    /// Without `outputs`, each XSD is assumed to be beside its XDR.
    pub fn new(run: &'a Run<'a>, outputs: Option<&'a Outputs>) -> Self {
        let mut maker = Self {
            run,
            outputs,
            linked: FxHashMap::default(),
            made: Files::in_memory(),
        };
        maker.convert_linked();
        maker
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
    pub fn convert(
        &self,
        item: &SiteFile,
        subject: Subject<'a>,
        findings: &mut Vec<Finding>,
    ) -> Option<Converted<'a>> {
        let link_errors = self.link_errors(item);
        let xsd = if !link_errors.is_empty() {
            findings.extend(link_errors);
            None
        } else if let Some(shared) = self.linked_schema(item).filter(|linked| !linked.is_copy) {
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
            locate: &|linked: &Unit| self.location(item, linked),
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

    /// Compares schemas with their XSD in `bytes`, the content of the file `output`.
    pub fn compare_with_output(
        &self,
        originals: Vec<Subject>,
        output: &Path,
        bytes: Vec<u8>,
        report: &mut FileReport,
    ) {
        for (old, root) in pair_with_output(originals, output, bytes, &mut report.findings) {
            if let Some(new) = self.read_output(root, &old, &mut report.findings) {
                self.run.compare(old, new, report);
            }
        }
    }

    /// Reads the XSD that was made of `old`.
    pub fn read_output(
        &self,
        root: OwnedNode,
        old: &Subject,
        findings: &mut Vec<Finding>,
    ) -> Option<Subject<'_>> {
        // The converter's tests show that its XSD compiles. But files are converted one by one, so
        // those that share a `sql:target-namespace` may clash. And a template's requests fix the
        // id of an inline schema, whether or not XSD allows it.
        let may_clash = matches!(&old.mapping.model, Model::Xdr(schema)
            if schema.units[1..].iter().any(|linked| linked.qualifies_attributes));
        let is_inline = root.node().ancestors().next().is_some();
        let unread = Unread {
            parts: self.made.parts(root.node(), None),
            root,
            usage: Cow::default(),
            is_used: false,
            needs_compiling: may_clash || is_inline,
        };
        let new = self.run.subject(unread, &old.usage, findings);
        if new.is_none() {
            findings.extend(old.remarks());
        }
        new
    }
}

/// Each original with its XSD in `bytes`, the content of the file `output`. One that has none gets
/// an error.
pub fn pair_with_output<'s>(
    originals: Vec<Subject<'s>>,
    output: &Path,
    bytes: Vec<u8>,
    findings: &mut Vec<Finding>,
) -> Vec<(Subject<'s>, OwnedNode)> {
    let source =
        Source::decode(output, bytes).map_err(|cause| Finding::unreadable(output, &cause).into());
    let xml = source.and_then(XmlFile::parse);
    let Ok(xml) = xml.map_err(|fault| findings.push(*fault)) else {
        return Vec::new();
    };
    let is_template = !xml.document().root().is_some_and(is_schema);
    let mut roots = schemas(xml.document().top());
    roots.retain(|root| root.namespace() == ns::XSD);
    let mut pairs = Vec::new();
    for old in originals {
        // A template can hold several, and some that it only outputs.
        let has_id = |root: Node| inline_id(root) == old.id.as_deref();
        let is_own = |root: Node| has_id(root) && (old.id.is_some() || is_marked(root));
        match roots.iter().position(|root| !is_template || is_own(*root)) {
            Some(at) => pairs.push((old, xml.keep(roots.remove(at)))),
            None => {
                let message = "the output has no XSD for this schema, so nothing was compared";
                let help = "do not deploy the output; report this as a bug in xdr2xsd";
                let finding = rules::MISSING_COUNTERPART.at(&old.extent, message, help);
                findings.push(finding.case("not-in-output"));
            }
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jobs::sql::with_file;

    #[test]
    fn an_output_without_the_schema_is_an_error() {
        let other = format!("<a><schema xmlns='{}' id='other'/></a>", ns::XSD);
        for output in ["<a/>", &other] {
            let path = Path::new("samples/schemas/orders.xdr");
            let mut findings = Vec::new();
            with_file(path, &Default::default(), &mut findings, |run, report| {
                let old = run.read_whole(&(0, None), report)?;
                XsdMaker::new(run, None).compare_with_output(
                    vec![old],
                    path,
                    output.into(),
                    report,
                );
                report.verdict
            });
            assert_eq!(findings.last().unwrap().identity.case, "not-in-output");
        }
    }
}
