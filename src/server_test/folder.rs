//! The folder that a test is written to.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::manifest::{self, Manifest, PairEntry};
use crate::diagnostics::Error;
use crate::input::paths;
use crate::site::write;

pub struct Folder {
    pub(super) path: PathBuf,
    /// The files of the test that the folder holds already.
    earlier: Vec<PathBuf>,
    /// The digest of each file of the unfinished test, by its path in the folder.
    written: BTreeMap<String, String>,
}

impl Folder {
    /// Accepts a folder that is new, empty, or holds only an unedited test and its results.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let mut folder = Self {
            path: path.to_owned(),
            earlier: Vec::new(),
            written: BTreeMap::new(),
        };
        if !path.exists() {
            return Ok(folder);
        }
        if !path.is_dir() {
            return Err(Error::path(path, "this is a file; name a new folder"));
        }
        let manifest = Manifest::read(path).ok();
        for entry in WalkDir::new(path).min_depth(1).sort_by_file_name() {
            let entry = entry.map_err(|cause| Error::path(path, cause))?;
            if entry.file_type().is_dir() {
                continue;
            }
            let name = paths::display(entry.path().strip_prefix(path).unwrap_or(entry.path()));
            match &manifest {
                _ if entry.path_is_symlink() => return Err(occupied(path, &name)),
                Some(_) if is_result(&name) => {}
                Some(manifest) if name == manifest::NAME || manifest.is_intact(path, &name) => {
                    folder.earlier.push(entry.into_path());
                }
                _ => return Err(occupied(path, &name)),
            }
        }
        Ok(folder)
    }

    /// Removes the earlier test. Its results stay, and count wherever their stamps still fit.
    pub(super) fn clear(&mut self) -> Result<(), Error> {
        for file in self.earlier.drain(..) {
            std::fs::remove_file(&file).map_err(|cause| Error::not_written(&file, &cause))?;
        }
        Ok(())
    }

    pub(super) fn write_check(&mut self, stem: &str, template: &str) -> Result<(), Error> {
        self.write(&format!("checks/{stem}.xml"), template)
    }

    pub(super) fn write(&mut self, name: &str, content: impl AsRef<[u8]>) -> Result<(), Error> {
        let path = self.path.join(name);
        write::replace(&path, content.as_ref())
            .map_err(|cause| Error::not_written(&path, &cause))?;
        self.written.insert(name.into(), manifest::digest(content));
        Ok(())
    }

    /// Copies a file of any size, unless that has been done. The copy is never read-only.
    pub(super) fn copy(&mut self, source: &Path, name: &str) -> Result<(), Error> {
        if self.written.contains_key(name) {
            return Ok(());
        }
        let original = File::open(source).map_err(|cause| Error::io(source, &cause))?;
        // This makes the folder, and lists the file so that a failed copy is removed too.
        self.write(name, "")?;
        let path = self.path.join(name);
        let digest = File::create(&path)
            .and_then(|mut copy| manifest::copy_and_digest(original, &mut copy))
            .map_err(|cause| Error::not_written(&path, &cause))?;
        self.written.insert(name.into(), digest);
        Ok(())
    }

    /// Writes the manifest. It comes last, so that part of a test is never read as a test.
    pub(super) fn finish(&mut self, pairs: Vec<PairEntry>) -> Result<(), Error> {
        let manifest = Manifest {
            format_version: manifest::VERSION,
            pairs,
            files: self.written.clone(),
        };
        let json = serde_json::to_string_pretty(&manifest)
            .map_err(|cause| Error::path(&self.path, cause))?;
        self.write(manifest::NAME, json + "\n")?;
        self.written.clear();
        Ok(())
    }
}

/// A test that fails part-way is removed.
impl Drop for Folder {
    fn drop(&mut self) {
        for name in self.written.keys() {
            _ = std::fs::remove_file(self.path.join(name));
        }
    }
}

/// Whether a path in the folder is one that the scripts write, such as `results/0007.old.xml`.
fn is_result(name: &str) -> bool {
    let Some(name) = name.strip_prefix("results/") else {
        return false;
    };
    let name = name.strip_prefix("loads/").unwrap_or(name);
    let parts: Vec<_> = name.split('.').collect();
    parts.len() > 2 && parts[0].parse::<usize>().is_ok()
}

fn occupied(folder: &Path, name: &str) -> Error {
    let cause = format!(
        "the folder holds {name}, which xdr2xsd did not write or which was edited since, so \
         nothing was written; name a new or empty folder"
    );
    Error::path(folder, cause)
}
