//! Finds the entry of an old baseline for a finding that has since been reworded, refiled or merged
//! with others.

use std::path::Path;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::baseline::{Baseline, Version};
use super::fingerprint::{RelativePaths, folded, hash, version_1_key};
use super::subtract::Claim;
use super::wordings::old_messages;
use crate::diagnostics::{Accepted, FileReport, Report, rules};
use crate::site::reached;

/// How many entries with one message may have been deleted by hand, for the rest still to be
/// recognised.
const MOST_DELETED: usize = 100;

/// Up to version 2, the differences of a renamed schema were one finding, in the template that
/// named it.
pub fn entry_of_renaming<'a>(file: &FileReport, baseline: &'a Baseline) -> Option<&'a Accepted> {
    let digest = file.digest_if_renamed.as_ref()?;
    let name = folded(file.relative.rsplit('/').next()?);
    let mut entries = baseline.by_fingerprint.values();
    entries.find(|entry| match baseline.version {
        Version::ByMessage => {
            let named = entry.message.split_once("is not the counterpart of ");
            named.is_some_and(|(_, old)| folded(old).rsplit(['/', '\\']).next() == Some(&name))
        }
        Version::ByIdentity => entry.names.last() == Some(digest),
        Version::WithState => false,
    })
}

/// Gives the claims that have no entry those that are left over, where they are the same finding.
pub fn complete<'a>(report: &'a Report, baseline: &'a Baseline, claims: &mut [Claim<'a>]) {
    let claimed = claims.iter().filter_map(|it| Some(&it.entry?.fingerprint));
    let taken: FxHashSet<_> = claimed.chain(&report.spent_fingerprints).collect();
    let mut left: Vec<_> = baseline.by_fingerprint.values().collect();
    left.retain(|entry| !taken.contains(&entry.fingerprint));
    match baseline.version {
        Version::ByMessage => by_former_message(report, left, claims),
        Version::ByIdentity => by_former_identity(report, left, claims),
        Version::WithState => {}
    }
}

/// Version 2 could have another identity for a moved use or a renamed schema. It put what is wrong
/// in a renamed schema under the new name, and could put the changed writes of a schema and its
/// libraries under the first of those files.
fn by_former_identity<'a>(report: &Report, left: Vec<&'a Accepted>, claims: &mut [Claim<'a>]) {
    let entries = left.into_iter();
    let mut alike = entries.into_group_map_by(|it| (it.case.as_str(), &it.names[..]));
    let paths = RelativePaths::of(report);
    let relative = |path| folded(paths.of_path(path));
    let links = report.links.iter();
    let links = links.map(|[from, to]| (relative(from), relative(to)));
    let loads = links.clone().into_group_map();
    let loaded_by = links.map(|(from, to)| (to, from)).into_group_map();
    let are_in_one_schema = |path: &str, other: &str| {
        let schemas = reached(vec![folded(path)], |file| loaded_by.get(file));
        reached(Vec::from_iter(schemas), |file| loads.get(file)).contains(&folded(other))
    };
    for claim in claims.iter_mut().filter(|claim| claim.entry.is_none()) {
        let Claim { file, finding, .. } = *claim;
        let was_it = |entry: &&Accepted| {
            if finding.former_identity.is_some() {
                return entry.path.eq_ignore_ascii_case(&file.relative);
            }
            if entry.rule != finding.rule {
                return false;
            }
            let is_renamed = file.digest_if_renamed.is_some();
            if is_renamed && Path::new(&finding.location.path).ends_with(&entry.path) {
                return true;
            }
            let is_write = finding.rule == rules::WRITE_BEHAVIOUR.id;
            is_write && are_in_one_schema(&claim.current.path, &entry.path)
        };
        if let Some(entries) = alike.get_mut(&former_identity(claim)) {
            let position = entries.iter().position(was_it);
            claim.entry = position.map(|at| entries.swap_remove(at));
        }
    }
}

/// The case and the names that an old baseline has for a claim.
fn former_identity<'a>(claim: &Claim<'a>) -> (&'a str, &'a [String]) {
    match &claim.finding.former_identity {
        Some((case, names)) => (case, names),
        None => (&claim.current.case, &claim.current.names),
    }
}

/// An entry of version 1 holds only a message. It is a finding's if the finding's old wording gives
/// that message with its names.
fn by_former_message<'a>(report: &'a Report, left: Vec<&'a Accepted>, claims: &mut [Claim<'a>]) {
    let entries = genuine(left).into_iter();
    let mut by_file = entries.into_group_map_by(|it| (it.rule.as_str(), folded(&it.path)));
    let mut take = |claim: &Claim, path: &str| {
        let finding = claim.finding;
        let entries = by_file.get_mut(&(finding.rule, folded(path)))?;
        let former = finding.former_message.as_ref().unwrap_or(&finding.message);
        let is_same = |entry: &&Accepted| finding.covered.is_empty() && entry.message == *former;
        let position = entries.iter().position(is_same).or_else(|| {
            let (case, names) = former_identity(claim);
            let old_messages = old_messages(finding.rule, case, names);
            let was_it = |entry: &&Accepted| old_messages.iter().any(|it| it.fits(&entry.message));
            entries.iter().position(was_it)
        })?;
        Some(entries.remove(position))
    };
    for claim in claims.iter_mut().filter(|claim| claim.entry.is_none()) {
        claim.entry = take(claim, &claim.file.relative);
    }

    // Version 1 put a fault of a template or a list of queries under their schema, and a fault of
    // an included schema under the one that includes it.
    let paths = RelativePaths::of(report);
    for claim in claims.iter_mut().filter(|claim| claim.entry.is_none()) {
        let neighbours = if claim.file.kind.is_schema() {
            &claim.file.used_by
        } else {
            &claim.file.uses
        };
        let mut files = std::iter::once(&claim.finding.location.path).chain(neighbours);
        claim.entry = files.find_map(|path| take(claim, paths.of_path(path)));
    }
}

/// The entries whose fields give their fingerprint. Only the fingerprint counts, so an entry that
/// was edited accepts nothing new.
fn genuine(mut entries: Vec<&Accepted>) -> Vec<&Accepted> {
    let mut by_key = FxHashMap::<String, FxHashSet<&str>>::default();
    for entry in &entries {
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
    entries.retain(|entry| genuine.contains(&*entry.fingerprint));
    entries
}
