//! Files that look like backups. Their faults harm no one, and must not crowd out those of the live
//! site.

use std::cell::LazyCell;
use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::counts::count;
use crate::diagnostics::{FileKind, FileReport};
use crate::site::callers::{ends_with, pieces};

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
const WEAK_FOLDERS: [&str; 5] = ["backup/", "backups/", "bak/", "old/", "archive/"];
/// A longer hint would not be read.
const PATTERNS_SHOWN: usize = 6;

/// The files that are named like copies, and that no live file uses.
pub struct Copies<'r> {
    /// By path, each copy with a pattern for `--exclude` that leaves it out.
    patterns: FxHashMap<&'r str, (&'r FileReport, String)>,
    /// The patterns that would leave out a live file too.
    too_wide: FxHashSet<String>,
}

impl<'r> Copies<'r> {
    pub fn among(files: &'r [FileReport]) -> Self {
        let paths = files.iter().map(|file| file.path.to_ascii_lowercase());
        let paths = LazyCell::new(|| FxHashSet::from_iter(paths));
        let exists = |path: String| paths.contains(&path.to_ascii_lowercase());
        let mut patterns = FxHashMap::default();
        let mut in_use = Vec::new();
        for file in files.iter().filter(|file| file.kind != FileKind::Catalog) {
            match pattern(&file.path, &exists) {
                Some(pattern) => _ = patterns.insert(file.path.as_str(), (file, pattern)),
                // A list of queries is named after its schema, but does not show that it is used.
                None if file.kind == FileKind::Queries => {}
                None => in_use.extend(&file.uses),
            }
        }
        let mut too_wide = FxHashSet::default();
        while let Some(used) = in_use.pop() {
            if let Some((file, pattern)) = patterns.remove(used.as_str()) {
                too_wide.insert(pattern);
                in_use.extend(&file.uses);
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
        for (path, (_, pattern)) in &self.patterns {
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

/// The pattern for a file that is named like a copy. `exists` says whether the run has a path.
fn pattern(path: &str, exists: &dyn Fn(String) -> bool) -> Option<String> {
    let (folder, name) = path.split_at(path.rfind('/').map_or(0, |at| at + 1));
    let (stem, extension) = name.split_at(name.rfind('.').unwrap_or(name.len()));

    let start = |length| name.get(..length).unwrap_or_default();
    let starts_name = |prefix: &&str| start(prefix.len()).eq_ignore_ascii_case(prefix);
    if let Some(prefix) = PREFIXES.into_iter().find(starts_name) {
        return Some(format!("{prefix}*"));
    }
    if let Some(ending) = ENDINGS.iter().find(|ending| ends_with(name, ending)) {
        return Some(format!("*{ending}"));
    }
    // A number in brackets may follow.
    let is_in_stem = |suffix: &&str| stem.split(" (").any(|part| ends_with(part, suffix));
    if let Some(suffix) = COPY_SUFFIXES.into_iter().find(is_in_stem) {
        return Some(format!("*{suffix}*"));
    }

    let mut has_original = false;
    for suffix in WEAK_SUFFIXES.iter().filter(|it| ends_with(stem, it)) {
        let original = &stem[..stem.len() - suffix.len()];
        has_original |= exists(format!("{folder}{original}{extension}"));
    }
    for (at, part) in pieces(folder, |c| c == '/') {
        if WEAK_FOLDERS.iter().any(|it| part.eq_ignore_ascii_case(it)) {
            has_original |= exists(format!("{}{}", &path[..at], &path[at + part.len()..]));
        }
    }
    has_original.then(|| path.to_owned())
}
