//! Finds the entry of a version 1 baseline for a finding that has since been reworded, refiled or
//! merged with others.
//!
//! Such an entry holds only a message. It is the finding's if it is what the finding's old wording
//! gives with its names.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fingerprint::{folded, hash, version_1_key};
use super::wordings::old_messages;
use crate::diagnostics::{Accepted, Finding, Identity};

/// How many entries with one message may have been deleted by hand, for the rest still to be
/// recognised.
const MOST_DELETED: usize = 100;
/// Every entry is indexed under this word too.
const ANY_WORD: &str = "";

/// For each word, the positions of the entries whose messages have it.
type ByWord<'a> = FxHashMap<&'a str, BTreeSet<usize>>;

/// The entries that no finding has claimed yet.
pub struct Unclaimed<'a> {
    entries: Vec<&'a Accepted>,
    /// By rule and folded path.
    index: FxHashMap<(&'a str, String), ByWord<'a>>,
}

impl<'a> Unclaimed<'a> {
    /// Leaves out entries whose fields do not give their fingerprint, since only the fingerprint
    /// counts.
    pub fn new(mut entries: Vec<&'a Accepted>) -> Self {
        let genuine = genuine_fingerprints(&entries);
        entries.retain(|entry| genuine.contains(entry.fingerprint.as_str()));
        let mut index = FxHashMap::<_, ByWord<'_>>::default();
        for (position, entry) in entries.iter().enumerate() {
            let file = (entry.rule.as_str(), folded(&entry.path));
            let by_word = index.entry(file).or_default();
            for word in words(&entry.message).chain([ANY_WORD]) {
                by_word.entry(word).or_default().insert(position);
            }
        }
        Self { entries, index }
    }

    /// Takes an entry under `path` that matches this identity of the finding.
    pub fn claim(
        &mut self,
        path: &str,
        finding: &Finding,
        identity: &Identity,
    ) -> Option<&'a Accepted> {
        let by_word = self.index.get_mut(&(finding.rule, folded(path)))?;
        let mut position = None;
        if finding.covered.is_empty() {
            let former = finding.former_message.as_ref().unwrap_or(&finding.message);
            let is_same = |message: &str| message == former;
            position = find(&self.entries, by_word, words(former), is_same);
        }
        if position.is_none() {
            let old_messages = old_messages(finding.rule, identity);
            if old_messages.is_empty() {
                return None;
            }
            let names = identity.names.iter().flat_map(|name| words(name));
            let was_it = |message: &str| old_messages.iter().any(|old| old.fits(message));
            position = find(&self.entries, by_word, names, was_it);
        }
        let position = position?;

        let entry = self.entries[position];
        for word in words(&entry.message).chain([ANY_WORD]) {
            if let Some(with_word) = by_word.get_mut(word) {
                with_word.remove(&position);
            }
        }
        Some(entry)
    }
}

/// The first entry whose message passes the test. Only messages with the rarest of the needed words
/// are tried.
fn find<'w>(
    entries: &[&Accepted],
    by_word: &ByWord<'_>,
    needed: impl Iterator<Item = &'w str>,
    test: impl Fn(&str) -> bool,
) -> Option<usize> {
    let mut candidates = by_word.get(ANY_WORD)?;
    for word in needed {
        let with_word = by_word.get(word)?;
        if with_word.len() < candidates.len() {
            candidates = with_word;
        }
    }
    let mut positions = candidates.iter().copied();
    positions.find(|position| test(&entries[*position].message))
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

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
}
