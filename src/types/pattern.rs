//! XSD's regular expressions, rewritten for the regex crate, which matches in linear time.
//!
//! The xsd-schema crate has a translation too, but it does not anchor the branches of `a|b`, limits
//! `\i` and `\c` to ASCII, reads `^` and `$` as anchors, and does not subtract classes.

use regex::Regex;

const BLANK: &str = r" \t\n\r";
const NAME_START: &str = r"\p{L}\p{Nl}_:";
const NAME_REST: &str = r"\p{M}\p{Nd}\x{B7}.\-";
const NOT_WORD: &str = r"\p{P}\p{Z}\p{C}";

/// The value of an `xsd:pattern` facet.
pub struct Pattern(Regex);

#[derive(Debug, PartialEq, Eq)]
pub enum PatternError {
    /// XSD does not allow it. The cause can follow a colon.
    Malformed(&'static str),
    /// XSD allows it, but it is too large or names a Unicode block past Latin-1.
    Unchecked,
}

impl Pattern {
    pub fn new(pattern: &str) -> Result<Self, PatternError> {
        let mut translator = Translator {
            rest: pattern,
            has_unknown_block: false,
        };
        let rewritten = translator.branches().map_err(PatternError::Malformed)?;
        match Regex::new(&format!("^(?:{rewritten})$")) {
            Ok(regex) if !translator.has_unknown_block => Ok(Self(regex)),
            Err(regex::Error::Syntax(_)) => Err(PatternError::Malformed(
                "a class, range, count or category is not valid",
            )),
            _ => Err(PatternError::Unchecked),
        }
    }

    pub fn is_match(&self, text: &str) -> bool {
        self.0.is_match(text)
    }
}

struct Translator<'p> {
    rest: &'p str,
    has_unknown_block: bool,
}

impl<'p> Translator<'p> {
    fn take(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn through_brace(&mut self) -> Result<&'p str, &'static str> {
        let (inside, after) = self.rest.split_once('}').ok_or("a { is not closed")?;
        self.rest = after;
        Ok(inside)
    }

    fn branches(&mut self) -> Result<String, &'static str> {
        let mut rewritten = String::new();
        let mut depth = 0;
        let mut can_repeat = false;
        while let Some(c) = self.take() {
            match c {
                '?' | '*' | '+' | '{' if !can_repeat => {
                    return Err("XSD has no (?...), no *? and no quantifier without an item");
                }
                ')' if depth == 0 => return Err("a ) closes nothing"),
                '{' => rewritten += &format!("{{{}}}", self.through_brace()?),
                '\\' => rewritten += &self.escape()?,
                '[' => rewritten += &self.class()?,
                '.' => rewritten += r"[^\n\r]",
                '^' | '$' => rewritten.extend(['\\', c]),
                _ => rewritten.push(c),
            }
            depth += i32::from(c == '(') - i32::from(c == ')');
            can_repeat = !"(|?*+{".contains(c);
        }
        if depth > 0 {
            return Err("a ( is not closed");
        }
        Ok(rewritten)
    }

    /// What follows `[`. XSD negates a class before it subtracts another, so each gets brackets of
    /// its own.
    fn class(&mut self) -> Result<String, &'static str> {
        const UNCLOSED: &str = "a [ is not closed";
        let mut rewritten = String::from("[[");
        let mut subtractions = 0;
        loop {
            match self.take().ok_or(UNCLOSED)? {
                ']' => break,
                '\\' => rewritten += &self.escape()?,
                '-' if self.rest.starts_with('[') => {
                    self.take();
                    subtractions += 1;
                    rewritten += "]--[[";
                }
                '-' if self.rest.starts_with(']') => rewritten += r"\-",
                c @ ('&' | '~' | ':' | '[') => rewritten += &format!(r"\x{:X}", u32::from(c)),
                c => rewritten.push(c),
            }
        }
        let closers = "]".repeat(subtractions);
        self.rest = self.rest.strip_prefix(&closers).ok_or(UNCLOSED)?;
        Ok(rewritten + "]]" + &closers)
    }

    /// What follows a backslash, in a form that may appear inside or outside a class.
    fn escape(&mut self) -> Result<String, &'static str> {
        let c = self.take().ok_or("it ends in a backslash")?;
        let members = match c.to_ascii_lowercase() {
            's' => BLANK.into(),
            'd' => r"\p{Nd}".into(),
            'i' => NAME_START.into(),
            'c' => [NAME_START, NAME_REST].concat(),
            'w' => format!("[^{NOT_WORD}]"),
            'p' => self.property()?,
            _ if r"nrt\|.-^?*+{}()[]".contains(c) => return Ok(format!(r"\{c}")),
            _ => return Err("it has a backslash before a character that XSD does not escape"),
        };
        let negation = if c.is_ascii_uppercase() { "^" } else { "" };
        Ok(format!("[{negation}{members}]"))
    }

    /// What follows `\p`.
    fn property(&mut self) -> Result<String, &'static str> {
        Ok(match self.through_brace()?.strip_prefix('{') {
            Some("IsBasicLatin") => r"\x00-\x7F".into(),
            Some("IsLatin-1Supplement") => r"\x80-\xFF".into(),
            Some(block) if block.starts_with("Is") => {
                self.has_unknown_block = true;
                "a".into()
            }
            Some(category) if category.len() <= 2 => format!(r"\p{{{category}}}"),
            _ => return Err(r"\p takes a category or a block, as in \p{Lu} or \p{IsGreek}"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_mean_what_they_do_in_xsd() {
        for (text, good, bad) in [
            (r"a|bc", "bc", "abc"),
            (r"^\d{2}$", "^42$", "42"),
            (r"[a-z-[aeiou]]+", "xyz", "xaz"),
            (r"[^a-c-[x]]", "y", "x"),
            (r"[a-f-[b-e-[c]]]", "c", "d"),
            (r"[+--](a|)?b{1,}", ",b", ".b"),
            (r"\i\c*", "é-1", "1é"),
            (r"[\s\p{Lu}&&~]\W", "&,", "Aa"),
            (r"[\[\]]\p{IsBasicLatin}.", "]aé", "]a\r"),
        ] {
            let pattern = Pattern::new(text).expect(text);
            assert!(pattern.is_match(good) && !pattern.is_match(bad), "{text}");
        }
    }

    #[test]
    fn what_cannot_be_checked_is_not_guessed() {
        for text in [r"\p{IsGreek}", r"((a{999}){999}){999}"] {
            assert_eq!(Pattern::new(text).err(), Some(PatternError::Unchecked));
        }
    }

    #[test]
    fn the_syntax_of_other_dialects_is_malformed() {
        let texts = r"(?:a) a*? a{2}{3} a{,2} a{3,2} *a a)(b (a [a [] [z-a] \b \1 \p{Greek} \pL \p{IsGreek}(";
        for text in texts.split(' ') {
            let error = Pattern::new(text).err();
            assert!(matches!(error, Some(PatternError::Malformed(_))), "{text}");
        }
    }
}
