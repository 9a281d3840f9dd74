//! Character data as XML defines it: line ends, references, and the characters that it forbids.

use super::Unplaced;
use crate::input::xml::{BadReference, resolve_reference};

/// Where character data stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Context {
    /// Between tags, where quick-xml has already taken out the references.
    Text,
    /// In the value of an attribute.
    Value,
}

/// By byte: whether it may make character data differ from what is written, or ill-formed. 0xEF
/// starts U+FFFE and U+FFFF, which XML forbids, and some characters that it allows.
pub const IS_SPECIAL: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = matches!(byte as u8, ..b' ' | b'&' | b'<' | 0xEF);
        byte += 1;
    }
    table
};

#[inline]
pub fn utf8(bytes: &[u8], offset: u64) -> Result<&str, Unplaced> {
    std::str::from_utf8(bytes).map_err(|error| {
        let offset = offset + error.valid_up_to() as u64;
        let help = "restore the character if it was cut short; if the file is not UTF-8, declare its real encoding";
        Unplaced::ill_formed(offset, "the bytes here are not UTF-8", help)
    })
}

pub fn push_text(written: &[u8], text: &mut String, offset: u64) -> Result<(), Unplaced> {
    push_decoded(utf8(written, offset)?, Context::Text, text, offset)
}

/// Appends the characters that `written` stands for.
pub fn push_decoded(
    written: &str,
    context: Context,
    text: &mut String,
    offset: u64,
) -> Result<(), Unplaced> {
    let mut rest = written;
    while let Some(at) = rest.bytes().position(|byte| IS_SPECIAL[usize::from(byte)]) {
        let here = offset + (written.len() - rest.len() + at) as u64;
        let special = allowed(&rest[at..], here)?;
        text.push_str(&rest[..at]);
        rest = &rest[at + special.len_utf8()..];
        match (special, context) {
            ('&', Context::Value) => {
                let (name, after) = rest.split_once(';').ok_or_else(|| bare_ampersand(here))?;
                text.push(reference(name, here)?);
                rest = after;
            }
            ('<', Context::Value) => {
                let cause = "an attribute's value holds <";
                return Err(Unplaced::ill_formed(here, cause, "write it as &lt;"));
            }
            ('\r', _) if rest.starts_with('\n') => {}
            ('\r', Context::Text) => text.push('\n'),
            ('\t' | '\n' | '\r', Context::Value) => text.push(' '),
            _ => text.push(special),
        }
    }
    text.push_str(rest);
    Ok(())
}

/// The character that `&name;` stands for.
pub fn reference(name: &str, offset: u64) -> Result<char, Unplaced> {
    let (cause, help) = match resolve_reference(name) {
        Ok(character) => return Ok(character),
        Err(BadReference::Malformed) => return Err(bare_ampersand(offset)),
        Err(BadReference::UnknownEntity) => (
            format!("&{name}; is not one of XML's own entities, and bulk load ignores a DTD"),
            "write the character itself, or its number as in &#160;",
        ),
        Err(BadReference::ForbiddenCharacter) => (
            format!("&{name}; is no character that XML allows"),
            "remove it",
        ),
    };
    Err(Unplaced::ill_formed(offset, cause, help))
}

pub fn bare_ampersand(offset: u64) -> Unplaced {
    Unplaced::ill_formed(offset, "this & starts no reference", "write it as &amp;")
}

/// The first character of a text, if XML allows it.
fn allowed(text: &str, offset: u64) -> Result<char, Unplaced> {
    let first = text.chars().next().unwrap_or_default();
    let code = u32::from(first);
    let cause = match first {
        '\t' | '\n' | '\r' => return Ok(first),
        ..' ' => format!("XML does not allow the control character 0x{code:02X}"),
        '\u{FFFE}' | '\u{FFFF}' => format!("XML does not allow the character U+{code:X}"),
        _ => return Ok(first),
    };
    Err(Unplaced::ill_formed(offset, cause, "remove it"))
}
