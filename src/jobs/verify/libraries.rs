//! Finds the XSD that need not be compared again on the elements of the files that they include or
//! import.
//!
//! Every top-level element of such a file is an entry point of each schema that loads it. Comparing
//! them all for each of many schemas that share a library would take quadratic time, and find what
//! comparing the library finds.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::counterparts::Counterparts;
use super::has_same_text;
use crate::diagnostics::FileKind;
use crate::input::source;
use crate::input::xml::Document;
use crate::options::Options;
use crate::schema::{Entries, LinkedFiles, Model, Reading, xsd};
use crate::site::template::Usage;
use crate::site::{Site, SiteFile};

/// What an XSD loads.
struct Links {
    namespace: Option<String>,
    /// Positions in its site.
    files: Vec<usize>,
    /// Those of them that it includes.
    included: Vec<usize>,
}

/// The paths of the XSD, old and new, whose libraries are the same files on both sides and are
/// compared by themselves.
pub fn compared_apart(
    old: &Site,
    new: &Site,
    counterparts: &Counterparts,
    options: &Options,
) -> FxHashSet<PathBuf> {
    let linked = LinkedFiles::default();
    let mut known = FxHashMap::default();
    let mut is_compared = |library: usize| {
        *known.entry(library).or_insert_with(|| {
            let counterpart = counterparts.of(library).map(|at| &new.files[at]);
            let sides = [Some(&old.files[library]), counterpart];
            sides
                .iter()
                .all(|file| file.is_some_and(|file| stands_alone(file, &linked, options)))
        })
    };

    // A file with no namespace takes that of its includer. There an edit can rename a node that by
    // itself keeps its name, as when a form becomes qualified.
    let mut known = FxHashMap::default();
    let mut is_edited_chameleon = |library: usize| {
        *known.entry(library).or_insert_with(|| {
            links(old, &old.files[library]).is_none_or(|links| links.namespace.is_none())
                && !is_unedited(old, new, counterparts, library)
        })
    };

    let mut apart = FxHashSet::default();
    for (at, old_file) in old.files.iter().enumerate() {
        let Some(new_file) = counterparts.of(at).map(|at| &new.files[at]) else {
            continue;
        };
        if old_file.uses.is_empty() {
            continue;
        }
        let Some(before) = links(old, old_file) else {
            continue;
        };
        let Some(after) = links(new, new_file) else {
            continue;
        };
        let correspond = |before: &[usize], after: &[usize]| {
            let expected = before.iter().map(|at| counterparts.of(*at));
            expected.eq(after.iter().copied().map(Some))
        };
        let lends_namespace = before.namespace.is_some();
        if correspond(&before.files, &after.files)
            && correspond(&before.included, &after.included)
            && before.namespace == after.namespace
            && !(lends_namespace && before.included.iter().any(|at| is_edited_chameleon(*at)))
            && before.files.iter().all(|at| is_compared(*at))
        {
            apart.insert(old_file.path.clone());
            apart.insert(new_file.path.clone());
        }
    }
    apart
}

/// The paths of the files that a schema which is `apart` and `is_used` includes or imports,
/// directly or not. A write can start at their elements, and only their own comparison sees those.
pub fn used_through(
    sites: [&Site; 2],
    apart: &FxHashSet<PathBuf>,
    is_used: impl Fn(&Usage) -> bool,
) -> FxHashSet<PathBuf> {
    let mut libraries = FxHashSet::default();
    for site in sites {
        let used = site
            .files
            .iter()
            .filter(|file| is_used(&file.usage) && apart.contains(&file.path));
        let mut pending: Vec<_> = used.flat_map(|file| &file.uses).collect();
        while let Some(at) = pending.pop() {
            let library = &site.files[*at];
            if libraries.insert(library.path.clone()) {
                pending.extend(&library.uses);
            }
        }
    }
    libraries
}

/// Whether an old XSD, and all that it loads, is in the new site with the same text.
fn is_unedited(old: &Site, new: &Site, counterparts: &Counterparts, library: usize) -> bool {
    let mut seen = FxHashSet::from_iter([library]);
    let mut pending = vec![library];
    while let Some(at) = pending.pop() {
        let file = &old.files[at];
        let counterpart = counterparts.of(at).map(|at| &new.files[at]);
        if !counterpart.is_some_and(|counterpart| has_same_text(file, counterpart)) {
            return false;
        }
        let Some(links) = links(old, file) else {
            return false;
        };
        pending.extend(links.files.into_iter().filter(|at| seen.insert(*at)));
    }
    true
}

/// `None` unless the file is an XSD that loads only files of its site, and adds nothing to their
/// elements.
fn links(site: &Site, file: &SiteFile) -> Option<Links> {
    if file.kind() != FileKind::Xsd {
        return None;
    }
    let source = file.source(&mut Vec::new())?;
    let document = Document::parse(&source).ok()?;
    let root = document.root()?;
    let mut files = Vec::new();
    let mut included = Vec::new();
    for child in root.elements() {
        if child.value("substitutionGroup").is_some() {
            return None;
        }
        if let Some(location) = child.value("schemaLocation") {
            let at = site.find(&xsd::located(&file.path, location)?)?;
            files.push(at);
            if child.local() == "include" {
                included.push(at);
            }
        }
    }
    let namespace = root.value("targetNamespace").map(String::from);
    Some(Links {
        namespace,
        files,
        included,
    })
}

/// Whether an XSD needs nothing from a schema that loads it.
fn stands_alone(file: &SiteFile, linked: &LinkedFiles, options: &Options) -> bool {
    let read = || {
        let source = file.source(&mut Vec::new())?;
        let document = Document::parse(&source).ok()?;
        let reading = Reading {
            namespace: None,
            load: &source::from_disk,
            linked,
            entries: Entries::OwnAnd(&[]),
        };
        Model::read_with(document.root()?, reading, options, &mut Vec::new())
    };
    file.kind() == FileKind::Xsd && file.is_sound() && read().is_some()
}
