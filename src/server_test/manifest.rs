//! `server-test.json`: what each check asks, and digests of all that its result depends on.
//!
//! Users store the folder. Fields may be added with a default; any other change, also in how a
//! digest or an [`Input`] is computed, needs a new [`VERSION`] and a reader for the old one.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::results::Unordered;
use crate::diagnostics::Error;
use crate::types::hex;

pub const NAME: &str = "server-test.json";
pub const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    pub(super) format_version: u64,
    pub(super) pairs: Vec<PairEntry>,
    /// The digest of each file that was written, by its path in the folder.
    pub(super) files: BTreeMap<String, String>,
}

#[derive(Serialize, Deserialize)]
pub struct PairEntry {
    pub old: String,
    pub new: String,
    pub inputs: BTreeSet<Input>,
    pub checks: Vec<Entry>,
}

/// What must be unchanged for a pair's results to count.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Input {
    /// The digest of the schema and the files that it loads.
    Old(String),
    New(String),
    /// One of the user's queries, with its bindings.
    Query(String),
    /// A data file's name, and the digest of its content and the loader's options.
    Data(String, String),
}

impl Input {
    pub fn value(&self) -> &str {
        let (Self::Old(value) | Self::New(value) | Self::Query(value) | Self::Data(_, value)) =
            self;
        value
    }
}

/// What reading the results of a query or a load takes.
#[derive(Default, Serialize, Deserialize)]
pub struct Entry {
    pub is_load: bool,
    /// Queries and loads are numbered separately.
    pub number: usize,
    /// Ends the name of the templates' root elements. SQLXML returns those, which ties a result to
    /// the schemas and the query that it came from.
    pub stamp: String,
    /// The query, or the name of the data file.
    pub subject: String,
    pub unordered: Unordered,
    /// Why the model refuses the query under the old schema. There is then no SELECT to run.
    pub refusal: Option<String>,
    /// The assumptions that the model's SELECT may depend on.
    pub assumptions: Vec<String>,
}

impl Entry {
    /// What the names of its files start with. A load can leave nothing but errors, which have no
    /// root element to carry the stamp.
    pub fn id(&self) -> String {
        if self.is_load {
            format!("{:04}.{}", self.number, self.stamp)
        } else {
            format!("{:04}", self.number)
        }
    }

    /// The name of one of its files, less the extension: `0007.old`.
    pub fn stem(&self, role: &str) -> String {
        format!("{}.{role}", self.id())
    }

    /// The name of the root element of one of its templates, and so of that template's result.
    pub fn root(&self, role: &str) -> String {
        let role = if self.is_load { "tables" } else { role };
        format!("{role}-{}", self.stamp)
    }

    /// As a message names it.
    pub fn name(&self) -> String {
        let verb = if self.is_load { "loading " } else { "" };
        format!("{verb}{}", self.subject)
    }
}

impl Manifest {
    pub fn read(folder: &Path) -> Result<Self, Error> {
        let path = Self::path(folder);
        if !path.is_file() {
            let cause =
                format!("there is no {NAME} here; name a folder that --write-server-test wrote");
            return Err(Error::path(folder, cause));
        }
        let bytes = std::fs::read(&path).map_err(|cause| Error::io(&path, &cause))?;
        let damaged = |cause| {
            let cause = format!("the file is damaged ({cause}); write the test to a new folder");
            Error::path(&path, cause)
        };
        let json: serde_json::Value = serde_json::from_slice(&bytes).map_err(damaged)?;
        if let Some(version) = json["format_version"].as_u64()
            && version != VERSION
        {
            let cause = format!(
                "the folder has format version {version}, and this xdr2xsd reads only version \
                 {VERSION}; use the xdr2xsd that wrote it"
            );
            return Err(Error::path(&path, cause));
        }
        serde_json::from_value(json).map_err(damaged)
    }

    pub fn path(folder: &Path) -> PathBuf {
        folder.join(NAME)
    }

    /// Whether the file with this path in the folder is still as it was written.
    pub(super) fn is_intact(&self, folder: &Path, name: &str) -> bool {
        let Some(written) = self.files.get(name) else {
            return false;
        };
        digest_of_file(&folder.join(name)).is_ok_and(|digest| digest == *written)
    }
}

pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    hex::encode(&Sha256::digest(bytes))
}

pub fn digest_of_file(path: &Path) -> io::Result<String> {
    copy_and_digest(File::open(path)?, &mut io::sink())
}

pub fn copy_and_digest(mut file: File, copy: &mut dyn Write) -> io::Result<String> {
    let mut hasher = Sha256::new();
    let mut buffer = vec![0; 64 << 10];
    while let length @ 1.. = file.read(&mut buffer)? {
        hasher.update(&buffer[..length]);
        copy.write_all(&buffer[..length])?;
    }
    Ok(hex::encode(&hasher.finalize()))
}
