//! The patterns of `--exclude`.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};

use regex::Regex;

use crate::diagnostics::Error;
use crate::input::{paths, wildcard};

/// Each pattern as it was written, and as it matches a folded path.
#[derive(Default)]
pub struct Exclusions(Vec<(String, Regex)>);

impl Exclusions {
    pub fn new(patterns: &[String]) -> Result<Self, Error> {
        let mut compiled = Vec::new();
        for pattern in patterns {
            let too_long = |_| Error::path("--exclude", "the patterns are too long");
            let regex = Regex::new(&to_regex(pattern)).map_err(too_long)?;
            compiled.push((pattern.clone(), regex));
        }
        Ok(Self(compiled))
    }

    /// Whether a pattern matches the name of a file or folder, or the end of its path.
    pub fn cover(&self, path: &Path) -> bool {
        let folded = LazyCell::new(|| paths::fold(path));
        self.0.iter().any(|(_, it)| it.is_match(&folded))
    }

    /// The patterns that match none of the paths that were `excluded`.
    pub fn idle(mut self, excluded: &[PathBuf]) -> Vec<String> {
        for path in excluded {
            let folded = paths::fold(path);
            self.0.retain(|(_, it)| !it.is_match(&folded));
        }
        self.0.into_iter().map(|(pattern, _)| pattern).collect()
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
