//! Paths written inside files, which come from Windows: either separator, any letter case.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use itertools::Itertools;

pub use crate::diagnostics::display_path as display;

/// The names in a written path.
pub fn segments(written: &str) -> impl DoubleEndedIterator<Item = &str> {
    written
        .split(['/', '\\'])
        .filter(|segment| !matches!(*segment, "" | "."))
}

/// Whether a written path starts at a drive, a share, a root or a URL scheme.
pub fn is_absolute(written: &str) -> bool {
    let first = segments(written).next().unwrap_or_default();
    written.starts_with(['/', '\\']) || first.contains(':')
}

/// Resolves `.` and `..` without asking the file system.
pub fn normalize(path: &Path) -> PathBuf {
    let mut clean = PathBuf::with_capacity(path.as_os_str().len());
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if clean.file_name().is_some() => drop(clean.pop()),
            other => clean.push(other),
        }
    }
    clean
}

/// The normalized path from the root. The file need not exist, and links are not followed.
pub fn absolute(path: &Path) -> PathBuf {
    normalize(&std::path::absolute(path).unwrap_or_else(|_| path.into()))
}

/// A schema's path with the name of its XSD.
pub fn xsd_path(path: &Path) -> PathBuf {
    let name = path.file_name().unwrap_or_default();
    path.with_file_name(xsd_name(&name.to_string_lossy()))
}

/// What two paths share if Windows takes them for one file.
pub fn fold(path: &Path) -> String {
    display(&normalize(path)).to_lowercase()
}

/// What all spellings of a file share. Only on Windows is letter case sure to make no difference.
pub fn key(path: &Path) -> PathBuf {
    if cfg!(windows) {
        fold(path).into()
    } else {
        normalize(path)
    }
}

/// Where a relative path written in `file` points, by its text alone. An absolute path or a URL
/// points nowhere.
pub fn beside(file: &Path, written: &str) -> Option<PathBuf> {
    let mut path = file.parent()?.to_owned();
    path.extend(segments(written));
    (!is_absolute(written)).then(|| normalize(&path))
}

/// The path to write in `file` so that it points to `target`, with forward slashes.
pub fn relative(file: &Path, target: &Path) -> String {
    let file = normalize(file);
    let target = normalize(target);
    let folder = file.parent().unwrap_or(Path::new(""));
    let pairs = folder.iter().zip(&target);
    let shared = pairs.take_while(|(a, b)| a == b).count();
    let up = folder.iter().skip(shared).map(|_| "..".into());
    let down = target.iter().skip(shared).map(OsStr::to_string_lossy);
    up.chain(down).join("/")
}

/// The existing file that a path names when letter case is ignored.
pub fn find(path: &Path) -> Option<PathBuf> {
    if path.as_os_str().is_empty() || path.exists() {
        return Some(path.to_owned());
    }
    let folder = find(path.parent()?)?;
    let wanted = path.file_name()?.to_string_lossy().to_lowercase();
    let entries = Path::new(".").join(&folder).read_dir().ok()?;
    let names = entries.flatten().map(|entry| entry.file_name());
    let alike = names.filter(|name| name.to_string_lossy().to_lowercase() == wanted);
    Some(folder.join(alike.min()?))
}

/// The name of a schema's XSD: `.xdr` or `.xml` becomes `.xsd`, and any other name gains it.
pub fn xsd_name(name: &str) -> String {
    let is_replaced = |old: &str| matches!(&*old.to_ascii_lowercase(), "xdr" | "xml");
    match name.rsplit_once('.') {
        Some((stem, extension)) if is_replaced(extension) => format!("{stem}.xsd"),
        _ => format!("{name}.xsd"),
    }
}

/// Whether a path has one of the extensions, in any letter case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let found = path.extension();
    found.is_some_and(|found| extensions.iter().any(|it| found.eq_ignore_ascii_case(it)))
}

pub const IS_DEVICE: &str = "Windows reserves this name for a device";

/// Whether opening a path would open a device, as `CON` does, and `aux.xdr` before Windows 11.
pub fn is_device(path: &Path) -> bool {
    cfg!(windows)
        && std::path::absolute(path).is_ok_and(|full| full.to_string_lossy().starts_with(r"\\.\"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn xsd_names_follow_cvtschema() {
        for (name, xsd) in [
            ("a.xdr", "a.xsd"),
            ("A.XML", "A.xsd"),
            ("a.abc", "a.abc.xsd"),
            ("a", "a.xsd"),
        ] {
            assert_eq!(xsd_name(name), xsd);
        }
    }

    #[test]
    fn only_relative_paths_resolve() {
        let file = Path::new("site/t/a.xml");
        let found = beside(file, r"..\s\.\b.xdr");
        assert_eq!(found, Some(PathBuf::from("site/s/b.xdr")));
        for written in [
            r"C:\s\b.xdr",
            r"\\server\b.xdr",
            "/b.xdr",
            "http://example.com/b.xdr",
        ] {
            assert_eq!(beside(file, written), None);
        }
    }
}
