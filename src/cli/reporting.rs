//! Runs a job that yields a report: progress, policy, baseline and formats.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use xdr2xsd::{Baseline, Format, Job, Options, Policy, Report};

use super::flags::{Reporting, Selection};
use super::{FAILED, Failure, Outcome, PASSED, output, overwriting, progress};

const OUTDATED_BASELINE: &str = "this baseline was written by an earlier release, and can hide later edits to what it accepts.\n\
    To renew it, review a run without --baseline, then run again with --write-baseline.\n";

pub fn run(
    flags: Reporting,
    selection: &Selection,
    paths: &[PathBuf],
    mut options: Options,
    job: impl FnOnce(&Options) -> Result<Report, xdr2xsd::Error>,
) -> Outcome {
    let policy = policy(&flags)?;
    let baseline = flags.baseline.as_deref().map(read_baseline).transpose()?;
    options.outlines = flags.format == Format::Html;
    for (path, format) in &flags.report {
        if flags.write_baseline.iter().any(|it| is_same_name(it, path)) {
            let path = path.display();
            return Err(format!("{path} is named as both a report and the baseline").into());
        }
        options.outlines |= *format == Format::Html;
    }
    options.brief = shows_only_errors_in_full(&flags);
    overwriting::check_folders(&flags, paths)?;

    options.progress = std::io::stderr().is_terminal().then(progress::of_files);
    let mut report = job(&options)?;
    options.progress = None;

    overwriting::check_inputs(&flags, &selection.reading, &options, &report)?;
    report.apply(&policy);
    if let Some(path) = &flags.write_baseline {
        xdr2xsd::write_file(path, Baseline::of(&report).to_json().as_bytes())?;
        report.baseline_written = true;
        let count = report.findings().count();
        let noun = if count == 1 { "finding" } else { "findings" };
        let path = path.display();
        output::note(&format!("wrote {count} {noun} to the baseline {path}\n"));
    }
    if let Some(baseline) = &baseline {
        report.subtract(baseline);
        if baseline.is_outdated() && report.job == Job::Verify && flags.write_baseline.is_none() {
            output::note(OUTDATED_BASELINE);
        }
    }
    for (path, format) in &flags.report {
        // A file is read later, when the run cannot be repeated with --verbose.
        let text = render(&report, *format, true, false);
        xdr2xsd::write_file(path, text.as_bytes())?;
    }
    let colored = output::stdout_has_color();
    output::result(&render(&report, flags.format, flags.verbose, colored))?;

    let failed = report.has_errors() && !report.baseline_written;
    // The process ends here, and freeing the report of a large run takes a noticeable part of it.
    std::mem::forget(report);
    Ok(if failed { FAILED } else { PASSED })
}

/// Whether Windows takes two paths for one file, which need not exist yet.
fn is_same_name(first: &Path, second: &Path) -> bool {
    let full = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.into());
    full(first).as_os_str().eq_ignore_ascii_case(full(second))
}

/// Whether the default text is all that the run produces, and no warning can become an error.
fn shows_only_errors_in_full(flags: &Reporting) -> bool {
    let is_default_text = flags.format == Format::Text && !flags.verbose && flags.report.is_empty();
    let has_baseline = flags.baseline.is_some() || flags.write_baseline.is_some();
    is_default_text && !has_baseline && flags.deny.is_empty()
}

fn policy(flags: &Reporting) -> Result<Policy, Failure> {
    let mut policy = Policy::default();
    for rule in &flags.allow {
        policy.allow(rule)?;
    }
    for rule in &flags.deny {
        policy.deny(rule)?;
    }
    Ok(policy)
}

fn render(report: &Report, format: Format, verbose: bool, colored: bool) -> String {
    match format {
        Format::Text if verbose => report.render_verbose(colored),
        Format::Text if colored => report.render_colored(),
        _ => report.render(format),
    }
}

fn read_baseline(path: &Path) -> Result<Baseline, Failure> {
    let shown = path.display();
    let bytes = std::fs::read(path).map_err(|cause| xdr2xsd::Error::io(path, &cause))?;
    Baseline::parse(&bytes).map_err(|cause| format!("{shown}: {cause}").into())
}
