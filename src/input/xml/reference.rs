//! Character references and XML's five built-in entities.

/// Why `&name;` stands for no character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadReference {
    /// The text between `&` and `;` is neither a name nor a number.
    Malformed,
    /// A name that only a DTD could define.
    UnknownEntity,
    /// A number that is not a character of XML.
    ForbiddenCharacter,
}

/// The longest name that is read as a reference. It keeps the search for `;` short.
const LONGEST_NAME: usize = 40;

/// The character that `&name;` stands for.
pub fn resolve_reference(name: &str) -> Result<char, BadReference> {
    match name {
        "lt" => Ok('<'),
        "gt" => Ok('>'),
        "amp" => Ok('&'),
        "quot" => Ok('"'),
        "apos" => Ok('\''),
        _ if name.len() > LONGEST_NAME => Err(BadReference::Malformed),
        _ if name.starts_with("#x") => numbered(&name[2..], 16),
        _ if name.starts_with('#') => numbered(&name[1..], 10),
        _ if super::is_ncname(name) => Err(BadReference::UnknownEntity),
        _ => Err(BadReference::Malformed),
    }
}

/// The character that the reference at the start of a text stands for, and the reference's length.
pub fn leading_reference(text: &str) -> Option<(char, usize)> {
    let rest = text.strip_prefix('&')?;
    let mut bytes = rest.bytes().take(LONGEST_NAME + 1);
    let length = bytes.position(|byte| byte == b';')?;
    let c = resolve_reference(&rest[..length]).ok()?;
    Some((c, length + 2))
}

fn numbered(digits: &str, radix: u32) -> Result<char, BadReference> {
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        return Err(BadReference::Malformed);
    }
    let code = u32::from_str_radix(digits, radix).ok();
    match code.and_then(char::from_u32) {
        Some(c @ ('\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)) => Ok(c),
        _ => Err(BadReference::ForbiddenCharacter),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_are_read_as_the_parser_reads_them() {
        let names = "lt gt amp quot apos nbsp #65 #x41 #X41 #x0000000041 #+65 #x+41 #0 #x1F #9 #xFFFE \
                     #x1F600 # #x #6a";
        for name in names.split(' ') {
            let xml = format!("<a>&{name};</a>");
            let parsed = roxmltree::Document::parse(&xml).ok();
            let expected = parsed.and_then(|document| document.root_element().text()?.parse().ok());
            assert_eq!(resolve_reference(name).ok(), expected, "{name}");
        }
        assert_eq!(leading_reference("&#x41;b"), Some(('A', 6)));
    }
}
