//! Lists the files under the paths that the caller named.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use walkdir::WalkDir;

use crate::diagnostics::{Error, Finding, rules};
use crate::input::paths;

pub struct Entry {
    pub path: PathBuf,
    /// The path below the folder that was named, or a named file's own name.
    pub relative: PathBuf,
    /// Whether the caller named this very file.
    pub named: bool,
    /// Why it is not read.
    pub obstacle: Option<Finding>,
}

const VERSION_CONTROL: [&str; 3] = [".git", ".hg", ".svn"];

/// The files in order of their paths. The folder `except` is left out, unless it is one of the roots.
pub fn walk(roots: &[impl AsRef<Path>], except: Option<&Path>) -> Result<Vec<Entry>, Error> {
    let except = except.and_then(|folder| folder.canonicalize().ok());
    let mut entries = Vec::new();
    for root in roots.iter().map(AsRef::as_ref) {
        if root
            .metadata()
            .map_err(|cause| Error::path(root, cause))?
            .is_dir()
        {
            folder(root, except.as_deref(), &mut entries);
        } else {
            entries.push(Entry {
                path: root.into(),
                relative: root.file_name().unwrap_or_default().into(),
                named: true,
                obstacle: None,
            });
        }
    }
    if roots.len() > 1 {
        let mut seen = FxHashSet::default();
        entries.retain(|entry| seen.insert(paths::normalize(&entry.path)));
    }
    entries.sort_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
    Ok(entries)
}

fn folder(root: &Path, except: Option<&Path>, entries: &mut Vec<Entry>) {
    let wanted = |entry: &walkdir::DirEntry| {
        let unwanted = || {
            VERSION_CONTROL
                .iter()
                .any(|name| entry.file_name() == *name)
                || except.is_some_and(|except| {
                    entry.path().canonicalize().is_ok_and(|path| path == except)
                })
        };
        !(entry.depth() > 0 && entry.file_type().is_dir() && unwanted())
    };
    for found in WalkDir::new(root).into_iter().filter_entry(wanted) {
        let (path, obstacle) = match found {
            Ok(entry) if entry.file_type().is_dir() || entry.depth() == 0 => continue,
            Ok(entry) if entry.file_type().is_file() || entry.path().is_file() => {
                (entry.into_path(), None)
            }
            // Links to folders are not followed, so none can loop.
            Ok(entry) => {
                let (message, help) = (
                    "this is a link to a folder, or no regular file, and is passed over",
                    "name a linked folder on the command line to include it",
                );
                let note = rules::FILE_SKIPPED.in_file(entry.path(), message, help);
                (entry.into_path(), Some(note))
            }
            Err(error) => {
                let path = error.path().unwrap_or(root).to_owned();
                let cause = error
                    .into_io_error()
                    .unwrap_or_else(|| std::io::ErrorKind::Other.into());
                let finding = Finding::unreadable(&path, &cause.into());
                (path, Some(finding))
            }
        };
        let relative = path.strip_prefix(root).unwrap_or(&path).to_owned();
        // `convert .` should speak of `a.xdr`, not of `./a.xdr`.
        let path = if root == Path::new(".") {
            relative.clone()
        } else {
            path
        };
        entries.push(Entry {
            path,
            relative,
            named: false,
            obstacle,
        });
    }
}
