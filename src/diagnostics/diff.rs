//! The lines in which two statements differ.

use std::fmt;

use similar::DiffOp;
use similar::algorithms::{Capture, Compact, Replace, myers};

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
    pub lines: Vec<DiffLine>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DiffLine {
    /// The start of a hunk. Each side is the range of its lines, counted from 0.
    Hunk {
        old: std::ops::Range<usize>,
        new: std::ops::Range<usize>,
    },
    Same(String),
    Removed(String),
    Added(String),
    /// How many lines were cut from the end.
    Omitted(usize),
}

impl Diff {
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }
}

/// Prints the unified format, without file headers.
impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for line in &self.lines {
            writeln!(f, "{line}")?;
        }
        Ok(())
    }
}

impl fmt::Display for DiffLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let range = |lines: &std::ops::Range<usize>| match lines.len() {
            0 => format!("{},0", lines.start),
            1 => format!("{}", lines.start + 1),
            length => format!("{},{length}", lines.start + 1),
        };
        match self {
            Self::Hunk { old, new } => write!(f, "@@ -{} +{} @@", range(old), range(new)),
            Self::Same(text) => write!(f, " {text}"),
            Self::Removed(text) => write!(f, "-{text}"),
            Self::Added(text) => write!(f, "+{text}"),
            Self::Omitted(count) => write!(f, "\\ {count} more lines"),
        }
    }
}
