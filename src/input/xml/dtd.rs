//! The grammar of a DTD's declarations, most of which the parser skips unread.

use std::sync::LazyLock;

use regex::Regex;

use super::{is_name_char, outside_quotes};

/// A declaration without its `<!` and `>`. The one capture is an element's content model, whose
/// nesting no regular expression can check.
static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
    let s = r"[ \t\r\n]";
    let token = r"[-.0-9A-Za-z_:[^\x00-\x7F]]+";
    let name = format!(r"[A-Za-z_:[^\x00-\x7F]](?:{token})?");
    let literal = r#"(?:"[^"]*"|'[^']*')"#;
    let id = r"-a-zA-Z0-9 \r\n()+,./:=?;!*#@$_%";
    let public = format!(r#"PUBLIC{s}+(?:"[{id}']*"|'[{id}]*')"#);
    let external = format!("(?:SYSTEM|{public}){s}+{literal}");
    let reference = format!("&(?:{name}|#[0-9]+|#x[0-9a-fA-F]+);");
    let value = format!(r#""(?:[^%&"]|{reference})*"|'(?:[^%&']|{reference})*'"#);
    let mixed = format!(r"\({s}*#PCDATA(?:{s}*\)|(?:{s}*\|{s}*{name})*{s}*\)\*)");
    let choices = format!(r"(?:NOTATION{s}+)?\({s}*{token}(?:{s}*\|{s}*{token})*{s}*\)");
    let kind = format!("CDATA|ID|IDREFS?|ENTITY|ENTITIES|NMTOKENS?|{choices}");
    let default = format!("#REQUIRED|#IMPLIED|(?:#FIXED{s}+)?{literal}");
    let declarations = [
        format!("DOCTYPE{s}+{name}(?:{s}+{external})?"),
        format!(r"ELEMENT{s}+{name}{s}+(?:EMPTY|ANY|{mixed}|(\([^#]*))"),
        format!("ATTLIST{s}+{name}(?:{s}+{name}{s}+(?:{kind}){s}+(?:{default}))*"),
        format!("ENTITY{s}+{name}{s}+(?:{value}|{external}(?:{s}+NDATA{s}+{name})?)"),
        format!("ENTITY{s}+%{s}+{name}{s}+(?:{value}|{external})"),
        format!("NOTATION{s}+{name}{s}+(?:{external}|{public})"),
    ];
    Regex::new(&format!("^(?:{}){s}*$", declarations.join("|"))).expect("the pattern is valid")
});

/// The start of the first malformed declaration in the text before the root element.
pub fn bad_declaration(prolog: &str) -> Option<usize> {
    first_declaration(prolog, |declaration| !is_valid(declaration))
}

/// The start of the first declaration that gives an attribute a default value.
pub fn attribute_default(prolog: &str) -> Option<usize> {
    first_declaration(prolog, |it| {
        it.starts_with("ATTLIST") && it.contains(['"', '\''])
    })
}

/// The start of the first declaration that is wanted, by its text without `<!`. Text in a comment,
/// a processing instruction or quotes declares nothing.
pub fn first_declaration(prolog: &str, is_wanted: fn(&str) -> bool) -> Option<usize> {
    let mut done = 0;
    loop {
        let start = done + prolog[done..].find('<')?;
        let rest = &prolog[start..];
        done = if let Some(comment) = rest.strip_prefix("<!--") {
            start + "<!--".len() + comment.find("-->")?
        } else if let Some(declaration) = rest.strip_prefix("<!").map(up_to_end) {
            if is_wanted(declaration) {
                return Some(start);
            }
            start + "<!".len() + declaration.len()
        } else {
            start + rest.find("?>")?
        };
    }
}

/// A declaration ends at `>`, or where the internal subset starts.
fn up_to_end(text: &str) -> &str {
    let is_end = |byte| byte == b'>' || (byte == b'[' && text.starts_with("DOCTYPE"));
    let end = outside_quotes(text).find(|(_, byte)| is_end(*byte));
    end.map_or(text, |(at, _)| &text[..at])
}

fn is_valid(declaration: &str) -> bool {
    let found = DECLARATION.captures(declaration);
    found.is_some_and(|found| found.get(1).is_none_or(|it| is_content_model(it.as_str())))
}

/// Whether a text is one group of names and groups, such as `(a, (b | c)*)`.
fn is_content_model(mut rest: &str) -> bool {
    let is_in_name = |c: char| is_name_char(c) || c == ':';
    // For each open group, its separator once it has one.
    let mut groups = Vec::new();
    loop {
        while let Some(inside) = rest.strip_prefix('(') {
            groups.push(None);
            rest = inside.trim_ascii_start();
        }
        if !rest.starts_with(|c| super::is_name_start(c) || c == ':') {
            return false;
        }
        rest = after_count(rest.trim_start_matches(is_in_name));
        while let Some(after) = rest.strip_prefix(')') {
            groups.pop();
            rest = after_count(after);
            if groups.is_empty() {
                return rest.is_empty();
            }
        }
        let (Some(next @ (',' | '|')), Some(separator)) = (rest.chars().next(), groups.last_mut())
        else {
            return false;
        };
        if *separator.get_or_insert(next) != next {
            return false;
        }
        rest = rest[1..].trim_ascii_start();
    }
}

fn after_count(text: &str) -> &str {
    let rest = text.strip_prefix(['?', '*', '+']).unwrap_or(text);
    rest.trim_ascii_start()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_refused(subset: &str) -> bool {
        let doctype = format!("<!DOCTYPE x:a PUBLIC '-//A//B' 'a.dtd' [{subset}]>");
        bad_declaration(&format!("<?xml version='1.0'?>{doctype}")).is_some()
    }

    #[test]
    fn every_kind_of_declaration_is_accepted() {
        for subset in [
            "<!ELEMENT a EMPTY><!ELEMENT é ANY ><!ELEMENT c (#PCDATA)><!ELEMENT d (#PCDATA)*>",
            "<!ELEMENT a ( #PCDATA | b )*><!ELEMENT b ( x:a? , (b | (c))+ )* >",
            "<!ATTLIST a><!ATTLIST a b IDREFS #IMPLIED\n c (1|y) #REQUIRED d NOTATION (n) #IMPLIED>",
            "<!ENTITY e '<!ELEMENT> &f; &#37;'><!ENTITY % p \"'\"><!ENTITY g SYSTEM 'g' NDATA n>",
            "<!NOTATION n PUBLIC 'n'><!-- <!ELEMENT ' --><?p <!ELEMENT ?>",
        ] {
            assert!(!is_refused(subset), "{subset}");
        }
    }

    #[test]
    fn a_malformed_declaration_is_refused() {
        for subset in [
            "<!ELEMENT a junk junk>",
            "<!ELEMENT a ()>",
            "<!ELEMENT a (b, c | d)>",
            "<!ELEMENT a ((b)>",
            "<!ELEMENT a (b))>",
            "<!ELEMENT a (b) *>",
            "<!ELEMENT a (#PCDATA | b)>",
            "<!ATTLIST a b CDATA>",
            "<!ATTLIST a b TEXT #IMPLIED>",
            "<!ENTITY e 'R & D'>",
            "<!ENTITY e '5%'>",
            "<!NOTATION n>",
            "<!NOTATION n SYSTEM 'n>",
        ] {
            assert!(is_refused(subset), "{subset}");
        }
    }
}
