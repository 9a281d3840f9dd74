//! The fingerprints of findings. Baselines that users have committed depend on these recipes, so
//! they never change.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use crate::diagnostics::{Accepted, Finding, Identity, Report, State};
use crate::types::hex;

/// How baselines know one finding.
pub struct Fingerprints {
    /// In version 1, by its message and the file that it is reported under.
    pub version_1: String,
    /// From version 2 on, an entry for each of its identities. Never empty.
    pub entries: Vec<Accepted>,
}

impl Fingerprints {
    /// The one that reports show.
    pub fn version_2(&self) -> &str {
        &self.entries[0].fingerprint
    }

    /// One that changes whenever a baseline of version 3 may stop accepting the finding.
    pub fn version_3(&self) -> String {
        let entries = self.entries.iter();
        let parts = entries.flat_map(|entry| [&entry.fingerprint, &entry.state]);
        State::of(parts).to_string()
    }
}

/// The fingerprints of each finding, in the order of [`Report::findings`].
pub fn fingerprints(report: &Report) -> Vec<Fingerprints> {
    if report.findings().next().is_none() {
        return Vec::new();
    }
    let paths = RelativePaths::of(report);
    // Findings that agree in their key are numbered. Those that a baseline took out keep theirs.
    let mut counts = FxHashMap::<String, usize>::default();
    let mut next = |key: String| {
        let count = counts.entry(key.clone()).or_default();
        loop {
            *count += 1;
            let fingerprint = hash(&key, *count);
            if !report.spent_fingerprints.contains(&fingerprint) {
                return fingerprint;
            }
        }
    };
    let mut all = Vec::new();
    for file in &report.files {
        for finding in &file.findings {
            // The file that it points into, whichever file it is reported under.
            let path = paths.of_path(&finding.location.path);
            let mut entries = Vec::new();
            for identity in finding.identities() {
                entries.push(Accepted {
                    path: path.to_owned(),
                    rule: finding.rule.to_owned(),
                    case: identity.case.to_owned(),
                    names: identity.names.clone(),
                    message: finding.message.clone(),
                    fingerprint: next(version_2_key(finding, path, identity)),
                    state: identity.state.to_string(),
                });
            }
            let version_1 = next(version_1_key(
                finding.rule,
                &file.relative,
                &finding.message,
            ));
            all.push(Fingerprints { version_1, entries });
        }
    }
    all
}

/// Windows takes a name in any letter case. Only ASCII is folded, as Unicode's tables change.
pub fn folded(path: &str) -> String {
    path.to_ascii_lowercase()
}

pub fn version_1_key(rule: &str, path: &str, message: &str) -> String {
    format!("{rule}\0{}\0{message}", folded(path))
}

fn version_2_key(finding: &Finding, path: &str, identity: &Identity) -> String {
    let subject = if identity.case.is_empty() && identity.names.is_empty() {
        finding.message.clone()
    } else {
        identity.names.join("\0")
    };
    let rule = finding.rule;
    format!("2\0{rule}\0{}\0{}\0{subject}", folded(path), identity.case)
}

/// The fingerprint of the finding that is the `occurrence`th with this key, counted from 1.
pub fn hash(key: &str, occurrence: usize) -> String {
    let digest = Sha256::digest(format!("{key}\0{occurrence}"));
    hex::encode(&digest[..16]).to_ascii_lowercase()
}

/// Turns paths as the caller named them into paths that stay the same when a checkout moves.
pub struct RelativePaths<'a> {
    /// An output counts as the file that it was written for, or compared with.
    of_files: FxHashMap<&'a str, &'a str>,
    /// The folders that were named, each with its final slash.
    folders: BTreeSet<&'a str>,
}

impl<'a> RelativePaths<'a> {
    pub fn of(report: &'a Report) -> Self {
        let mut of_files = FxHashMap::default();
        let mut folders = BTreeSet::new();
        for file in &report.files {
            of_files.insert(file.path.as_str(), file.relative.as_str());
            folders.extend(file.path.strip_suffix(&file.relative));
            if let Some(output) = &file.output {
                of_files.entry(output).or_insert(&file.relative);
            }
        }
        Self { of_files, folders }
    }

    /// A file outside the folders that were named is known by its name alone.
    pub fn of_path(&self, path: &'a str) -> &'a str {
        if let Some(relative) = self.of_files.get(path) {
            return relative;
        }
        let mut name = path;
        for (slash, _) in path.match_indices('/') {
            let (folder, below) = path.split_at(slash + 1);
            if self.folders.contains(folder) {
                return below;
            }
            name = below;
        }
        name
    }
}
