//! Finds the entry of an old baseline for a finding that has since been reworded, refiled or merged
//! with others.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::baseline::{Baseline, Version};
use super::fingerprint::{RelativePaths, folded, hash, version_1_key};
use super::subtract::Claim;
use super::wordings::old_messages;
use crate::diagnostics::{Accepted, FileKind, FileReport, Report, rules};

/// How many entries with one message may have been deleted by hand, for the rest still to be
/// recognised.
const MOST_DELETED: usize = 100;

/// The files of a report, by their paths.
type Files<'a> = FxHashMap<&'a String, &'a FileReport>;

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

/// Version 2 could have another digest for the move of a use to another schema, and could put the
/// changed writes of a schema and its libraries under the first of those files.
fn by_former_identity<'a>(report: &Report, left: Vec<&'a Accepted>, claims: &mut [Claim<'a>]) {
    let entries = left.into_iter();
    let mut alike = entries.into_group_map_by(|it| (&it.case, it.names.clone()));
    let files: Files = report.files.iter().map(|it| (&it.path, it)).collect();
    for claim in claims.iter_mut().filter(|claim| claim.entry.is_none()) {
        let Claim { file, finding, .. } = *claim;
        let mut names = claim.current.names.clone();
        if let (Some(digest), Some(last)) = (&finding.former_digest, names.last_mut()) {
            last.clone_from(digest);
        }
        let was_it = |entry: &&Accepted| {
            if finding.former_digest.is_some() {
                return entry.path.eq_ignore_ascii_case(&file.relative);
            }
            let is_write = finding.rule == rules::WRITE_BEHAVIOUR.id && entry.rule == finding.rule;
            is_write && may_share_schema(file, &finding.location.path, &entry.path, &files)
        };
        if let Some(entries) = alike.get_mut(&(&claim.current.case, names)) {
            let position = entries.iter().position(was_it);
            claim.entry = position.map(|at| entries.swap_remove(at));
        }
    }
}

/// Whether one schema may hold both the file with the `relative` path and the file `place`, of a
/// finding that is reported under `schema`.
fn may_share_schema(schema: &FileReport, place: &String, relative: &str, files: &Files) -> bool {
    let is_named = |file: &&FileReport| file.relative.eq_ignore_ascii_case(relative);
    let holders = match files.get(place) {
        _ if *place == schema.path => vec![schema],
        Some(library) if files.values().any(is_named) => {
            reached(vec![schema, library], files, |file| &file.used_by)
        }
        // The report does not say what loads a new file, or one that it does not list.
        _ => return true,
    };
    let parts = reached(holders, files, |file| &file.uses);
    parts.iter().any(is_named)
}

/// Some files, and the schemas and templates that `links` lead to from them, directly or not.
fn reached<'a>(
    mut found: Vec<&'a FileReport>,
    files: &Files<'a>,
    links: fn(&FileReport) -> &[String],
) -> Vec<&'a FileReport> {
    let mut seen = FxHashSet::default();
    let mut pending = Vec::from_iter(found.iter().flat_map(|file| links(file)));
    while let Some(path) = pending.pop() {
        if let Some(file) = files.get(path)
            && file.kind != FileKind::Code
            && seen.insert(path)
        {
            found.push(file);
            pending.extend(links(file));
        }
    }
    found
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
            let old_messages =
                old_messages(finding.rule, &claim.current.case, &claim.current.names);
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
