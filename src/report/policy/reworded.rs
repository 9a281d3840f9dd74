//! Finds the entry of a version 1 baseline for a finding that has since been reworded, refiled or merged with others.
//!
//! Such an entry holds only a message. It is the finding's if that message has the wording that the finding's case had
//! then, and mentions each of the finding's names.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fingerprint::{folded, hash, version_1_key};
use crate::diagnostics::{Accepted, Finding, Identity};

/// How many entries with one message may have been deleted by hand, for the rest still to be recognised.
const MOST_DELETED: usize = 100;
/// Every entry is indexed under this word too.
const ANY_WORD: &str = "";

/// The wordings of each rule and case. In one, `*` stands for any text.
type Wordings = FxHashMap<(&'static str, &'static str), Vec<&'static str>>;

static WORDINGS: LazyLock<Wordings> = LazyLock::new(|| {
    let mut wordings = Wordings::default();
    for (rule, case, wording) in wording_table() {
        wordings.entry((rule, case)).or_default().push(wording);
    }
    wordings
});

/// Rule, case and wording.
pub fn wording_table() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    let lines = include_str!("version-1-wordings.txt").lines();
    let rows = lines.filter(|line| !line.starts_with('#'));
    rows.filter_map(|row| {
        let mut cells = row.splitn(3, '|').map(str::trim);
        Some((cells.next()?, cells.next()?, cells.next()?))
    })
}

/// The entries that no finding has claimed yet.
pub struct Unclaimed<'a> {
    entries: Vec<&'a Accepted>,
    /// By rule and folded path, then by each word of their messages: positions in `entries`.
    index: FxHashMap<(&'a str, String), FxHashMap<&'a str, BTreeSet<usize>>>,
}

impl<'a> Unclaimed<'a> {
    /// Leaves out entries whose fields do not give their fingerprint, since only the fingerprint counts.
    pub fn new(mut entries: Vec<&'a Accepted>) -> Self {
        let genuine = genuine_fingerprints(&entries);
        entries.retain(|entry| genuine.contains(entry.fingerprint.as_str()));
        let mut index = FxHashMap::<_, FxHashMap<_, BTreeSet<_>>>::default();
        for (position, entry) in entries.iter().enumerate() {
            let file = (entry.rule.as_str(), folded(&entry.path));
            let by_word = index.entry(file).or_default();
            for word in words(&entry.message).chain([ANY_WORD]) {
                by_word.entry(word).or_default().insert(position);
            }
        }
        Self { entries, index }
    }

    /// Takes an entry under `path` that tells of this identity of the finding.
    pub fn claim(
        &mut self,
        path: &str,
        finding: &Finding,
        identity: &Identity,
    ) -> Option<&'a Accepted> {
        let by_word = self.index.get_mut(&(finding.rule, folded(path)))?;
        let mut needed: Vec<_> = identity.names.iter().flat_map(|name| words(name)).collect();
        if *identity == Identity::default() {
            needed.extend(words(&finding.message));
        }
        let mut candidates = by_word.get(ANY_WORD)?;
        for word in needed {
            let with_word = by_word.get(word)?;
            if with_word.len() < candidates.len() {
                candidates = with_word;
            }
        }
        let position = *candidates
            .iter()
            .find(|position| tells_of(&self.entries[**position].message, finding, identity))?;

        let entry = self.entries[position];
        for word in words(&entry.message).chain([ANY_WORD]) {
            if let Some(with_word) = by_word.get_mut(word) {
                with_word.remove(&position);
            }
        }
        Some(entry)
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

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
}

fn tells_of(old_message: &str, finding: &Finding, identity: &Identity) -> bool {
    if old_message == finding.message && finding.covered.is_empty() {
        return true;
    }
    if *identity == Identity::default() {
        return false;
    }
    let Some(wordings) = WORDINGS.get(&(finding.rule, identity.case)) else {
        // Version 1 knew no finding of this kind.
        return false;
    };
    wordings.iter().any(|wording| fits(old_message, wording))
        && mentions_in_order(old_message, &identity.names)
}

/// Whether a message is the wording, with some text for each `*`.
fn fits(message: &str, wording: &str) -> bool {
    let Some((start, rest)) = wording.split_once('*') else {
        return message == wording;
    };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = message.strip_prefix(start);
    let Some(mut unread) = inner.and_then(|inner| inner.strip_suffix(end)) else {
        return false;
    };
    for piece in middle.split('*') {
        match unread.split_once(piece) {
            Some((_, after)) => unread = after,
            None => return false,
        }
    }
    true
}

fn mentions_in_order(message: &str, names: &[String]) -> bool {
    let mut read = 0;
    for name in names.iter().filter(|name| !name.is_empty()) {
        let found = message[read..].match_indices(name.as_str());
        let mut spans = found.map(|(at, _)| read + at..read + at + name.len());
        match spans.find(|span| stands_whole(&message[..span.start], &message[span.end..])) {
            Some(span) => read = span.end,
            None => return false,
        }
    }
    true
}

/// Whether a name between these texts is no part of a longer one, as `Total` is of `Order/@Total` or `Total.Net`.
fn stands_whole(before: &str, after: &str) -> bool {
    let is_in_name = |c: char| c.is_alphanumeric() || "_-@/.:".contains(c);
    let after_punctuation = after.trim_start_matches(['.', ':']);
    !before.ends_with(is_in_name) && !after_punctuation.starts_with(is_in_name)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostics::Rule;

    #[test]
    fn a_name_counts_only_whole_and_in_its_turn() {
        let message = "Order/@Total now maps the column Net, not the column Total.Due: a.b.";
        let mentions = |names: &[&str]| {
            let names: Vec<_> = names.iter().map(ToString::to_string).collect();
            mentions_in_order(message, &names)
        };
        assert!(mentions(&["Order/@Total", "Net", "Total.Due", "a.b"]));
        for names in [
            &["Order"][..],
            &["@Total"],
            &["Total"],
            &["Due"],
            &["Total.Due", "Net"],
            &["Net", "Net"],
        ] {
            assert!(!mentions(names), "{names:?}");
        }
    }

    #[test]
    fn a_wording_must_fit_from_end_to_end() {
        assert!(fits("A is now in B, not in C", "* is now in *, not in *"));
        assert!(fits("it is lost", "it is lost"));
        assert!(!fits("A is now output as a URL", "* is now output"));
        assert!(!fits("aba", "ab*ba"));
        assert!(!fits("A, not in C is now in B", "* is now in *, not in *"));
    }

    #[test]
    fn every_wording_belongs_to_a_rule() {
        for (rule, _, wording) in wording_table() {
            assert!(Rule::find(rule).is_some(), "{rule}: {wording}");
        }
    }
}
