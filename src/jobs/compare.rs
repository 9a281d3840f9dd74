//! The one comparison of an old schema with a new one. Every job gives its verdict through it.

use std::borrow::Cow;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::run::{Run, Subject, standalone};
use crate::diagnostics::{FileReport, Finding, Level, Verdict, rules};
use crate::input::paths::xsd_path;
use crate::input::source::Source;
use crate::input::xml::{Document, Node, ns};
use crate::query::xpath::Query;
use crate::schema::{Model, Reading};
use crate::site::SiteFile;
use crate::site::recognise::schemas;
use crate::site::template::{Updategram, inline_id};
use crate::verify;

impl Run<'_> {
    /// Adds to `report` how `new` differs from `old`. Each is read from the bytes of its own file,
    /// so nothing that the converter knew can reach the verdict.
    ///
    /// Returns false for plain XDR beside its plain XSD, which have no SQL to compare.
    pub fn compare(&self, old: Subject, new: Subject, report: &mut FileReport) -> bool {
        let is_mapping = old.is_mapping || new.is_mapping;
        if !is_mapping && matches!(old.mapping.model, Model::Xdr(_)) {
            return false;
        }
        let old = self.as_mapping(old, &mut report.findings);
        let new = self.as_mapping(new, &mut report.findings);
        let (Some(old), Some(new)) = (old, new) else {
            return true;
        };
        let updategrams = all_updategrams(&old.usage.updategrams, &new.usage.updategrams, new.root);
        let queries = all_queries(old.queries, new.queries);
        let first_finding = report.findings.len();
        verify::views(
            &old.mapping.view,
            &new.mapping.view,
            &queries,
            self.options,
            report,
        );
        // That one schema writes through a library does not show that none is queried through it.
        let is_library = self.is_written_by_includer(&old.root.document.source.path);
        if queries.is_empty() && old.usage.is_written() && !is_library {
            demote_hazards_of_reading(&mut report.findings[first_finding..]);
        }
        let writers = verify::Writers {
            bulk_loaded: old.usage.bulk_loaded || new.usage.bulk_loaded,
            sends_updategrams: old.usage.sends_updategrams || new.usage.sends_updategrams,
            updategrams: &updategrams,
            data: self.data,
        };
        verify::compare_writes(
            &old.mapping.view,
            &new.mapping.view,
            &writers,
            self.options,
            report,
        );
        // Two plain XSDs are compared by default mapping, but nobody maps with them.
        if is_mapping {
            report.findings.extend(old.mapping.remarks());
            let only_new = new.mapping.remarks_beyond(&report.findings);
            report.findings.extend(only_new);
            let unknown = new.mapping.unknown_datatypes_beyond(&old.mapping);
            report.findings.extend(unknown);
        }
        true
    }

    /// Compares XDR schemas with their XSD in `bytes`, the content of the file `output`. `inspect`
    /// sees each XSD first.
    pub fn compare_with_output(
        &self,
        originals: Vec<Subject>,
        output: &Path,
        bytes: Vec<u8>,
        report: &mut FileReport,
        mut inspect: impl FnMut(&Subject, &mut FileReport),
    ) {
        let source = match Source::decode(output, bytes) {
            Ok(source) => source,
            Err(cause) => return report.findings.push(Finding::unreadable(output, &cause)),
        };
        let document = match Document::parse_fragment(&source) {
            Ok(document) => document,
            Err(finding) => return report.findings.push(*finding),
        };
        let mut roots = schemas(&document);
        roots.retain(|root| root.namespace() == ns::XSD);
        // Only a template holds several, and there each has its id.
        let by_id: FxHashMap<_, _> = roots
            .iter()
            .rev()
            .map(|root| (inline_id(*root), root))
            .collect();
        for old in originals {
            let root = by_id.get(&inline_id(old.root)).copied().or(roots.first());
            match root.and_then(|root| self.read_output(*root, &old, &mut report.findings)) {
                Some(new) => {
                    inspect(&new, report);
                    self.compare(old, new, report);
                }
                None => report.findings.extend(old.remarks()),
            }
        }
    }

    /// Whether the XSD in `bytes`, the content of the file `output`, reads or writes otherwise than
    /// the site's `xsd`.
    pub fn differs_from(&self, xsd: &SiteFile, output: &Path, bytes: &[u8]) -> bool {
        let mut report = FileReport::new(String::new(), String::new(), xsd.kind());
        if let Some(source) = xsd.source(&mut report.findings)
            && let Some(document) = self.parse(&source, &mut report)
            && let Some(old) = document
                .root()
                .and_then(|root| self.read(xsd, root, &mut report))
        {
            self.compare_with_output(vec![old], output, bytes.to_vec(), &mut report, |_, _| {});
        }
        report.verdict == Some(Verdict::Different)
    }

    fn read_output<'d>(
        &self,
        root: Node<'d>,
        old: &Subject,
        findings: &mut Vec<Finding>,
    ) -> Option<Subject<'d>> {
        let load = |path: &Path| self.load_converted(path);
        let reading = Reading {
            namespace: None,
            load: &load,
            linked: &self.linked.loaded,
            entries: self.entries(root, Some(old), &[]),
        };
        let model = Model::read_with(root, reading, self.options, findings)?;
        // The converter's tests show that its XSD compiles. But files are converted one by one, so
        // those that share a `sql:target-namespace` may clash.
        if let Model::Xdr(schema) = &old.mapping.model
            && schema.units[1..]
                .iter()
                .any(|linked| linked.qualifies_attributes)
        {
            self.linked.compiler.check(root, &load, findings);
        }
        self.subject(root, model, Cow::default(), Vec::new(), false, findings)
    }

    /// Converts a schema and compares it with its XSD, but writes nothing. Returns whether an XSD
    /// came out.
    pub fn rehearse(
        &self,
        item: &SiteFile,
        subject: Subject,
        source: &Source,
        report: &mut FileReport,
        inspect: impl FnMut(&Subject, &mut FileReport),
    ) -> bool {
        let Some(converted) = self.convert(item, subject, &mut report.findings) else {
            return false;
        };
        let bytes = standalone(&converted.xsd, source);
        let output = xsd_path(&item.path);
        self.compare_with_output(vec![converted.subject], &output, bytes, report, inspect);
        true
    }
}

