//! Writes the files of a conversion: schemas first, then the templates and callers that name them.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::audit::missing_in_catalog;
use crate::diagnostics::{FileKind, FileReport, Finding, Level, Verdict, rules};
use crate::input::paths;
use crate::jobs::Ticker;
use crate::jobs::run::{Run, Subject};
use crate::jobs::xsd_maker::{Converted, XsdMaker};
use crate::schema::Model;
use crate::site::SiteFile;
use crate::site::assemble::Reports;
use crate::site::outputs::{Outputs, numbered};
use crate::site::rewrite::{self, standalone};
use crate::site::write::Writer;

pub struct SiteConversion<'a> {
    pub(super) run: &'a Run<'a>,
    pub(super) maker: XsdMaker<'a>,
    pub(super) outputs: &'a Outputs<'a>,
    pub(super) out: &'a Path,
    pub(super) writer: Writer<'a>,
    /// The files that need a linked schema whose XSD will not be there, each with such a schema
    /// that it links to.
    pub(super) blocked: FxHashMap<usize, usize>,
    /// The schemas that have an XSD in the output by now.
    pub(super) converted: FxHashSet<usize>,
}

impl<'a> SiteConversion<'a> {
    pub fn new(run: &'a Run<'a>, outputs: &'a Outputs, out: &'a Path) -> Self {
        Self {
            writer: Writer::new(out, outputs, run.options),
            maker: XsdMaker::new(run, Some(outputs)),
            run,
            outputs,
            out,
            blocked: FxHashMap::default(),
            converted: FxHashSet::default(),
        }
    }

    /// Converts the site, and gives a report for each file that has something to report.
    pub fn all_files(mut self) -> Reports {
        let mut schemas = Vec::new();
        let mut templates = Vec::new();
        for (at, item) in self.run.site.files.iter().enumerate() {
            if item.is_template() {
                templates.push(at);
            } else if self.outputs.paths[at].is_some()
                || item.named
                || !item.recognised.findings.is_empty()
            {
                schemas.push(at);
            }
        }
        self.blocked = self.blocked_files();
        let ticker = Ticker::new(self.run.options, schemas.len() + templates.len());
        let mut files = ticker.each(schemas, |at| self.file(at));
        for (at, report) in &files {
            if self.has_xsd(*at, report) {
                self.converted.insert(*at);
            }
        }
        files.extend(ticker.each(templates, |at| self.file(at)));
        self.callers(&mut files);
        files
    }

    /// An XSD that was edited since an earlier run is left as it is, and serves as well as a new
    /// one.
    fn has_xsd(&self, at: usize, report: &FileReport) -> bool {
        let is_kept = |finding: &Finding| finding.rule == rules::OUTPUT_EXISTS.id;
        let exists = || self.outputs.paths[at].as_deref().is_some_and(Path::exists);
        report.output.is_some() || (report.findings.iter().any(is_kept) && exists())
    }

    fn file(&self, at: usize) -> FileReport {
        let item = &self.run.site.files[at];
        let mut report = self.run.site.report(at);
        if !item.is_sound() {
            return report;
        }
        report.findings.extend(self.link_not_written(at));
        match &self.outputs.paths[at] {
            Some(output) => self.convert(at, output, &mut report),
            None if item.named => report.findings.extend(nothing_to_convert(item)),
            None => {}
        }
        report
    }

    fn convert(&self, at: usize, output: &Path, report: &mut FileReport) {
        let item = &self.run.site.files[at];
        let Some(converted) = self.maker.convert_all(item, report) else {
            return;
        };
        for schema in &converted {
            if let Some(catalog) = &self.run.options.catalog {
                let view = &schema.subject.mapping.view;
                report.findings.extend(missing_in_catalog(view, catalog));
            }
            report.findings.extend(written_to_validate(&schema.subject));
        }
        if item.is_template() {
            let bytes = self.template(item, &converted, output, report);
            return self.deliver(at, converted, output, bytes, report);
        }
        let may_write = self.linked_copy(at, report);
        for (position, schema) in converted.into_iter().enumerate() {
            let bytes = may_write.then(|| standalone(&schema.xsd, &schema.subject.extent.source));
            self.deliver(at, vec![schema], &numbered(output, position), bytes, report);
        }
    }

    /// Writes the XSD of some schemas, if there is one, and compares it with them. What is not
    /// written gets no verdict.
    fn deliver(
        &self,
        at: usize,
        schemas: Vec<Converted>,
        output: &Path,
        bytes: Option<Vec<u8>>,
        report: &mut FileReport,
    ) {
        let originals: Vec<_> = schemas.into_iter().map(|schema| schema.subject).collect();
        if let Some(bytes) = bytes
            && self.write(at, output, &bytes, report)
        {
            report.output.get_or_insert_with(|| paths::display(output));
            if !self.run.options.no_verify && !originals.is_empty() {
                let maker = &self.maker;
                return maker.compare_with_output(originals, output, bytes, report);
            }
        }
        for original in originals {
            report.findings.extend(original.remarks());
        }
    }

