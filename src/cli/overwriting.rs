//! Keeps a report or a baseline from replacing a file of the user's. Their extensions are those of
//! schemas, data and pages.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use xdr2xsd::{Options, Report};

use super::Failure;
use super::flags::{ReadingFlags, Reporting};

/// How much of a file is read to recognise it. Bulk-load data can be far longer.
const SEARCHED_BYTES: u64 = 64 << 20;

/// Refuses to write over a file in the folders of the run, unless an earlier run wrote it.
pub fn check_folders(flags: &Reporting, folders: &[PathBuf]) -> Result<(), Failure> {
    let reports = flags.report.iter().map(|(path, _)| path);
    for path in reports.chain(&flags.write_baseline) {
        let Ok(target) = path.canonicalize() else {
            continue;
        };
        let mut folders = folders.iter().flat_map(|folder| folder.canonicalize());
        let is_inside = folders.any(|folder| target.starts_with(folder));
        if is_inside && target.is_file() && !is_replaceable(&target) {
            let path = path.display();
            let cause = "exists, and is not a report or baseline that xdr2xsd wrote";
            return Err(format!("{path} {cause}; choose another name").into());
        }
    }
    Ok(())
}

/// Whether a file is empty, or an earlier report or baseline.
fn is_replaceable(path: &Path) -> bool {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(SEARCHED_BYTES).read_to_end(&mut bytes));
    // Windows PowerShell saves redirected output as UTF-16.
    bytes.retain(|byte| !matches!(byte, 0 | 0xFE | 0xFF));
    let text = String::from_utf8_lossy(&bytes);
    read.is_ok_and(|length| length == 0 || Report::is_generated(&text))
}

/// Refuses to write over a file that the run has read or written, wherever it is.
pub fn check_inputs(
    flags: &Reporting,
    reading: &ReadingFlags,
    options: &Options,
    report: &Report,
) -> Result<(), Failure> {
    let mut inputs: Vec<&Path> = Vec::new();
    for file in &report.files {
        inputs.push(file.path.as_ref());
        inputs.extend(file.output.as_deref().map(Path::new));
    }
    inputs.extend(reading.catalog.as_deref());
    let by_flag = options.query_files.iter().chain(&options.data);
    inputs.extend(by_flag.map(PathBuf::as_path));
    if let Some(path) = &flags.write_baseline {
        check_one(path, &inputs)?;
    }
    // A baseline may replace the one that was read, but a report may not.
    inputs.extend(flags.baseline.as_deref());
    for (path, _) in &flags.report {
        check_one(path, &inputs)?;
    }
    Ok(())
}

fn check_one(path: &Path, inputs: &[&Path]) -> Result<(), Failure> {
    let Ok(target) = path.canonicalize() else {
        return Ok(());
    };
    let is_target = |input: &&Path| input.canonicalize().is_ok_and(|input| input == target);
    if inputs.iter().any(is_target) {
        let path = path.display();
        return Err(format!("{path} is one of the files of this run; choose another name").into());
    }
    Ok(())
}
