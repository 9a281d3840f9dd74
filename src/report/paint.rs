//! Colours and weights for a terminal.

use std::fmt::Display;

use anstyle::{AnsiColor, Style};

use super::status::Tone;
use crate::diagnostics::{Finding, Sign};

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
// Plain blue is hard to read in a Windows console.
pub const GUTTER: Style = AnsiColor::Cyan.on_default();

/// Styles text, or leaves it plain.
#[derive(Clone, Copy, Default)]
pub struct Paint {
    pub colored: bool,
}

impl Paint {
    pub const PLAIN: Self = Self { colored: false };

    pub fn with(self, style: Style, text: impl Display) -> String {
        if self.colored {
            format!("{style}{text}{style:#}")
        } else {
            text.to_string()
        }
    }

    pub fn tone(self, tone: impl Into<Tone>, text: impl Display) -> String {
        self.with(style_of(tone.into()), text)
    }

    /// `text`, in the colour of a line of a diff.
    pub fn by_sign(self, sign: Sign, text: impl Display) -> String {
        let style = match sign {
            Sign::Same => Style::new(),
            Sign::Removed => AnsiColor::Red.on_default(),
            Sign::Added => AnsiColor::Green.on_default(),
            Sign::Gap => DIM,
        };
        self.with(style, text)
    }

    /// `error[rule]`.
    pub fn tag(self, finding: &Finding) -> String {
        let Finding { level, rule, .. } = *finding;
        self.tone(level, format!("{level}[{rule}]"))
    }
}

pub fn style_of(tone: Tone) -> Style {
    match tone {
        Tone::Plain => BOLD,
        Tone::Good => AnsiColor::Green.on_default().bold(),
        Tone::Notable => AnsiColor::Cyan.on_default().bold(),
        Tone::Doubtful => AnsiColor::Yellow.on_default().bold(),
        Tone::Bad => AnsiColor::BrightRed.on_default().bold(),
    }
}
