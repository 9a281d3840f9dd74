//! Users' text in GitHub's Markdown, where it must not format, link or mention anyone.

use crate::report::words::{printable, quoted_pieces, shorten};

/// Characters shown of one message, query or path.
const MOST_CHARS: usize = 1_000;

/// More backticks than are adjacent anywhere in the text.
fn fence(text: &str, least: usize) -> String {
    let runs = text.split(|c| c != '`');
    let longest = runs.map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

pub fn code(text: &str) -> String {
    let text = shorten(text, MOST_CHARS);
    let text = printable(&text);
    let fence = fence(&text, 1);
    let needs_blanks = text.is_empty() || text.starts_with('`') || text.ends_with('`');
    let pad = if needs_blanks { " " } else { "" };
    format!("{fence}{pad}{text}{pad}{fence}")
}

/// Code in a table, where a bar ends the cell even inside backticks.
pub fn cell(text: &str) -> String {
    code(text).replace('|', "\\|")
}

pub fn diff_block(diff: &str) -> String {
    let fence = fence(diff, 3);
    format!("{fence}diff\n{diff}\n{fence}")
}

/// A message, for the middle of a line.
pub fn prose(message: &str) -> String {
    let message = shorten(message, MOST_CHARS);
    let mut text = String::new();
    for (piece, is_quoted) in quoted_pieces(&message) {
        if is_quoted {
            text += &code(piece);
        } else {
            text.extend(piece.split_inclusive(' ').map(word));
        }
    }
    text
}

/// A node's path, such as `Order/@Price`, reads best as code, where it also mentions no one.
fn word(word: &str) -> String {
    let path = word.trim_end_matches([' ', ',', '.', ':', ';']);
    let is_in_path = |c: char| c.is_alphanumeric() || "/@:._-".contains(c);
    if path.contains('@') && path.chars().all(is_in_path) {
        code(path) + &word[path.len()..]
    } else {
        escaped(word)
    }
}

/// Text that quotes nothing.
pub fn escaped(text: &str) -> String {
    let mut out = String::new();
    for c in printable(&shorten(text, MOST_CHARS)).chars() {
        match c {
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '&' => out.push_str("&amp;"),
            '`' => out.push_str("&#96;"),
            '\\' | '*' | '_' | '[' | ']' | '|' | '~' | '$' => out.extend(['\\', c]),
            // Mentions and issue links are found after escapes are undone; only a break in the text
            // stops them.
            '@' | '#' => out.push_str(&format!("{c}<!---->")),
            _ => out.push(c),
        }
    }
    out.replace("://", ":<!---->//")
        .replace("www.", "www<!---->.")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_outlasts_the_backticks_inside_it() {
        assert_eq!(code("`a``"), "``` `a`` ```");
        assert_eq!(cell("a|b\n"), "`a\\|b\\n`");
        assert_eq!(diff_block("+```"), "````diff\n+```\n````");
    }

    #[test]
    fn prose_neither_formats_nor_mentions() {
        let expected = "`a` &lt;b&gt; \\*c\\* (@<!---->d) \\[e\\](f)";
        assert_eq!(prose("`a` <b> *c* (@d) [e](f)"), expected);
        let expected = "`Order/@Unit_Price`, not `@Cost`";
        assert_eq!(prose("Order/@Unit_Price, not @Cost"), expected);
    }
}