    /// A template that names the XSD of its schemas, and holds that of its inline ones. `None` if
    /// one has no XSD.
    fn template(
        &self,
        item: &SiteFile,
        inline: &[Converted],
        output: &Path,
        report: &mut FileReport,
    ) -> Option<Vec<u8>> {
        let in_place = |schema: &Converted| rewrite::inline(&schema.subject.extent, &schema.xsd);
        let mut edits: Vec<_> = inline.iter().map(in_place).collect();
        let mut is_complete = true;
        for reference in item.references() {
            let Some(target) = reference.target else {
                continue;
            };
            let Some(xsd) = &self.outputs.paths[target] else {
                continue;
            };
            if self.converted.contains(&target) {
                edits.push(rewrite::retarget(reference, output, xsd));
                continue;
            }
            let schema = &reference.written;
            let message =
                format!("the schema {schema} was not converted, so this template is not written");
            let help = "fix the errors of that schema first";
            let finding = rules::UNRESOLVED_SCHEMA.at(&reference.span, message, help);
            let finding = finding.about([schema]).case("not-converted");
            report.findings.push(finding);
            is_complete = false;
        }
        let source = item.source(&mut report.findings)?;
        is_complete.then(|| rewrite::apply(&source, edits))
    }

    /// Writes one output of the file `at`. Returns whether it holds these bytes now, or would but
    /// for `--dry-run`.
    pub(super) fn write(
        &self,
        at: usize,
        output: &Path,
        bytes: &[u8],
        report: &mut FileReport,
    ) -> bool {
        let findings = &mut report.findings;
        if self.blocked.contains_key(&at) {
            findings.extend(self.writer.obstacle(at, output, bytes));
            return false;
        }
        findings.extend(self.replaced_xsd(at, output, bytes));
        let failure = self.writer.write(at, output, bytes);
        let is_written = failure.is_none();
        findings.extend(failure);
        is_written
    }

    /// The finding for an output that would replace an XSD of the site. It is an error if `verify`
    /// would fail the two.
    fn replaced_xsd(&self, at: usize, output: &Path, bytes: &[u8]) -> Option<Finding> {
        let replaced = self.outputs.replaced(at, output, bytes)?;
        let files = &self.run.site.files;
        let other = paths::display(&files[replaced].relative);
        let message = format!("the site has another {other} already");
        let help = "if that one is still needed, rename this schema before you put the output in its place";
        let finding = rules::OUTPUT_COLLISION.in_file(&files[at].path, message, help);
        let mut finding = finding.about([other]);
        let mut comparison = FileReport::unnamed(FileKind::Xsd);
        if !self.run.options.no_verify
            && let Some(old) = self.run.read_whole(&(replaced, None), &mut comparison)
        {
            let maker = &self.maker;
            maker.compare_with_output(vec![old], output, bytes.to_vec(), &mut comparison);
        }
        if comparison.verdict != Some(Verdict::Different) {
            return Some(finding.at_level(Level::Warning).case("site-has-xsd"));
        }
        finding.message +=
            ", and whatever uses it would read or write different data through this output";
        finding.help =
            "rename this schema; or, if that XSD is no longer needed, remove it or pass --exclude"
                .into();
        Some(finding.at_level(Level::Error).case("site-xsd-differs"))
    }
}

/// The warning for a schema that only `--profile validation` keeps from being a mapping.
fn written_to_validate(subject: &Subject) -> Option<Finding> {
    let declares_sql = matches!(&subject.mapping.model, Model::Xdr(schema) if schema.declares_sql);
    if subject.is_mapping || !declares_sql {
        return None;
    }
    let message = "this schema declares SQLXML's namespace, but its XSD is written only to validate: queries may return other XML through it, and none was compared";
    let help = "if SQLXML uses it with default mapping, leave out --profile validation";
    let finding = rules::FILE_SKIPPED.at(subject.mapping.model.span(), message, help);
    Some(finding.at_level(Level::Warning).case("written-to-validate"))
}

/// The finding for a file that the user named, though it is neither XDR nor a template.
fn nothing_to_convert(item: &SiteFile) -> Option<Finding> {
    match item.kind() {
        FileKind::Xsd => {
            let help = "to compare it with another schema, use `xdr2xsd verify`";
            let finding =
                rules::FILE_SKIPPED.in_file(&item.path, "this schema is XSD already", help);
            Some(finding.case("already-xsd"))
        }
        // A caller may be named for the sake of its queries, or to be rewritten.
        FileKind::Code if item.uses.is_empty() => {
            let help = "to look for uses of SQLXML in code, use `xdr2xsd audit`";
            let finding = rules::NOT_A_SCHEMA.in_file(&item.path, "the file is not a schema", help);
            Some(finding.case("code"))
        }
        _ => None,
    }
}
