//! `server-test.json`: what each check asks, and digests of all that its result depends on.
//!
//! Users store the folder. Fields may be added with a default; any other change, also in how a
//! digest or [`Inputs`] is computed, needs a new [`VERSION`] and a reader for the old one.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, Read};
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
    pub inputs: Inputs,
    pub checks: Vec<CheckEntry>,
    pub loads: Vec<LoadEntry>,
}

/// What must be unchanged for a pair's results to count.
#[derive(Serialize, Deserialize)]
pub struct Inputs {
    /// The digest of the schema and the files that it loads.
    pub old: String,
    pub new: String,
    /// The user's queries, with their bindings.
    pub queries: BTreeSet<String>,
    /// The digest of each data file and the loader's options, with the file's name.
    pub data: BTreeMap<String, String>,
}

#[derive(Serialize, Deserialize)]
pub struct CheckEntry {
    pub number: usize,
    /// Ends the name of the templates' root elements. SQLXML returns those, which ties a result to
    /// the schemas and the query that it came from.
    pub stamp: String,
    #[serde(flatten)]
    pub question: Question,
}

/// What reading the results of a query takes.
#[derive(Clone, Serialize, Deserialize)]
pub struct Question {
    pub query: String,
    pub unordered: Unordered,
    /// Why the model refuses the query under the old schema. There is then no SELECT to run.
    pub refusal: Option<String>,
    /// The assumptions that the model's SELECT may depend on.
    pub assumptions: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub struct LoadEntry {
    pub number: usize,
    pub stamp: String,
    pub data: String,
    pub unordered: Unordered,
}

impl Manifest {
    pub fn read(folder: &Path) -> Result<Self, Error> {
        let path = folder.join(NAME);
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

/// The name of one of the files of a check or a load, less its extension: `0007.old`.
pub fn file_stem(number: usize, role: &str) -> String {
    format!("{number:04}.{role}")
}

/// The name of the root element of a template, and so of its result.
pub fn root_name(role: &str, stamp: &str) -> String {
    format!("{role}-{stamp}")
}

pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    hex::encode(&Sha256::digest(bytes))
}

pub fn digest_of_file(path: &Path) -> io::Result<String> {
    let mut file = File::open(path)?;
    let mut hasher = Sha256::new();
    let mut buffer = vec![0; 64 << 10];
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hex::encode(&hasher.finalize())),
            length => hasher.update(&buffer[..length]),
        }
    }
}
