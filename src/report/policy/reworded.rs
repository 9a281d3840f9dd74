//! Finds the entry of a version 1 baseline for a finding that has since been reworded, refiled or
//! merged with others.
//!
//! Such an entry holds only a message. It is the finding's if it is what the finding's old wording
//! gives with its names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fingerprint::{folded, hash, version_1_key};
use super::wordings::old_messages;
use crate::diagnostics::{Accepted, Finding, Identity};

/// How many entries with one message may have been deleted by hand, for the rest still to be
/// recognised.
const MOST_DELETED: usize = 100;

/// The entries that no finding has claimed yet, by rule and folded path.
pub struct Unclaimed<'a>(FxHashMap<(&'a str, String), Vec<&'a Accepted>>);

impl<'a> Unclaimed<'a> {
    /// Leaves out entries whose fields do not give their fingerprint, since only the fingerprint
    /// counts.
    pub fn new(entries: Vec<&'a Accepted>) -> Self {
        let genuine = genuine_fingerprints(&entries);
        let mut by_file = FxHashMap::<_, Vec<_>>::default();
        for entry in entries {
            if genuine.contains(entry.fingerprint.as_str()) {
                let file = (entry.rule.as_str(), folded(&entry.path));
                by_file.entry(file).or_default().push(entry);
            }
        }
        Self(by_file)
    }

    /// Takes an entry under `path` that reports this identity of the finding.
    pub fn claim(
        &mut self,
        path: &str,
        finding: &Finding,
        identity: &Identity,
    ) -> Option<&'a Accepted> {
        let entries = self.0.get_mut(&(finding.rule, folded(path)))?;
        let former = finding.former_message.as_ref().unwrap_or(&finding.message);
        let is_same = |entry: &&Accepted| finding.covered.is_empty() && entry.message == *former;
        let position = entries.iter().position(is_same).or_else(|| {
            let old_messages = old_messages(finding.rule, identity);
            let was_it = |entry: &&Accepted| old_messages.iter().any(|it| it.fits(&entry.message));
            entries.iter().position(was_it)
        })?;
        Some(entries.remove(position))
    }
}

fn genuine_fingerprints<'a>(entries: &[&'a Accepted]) -> FxHashSet<&'a str> {
    let mut by_key = FxHashMap::<String, FxHashSet<&str>>::default();
    for entry in entries {
        let key = version_1_key(&entry.rule, &entry.path, &entry.message);
        by_key.entry(key).or_default().insert(&entry.fingerprint);
    }
    let mut genuine = FxHashSet::default();
    for (key, mut claimed) in by_key {
        for occurrence in 1..=claimed.len() + MOST_DELETED {
            genuine.extend(claimed.take(hash(&key, occurrence).as_str()));
            if claimed.is_empty() {
                break;
            }
        }
    }
    genuine
}
