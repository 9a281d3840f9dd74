//! The lines in which two texts differ.

use std::fmt;

use similar::algorithms::{Capture, Compact, Replace, myers};
use similar::{DiffOp, DiffTag};

/// The edits that turn `old` into `new`. The crate's own shortcut would have all of its algorithms
/// compiled.
pub fn edits(old: &[&str], new: &[&str]) -> Vec<DiffOp> {
    let mut hook = Compact::new(Replace::new(Capture::new()), old, new);
    let Ok(()) = myers::diff(&mut hook, old, 0..old.len(), new, 0..new.len());
    hook.into_inner().into_inner().into_ops()
}

/// A diff of two texts, with a few lines of context around each change.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Diff {
    pub lines: Vec<(Sign, String)>,
    /// How many lines were cut from the end.
    pub omitted: usize,
}

/// What a line of a diff is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    Same,
    Removed,
    Added,
    /// It stands for unchanged lines, as the header of a hunk does.
    Gap,
}

impl Sign {
    pub fn is_change(self) -> bool {
        matches!(self, Self::Removed | Self::Added)
    }

    /// What the line starts with in the unified format.
    pub fn prefix(self) -> &'static str {
        match self {
            Self::Same => " ",
            Self::Removed => "-",
            Self::Added => "+",
            Self::Gap => "",
        }
    }
}

impl Diff {
    /// Adds the lines of one of the [`edits`] of `old` and `new`.
    pub fn push_edit(&mut self, edit: &DiffOp, old: &[&str], new: &[&str]) {
        let mut sign = Sign::Same;
        if edit.tag() != DiffTag::Equal {
            for line in &old[edit.old_range()] {
                self.lines.push((Sign::Removed, line.to_string()));
            }
            sign = Sign::Added;
        }
        for line in &new[edit.new_range()] {
            self.lines.push((sign, line.to_string()));
        }
    }

    pub fn truncate(&mut self, most: usize) {
        self.omitted += self.lines.len().saturating_sub(most);
        self.lines.truncate(most);
    }
}

/// Prints the unified format, without file headers.
impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (sign, text) in &self.lines {
            writeln!(f, "{}{text}", sign.prefix())?;
        }
        if self.omitted > 0 {
            writeln!(f, "\\ {} more lines", self.omitted)?;
        }
        Ok(())
    }
}
