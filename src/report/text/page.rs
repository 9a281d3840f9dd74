//! The text so far, and how it is to look.

use std::fmt::{self, Write};

use super::paint::{BOLD, Paint};
use crate::diagnostics::Job;
use crate::report::words::printable;

/// How much the text tells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// The first few of each kind, without SQL.
    Short,
    /// Every file, and every finding with its source lines and SQL.
    Verbose,
}

pub struct Page<'a> {
    pub out: &'a mut String,
    pub paint: Paint,
    pub detail: Detail,
    pub job: Job,
}

impl Page<'_> {
    pub fn is_verbose(&self) -> bool {
        self.detail == Detail::Verbose
    }

    /// Leaves a blank line, unless this is the top.
    pub fn paragraph(&mut self) {
        if !self.out.is_empty() {
            self.out.push('\n');
        }
    }

    pub fn heading(&mut self, title: &str) -> fmt::Result {
        self.paragraph();
        writeln!(self.out, "{}", self.paint.with(BOLD, title))
    }

    pub fn help(&mut self, indent: &str, help: &str) -> fmt::Result {
        let word = self.paint.with(BOLD, "help");
        writeln!(self.out, "{indent}{word}: {}", printable(help))
    }
}
