//! The small pieces that every part of the page is made of. Templates escape whatever is spliced
//! into them.

use maud::{Markup, Render, html};

use crate::report::status::Tone;
use crate::report::words::{Label, number, printable, quoted_pieces};

pub fn class(tone: impl Into<Tone>) -> &'static str {
    match tone.into() {
        Tone::Plain => "plain",
        Tone::Good => "good",
        Tone::Notable => "notable",
        Tone::Doubtful => "doubtful",
        Tone::Bad => "bad",
    }
}

pub fn badge(value: impl Label + Into<Tone>) -> Markup {
    html! { span class={ "badge " (class(value)) } { (value.label()) } }
}

/// Users' text, with stand-ins for control characters.
pub fn text(text: &str) -> Markup {
    html! { (printable(text)) }
}

/// Users' data, in which a line end is a line break. It is labelled, since a difference may be in
/// just that.
pub fn data(value: &str) -> Markup {
    html! {
        @for line in value.split_inclusive('\n') {
            @let content = line.trim_end_matches(['\r', '\n']);
            @let end = &line[content.len()..];
            (joined(content.split('\r').map(text), line_end("\r")))
            @if !end.is_empty() { (line_end(end)) }
        }
    }
}

fn line_end(end: &str) -> Markup {
    html! { span.eol { (end.escape_default().to_string()) } br; }
}

pub fn code(name: &str) -> Markup {
    html! { code { (text(name)) } }
}

/// A message, with what it quotes as code.
pub fn prose(message: &str) -> Markup {
    html! {
        @for (piece, is_quoted) in quoted_pieces(message) {
            @if is_quoted { (code(piece)) } @else { (text(piece)) }
        }
    }
}

pub fn joined(items: impl IntoIterator<Item = impl Render>, separator: impl Render) -> Markup {
    html! {
        @for (nth, item) in items.into_iter().enumerate() {
            @if nth > 0 { (separator) }
            (item)
        }
    }
}

/// The first few names as code, and a count of the rest.
pub fn codes(names: &[impl AsRef<str>], most: usize) -> Markup {
    html! {
        (joined(names.iter().take(most).map(|name| code(name.as_ref())), ", "))
        @if names.len() > most { " and " (number(names.len() - most)) " more" }
    }
}
