//! One result, many formats. `outline` decides what a report for people says, and a file or folder
//! for each format prints it.

mod conclusion;
mod diff;
mod example;
#[cfg(test)]
pub(crate) mod fixtures;
mod format;
mod github;
mod html;
mod items;
mod json;
mod junit;
mod markdown;
mod outline;
mod paint;
pub mod policy;
mod sarif;
mod status;
mod summary;
mod tally;
#[cfg(test)]
mod tests;
mod text;
mod words;

pub use format::{Format, UnknownFormat};
use outline::Detail;
use paint::Paint;

use crate::diagnostics::{Finding, Report};

const VERSION: &str = env!("CARGO_PKG_VERSION");

impl Report {
    /// The report in a format, without colour. It ends with a line break, and is the same on every
    /// run. Text is brief: [`Report::render_verbose`] has every finding.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Text => text::render(self, Paint::PLAIN, Detail::Brief),
            Format::Json => json::render(self),
            Format::Markdown => markdown::render(self),
            Format::Html => html::render(self),
            Format::Sarif => sarif::render(self),
            Format::Junit => junit::render(self),
            Format::Github => github::render(self),
        }
    }

    /// The report as [`Format::Text`], with every file, and the source lines and the SQL of every
    /// finding.
    pub fn render_verbose(&self, colored: bool) -> String {
        text::render(self, Paint { colored }, Detail::Verbose)
    }

    /// The report as [`Format::Text`], with ANSI styles.
    pub fn render_colored(&self) -> String {
        text::render(self, Paint { colored: true }, Detail::Brief)
    }
}

impl Finding {
    /// The finding as a compiler would print it: cause, excerpt, carets and help. It ends with a
    /// line break.
    pub fn render(&self, colored: bool) -> String {
        text::snippet::lines(self, None, Paint { colored }).join("\n") + "\n"
    }
}
