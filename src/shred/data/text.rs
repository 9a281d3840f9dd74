//! Character data as XML defines it: line ends, references, and the characters that it forbids.

use super::Unplaced;
use crate::input::xml::{BadReference, resolve_reference};

/// The first byte of U+FFFE and U+FFFF, which XML forbids, and of some that it allows.
const NONCHARACTER_START: u8 = 0xEF;

#[inline]
pub fn utf8(bytes: &[u8], offset: u64) -> Result<&str, Unplaced> {
    std::str::from_utf8(bytes).map_err(|error| {
        let help = "restore the character if it was cut short; if the file is not UTF-8, declare its real encoding";
        Unplaced::ill_formed(
            offset + error.valid_up_to() as u64,
            "the bytes here are not UTF-8",
            help,
        )
    })
}

/// Appends text that stands between tags, with each line end as a line feed.
pub fn push_text(written: &[u8], text: &mut String, offset: u64) -> Result<(), Unplaced> {
    let written = utf8(written, offset)?;
    let mut copied = 0;
    for (at, byte) in written.bytes().enumerate() {
        match byte {
            b'\r' => {
                text.push_str(&written[copied..at]);
                copied = at + 1;
                if !written[copied..].starts_with('\n') {
                    text.push('\n');
                }
            }
            NONCHARACTER_START | ..b' ' => _ = allowed(&written[at..], offset + at as u64)?,
            _ => {}
        }
    }
    text.push_str(&written[copied..]);
    Ok(())
}

/// By byte: whether it may make an attribute's value other than it is written, or ill-formed.
pub const IS_SPECIAL: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = matches!(byte as u8, ..b' ' | b'&' | b'<' | NONCHARACTER_START);
        byte += 1;
    }
    table
};

/// Appends the value of an attribute.
pub fn push_value(written: &str, value: &mut String, offset: u64) -> Result<(), Unplaced> {
    let mut rest = written;
    while let Some(at) = rest.bytes().position(|byte| IS_SPECIAL[usize::from(byte)]) {
        let here = offset + (written.len() - rest.len() + at) as u64;
        let special = allowed(&rest[at..], here)?;
        value.push_str(&rest[..at]);
        rest = &rest[at + special.len_utf8()..];
        match special {
            '&' => {
                let (name, after) = rest.split_once(';').ok_or_else(|| bare_ampersand(here))?;
                value.push(reference(name, here)?);
                rest = after;
            }
            '<' => {
                return Err(Unplaced::ill_formed(
                    here,
                    "an attribute's value holds <",
                    "write it as &lt;",
                ));
            }
            '\r' if rest.starts_with('\n') => {}
            '\t' | '\n' | '\r' => value.push(' '),
            _ => value.push(special),
        }
    }
    value.push_str(rest);
    Ok(())
}

/// The character that `&name;` stands for.
pub fn reference(name: &str, offset: u64) -> Result<char, Unplaced> {
    resolve_reference(name).map_err(|fault| match fault {
        BadReference::Malformed => bare_ampersand(offset),
        BadReference::UnknownEntity => Unplaced::ill_formed(
            offset,
            format!("&{name}; is not one of XML's own entities, and bulk load ignores a DTD"),
            "write the character itself, or its number as in &#160;",
        ),
        BadReference::ForbiddenCharacter => Unplaced::ill_formed(
            offset,
            format!("&{name}; is no character that XML allows"),
            "remove it",
        ),
    })
}

pub fn bare_ampersand(offset: u64) -> Unplaced {
    Unplaced::ill_formed(offset, "this & starts no reference", "write it as &amp;")
}

/// The first character of a text, if XML allows it.
fn allowed(text: &str, offset: u64) -> Result<char, Unplaced> {
    let first = text.chars().next().unwrap_or_default();
    let cause = match first {
        '\t' | '\n' | '\r' => return Ok(first),
        ..' ' => format!(
            "XML does not allow the control character 0x{:02X}",
            u32::from(first)
        ),
        '\u{FFFE}' | '\u{FFFF}' => {
            format!("XML does not allow the character U+{:X}", u32::from(first))
        }
        _ => return Ok(first),
    };
    Err(Unplaced::ill_formed(offset, cause, "remove it"))
}
