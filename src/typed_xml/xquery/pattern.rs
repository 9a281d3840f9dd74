//! XSD's regular expressions, rewritten for the regex crate, which matches in linear time.

use regex::Regex;

const BLANK: &str = r" \t\n\r";
const NAME_START: &str = r"\p{L}\p{Nl}_:";
const NAME_REST: &str = r"\p{M}\p{Nd}\x{B7}.\-";
const NOT_WORD: &str = r"\p{P}\p{Z}\p{C}";

/// `None` if the pattern is ill-formed or too large, or names a Unicode block past Latin-1.
pub fn compile(pattern: &str) -> Option<Regex> {
    let mut rewritten = String::new();
    let mut rest = pattern;
    while let Some(c) = take(&mut rest) {
        match c {
            '\\' => rewritten += &escape(&mut rest)?,
            '[' => rewritten += &class(&mut rest)?,
            '.' => rewritten += r"[^\n\r]",
            '^' | '$' => rewritten.extend(['\\', c]),
            _ => rewritten.push(c),
        }
    }
    Regex::new(&format!("^(?:{rewritten})$")).ok()
}

/// What follows `[`. XSD negates a class before it subtracts another, so each gets brackets of its
/// own.
fn class(rest: &mut &str) -> Option<String> {
    let mut rewritten = String::from("[[");
    let mut subtractions = 0;
    loop {
        match take(rest)? {
            ']' => break,
            '\\' => rewritten += &escape(rest)?,
            '-' if rest.starts_with('[') => {
                take(rest);
                subtractions += 1;
                rewritten += "]--[[";
            }
            c @ ('&' | '~' | ':') => rewritten += &format!(r"\x{:X}", u32::from(c)),
            c => rewritten.push(c),
        }
    }
    let closers = "]".repeat(subtractions);
    *rest = rest.strip_prefix(&closers)?;
    Some(rewritten + "]]" + &closers)
}

fn take(rest: &mut &str) -> Option<char> {
    let c = rest.chars().next()?;
    *rest = &rest[c.len_utf8()..];
    Some(c)
}

/// What follows a backslash, in a form that may stand inside or outside a class.
fn escape(rest: &mut &str) -> Option<String> {
    let c = take(rest)?;
    let members = match c.to_ascii_lowercase() {
        's' => BLANK.into(),
        'd' => r"\p{Nd}".into(),
        'i' => NAME_START.into(),
        'c' => [NAME_START, NAME_REST].concat(),
        'w' => format!("[^{NOT_WORD}]"),
        'p' => {
            let (name, after) = rest.strip_prefix('{')?.split_once('}')?;
            *rest = after;
            match name {
                "IsBasicLatin" => r"\x00-\x7F".into(),
                "IsLatin-1Supplement" => r"\x80-\xFF".into(),
                _ if name.starts_with("Is") => return None,
                category => format!(r"\p{{{category}}}"),
            }
        }
        _ => return r"nrt\|.-^?*+{}()[]".contains(c).then(|| format!(r"\{c}")),
    };
    Some(format!(
        "[{}{members}]",
        if c.is_ascii_uppercase() { "^" } else { "" }
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_mean_what_they_do_in_xsd() {
        for (pattern, good, bad) in [
            (r"a|bc", "bc", "abc"),
            (r"^\d{2}$", "^42$", "42"),
            (r"[a-z-[aeiou]]+", "xyz", "xaz"),
            (r"[^a-c-[x]]", "y", "x"),
            (r"[a-f-[b-e-[c]]]", "c", "d"),
            (r"\i\c*", "é-1", "1é"),
            (r"[\s\p{Lu}&&~]\W", "&,", "Aa"),
            (r"[\[\]]\p{IsBasicLatin}.", "]aé", "]a\r"),
        ] {
            let regex = compile(pattern).expect(pattern);
            assert!(regex.is_match(good) && !regex.is_match(bad), "{pattern}");
        }
    }

    #[test]
    fn what_cannot_be_checked_is_not_guessed() {
        for pattern in [r"\p{IsGreek}", r"[a", r"\b", r"(a{999}){999}{999}"] {
            assert!(compile(pattern).is_none(), "{pattern}");
        }
    }
}
