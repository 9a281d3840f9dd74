//! Writes the files of a conversion: schemas first, then the templates and callers that name them.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::{FileKind, FileReport, Finding, rules};
use crate::input::paths;
use crate::input::source::Source;
use crate::jobs::run::{Converted, Run, numbered, standalone};
use crate::jobs::{Ticker, rewrite};
use crate::site::outputs::Outputs;
use crate::site::write::Writer;
use crate::site::{SiteFile, parallel};

pub struct Conversion<'a> {
    pub(super) run: Run<'a>,
    pub(super) outputs: &'a Outputs<'a>,
    pub(super) out: &'a Path,
    writer: Writer<'a>,
    /// The files that need a linked schema whose XSD will not be there, each with such a schema that it links to.
    blocked: FxHashMap<usize, usize>,
    /// The schemas that have an XSD in the output by now.
    pub(super) converted: FxHashSet<usize>,
}

impl<'a> Conversion<'a> {
    pub fn new(run: Run<'a>, outputs: &'a Outputs, out: &'a Path) -> Self {
        Self {
            writer: Writer::new(out, run.options),
            run,
            outputs,
            out,
            blocked: FxHashMap::default(),
            converted: FxHashSet::default(),
        }
    }

    /// Converts the site, and gives a report for each file that there is something to tell of.
    pub fn all_files(mut self) -> Vec<FileReport> {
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
            // An XSD that was edited since an earlier run is left as it is, and serves as well.
            let is_kept = |finding: &Finding| finding.rule == rules::OUTPUT_EXISTS.id;
            if report.output.is_some() || report.findings.iter().any(is_kept) {
                self.converted.insert(*at);
            }
        }
        files.extend(ticker.each(templates, |at| self.file(at)));
        let mut files: FxHashMap<_, _> = files.into_iter().collect();
        self.callers(&mut files);
        let mut files: Vec<_> = files.into_iter().collect();
        files.sort_by_key(|(at, _)| *at);
        files.into_iter().map(|(_, report)| report).collect()
    }

    /// Finds out, before anything is written, which imports would lead nowhere or to another XSD.
    fn blocked_files(&self) -> FxHashMap<usize, usize> {
        let files = &self.run.site.files;
        let mut options = self.run.options.clone();
        options.dry_run = true;
        let trial = Writer::new(self.out, &options);
        let fails = |at: usize| {
            let linked = self.run.linked.get(at)?;
            let will_be_written = |bytes: &Vec<u8>| {
                self.outputs.rival(at, &linked.path).is_none()
                    && trial
                        .write(&linked.path, bytes, || self.outputs.is_input(&linked.path))
                        .is_ok()
            };
            let xsd = self.run.linked_xsd(at, linked).bytes.as_ref();
            let succeeds = files[at].is_sound() && xsd.is_some_and(will_be_written);
            (!succeeds).then_some(at)
        };
        let failures = parallel(self.run.linked.positions(), fails);
        let mut pending: Vec<_> = failures.into_iter().flatten().collect();
        pending.sort_unstable();
        let failed: FxHashSet<_> = pending.iter().copied().collect();

        let mut blocked = FxHashMap::default();
        while let Some(schema) = pending.pop() {
            for &user in &files[schema].used_by {
                let links = self.outputs.paths[user].is_some()
                    && !files[user].targets.contains(&Some(schema));
                if links && !failed.contains(&user) && !blocked.contains_key(&user) {
                    blocked.insert(user, schema);
                    pending.push(user);
                }
            }
        }
        blocked
    }

    fn file(&self, at: usize) -> FileReport {
        let item = &self.run.site.files[at];
        let mut report = self.run.site.report(at);
        if !item.is_sound() {
            return report;
        }
        if let Some(linked) = self.blocked.get(&at) {
            let linked = &self.run.site.files[*linked];
            report.findings.push(link_not_written(item, linked));
        }
        match &self.outputs.paths[at] {
            Some(output) => self.convert(at, output, &mut report),
            None if item.named => report.findings.extend(nothing_to_convert(item)),
            None => {}
        }
        report
    }

    fn convert(&self, at: usize, output: &Path, report: &mut FileReport) {
        let run = &self.run;
        let item = &run.site.files[at];
        let Some(source) = item.source(&mut report.findings) else {
            return;
        };
        let Some(document) = run.parse(&source, report) else {
            return;
        };
        let Some(converted) = run.convert_all(item, &document, report) else {
            return;
        };
        if let Some(catalog) = &run.options.catalog {
            for schema in &converted {
                report
                    .findings
                    .extend(schema.subject.mapping.unlisted_in(catalog));
            }
        }
        if item.is_template() {
            let bytes = self.template(item, &source, &converted, output, report);
            return self.deliver(at, converted, output, bytes, report);
        }
        let may_write = self.linked_copy(at, report);
        for (position, schema) in converted.into_iter().enumerate() {
            let bytes = may_write.then(|| standalone(&schema.xsd, &source));
            self.deliver(at, vec![schema], &numbered(output, position), bytes, report);
        }
    }

    /// Writes the XSD of some schemas, if there is one, and compares it with them. What is not written gets no verdict.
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
                return self
                    .run
                    .compare_with_output(originals, output, bytes, report, |_, _| {});
            }
        }
        for original in originals {
            report.findings.extend(original.remarks());
        }
    }

    /// Writes the linked copy of a schema that needs one. Returns false if it needs one and has none.
    fn linked_copy(&self, at: usize, report: &mut FileReport) -> bool {
        let Some(linked) = self.run.linked.get(at).filter(|linked| linked.is_copy) else {
            return true;
        };
        let xsd = self.run.linked_xsd(at, linked);
        report.findings.extend_from_slice(&xsd.findings);
        let Some(bytes) = &xsd.bytes else {
            return false;
        };
        let is_written = self.write(at, &linked.path, bytes, report);
        if is_written {
            report
                .findings
                .push(copied_for_links(&self.run.site.files[at], &linked.path));
        }
        is_written
    }

    /// A template that names the XSD of its schemas, and holds that of its inline ones. `None` if one has no XSD.
    fn template(
        &self,
        item: &SiteFile,
        source: &Source,
        inline: &[Converted],
        output: &Path,
        report: &mut FileReport,
    ) -> Option<Vec<u8>> {
        let mut edits: Vec<_> = inline
            .iter()
            .map(|schema| rewrite::inline(schema, source))
            .collect();
        let mut is_complete = true;
        for (reference, target) in item.references().iter().zip(&item.targets) {
            let Some(target) = *target else { continue };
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
            let help = "mend the errors of that schema first";
            let finding = rules::UNRESOLVED_SCHEMA.at(&reference.span, message, help);
            report
                .findings
                .push(finding.about([schema]).case("not-converted"));
            is_complete = false;
        }
        is_complete.then(|| rewrite::apply(source, edits))
    }

    /// Writes one output of the file `at`. Returns whether it holds these bytes now, or would but for `--dry-run`.
    pub(super) fn write(
        &self,
        at: usize,
        output: &Path,
        bytes: &[u8],
        report: &mut FileReport,
    ) -> bool {
        if self.blocked.contains_key(&at) {
            return false;
        }
        if let Some(collision) = self.outputs.rival(at, output) {
            report.findings.push(collision);
            return false;
        }
        report
            .findings
            .extend(self.outputs.namesake(at, output, bytes));
        let Err(obstacle) = self
            .writer
            .write(output, bytes, || self.outputs.is_input(output))
        else {
            return true;
        };
        let input = &self.run.site.files[at].path;
        report
            .findings
            .push(self.writer.finding(input, output, obstacle));
        false
    }
}

fn link_not_written(item: &SiteFile, linked: &SiteFile) -> Finding {
    let linked = paths::display(&linked.relative);
    let message =
        format!("this file is not written, because it links to {linked}, whose XSD was not");
    let finding = rules::UNRESOLVED_SCHEMA.in_file(
        &item.path,
        message,
        "mend the errors of that schema first",
    );
    finding.about([linked]).case("link-not-converted")
}

fn copied_for_links(item: &SiteFile, copy: &Path) -> Finding {
    let namespace = item.namespace.as_deref().unwrap_or_default();
    let copy = copy.file_name().unwrap_or_default().to_string_lossy();
    let message = format!(
        "other schemas link to this one as {namespace}, so it gets a second XSD, {copy}, for them to import"
    );
    let help =
        "deploy both files, and edit them together; with a sql:target-namespace one file would do";
    rules::LINKED_NAMESPACE
        .in_file(&item.path, message, help)
        .about([namespace])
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
            let finding = rules::NOT_A_SCHEMA.in_file(&item.path, "the file is no schema", help);
            Some(finding.case("code"))
        }
        _ => None,
    }
}
