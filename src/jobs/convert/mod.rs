//! The `convert` job.

mod callers;
mod conversion;
mod links;

use std::path::Path;

use self::conversion::SiteConversion;
use super::run::Run;
use crate::diagnostics::{Error, Job, Report};
use crate::options::Options;
use crate::site::Site;
use crate::site::assemble::assemble;
use crate::site::flag_queries::FlagQueries;
use crate::site::outputs::{Outputs, output_name};
use crate::verify::DataFiles;

/// Converts the XDR schemas and templates under `inputs` into a tree of the same shape under `out`,
/// and verifies each XSD against its XDR.
///
/// ```
/// use xdr2xsd::{Options, Verdict};
///
/// let out = tempfile::tempdir()?;
/// let inputs = ["samples/schemas/orders.xdr"];
/// let report = xdr2xsd::convert(&inputs, out.path(), &Options::default())?;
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
    let site = Site::survey_for_output(inputs, out, options)?;
    let report = convert_site(&site, out, None, options)?;
    if let Some(input) = inputs.first()
        && report.files.is_empty()
    {
        let cause = "there is no XDR schema or template here";
        return Err(Error::path(input.as_ref(), cause));
    }
    Ok(report)
}

/// Converts one schema to a file of the caller's choosing. Schemas that it links to are written
/// beside that.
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
        let cause = "this is a folder; convert folders with `xdr2xsd convert`";
        return Err(Error::path(input, cause));
    }
    let site = Site::survey(&[input], None, options)?;
    let out = output.parent().unwrap_or(Path::new(""));
    if !site.files.iter().any(|item| item.named) {
        let cause = "--exclude leaves this file out, so there is nothing to convert";
        return Err(Error::path(input, cause));
    }
    convert_site(&site, out, Some(output), options)
}

/// `named_output` is the output of the file that the user named, if they chose its name.
fn convert_site(
    site: &Site,
    out: &Path,
    named_output: Option<&Path>,
    options: &Options,
) -> Result<Report, Error> {
    if let Some(nearest) = out.ancestors().find(|path| path.exists())
        && !nearest.is_dir()
    {
        return Err(Error::path(nearest, "the output must be a folder"));
    }
    let is_one_file = matches!(&site.files[..], [only] if only.named);
    let flags = FlagQueries::new(options, is_one_file)?;
    let outputs = Outputs::new(site, |item| match named_output {
        Some(output) if item.named => output.to_owned(),
        _ => out.join(output_name(item, &item.relative)),
    });
    let data = DataFiles::new(options)?;
    let run = Run::new(site, &flags, &data, options);

    let mut reports = SiteConversion::new(&run, &outputs, out).all_files();
    run.report_libraries(&mut reports);
    let mut files = Vec::from_iter(reports.into_values());
    files.extend(flags.leftovers());
    files.extend(data.leftovers());
    let job = if options.dry_run {
        Job::DryRun
    } else {
        Job::Convert
    };
    let mut report = assemble(job, &[site], files, options);
    report.data_files = data.compared();
    Ok(report)
}
