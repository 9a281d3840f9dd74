//! Runs a job that yields a report: progress, policy, baseline and formats.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use xdr2xsd::{Baseline, Format, Options, Policy, Progress, Report};

use super::flags::{Reading, Reporting};
use super::outcome::{Failure, Outcome, describe};
use super::{output, spare};

/// A run that ends sooner shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);

pub fn run(
    flags: Reporting,
    reading: &Reading,
    paths: &[PathBuf],
    mut options: Options,
    job: impl FnOnce(&Options) -> Result<Report, xdr2xsd::Error>,
) -> Result<Outcome, Failure> {
    let policy = policy(&flags)?;
    let baseline = flags.baseline.as_deref().map(read_baseline).transpose()?;
    options.outlines = flags.format == Format::Html;
    for (path, format) in &flags.report {
        if flags.write_baseline.as_ref() == Some(path) {
            let path = path.display();
            return Err(format!("{path} is named as both a report and the baseline").into());
        }
        options.outlines |= *format == Format::Html;
    }
    spare::site_files(&flags, paths)?;

    let on_terminal = std::io::stderr().is_terminal();
    let bar = on_terminal.then(|| progress_bar(&mut options));
    let report = job(&options);
    if let Some(bar) = bar {
        bar.finish_and_clear();
    }
    let mut report = report?;

    spare::inputs(&flags, reading, &options, &report)?;
    report.apply(&policy);
    if let Some(path) = &flags.write_baseline {
        xdr2xsd::write_file(path, Baseline::of(&report).to_json().as_bytes())?;
        let count = report.findings().count();
        let path = path.display();
        output::note(&format!("wrote {count} findings to the baseline {path}\n"));
    }
    if let Some(baseline) = &baseline {
        report.subtract(baseline);
    }
    for (path, format) in &flags.report {
        let text = render(&report, *format, flags.verbose, false);
        xdr2xsd::write_file(path, text.as_bytes())?;
    }
    let colored = output::stdout_has_color();
    output::result(&render(&report, flags.format, flags.verbose, colored))?;

    let failed = report.has_errors() && flags.write_baseline.is_none();
    // The process ends here, and freeing the report of a large run takes a noticeable part of it.
    std::mem::forget(report);
    Ok(Outcome::failed_if(failed))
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
    let bytes = std::fs::read(path).map_err(|cause| format!("{shown}: {}", describe(&cause)))?;
    Baseline::parse(&bytes).map_err(|cause| format!("{shown}: {cause}").into())
}

fn progress_bar(options: &mut Options) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} files")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::no_length().with_style(style);
    let start = Instant::now();
    let shown = bar.clone();
    options.progress = Some(Progress::new(move |done, total| {
        if start.elapsed() > PATIENCE {
            shown.set_length(total as u64);
            shown.set_position(done as u64);
        }
    }));
    bar
}
