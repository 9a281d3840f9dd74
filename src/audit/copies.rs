//! Files that look like backups. Their faults harm no one, and must not crowd out those of the live
//! site.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::counts::count;
use crate::diagnostics::{FileKind, FileReport};

/// How Windows Explorer starts the name of a copy, in English, German, French, Spanish and Italian.
const PREFIXES: [&str; 5] = [
    "Copy of ",
    "Kopie von ",
    "Copie de ",
    "Copia de ",
    "Copia di ",
];
/// How later versions of it end the name, before the extension.
const COPY_SUFFIXES: [&str; 4] = [" - Copy", " - Kopie", " - Copie", " - Copia"];
/// What editors and people put after the extension.
const ENDINGS: [&str; 5] = [".bak", ".old", ".orig", ".backup", "~"];
/// These also occur in the names of live files, so they count only beside a file without them.
const WEAK_SUFFIXES: [&str; 10] = [
    "_old", "-old", ".old", "_bak", ".bak", "_backup", "_copy", " (1)", " (2)", " (3)",
];
const WEAK_FOLDERS: [&str; 5] = ["backup", "backups", "bak", "old", "archive"];
/// A longer hint would not be read.
const PATTERNS_SHOWN: usize = 6;

/// The files that are named like copies, and that no live file uses.
pub struct Copies<'r> {
    /// For each path, a pattern for `--exclude` that leaves it out.
    patterns: FxHashMap<&'r str, String>,
    /// The patterns that would leave out a live file too.
    too_wide: FxHashSet<String>,
}

impl<'r> Copies<'r> {
    pub fn among(files: &'r [FileReport]) -> Self {
        let paths = files.iter().map(|file| file.path.to_ascii_lowercase());
        let paths = paths.collect();
        let mut patterns = FxHashMap::default();
        let mut live = Vec::new();
        for file in files {
            match pattern(&file.path, &paths) {
                Some(pattern) if file.kind != FileKind::Catalog => {
                    patterns.insert(file.path.as_str(), pattern);
                }
                _ => live.push(file),
            }
        }
        let mut too_wide = FxHashSet::default();
        let by_path: FxHashMap<_, _> = files.iter().map(|file| (&file.path, file)).collect();
        // A list of queries is named after its schema, and does not show that anything runs them.
        live.retain(|file| file.kind != FileKind::Queries);
        while let Some(user) = live.pop() {
            for used in &user.uses {
                if let Some(pattern) = patterns.remove(used.as_str()) {
                    too_wide.insert(pattern);
                    live.extend(by_path.get(used));
                }
            }
        }
        // Whoever audits nothing but copies means them.
        if patterns.len() == files.len() {
            patterns.clear();
        }
        Self { patterns, too_wide }
    }

    pub fn contains(&self, file: &FileReport) -> bool {
        self.patterns.contains_key(file.path.as_str())
    }

    /// The flags that leave the copies out, if there are any.
    pub fn hint(&self) -> Option<String> {
        let mut patterns = BTreeSet::new();
        for (path, pattern) in &self.patterns {
            let is_safe = !self.too_wide.contains(pattern);
            patterns.insert(if is_safe { pattern.as_str() } else { *path });
        }
        let shown = patterns.iter().take(PATTERNS_SHOWN);
        let mut flags: String = shown.map(|it| format!(" --exclude \"{it}\"")).collect();
        if patterns.len() > PATTERNS_SHOWN {
            flags += " and so on";
        }
        let copies = count(self.patterns.len(), "unused copy");
        (!self.patterns.is_empty()).then(|| format!("To leave out {copies}, add{flags}"))
    }
}

/// The pattern for a file that is named like a copy. `paths` are those of all files, in lower case.
fn pattern(path: &str, paths: &FxHashSet<String>) -> Option<String> {
    let lower = path.to_ascii_lowercase();
    let (folder, name) = lower.split_at(lower.rfind('/').map_or(0, |at| at + 1));
    let (stem, extension) = name.split_at(name.rfind('.').unwrap_or(name.len()));

    let starts_name = |prefix: &&str| name.starts_with(&prefix.to_ascii_lowercase());
    if let Some(prefix) = PREFIXES.into_iter().find(starts_name) {
        return Some(format!("{prefix}*"));
    }
    if let Some(ending) = ENDINGS.iter().find(|ending| name.ends_with(*ending)) {
        return Some(format!("*{ending}"));
    }
    for suffix in COPY_SUFFIXES {
        if let Some((_, rest)) = stem.rsplit_once(&suffix.to_ascii_lowercase())
            && (rest.is_empty() || rest.starts_with(" ("))
        {
            return Some(format!("*{suffix}*"));
        }
    }

    let mut originals = Vec::new();
    for suffix in WEAK_SUFFIXES {
        if let Some(original) = stem.strip_suffix(suffix) {
            originals.push(format!("{folder}{original}{extension}"));
        }
    }
    let folders: Vec<_> = folder.split_terminator('/').collect();
    for (at, name_of_folder) in folders.iter().enumerate() {
        if WEAK_FOLDERS.contains(name_of_folder) {
            let segments = [&folders[..at], &folders[at + 1..], &[name]].concat();
            originals.push(segments.join("/"));
        }
    }
    let has_original = originals.iter().any(|original| paths.contains(original));
    has_original.then(|| path.to_owned())
}
