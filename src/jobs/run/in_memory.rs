//! Converts the schemas of one file in memory.

use super::{Run, Subject};
use crate::convert::{self, Columns, Settings};
use crate::diagnostics::{FileReport, Finding};
use crate::input::source::{self, Source};
use crate::input::xml::Document;
use crate::options::TypePolicy;
use crate::schema::xdr::model::Unit;
use crate::schema::{Entries, Model, Reading, xdr};
use crate::shred::Writer;
use crate::site::SiteFile;

/// An XDR schema with its XSD.
pub struct Converted<'d> {
    pub subject: Subject<'d>,
    /// With `\n` for line ends, and no XML declaration.
    pub xsd: String,
}

impl Run<'_> {
    /// `None` for a schema that is XSD already, or that XSD cannot express.
    pub fn convert<'d>(
        &self,
        item: &SiteFile,
        subject: Subject<'d>,
        findings: &mut Vec<Finding>,
    ) -> Option<Converted<'d>> {
        let outside = self.linked.links_outside(item, &subject.mapping.model);
        let xsd = if !outside.is_empty() {
            findings.extend(outside);
            None
        } else if self.linked.shares_its_xsd(item) {
            self.xsd_for_links(item, &subject, findings)
        } else {
            self.own_xsd(item, &subject, findings)
        };
        let Some(xsd) = xsd else {
            findings.extend(subject.remarks());
            return None;
        };
        Some(Converted { subject, xsd })
    }

    /// Converts every XDR schema in a document. `None` if one has errors.
    pub fn convert_all<'d>(
        &self,
        item: &'d SiteFile,
        document: &'d Document,
        report: &mut FileReport,
    ) -> Option<Vec<Converted<'d>>> {
        // A fault in one schema must not hide those of the next.
        let mut results = Vec::new();
        for root in item.schemas(document) {
            if xdr::is_schema(root) {
                let subject = self.read(item, root, report);
                results
                    .push(subject.and_then(|read| self.convert(item, read, &mut report.findings)));
            }
        }
        results.into_iter().collect()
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
        let options = self.options;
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
        if usage.bulk_loaded || self.data.applies_to(&subject.mapping.view) {
            writers.push(Writer::BulkLoad);
        }
        if usage.sends_updategrams || !usage.updategrams.is_empty() {
            writers.push(Writer::Updategram);
        }
        writers
    }

    /// The XSD that the schemas which link to this one load. They bring tables, queries and loads
    /// of their own, so it gains no type and no `sql:datatype`.
    pub(super) fn xsd_for_links(
        &self,
        item: &SiteFile,
        subject: &Subject,
        findings: &mut Vec<Finding>,
    ) -> Option<String> {
        // The first reading has told what there is to tell, unless the namespace brings out an
        // error.
        let mut told = Vec::new();
        let reading = Reading {
            namespace: item.namespace.as_deref(),
            load: &source::from_disk,
            linked: &self.on_disk,
            entries: Entries::OwnAnd(&[]),
        };
        let model = Model::read_with(subject.root, reading, self.options, &mut told);
        let Some(Model::Xdr(schema)) = model else {
            findings.append(&mut told);
            return None;
        };
        let settings = Settings {
            profile: subject.profile,
            is_mapping: subject.is_mapping,
            types: TypePolicy::Preserve,
            max_depth: self.options.max_depth,
            columns: &Columns::default(),
            keeps_writes: true,
            writers: &[],
            inline: false,
            linked: true,
            locate: &|linked: &Unit| self.linked.location(item, linked),
        };
        convert::to_xsd(&schema, &settings, findings)
    }
}

impl Subject<'_> {
    /// What is worth telling about a mapping. A comparison tells it too.
    pub fn remarks(&self) -> Vec<Finding> {
        if self.is_mapping {
            self.mapping.remarks()
        } else {
            Vec::new()
        }
    }
}

/// An XSD as a file, in the encoding and with the line ends of its source.
pub fn standalone(xsd: &str, source: &Source) -> Vec<u8> {
    let encoding = source.encoding.label();
    let mut text = format!("<?xml version=\"1.0\" encoding=\"{encoding}\"?>\n{xsd}\n");
    if source.line_end() != "\n" {
        text = text.replace('\n', source.line_end());
    }
    source.encoding.encode(text)
}
