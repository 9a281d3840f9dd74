//! Finds the XSD that need not be compared again on the elements of the files that they include or import.
//!
//! Every top-level element of such a file is an entry point of each schema that loads it. Comparing them all for each of
//! many schemas that share a library would take quadratic time, and find what comparing the library finds.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::counterparts::Counterparts;
use crate::diagnostics::FileKind;
use crate::input::source;
use crate::input::xml::Document;
use crate::options::Options;
use crate::schema::{Entries, LinkedFiles, Model, Reading, xsd};
use crate::site::{Site, SiteFile};

/// What an XSD loads.
struct Links {
    namespace: Option<String>,
    /// Positions in its site.
    files: Vec<usize>,
}

/// The paths of the XSD, old and new, whose libraries are the same files on both sides and are compared by themselves.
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

    let mut apart = FxHashSet::default();
    for (at, old_file) in old.files.iter().enumerate() {
        let Some(new_file) = counterparts.of(at).map(|at| &new.files[at]) else {
            continue;
        };
        let Some(before) = links(old, old_file) else {
            continue;
        };
        let Some(after) = links(new, new_file) else {
            continue;
        };
        let expected = before.files.iter().map(|at| counterparts.of(*at));
        let loads_the_same = expected.eq(after.files.iter().copied().map(Some));
        if loads_the_same
            && before.namespace == after.namespace
            && before.files.iter().all(|at| is_compared(*at))
        {
            apart.insert(old_file.path.clone());
            apart.insert(new_file.path.clone());
        }
    }
    apart
}

/// The paths of the files that a schema which is `apart` and bulk-loaded includes or imports, directly or not. A load
/// can start at their elements, and only their own comparison sees those.
pub fn bulk_loaded_through(sites: [&Site; 2], apart: &FxHashSet<PathBuf>) -> FxHashSet<PathBuf> {
    let mut libraries = FxHashSet::default();
    for site in sites {
        let loaded = site
            .files
            .iter()
            .filter(|file| file.usage.bulk_loaded && apart.contains(&file.path));
        let mut pending: Vec<_> = loaded.flat_map(|file| &file.uses).collect();
        while let Some(at) = pending.pop() {
            let library = &site.files[*at];
            if libraries.insert(library.path.clone()) {
                pending.extend(&library.uses);
            }
        }
    }
    libraries
}

/// `None` unless the file is an XSD that loads only files of its site, and adds nothing to their elements.
fn links(site: &Site, file: &SiteFile) -> Option<Links> {
    if file.kind() != FileKind::Xsd || file.uses.is_empty() {
        return None;
    }
    let source = file.source(&mut Vec::new())?;
    let document = Document::parse(&source).ok()?;
    let root = document.root()?;
    let mut files = Vec::new();
    for child in root.elements() {
        if child.value("substitutionGroup").is_some() {
            return None;
        }
        if let Some(location) = child.value("schemaLocation") {
            files.push(site.find(&xsd::located(&file.path, location)?)?);
        }
    }
    let namespace = root.value("targetNamespace").map(String::from);
    Some(Links { namespace, files })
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
