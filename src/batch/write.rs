//! Writes files whole or not at all, and never over what someone else put there.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rustc_hash::FxHashSet;

use crate::finding::Finding;
use crate::options::Options;
use crate::{rules, source};

pub struct Writer<'a> {
    root: &'a Path,
    options: &'a Options,
    /// The folders that are known to exist and to lie inside the root.
    ready: Mutex<FxHashSet<PathBuf>>,
}

impl<'a> Writer<'a> {
    pub fn new(root: &'a Path, options: &'a Options) -> Self {
        Self { root, options, ready: Mutex::default() }
    }

    /// Writes `path`, which is below the root. Findings are placed at `input`.
    pub fn write(&self, input: &Path, path: &Path, bytes: &[u8]) -> Result<(), Box<Finding>> {
        let name = source::paths::display(path.strip_prefix(self.root).unwrap_or(path));
        let exists = path.symlink_metadata().is_ok();
        if exists && source::read_bytes(path).is_ok_and(|present| present == bytes) {
            return Ok(());
        } else if exists && !self.options.force {
            let (message, help) = (
                format!("{name} exists with other content, and was left as it is"),
                "if it was edited, check it with `xdr2xsd verify`; --force replaces it",
            );
            return Err(Box::new(rules::OUTPUT_EXISTS.in_file(input, message, help)));
        } else if self.options.dry_run {
            return Ok(());
        }
        self.prepare(path.parent().unwrap_or(self.root)).and_then(|()| atomic(path, bytes, exists)).map_err(|cause| {
            let help = "check that the output folder is writable and that the disk has room";
            Box::new(rules::WRITE_FAILED.in_file(
                input,
                format!("{name} could not be written: {}", describe(&cause)),
                help,
            ))
        })
    }

    fn prepare(&self, folder: &Path) -> io::Result<()> {
        let mut ready = self.ready.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        if !ready.contains(folder) {
            let mut below_root = folder.ancestors().take_while(|ancestor| *ancestor != self.root);
            if below_root.any(Path::is_symlink) {
                return Err(io::Error::other("its folder is a link, which could lead out of the output folder"));
            }
            std::fs::create_dir_all(folder)?;
            ready.insert(folder.to_owned());
        }
        Ok(())
    }
}

/// An error without the name of the temporary file, which differs from run to run.
fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" at path ").next().unwrap_or(&text).to_owned()
}

/// Writes beside the target and renames, so that a crash or a full disk leaves no part of a file under its name.
fn atomic(path: &Path, bytes: &[u8], replace: bool) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".xdr2xsd-").suffix(".tmp");
    // A temporary file is private, but an output should be as open as the user's umask makes it.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file =
        builder.tempfile_in(path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new(".")))?;
    file.write_all(bytes)?;
    if replace { file.persist(path) } else { file.persist_noclobber(path) }?;
    Ok(())
}
