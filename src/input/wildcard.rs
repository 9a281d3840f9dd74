//! The wildcards `*` and `?`, which Windows shells leave to the program.

use std::path::{Component, Path, PathBuf};

use regex::Regex;

use crate::diagnostics::Error;

/// The regular expression for a pattern, to match against text in lower case with `/` between
/// folders. In a pattern that names no folder, `*` stays within one name.
pub fn to_regex(pattern: &str) -> String {
    let any = if pattern.contains('/') { ".*" } else { "[^/]*" };
    regex::escape(&pattern.to_lowercase())
        .replace(r"\*\*/", "(.*/)?")
        .replace(r"\*", any)
        .replace(r"\?", "[^/]")
}

/// The files and folders that a path with `*` or `?` matches, in any letter case, sorted.
///
/// ```
/// let found = xdr2xsd::expand_wildcards("samples/schemas/ORDER?.xdr".as_ref())?;
/// assert!(found[0].ends_with("orders.xdr"));
/// # Ok::<(), xdr2xsd::Error>(())
/// ```
pub fn expand_wildcards(pattern: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut matches = vec![PathBuf::new()];
    for part in pattern.components() {
        let name = part.as_os_str().to_string_lossy();
        let mut below = Vec::new();
        for folder in matches {
            let path = folder.join(part);
            let is_name = matches!(part, Component::Normal(_));
            if is_name && (name.contains(['*', '?']) || !path.exists()) {
                below.extend(entries_like(&folder, &name)?);
            } else {
                below.push(path);
            }
        }
        matches = below;
    }
    matches.sort();
    Ok(matches)
}

fn entries_like(folder: &Path, name: &str) -> Result<Vec<PathBuf>, Error> {
    // As in cmd.exe, `*.*` also matches a name with no dot.
    let name = if name == "*.*" { "*" } else { name };
    let pattern = Regex::new(&format!("^{}$", to_regex(name)))
        .map_err(|_| Error::path(name, "the pattern is too long"))?;

    let listed = Path::new(".").join(folder);
    if !listed.is_dir() {
        return Ok(Vec::new());
    }
    let unlisted = |cause| Error::io(folder, &cause);
    let mut found = Vec::new();
    for entry in listed.read_dir().map_err(unlisted)? {
        let entry = entry.map_err(unlisted)?.file_name();
        let text = entry.to_string_lossy().to_lowercase();
        let is_hidden = text.starts_with('.') && !name.starts_with('.');
        if pattern.is_match(&text) && !is_hidden {
            found.push(folder.join(entry));
        }
    }
    Ok(found)
}
