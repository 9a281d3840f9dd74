//! The `convert` job.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::run::{Run, numbered, standalone};
use super::{Ticker, finish, rewrite};
use crate::diagnostics::{Error, FileKind, FileReport, Job, Report, rules};
use crate::input::paths;
use crate::options::Options;
use crate::site::flag_queries::FlagQueries;
use crate::site::outputs::{Outputs, output_name};
use crate::site::write::Writer;
use crate::site::{Site, SiteFile};

/// Converts the XDR schemas and templates under `inputs` into a tree of the same shape under `out`, and verifies each
/// XSD against its XDR.
///
/// ```
/// use xdr2xsd::{Options, Verdict};
///
/// let out = tempfile::tempdir()?;
/// let report = xdr2xsd::convert(&["samples/schemas/orders.xdr"], out.path(), &Options::default())?;
/// assert!(!report.has_errors());
/// assert_eq!(report.files[0].verdict, Some(Verdict::Identical));
/// assert!(out.path().join("orders.xsd").exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn convert(
    inputs: &[impl AsRef<Path>],
    out: &Path,
    options: &Options,
) -> Result<Report, Error> {
    let site = Site::survey(inputs, Some(out), options)?;
    let report = run(&site, out, |item| out.join(output_name(item)), options)?;
    match inputs.first().filter(|_| report.files.is_empty()) {
        Some(input) => Err(Error::path(
            input.as_ref(),
            "there is no XDR schema or template here",
        )),
        None => Ok(report),
    }
}

/// Converts one schema to a file of the caller's choosing. Schemas that it links to are written beside that.
///
/// ```
/// let out = tempfile::tempdir()?;
/// let xsd = out.path().join("v2.xsd");
/// xdr2xsd::convert_file("samples/schemas/orders.xdr".as_ref(), &xsd, &Default::default())?;
/// assert!(xsd.exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn convert_file(input: &Path, output: &Path, options: &Options) -> Result<Report, Error> {
    if input.is_dir() {
        return Err(Error::path(
            input,
            "this is a folder; convert folders with `xdr2xsd convert`",
        ));
    }
    let (site, out) = (
        Site::survey(&[input], None, options)?,
        output.parent().unwrap_or(Path::new("")),
    );
    run(
        &site,
        out,
        |item| {
            if item.named {
                output.to_owned()
            } else {
                out.join(output_name(item))
            }
        },
        options,
    )
}

fn run(
    site: &Site,
    out: &Path,
    output_of: impl Fn(&SiteFile) -> PathBuf,
    options: &Options,
) -> Result<Report, Error> {
    if out.metadata().is_ok_and(|found| !found.is_dir()) {
        return Err(Error::path(out, "the output must be a folder"));
    }
    let files = &site.files;
    let flags = FlagQueries::new(options, matches!(&files[..], [only] if only.named))?;
    let (run, outputs) = (
        Run {
            site,
            flags: &flags,
            options,
        },
        Outputs::new(site, output_of),
    );
    let job = Conversion {
        run,
        writer: Writer::new(out, options),
        outputs,
    };

    // A template is written only once its schemas have been.
    let reported = (0..files.len()).filter(|at| {
        job.outputs.paths[*at].is_some()
            || files[*at].named
            || !files[*at].recognised.findings.is_empty()
    });
    let (templates, others): (Vec<_>, Vec<_>) = reported.partition(|at| files[*at].is_template());
    let ticker = Ticker::new(options, templates.len() + others.len());
    let mut files = ticker.each(others, |at| job.file(at, &FxHashSet::default()));
    let usable = |file: &FileReport| {
        file.output.is_some()
            || file
                .findings
                .iter()
                .any(|finding| finding.rule == rules::OUTPUT_EXISTS.id)
    };
    let done = files
        .iter()
        .filter(|(_, file)| usable(file))
        .map(|(at, _)| *at)
        .collect();
    files.extend(ticker.each(templates, |at| job.file(at, &done)));

    let files = files
        .into_iter()
        .map(|(_, file)| file)
        .chain(flags.leftovers())
        .collect();
    Ok(finish(
        if options.dry_run {
            Job::DryRun
        } else {
            Job::Convert
        },
        files,
        options,
    ))
}

struct Conversion<'a> {
    run: Run<'a>,
    writer: Writer<'a>,
    outputs: Outputs<'a>,
}

