//! Lists the files under the paths that the caller named.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use walkdir::{DirEntry, WalkDir};

use super::exclude::Exclusions;
use crate::diagnostics::{Error, Finding, rules};
use crate::input::paths::{self, IS_DEVICE, is_device};

const VERSION_CONTROL: [&str; 3] = [".git", ".hg", ".svn"];

pub struct Entry {
    pub path: PathBuf,
    /// The path below the base, or else below the folder that was named, or else a named file's own
    /// name.
    pub relative: PathBuf,
    /// Whether the caller named this very file.
    pub named: bool,
    /// Why it is not read.
    pub obstacle: Option<Finding>,
}

#[derive(Default)]
pub struct Listing {
    /// In the order of their paths.
    pub entries: Vec<Entry>,
    pub exclusions: Exclusions,
    /// The files and folders that a pattern left out.
    pub excluded: Vec<PathBuf>,
    /// The folder that was to be left out, if it is in a named folder.
    pub excepted: Option<PathBuf>,
}

/// Leaves out what the `exclude` patterns match, and the folder `except` unless it is one of the
/// `roots`.
pub fn walk(
    roots: &[impl AsRef<Path>],
    except: Option<&Path>,
    base: Option<&Path>,
    exclude: &[String],
) -> Result<Listing, Error> {
    let mut listing = Listing {
        exclusions: Exclusions::new(exclude)?,
        ..Listing::default()
    };
    for root in roots.iter().map(AsRef::as_ref) {
        if is_device(root) {
            return Err(Error::path(root, IS_DEVICE));
        }
        let is_folder = metadata(root)?.is_dir();
        let place = match base {
            Some(base) => below_base(root, base)?,
            None if is_folder => PathBuf::new(),
            None => root.file_name().unwrap_or_default().into(),
        };
        if is_folder {
            listing.add_folder(root, &place, except);
        } else if listing.exclusions.cover(root) {
            listing.excluded.push(root.into());
        } else {
            listing.entries.push(Entry {
                path: root.into(),
                relative: place,
                named: true,
                obstacle: None,
            });
        }
    }
    if roots.len() > 1 {
        listing.entries = without_repeats(listing.entries);
    }
    let by_path = |a: &Entry, b: &Entry| a.path.as_os_str().cmp(b.path.as_os_str());
    listing.entries.sort_by(by_path);
    Ok(listing)
}

fn metadata(path: &Path) -> Result<std::fs::Metadata, Error> {
    path.metadata().map_err(|cause| Error::io(path, &cause))
}

fn below_base(root: &Path, base: &Path) -> Result<PathBuf, Error> {
    if !metadata(base)?.is_dir() {
        return Err(Error::path(base, "--base must be a folder"));
    }
    if let Ok(below) = paths::absolute(root).strip_prefix(paths::absolute(base)) {
        return Ok(below.into());
    }
    // One of the two may be spelled in another letter case, or through a link or a mapped drive.
    if let (Ok(root), Ok(base)) = (root.canonicalize(), base.canonicalize())
        && let Ok(below) = root.strip_prefix(base)
    {
        return Ok(below.into());
    }
    let base = base.display();
    let cause = format!("this is not inside {base}; give --base a folder that holds every input");
    Err(Error::path(root, cause))
}

/// Keeps the first entry of a file that several of the named paths lead to.
fn without_repeats(entries: Vec<Entry>) -> Vec<Entry> {
    let here = std::env::current_dir().unwrap_or_default();
    let mut kept: Vec<Entry> = Vec::new();
    let mut positions = FxHashMap::default();
    for entry in entries {
        let path = paths::key(&here.join(&entry.path));
        let at = *positions.entry(path).or_insert(kept.len());
        match kept.get_mut(at) {
            Some(first) => first.named |= entry.named,
            None => kept.push(entry),
        }
    }
    kept
}

impl Listing {
    /// `place` is the relative path of `root` itself.
    fn add_folder(&mut self, root: &Path, place: &Path, except: Option<&Path>) {
        let except = except.and_then(|folder| folder.canonicalize().ok());
        let is_excepted = |folder: &Path| except.is_some() && folder.canonicalize().ok() == except;
        let mut walk = WalkDir::new(root).min_depth(1).into_iter();
        while let Some(found) = walk.next() {
            let walked = match &found {
                Ok(entry) => entry.path(),
                Err(error) => error.path().unwrap_or(root),
            };
            let below = walked.strip_prefix(root).unwrap_or(walked);
            let relative = place.join(below);
            // `convert .` should report `a.xdr`, not `./a.xdr`.
            let is_here = root == Path::new(".");
            let path = PathBuf::from(if is_here { below } else { walked });

            let is_folder = found.as_ref().is_ok_and(|entry| entry.file_type().is_dir());
            if self.exclusions.cover(&path) {
                self.excluded.push(path);
            } else if !is_folder {
                self.entries.push(Entry {
                    obstacle: obstacle(&path, found),
                    path,
                    relative,
                    named: false,
                });
            } else if is_excepted(&path) {
                self.excepted = Some(path);
            } else if !VERSION_CONTROL.iter().any(|name| path.ends_with(name)) {
                continue;
            }
            if is_folder {
                walk.skip_current_dir();
            }
        }
    }
}

/// Why an entry of a folder cannot be read as a file.
fn obstacle(path: &Path, found: Result<DirEntry, walkdir::Error>) -> Option<Finding> {
    let entry = match found {
        Ok(entry) => entry,
        Err(error) => {
            let cause = error.into_io_error();
            let cause = cause.unwrap_or_else(|| std::io::ErrorKind::Other.into());
            return Some(Finding::unreadable(path, &cause.into()));
        }
    };
    if is_device(path) {
        let message = format!("{IS_DEVICE}, so the file cannot be read");
        let rule = if paths::has_extension(path, &["xdr", "xsd", "xml"]) {
            &rules::UNREADABLE_FILE
        } else {
            &rules::FILE_SKIPPED
        };
        return Some(rule.in_file(path, message, "rename it").case("device"));
    }
    if entry.file_type().is_file() || path.is_file() {
        return None;
    }
    // Links to folders are not followed, so none can loop.
    let message = "this was skipped, because it is a link to a folder or is not a regular file";
    let help = "name a linked folder on the command line to include it";
    let note = rules::FILE_SKIPPED.in_file(path, message, help);
    Some(note.case("folder-link"))
}
