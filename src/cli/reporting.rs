//! Runs a job that yields a report: progress, policy, baseline and formats.

use std::io::IsTerminal;
use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use xdr2xsd::{Baseline, Format, Options, Policy, Progress, Report};

use super::args::{Reading, Reporting};
use super::{Failure, Outcome, output};

/// A run that ends sooner shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);

pub fn run(
    flags: Reporting,
    reading: &Reading,
    mut options: Options,
    job: impl FnOnce(&Options) -> Result<Report, xdr2xsd::Error>,
) -> Result<Outcome, Failure> {
    let mut policy = Policy::default();
    flags.allow.iter().try_for_each(|rule| policy.allow(rule))?;
    flags.deny.iter().try_for_each(|rule| policy.deny(rule))?;
    if let Some((path, _)) = flags
        .report
        .iter()
        .find(|(path, _)| Some(path) == flags.write_baseline.as_ref())
    {
        return Err(format!(
            "{} is named as both a report and the baseline",
            path.display()
        )
        .into());
    }
    let baseline = flags.baseline.as_deref().map(read_baseline).transpose()?;
    options.outlines = flags.format == Format::Html
        || flags
            .report
            .iter()
            .any(|(_, format)| *format == Format::Html);

    let bar = std::io::stderr()
        .is_terminal()
        .then(|| progress_bar(&mut options));
    let report = job(&options);
    bar.inspect(ProgressBar::finish_and_clear);
    let mut report = report?;

    let converted = report
        .files
        .iter()
        .flat_map(|file| [Some(&file.path), file.output.as_ref()])
        .flatten();
    let named = reading
        .catalog
        .iter()
        .chain(&options.query_files)
        .map(AsRef::as_ref);
    let inputs: Vec<_> = converted.map(Path::new).chain(named).collect();
    for (path, _) in &flags.report {
        spare(
            path,
            inputs.iter().copied().chain(flags.baseline.as_deref()),
        )?;
    }
    flags
        .write_baseline
        .iter()
        .try_for_each(|path| spare(path, inputs.iter().copied()))?;
    report.apply(&policy);
    if let Some(path) = &flags.write_baseline {
        output::file(path, &Baseline::of(&report).to_json())?;
        output::note(&format!(
            "wrote {} findings to the baseline {}\n",
            report.findings().count(),
            path.display()
        ));
    }
    baseline.inspect(|baseline| report.subtract(baseline));
    for (path, format) in &flags.report {
        output::file(path, &report.render(*format))?;
    }
    let colored = flags.format == Format::Text && output::stdout_has_color();
    output::result(&if colored {
        report.render_colored()
    } else {
        report.render(flags.format)
    })?;
    let failed = report.has_errors() && flags.write_baseline.is_none();
    // The process ends here, and freeing the report of a large run takes a noticeable part of it.
    std::mem::forget(report);
    Ok(if failed {
        Outcome::Failed
    } else {
        Outcome::Passed
    })
}

fn read_baseline(path: &Path) -> Result<Baseline, Failure> {
    let failure = |cause: &dyn std::fmt::Display| format!("{}: {cause}", path.display());
    Ok(
        Baseline::parse(&std::fs::read(path).map_err(|cause| failure(&cause))?)
            .map_err(|cause| failure(&cause))?,
    )
}

/// Refuses to write over an input. Reports end in `.xml`, `.txt` or `.json`, as schemas, catalogs and baselines may.
fn spare<'a>(path: &Path, mut inputs: impl Iterator<Item = &'a Path>) -> Result<(), Failure> {
    let Ok(target) = path.canonicalize() else {
        return Ok(());
    };
    if inputs.any(|file| file.canonicalize().is_ok_and(|file| file == target)) {
        return Err(format!(
            "{} is one of the files of this run; choose another name",
            path.display()
        )
        .into());
    }
    Ok(())
}

fn progress_bar(options: &mut Options) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} files")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let (bar, start) = (ProgressBar::no_length().with_style(style), Instant::now());
    let shown = bar.clone();
    options.progress = Some(Progress::new(move |done, total| {
        if start.elapsed() > PATIENCE {
            shown.set_length(total as u64);
            shown.set_position(done as u64);
        }
    }));
    bar
}