impl Conversion<'_> {
    /// `done` holds the schemas that have an XSD by now.
    fn file(&self, at: usize, done: &FxHashSet<usize>) -> FileReport {
        let (item, mut report) = (&self.run.site.files[at], self.run.site.report(at));
        match (&self.outputs.paths[at], item.kind()) {
            _ if !item.is_sound() => {}
            (Some(output), _) => _ = self.convert(at, output, done, &mut report),
            (None, FileKind::Xsd) if item.named => {
                let help = "to compare it with another schema, use `xdr2xsd verify`";
                report.findings.push(rules::FILE_SKIPPED.in_file(
                    &item.path,
                    "this schema is XSD already",
                    help,
                ));
            }
            (None, FileKind::Code) if item.named => {
                let help = "to look for uses of SQLXML in code, use `xdr2xsd audit`";
                report.findings.push(rules::NOT_A_SCHEMA.in_file(
                    &item.path,
                    "the file is no schema",
                    help,
                ));
            }
            (None, _) => {}
        }
        report
    }

    fn convert(
        &self,
        at: usize,
        output: &Path,
        done: &FxHashSet<usize>,
        report: &mut FileReport,
    ) -> Option<()> {
        let (run, item) = (&self.run, &self.run.site.files[at]);
        let source = item.source(&mut report.findings)?;
        let document = run.parse(&source, report)?;
        let converted = run.convert_all(item, &document, report)?;
        if let Some(catalog) = &run.options.catalog {
            report.findings.extend(
                converted
                    .iter()
                    .filter_map(|schema| schema.subject.mapping.unlisted_in(catalog)),
            );
        }
        if item.is_template() {
            let mut edits = self.retargeted(item, output, done, report)?;
            edits.extend(
                converted
                    .iter()
                    .map(|schema| rewrite::inline(schema, &source)),
            );
            let bytes = rewrite::apply(&source, edits);
            self.emit(at, output, &bytes, report);
            for schema in converted.iter().filter(|_| !run.options.no_verify) {
                run.verify(schema, &item.path, output, bytes.clone(), report);
            }
            return Some(());
        }
        for (position, schema) in converted.iter().enumerate() {
            let (output, bytes) = (numbered(output, position), standalone(&schema.xsd, &source));
            self.emit(at, &output, &bytes, report);
            if !run.options.no_verify {
                run.verify(schema, &item.path, &output, bytes, report);
            }
        }
        Some(())
    }

    /// The edits that point a template at the XSD of its schemas. `None` if one of them has none.
    fn retargeted(
        &self,
        item: &SiteFile,
        output: &Path,
        done: &FxHashSet<usize>,
        report: &mut FileReport,
    ) -> Option<Vec<rewrite::Edit>> {
        let named = item
            .references()
            .iter()
            .zip(&item.targets)
            .filter_map(|(reference, target)| Some((reference, (*target)?)));
        let edits = named.filter_map(|(reference, target)| {
            let xsd = self.outputs.paths[target].as_ref()?;
            if !done.contains(&target) {
                let message = format!(
                    "the schema {} was not converted, so this template is not written",
                    reference.written
                );
                report.findings.push(rules::UNRESOLVED_SCHEMA.at(
                    &reference.span,
                    message,
                    "mend the errors of that schema first",
                ));
            }
            Some(
                done.contains(&target)
                    .then(|| rewrite::retarget(reference, output, xsd)),
            )
        });
        edits.collect::<Vec<_>>().into_iter().collect()
    }

    fn emit(&self, at: usize, output: &Path, bytes: &[u8], report: &mut FileReport) {
        let files = &self.run.site.files;
        if let Some(collision) = self.outputs.rival(at, output) {
            return report.findings.push(collision);
        }
        report
            .findings
            .extend(self.outputs.namesake(at, output, bytes));
        match self.writer.write(output, bytes, || self.is_input(output)) {
            Ok(()) => _ = report.output.get_or_insert_with(|| paths::display(output)),
            Err(obstacle) => {
                report
                    .findings
                    .push(self.writer.finding(&files[at].path, output, obstacle))
            }
        }
    }

    /// An XSD among the inputs is no input to a conversion: it may be the output of the last run.
    fn is_input(&self, output: &Path) -> bool {
        let Ok(target) = output.canonicalize() else {
            return false;
        };
        let same_name = |item: &&SiteFile| {
            item.path
                .file_name()
                .zip(output.file_name())
                .is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
        };
        let mut inputs = self
            .run
            .site
            .files
            .iter()
            .filter(|item| item.kind() != FileKind::Xsd)
            .filter(same_name);
        inputs.any(|item| item.path.canonicalize().is_ok_and(|path| path == target))
    }
}
