//! The patterns of `--exclude`.

use std::path::{Path, PathBuf};

use regex::RegexSet;

use crate::diagnostics::Error;
use crate::input::{paths, wildcard};

pub struct Exclusions {
    patterns: Vec<String>,
    /// `None` if there is no pattern, which spares most runs the making of a set.
    set: Option<RegexSet>,
}

impl Exclusions {
    pub fn new(patterns: &[String]) -> Result<Self, Error> {
        let mut set = None;
        if !patterns.is_empty() {
            let made = RegexSet::new(patterns.iter().map(|pattern| to_regex(pattern)));
            set = Some(made.map_err(|_| Error::path("--exclude", "the patterns are too long"))?);
        }
        let patterns = patterns.to_vec();
        Ok(Self { patterns, set })
    }

    /// Whether a pattern matches the name of a file or folder, or the end of its path.
    pub fn cover(&self, path: &Path) -> bool {
        let matches = |set: &RegexSet| set.is_match(&paths::fold(path));
        self.set.as_ref().is_some_and(matches)
    }

    /// The patterns that match none of the paths that were `excluded`.
    pub fn idle(&self, excluded: &[PathBuf]) -> Vec<String> {
        let Some(set) = &self.set else {
            return Vec::new();
        };
        let mut idle: Vec<_> = self.patterns.iter().map(Some).collect();
        for path in excluded {
            for at in set.matches(&paths::fold(path)) {
                idle[at] = None;
            }
        }
        idle.into_iter().flatten().cloned().collect()
    }
}

fn to_regex(pattern: &str) -> String {
    // cmd.exe leaves single quotes on an argument, and turns a closing `\"` into a quote.
    let names: Vec<_> = paths::segments(pattern.trim_matches(['\'', '"'])).collect();
    format!("(^|/){}$", wildcard::to_regex(&names.join("/")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_matches_a_name_or_the_end_of_a_path() {
        for (pattern, path, expected) in [
            ("*.bak", "site/a.xdr.BAK", true),
            ("'*.bak'", "site/a.bak", true),
            ("Copy of *", "site/copy of a.xdr", true),
            ("Copy of *", "Copy of site/a.xdr", false),
            ("*old*", "golden/site/a.xdr", false),
            ("a[1].xdr", "site/a[1].xdr", true),
            ("CAF?.xdr", "site/Café.xdr", true),
            ("old", "site/gold", false),
            (r".\maps\old\", "site/Maps/Old", true),
            (r"maps\*.xml", "site/maps/hr/a.xml", true),
            ("**/old/*", "old/a.xdr", true),
            ("maps/*.xml", "site/sitemaps/a.xml", false),
        ] {
            let exclusions = Exclusions::new(&[pattern.into()]).unwrap();
            assert_eq!(exclusions.cover(path.as_ref()), expected, "{pattern}");
        }
    }
}
