//! How often each value occurs, and that in words.

use std::collections::BTreeMap;

use super::words::{Label, count, number};
use crate::diagnostics::{FileReport, Level};

pub struct Tally<T>(BTreeMap<T, usize>);

impl<T: Ord> FromIterator<T> for Tally<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let mut counts = BTreeMap::new();
        for value in values {
            *counts.entry(value).or_default() += 1;
        }
        Self(counts)
    }
}

impl<T: Ord + Copy> Tally<T> {
    pub fn of(&self, value: T) -> usize {
        self.0.get(&value).copied().unwrap_or(0)
    }

    /// The count of each of these values, even where it is 0.
    pub fn of_each<const N: usize>(&self, values: [T; N]) -> BTreeMap<T, usize> {
        values.map(|value| (value, self.of(value))).into()
    }

    pub fn total(&self) -> usize {
        self.0.values().sum()
    }

    fn worst_first(&self) -> impl Iterator<Item = (T, usize)> {
        self.0.iter().rev().map(|(value, n)| (*value, *n))
    }
}

impl<T: Ord + Label> Tally<T> {
    /// `1 different, 2 identical`.
    pub fn parts(&self) -> String {
        let mut parts = Vec::new();
        for (value, n) in self.worst_first() {
            parts.push(format!("{} {}", number(n), value.label()));
        }
        parts.join(", ")
    }
}

impl Tally<Level> {
    pub fn of_file(file: &FileReport) -> Self {
        file.findings.iter().map(|finding| finding.level).collect()
    }

    /// `1 error, 2 notes`. Empty if there is nothing.
    pub fn phrase(&self) -> String {
        let counts = self.worst_first().map(|(level, n)| count(n, level.label()));
        counts.collect::<Vec<_>>().join(", ")
    }
}