/// For a schema that is only seen to be written through, what can change only a predicate is a
/// note.
fn demote_hazards_of_reading(findings: &mut [Finding]) {
    for finding in findings {
        if [rules::VIEW_RETYPED.id, rules::INDEX_RISK.id].contains(&finding.rule) {
            finding.level = Level::Note;
        }
    }
}

/// The updategrams of the old schema, and those of the files that only the new one has.
fn all_updategrams<'u>(
    old: &'u [Updategram],
    new: &'u [Updategram],
    new_schema: Node,
) -> Cow<'u, [Updategram]> {
    let file_name = |updategram: &'u Updategram| {
        let name = updategram.span.source.path.file_name();
        name.unwrap_or_default().to_ascii_lowercase()
    };
    let known: FxHashSet<_> = old.iter().map(file_name).collect();
    let mut all = Cow::Borrowed(old);
    for updategram in new {
        // A template with an inline schema is compared with its older self, whatever their names.
        let is_inline = updategram.span.source.path == new_schema.document.source.path;
        if !is_inline && !known.contains(&file_name(updategram)) {
            all.to_mut().push(updategram.clone());
        }
    }
    all
}

/// The queries of the old schema, and those that only the new one has.
fn all_queries(mut old: Vec<Query>, mut new: Vec<Query>) -> Vec<Query> {
    let known: FxHashSet<_> = old.iter().map(|query| &query.text).collect();
    new.retain(|query| !known.contains(&query.text));
    old.append(&mut new);
    old
}
