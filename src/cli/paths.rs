//! Paths as a Windows shell hands them over: with wildcards unexpanded, and quotes half taken off.

use std::path::{Component, Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};
use xdr2xsd::{Error, expand_wildcards};

use super::Failure;

/// The parser of every argument that is a path.
pub fn parser() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(corrected)
}

/// On Windows, the `\"` that ends `"C:\My Site\"` is a quote that belongs to the argument, which
/// then goes on.
pub fn corrected(path: PathBuf) -> Result<PathBuf, String> {
    let text = path.to_string_lossy();
    let path = match text.split_once('"') {
        Some((meant, rest)) if !path.exists() => {
            if !rest.trim().is_empty() {
                return Err(format!(
                    "a \\ before a closing quote hides that quote; write \"{meant}\" without it"
                ));
            }
            PathBuf::from(format!("{meant}{}", std::path::MAIN_SEPARATOR))
        }
        _ => path,
    };
    let is_device = cfg!(windows)
        && std::path::absolute(&path).is_ok_and(|full| full.to_string_lossy().starts_with(r"\\.\"));
    if is_device {
        return Err("Windows reserves this name for a device; choose another".into());
    }
    Ok(path)
}

/// A path that names no file is a fault of the command.
pub fn existing(path: &Path) -> Result<PathBuf, Failure> {
    let found = path.metadata().map_err(|cause| Error::io(path, &cause))?;
    if found.is_dir() {
        return Err(format!("{}: this is a folder; name a file", path.display()).into());
    }
    Ok(path.to_owned())
}

/// The one file that `path` stands for.
pub fn one_file(path: &Path) -> Result<PathBuf, Failure> {
    existing(&expand_one(path)?)
}

/// The files that `paths` stand for.
pub fn files(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
    expand(paths)?.iter().map(|file| existing(file)).collect()
}

/// The paths, with each pattern replaced by what it matches.
pub fn expand(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
    let mut expanded = Vec::new();
    for path in paths {
        if !is_pattern(path) {
            expanded.push(path.clone());
            continue;
        }
        let matches = expand_wildcards(path)?;
        if matches.is_empty() {
            return Err(format!("{}: no file or folder matches this", path.display()).into());
        }
        expanded.extend(matches);
    }
    Ok(expanded)
}

/// The one path that `path` stands for.
pub fn expand_one(path: &Path) -> Result<PathBuf, Failure> {
    let mut matches = expand(&[path.to_owned()])?;
    if let [first, second, ..] = &matches[..] {
        let [path, first, second] = [path, first, second].map(Path::display);
        return Err(format!("{path}: this matches {first} and {second}; name one").into());
    }
    Ok(matches.remove(0))
}

pub fn is_pattern(path: &Path) -> bool {
    // The prefix `\\?\` of a long path is not a wildcard.
    let is_name = |part: &Component| matches!(part, Component::Normal(_));
    let is_wild = |part: Component| part.as_os_str().to_string_lossy().contains(['*', '?']);
    path.components().filter(is_name).any(is_wild) && !path.exists()
}
