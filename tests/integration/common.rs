//! What the integration tests share: scratch folders, the binary, and schemas in few words.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use snapbox::Data;
use snapbox::data::DataFormat;
use tempfile::TempDir;

/// An XDR schema with the `dt` and `sql` prefixes.
pub fn xdr(body: &str) -> String {
    format!(
        "<Schema xmlns=\"urn:schemas-microsoft-com:xml-data\" xmlns:dt=\"urn:schemas-microsoft-com:datatypes\" \
         xmlns:sql=\"urn:schemas-microsoft-com:xml-sql\">\n{body}\n</Schema>\n"
    )
}

/// An XSD schema with the `xsd` and `sql` prefixes.
pub fn xsd(body: &str) -> String {
    format!(
        "<xsd:schema xmlns:xsd=\"http://www.w3.org/2001/XMLSchema\" \
         xmlns:sql=\"urn:schemas-microsoft-com:mapping-schema\">\n{body}\n</xsd:schema>\n"
    )
}

/// A path in the repository.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Holds a file of the repository to `actual`, byte for byte. `SNAPSHOTS=overwrite` rewrites the
/// file instead.
#[track_caller]
pub fn assert_golden(path: &str, actual: impl Into<Vec<u8>>) {
    let (actual, format) = match String::from_utf8(actual.into()) {
        Ok(text) => (Data::text(text), DataFormat::Text),
        Err(other) => (Data::binary(other.into_bytes()), DataFormat::Binary),
    };
    snapbox::assert_data_eq!(actual, Data::read_from(&project(path), Some(format)).raw());
}

/// The files below a folder, sorted, with forward slashes.
pub fn files(folder: &Path) -> Vec<String> {
    let entries = walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .flatten();
    let files = entries.filter(|entry| entry.file_type().is_file());
    files
        .map(|file| {
            file.path()
                .strip_prefix(folder)
                .unwrap()
                .to_string_lossy()
                .replace('\\', "/")
        })
        .collect()
}

/// A scratch folder in which the binary runs.
pub struct Site(TempDir);

/// What a run of the binary gave.
#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Site {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A site with copies of folders of the repository.
    pub fn copying(folders: &[&str]) -> Self {
        let site = Self::new();
        for folder in folders {
            for file in files(&project(folder)) {
                site.write(
                    &format!("{folder}/{file}"),
                    fs::read(project(folder).join(&file)).unwrap(),
                );
            }
        }
        site
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.write(name, content);
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_xdr2xsd"));
        command.args(shlex::split(arguments).expect("balanced quotes"));
        command
            .current_dir(self.0.path())
            .stdin(Stdio::null())
            .env_remove("CLICOLOR_FORCE");
        command
    }

    /// Runs the binary with arguments as a POSIX shell would split them.
    pub fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }

    /// Runs a job that must exit with `code`, and returns its JSON report.
    #[track_caller]
    pub fn report(&self, arguments: &str, code: i32) -> serde_json::Value {
        serde_json::from_str(
            &self
                .run(&format!("{arguments} --format json"))
                .exits(code)
                .stdout,
        )
        .unwrap()
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            code: output.status.code().expect("no signal"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "\n{}{}", self.stdout, self.stderr);
        self
    }
}

/// The findings of a JSON report.
pub fn findings(report: &serde_json::Value) -> Vec<&serde_json::Value> {
    report["files"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|file| file["findings"].as_array().unwrap())
        .collect()
}

/// The rule of each finding of a JSON report, in order.
pub fn rules(report: &serde_json::Value) -> Vec<&str> {
    findings(report)
        .into_iter()
        .map(|finding| finding["rule"].as_str().unwrap())
        .collect()
}

/// The folders `old` and `new`, with the same files.
pub fn twice(files: &[(&str, String)]) -> Site {
    let site = Site::new();
    for (name, text) in files {
        site.write(&format!("old/{name}"), text);
        site.write(&format!("new/{name}"), text);
    }
    site
}
