//! Writes files whole or not at all, and never over what someone else put there.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::outputs::Outputs;
use crate::diagnostics::{Finding, rules};
use crate::input::paths::{self, IS_DEVICE, is_device};
use crate::input::source::{self, Unreadable, describe};
use crate::options::Options;

pub struct Writer<'a> {
    root: &'a Path,
    outputs: &'a Outputs<'a>,
    options: &'a Options,
    /// The folders that are ready to be written to, and whether each was empty then.
    folders: Mutex<FxHashMap<PathBuf, bool>>,
}

/// Why an output was not written.
enum Obstacle {
    Input,
    Exists,
    Io(io::Error),
}

impl<'a> Writer<'a> {
    pub fn new(root: &'a Path, outputs: &'a Outputs, options: &'a Options) -> Self {
        Self {
            root,
            outputs,
            options,
            folders: Mutex::default(),
        }
    }

    /// Writes an output of the file `at`, below the root. Returns the error, if there is one.
    pub fn write(&self, at: usize, output: &Path, bytes: &[u8]) -> Option<Finding> {
        self.attempt(at, output, bytes, self.options.dry_run)
    }

    /// The error that writing would give, as far as that can be known without writing.
    pub fn obstacle(&self, at: usize, output: &Path, bytes: &[u8]) -> Option<Finding> {
        self.attempt(at, output, bytes, true)
    }

    fn put(&self, path: &Path, bytes: &[u8], dry_run: bool) -> Result<(), Obstacle> {
        check_name(path).map_err(Obstacle::Io)?;
        // Looking for a name waits on the threads that are adding to its folder, so an empty one is
        // not asked.
        let is_new_folder = !dry_run && self.prepare(folder_of(path)).map_err(Obstacle::Io)?;
        if is_new_folder || path.symlink_metadata().is_err() {
            if dry_run || by_linking(path, bytes).is_ok() {
                return Ok(());
            }
            return by_renaming(path, bytes, false).map_err(Obstacle::Io);
        }
        let present = source::read_bytes(path);
        if present.as_ref().is_ok_and(|present| present == bytes) {
            return Ok(());
        }
        if self.outputs.is_input(path) {
            return Err(Obstacle::Input);
        }
        // Whether a locked file has other content is not known.
        if let Err(Unreadable::Io(cause)) = present
            && path.is_file()
        {
            return Err(Obstacle::Io(cause));
        }
        if !self.options.force {
            return Err(Obstacle::Exists);
        }
        check_replaceable(path).map_err(Obstacle::Io)?;
        if dry_run {
            return Ok(());
        }
        by_renaming(path, bytes, true).map_err(Obstacle::Io)
    }

    /// Makes a folder, and returns whether it was empty.
    fn prepare(&self, folder: &Path) -> io::Result<bool> {
        let mut folders = self.folders.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(empty) = folders.get(folder) {
            return Ok(*empty);
        }
        let mut below_root = folder.ancestors().take_while(|above| *above != self.root);
        if below_root.any(Path::is_symlink) {
            let cause = "its folder is a link, which could lead out of the output folder";
            return Err(io::Error::other(cause));
        }
        std::fs::create_dir_all(folder)?;
        let empty = folder.read_dir().is_ok_and(|mut it| it.next().is_none());
        folders.insert(folder.to_owned(), empty);
        Ok(empty)
    }

    fn attempt(&self, at: usize, output: &Path, bytes: &[u8], dry_run: bool) -> Option<Finding> {
        if let Some(collision) = self.outputs.rival(at, output) {
            return Some(collision);
        }
        let obstacle = self.put(output, bytes, dry_run).err()?;
        let name = paths::display(output.strip_prefix(self.root).unwrap_or(output));
        let (rule, case, message, help) = match obstacle {
            Obstacle::Input => (
                &rules::OUTPUT_COLLISION,
                "replaces-input",
                format!("{name} would replace an input"),
                "choose an output folder outside the input folders",
            ),
            Obstacle::Exists => (
                &rules::OUTPUT_EXISTS,
                "other-content",
                format!("{name} already exists with different content, and was not replaced"),
                "if it was edited, check it with `xdr2xsd verify`; --force replaces it",
            ),
            Obstacle::Io(cause) => (
                &rules::WRITE_FAILED,
                "not-written",
                format!("{name} could not be written: {}", describe(&cause)),
                "check that the output folder is writable, that no program has the file open, and that the disk has room",
            ),
        };
        let finding = rule.in_file(&self.outputs.site.files[at].path, message, help);
        Some(finding.about([name]).case(case))
    }
}

/// Writes a file that the user named, over whatever is there.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    check_name(path)?;
    check_replaceable(path)?;
    std::fs::create_dir_all(folder_of(path))?;
    by_renaming(path, bytes, true)
}

fn check_name(path: &Path) -> io::Result<()> {
    if path.ancestors().any(is_device) {
        return Err(io::Error::other(IS_DEVICE));
    }
    Ok(())
}

/// Windows refuses to replace a read-only file, as source control leaves it. So that runs agree,
/// every system does.
fn check_replaceable(path: &Path) -> io::Result<()> {
    match path.metadata() {
        Ok(present) if present.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(present) if present.permissions().readonly() => Err(io::Error::other(
            "it is read-only; check it out, or clear that attribute",
        )),
        _ => Ok(()),
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// Writes a file with no name and then gives it one. That is faster than renaming, and a kill
/// leaves nothing behind.
#[cfg(target_os = "linux")]
fn by_linking(path: &Path, bytes: &[u8]) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let unnamed = open(folder_of(path), flags, Mode::from_raw_mode(0o666))?;
    let mut file = std::fs::File::from(unnamed);
    file.write_all(bytes)?;
    // Before Linux 6.10, only a privileged process may link a file by its descriptor.
    if linkat(&file, "", CWD, path, AtFlags::EMPTY_PATH).is_ok() {
        return Ok(());
    }
    let by_number = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok(linkat(CWD, by_number, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn by_linking(_: &Path, _: &[u8]) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Writes beside the target and renames, so that a crash or a full disk leaves no part of a file
/// under its name.
fn by_renaming(path: &Path, bytes: &[u8], replace: bool) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".xdr2xsd-").suffix(".tmp");
    // A temporary file is private, but an output should be as open as the user's umask makes it.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.tempfile_in(folder_of(path))?;
    file.write_all(bytes)?;
    if !replace {
        file.persist_noclobber(path)?;
        return Ok(());
    }
    match file.persist(path) {
        Ok(_) => Ok(()),
        // Windows says only "access is denied" of a file that is open elsewhere.
        Err(failed) if cfg!(windows) && failed.error.kind() == io::ErrorKind::PermissionDenied => {
            Err(io::Error::other(
                "another program has it open, or access to it is denied",
            ))
        }
        Err(failed) => Err(failed.error),
    }
}
