//! Saving a report or a baseline.

use std::path::Path;

use crate::diagnostics::Error;
use crate::site::write;

/// Writes a file whole or not at all, as every output is written. It makes the folder, and replaces
/// what is there.
///
/// ```
/// let report = xdr2xsd::audit(&["samples"], &Default::default())?;
/// let folder = tempfile::tempdir()?;
/// let text = report.render(xdr2xsd::Format::Markdown);
/// xdr2xsd::write_file(&folder.path().join("reports/audit.md"), text.as_bytes())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    write::replace(path, bytes).map_err(|cause| Error::not_written(path, &cause))
}
