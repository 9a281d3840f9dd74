//! Numbers, lists and long texts, as messages and reports word them.

use std::borrow::Cow;

/// A number with its thousands set apart.
pub fn number(n: usize) -> String {
    if n < 1000 {
        n.to_string()
    } else {
        format!("{},{:03}", number(n / 1000), n % 1000)
    }
}

/// `1 file`, `2 files`, `2 queries`.
pub fn count(n: usize, noun: &str) -> String {
    match noun.strip_suffix('y') {
        _ if n == 1 => format!("1 {noun}"),
        Some(stem) => format!("{} {stem}ies", number(n)),
        None => format!("{} {noun}s", number(n)),
    }
}

/// Each amount with its noun, but for those that are 0.
pub fn counts(amounts: &[(usize, &str)]) -> Vec<String> {
    let amounts = amounts.iter().filter(|(n, _)| *n > 0);
    amounts.map(|(n, noun)| count(*n, noun)).collect()
}

/// Text cut to a number of characters, with `...` if any were cut.
pub fn shorten(text: &str, most: usize) -> Cow<'_, str> {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}...", &text[..end]).into(),
        None => text.into(),
    }
}

/// The first few names, each through `show`, and a count of the rest.
pub fn some_of(names: &[impl AsRef<str>], most: usize, show: impl Fn(&str) -> String) -> String {
    let first = names.iter().take(most).map(|name| show(name.as_ref()));
    let shown = first.collect::<Vec<_>>().join(", ");
    if names.len() > most {
        format!("{shown} and {} more", number(names.len() - most))
    } else {
        shown
    }
}

/// `a, b and c`.
pub fn listed(mut parts: Vec<String>) -> String {
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() {
        return last;
    }
    format!("{} and {last}", parts.join(", "))
}
