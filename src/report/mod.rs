//! One result, many formats: a file for each, over the shared `summary`, `items` and `words`.

mod diff;
#[cfg(test)]
pub(crate) mod fixtures;
mod format;
mod github;
mod html;
mod items;
mod json;
mod junit;
mod markdown;
pub mod policy;
mod sarif;
mod snippet;
mod summary;
#[cfg(test)]
mod tests;
mod text;
mod words;

use std::fmt;

pub use format::{Format, UnknownFormat};
use snippet::Paint;

use crate::diagnostics::{Finding, Report};

const VERSION: &str = env!("CARGO_PKG_VERSION");

impl Report {
    /// The report in a format, without colour. It ends with a line break, and is the same on every run.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Text => written(|out| text::write(out, self, Paint::PLAIN)),
            Format::Json => json::render(self),
            Format::Markdown => markdown::render(self),
            Format::Html => written(|out| html::write(out, self)),
            Format::Sarif => sarif::render(self),
            Format::Junit => written(|out| junit::write(out, self)),
            Format::Github => written(|out| github::write(out, self)),
        }
    }

    /// The report as [`Format::Text`], with the source lines and the SQL of every finding.
    pub fn render_verbose(&self, colored: bool) -> String {
        let paint = if colored {
            Paint::COLORED
        } else {
            Paint::PLAIN
        };
        written(|out| text::write(out, self, paint))
    }

    /// The report as [`Format::Text`], with ANSI styles.
    pub fn render_colored(&self) -> String {
        written(|out| text::write(out, self, Paint::COLORED))
    }
}

impl Finding {
    /// The finding as a compiler would print it: cause, excerpt, carets and help. It ends with a line break.
    pub fn render(&self, colored: bool) -> String {
        written(|out| {
            snippet::write(
                out,
                self,
                None,
                if colored {
                    Paint::COLORED
                } else {
                    Paint::PLAIN
                },
            )
        })
    }
}

fn written(write: impl FnOnce(&mut String) -> fmt::Result) -> String {
    let mut out = String::new();
    write(&mut out).expect("writing to a String cannot fail");
    out
}
