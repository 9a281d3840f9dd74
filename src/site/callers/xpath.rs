//! Makes queries of strings, which may have holes where the program puts values.

use std::sync::LazyLock;

use regex::Regex;

use super::text::HOLE;
use crate::input::xml::is_name_char;
use crate::query::xpath;

/// What stands for an unknown value: as a string or as a number, it is compared as the real one
/// would be.
pub const STAND_IN: &str = "1";

/// The places for values in a format string: `{0}`, `{id}`, `%s`.
static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| regex(r"\{[A-Za-z0-9_.:@]{1,30}\}|%[sd]"));
/// An attribute or an element compared with a literal.
static COMPARISON: LazyLock<Regex> = LazyLock::new(|| {
    regex(r#"@?\p{L}[\p{L}0-9_:@/.-]* *(=|!=|<=|>=|<|>) *('[^']*'|"[^"]*"|[0-9.]+)"#)
});

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("the pattern is a constant")
}

/// Whether a string starts as T-SQL does: with a keyword and a space, or like `dbo.[Name]`.
pub fn is_sql(string: &str) -> bool {
    const KEYWORDS: [&str; 9] = [
        "select", "insert", "update", "delete", "merge", "exec", "execute", "use", "with",
    ];
    let string = string.trim_start();
    let (name, rest) = string.split_at(string.find(|c| !is_name_char(c)).unwrap_or(string.len()));
    let is_keyword = KEYWORDS.iter().any(|word| name.eq_ignore_ascii_case(word));
    let is_statement = is_keyword && rest.starts_with(char::is_whitespace);
    is_statement || (name.ends_with('.') && name != ".")
}

/// Whether a string could be nothing but XPath.
pub fn is_evident(string: &str) -> bool {
    let string = string.trim_start();
    let first = string.trim_start_matches('/');
    let name_end = first.find(|c: char| !c.is_alphanumeric() && !"_-.:".contains(c));
    let after_name = name_end.map_or("", |end| first[end..].trim_start());
    first.starts_with(char::is_alphabetic)
        && !is_sql(string)
        && (after_name.starts_with(['[', '/'])
            || (string.starts_with('/') && after_name.is_empty()))
}

/// The query in a string, with stand-ins in its holes, or else the parts of it that can be read.
pub fn read(string: &str) -> Vec<String> {
    let with_holes = if string.contains(['{', '%']) {
        PLACEHOLDER.replace_all(string, HOLE.to_string())
    } else {
        string.into()
    };
    let mut filled = fill(&with_holes);
    if filled.ends_with(['\'', '"']) && filled.matches(['\'', '"']).count() % 2 == 1 {
        // The rest is added where it could not be followed.
        let quote = &filled[filled.len() - 1..];
        filled = format!("{filled}{STAND_IN}{quote}]");
    }
    if xpath::parse(&filled).is_ok() {
        return vec![filled];
    }
    // Branches that each add a condition leave no query when they are read as one.
    let (path, conditions) = filled.split_once('[').unwrap_or_default();
    if xpath::parse(path).is_err() {
        return Vec::new();
    }
    let comparisons = COMPARISON.find_iter(conditions);
    let parts = comparisons.map(|comparison| format!("{path}[{}]", comparison.as_str()));
    parts.filter(|part| xpath::parse(part).is_ok()).collect()
}

/// Puts in each hole what its place calls for: a value, a condition, or nothing.
fn fill(string: &str) -> String {
    let mut filled = String::new();
    let mut quote = None;
    let mut follows_hole = false;
    for c in string.chars() {
        match c {
            HOLE if follows_hole => {}
            HOLE if quote.is_some() => filled.push_str(STAND_IN),
            HOLE => {
                let before = filled.trim_end();
                let openers = ["[", "(", " and", " or"];
                if before.ends_with(['=', '<', '>', '+', '*']) {
                    filled.push_str(STAND_IN);
                } else if openers.iter().any(|opener| before.ends_with(opener)) {
                    filled.push_str("true()");
                }
            }
            '\'' | '"' if quote.is_none() => quote = Some(c),
            _ if quote == Some(c) => quote = None,
            _ => {}
        }
        follows_hole = c == HOLE;
        if !follows_hole {
            filled.push(c);
        }
    }
    filled.trim().into()
}
