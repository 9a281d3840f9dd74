//! The `convert` job.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::estate::{Estate, Item};
use super::migrate::{Run, numbered, standalone};
use super::outputs::{Outputs, output_name};
use super::queries::FlagQueries;
use super::write::Writer;
use super::{Error, Ticker, finish, rewrite};
use crate::options::Options;
use crate::outcome::{FileKind, FileReport, Job, Report};
use crate::rules;
use crate::source::paths;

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
pub fn convert(inputs: &[impl AsRef<Path>], out: &Path, options: &Options) -> Result<Report, Error> {
    let estate = Estate::survey(inputs, Some(out), options)?;
    let report = run(&estate, out, |item| out.join(output_name(item)), options)?;
    match inputs.first().filter(|_| report.files.is_empty()) {
        Some(input) => Err(Error::path(input.as_ref(), "there is no XDR schema or template here")),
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
        return Err(Error::path(input, "this is a folder; convert folders with `xdr2xsd convert`"));
    }
    let (estate, out) = (Estate::survey(&[input], None, options)?, output.parent().unwrap_or(Path::new("")));
    run(&estate, out, |item| if item.named { output.to_owned() } else { out.join(output_name(item)) }, options)
}

fn run(estate: &Estate, out: &Path, output_of: impl Fn(&Item) -> PathBuf, options: &Options) -> Result<Report, Error> {
    if out.metadata().is_ok_and(|found| !found.is_dir()) {
        return Err(Error::path(out, "the output must be a folder"));
    }
    let items = &estate.items;
    let flags = FlagQueries::new(options, matches!(&items[..], [only] if only.named))?;
    let (run, outputs) = (Run { estate, flags: &flags, options }, Outputs::new(estate, output_of));
    let job = Conversion { run, writer: Writer::new(out, options), outputs };

    // A template is written only once its schemas have been.
    let reported = (0..items.len())
        .filter(|at| job.outputs.paths[*at].is_some() || items[*at].named || !items[*at].sniffed.findings.is_empty());
    let (templates, others): (Vec<_>, Vec<_>) = reported.partition(|at| items[*at].is_template());
    let ticker = Ticker::new(options, templates.len() + others.len());
    let mut files = ticker.each(others, |at| job.file(at, &FxHashSet::default()));
    let usable = |file: &FileReport| {
        file.output.is_some() || file.findings.iter().any(|finding| finding.rule == rules::OUTPUT_EXISTS.id)
    };
    let done = files.iter().filter(|(_, file)| usable(file)).map(|(at, _)| *at).collect();
    files.extend(ticker.each(templates, |at| job.file(at, &done)));

    let files = files.into_iter().map(|(_, file)| file).chain(flags.leftovers()).collect();
    Ok(finish(if options.dry_run { Job::DryRun } else { Job::Convert }, files, options))
}

struct Conversion<'a> {
    run: Run<'a>,
    writer: Writer<'a>,
    outputs: Outputs<'a>,
}

impl Conversion<'_> {
    /// `done` holds the schemas that have an XSD by now.
    fn file(&self, at: usize, done: &FxHashSet<usize>) -> FileReport {
        let (item, mut report) = (&self.run.estate.items[at], self.run.estate.report(at));
        match (&self.outputs.paths[at], item.kind()) {
            _ if !item.is_sound() => {}
            (Some(output), _) => _ = self.convert(at, output, done, &mut report),
            (None, FileKind::Xsd) if item.named => {
                let help = "to compare it with another schema, use `xdr2xsd verify`";
                report.findings.push(rules::FILE_SKIPPED.in_file(&item.path, "this schema is XSD already", help));
            }
            (None, FileKind::Code) if item.named => {
                let help = "to look for uses of SQLXML in code, use `xdr2xsd audit`";
                report.findings.push(rules::NOT_A_SCHEMA.in_file(&item.path, "the file is no schema", help));
            }
            (None, _) => {}
        }
        report
    }

    fn convert(&self, at: usize, output: &Path, done: &FxHashSet<usize>, report: &mut FileReport) -> Option<()> {
        let (run, item) = (&self.run, &self.run.estate.items[at]);
        let source = item.source(&mut report.findings)?;
        let document = run.parse(&source, report)?;
        let converted = run.convert_all(item, &document, report)?;
        if let Some(catalog) = &run.options.catalog {
            report.findings.extend(converted.iter().filter_map(|schema| schema.subject.mapping.unlisted_in(catalog)));
        }
        if item.is_template() {
            let mut edits = self.retargeted(item, output, done, report)?;
            edits.extend(converted.iter().map(|schema| rewrite::inline(schema, &source)));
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
        item: &Item,
        output: &Path,
        done: &FxHashSet<usize>,
        report: &mut FileReport,
    ) -> Option<Vec<rewrite::Edit>> {
        let named =
            item.references().iter().zip(&item.targets).filter_map(|(reference, target)| Some((reference, (*target)?)));
        let edits = named.filter_map(|(reference, target)| {
            let xsd = self.outputs.paths[target].as_ref()?;
            if !done.contains(&target) {
                let message =
                    format!("the schema {} was not converted, so this template is not written", reference.written);
                report.findings.push(rules::UNRESOLVED_SCHEMA.at(
                    &reference.span,
                    message,
                    "mend the errors of that schema first",
                ));
            }
            Some(done.contains(&target).then(|| rewrite::retarget(reference, output, xsd)))
        });
        edits.collect::<Vec<_>>().into_iter().collect()
    }

    fn emit(&self, at: usize, output: &Path, bytes: &[u8], report: &mut FileReport) {
        let items = &self.run.estate.items;
        if let Some(collision) = self.outputs.rival(at, output) {
            return report.findings.push(collision);
        }
        report.findings.extend(self.outputs.namesake(at, output, bytes));
        match self.writer.write(output, bytes, || self.is_input(output)) {
            Ok(()) => _ = report.output.get_or_insert_with(|| paths::display(output)),
            Err(obstacle) => report.findings.push(self.writer.finding(&items[at].path, output, obstacle)),
        }
    }

    /// An XSD among the inputs is no input to a conversion: it may be the output of the last run.
    fn is_input(&self, output: &Path) -> bool {
        let Ok(target) = output.canonicalize() else { return false };
        let same_name = |item: &&Item| {
            item.path.file_name().zip(output.file_name()).is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
        };
        let mut inputs = self.run.estate.items.iter().filter(|item| item.kind() != FileKind::Xsd).filter(same_name);
        inputs.any(|item| item.path.canonicalize().is_ok_and(|path| path == target))
    }
}
