//! Bytes to text and back, for files as Windows tools save them.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Source;

/// How a file's text is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Encoding {
    pub(super) charset: Charset,
    /// The length of the byte-order mark, if there is one.
    pub(super) mark: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Charset {
    #[default]
    Utf8,
    Utf16Le,
    Utf16Be,
    // encoding_rs takes these two for windows-1252, which XML parsers do not.
    Ascii,
    Latin1,
    CodePage(&'static encoding_rs::Encoding),
}

impl Encoding {
    /// The name to write in an XML declaration.
    pub fn label(self) -> &'static str {
        match self.charset {
            Charset::Utf8 => "UTF-8",
            Charset::Utf16Le if self.mark == 0 => "UTF-16LE",
            Charset::Utf16Be if self.mark == 0 => "UTF-16BE",
            Charset::Utf16Le | Charset::Utf16Be => "UTF-16",
            Charset::Ascii => "US-ASCII",
            Charset::Latin1 => "ISO-8859-1",
            Charset::CodePage(page) => page.name(),
        }
    }

    /// Encodes XML text. A character that the encoding lacks becomes a character reference.
    pub fn encode(self, mut text: String) -> Vec<u8> {
        if self.mark > 0 {
            text.insert(0, '\u{FEFF}');
        }
        match self.charset {
            Charset::Utf8 => text.into_bytes(),
            Charset::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Charset::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            other => other.page().encode(&other.with_references(&text)).0.into(),
        }
    }

    /// What was guessed, if a file that declares `label` was read in this encoding.
    pub(super) fn guess(self, label: Option<&str>) -> Option<String> {
        let name = self.label();
        let agrees = |label: &str| match Charset::named(label) {
            Some(named) if named.is_utf16() && !has_byte_order(label) => self.charset.is_utf16(),
            named => named == Some(self.charset),
        };
        match label {
            Some(label) if !agrees(label) => Some(format!(
                "the file declares the encoding {label}, but was read as {name} to fit its bytes"
            )),
            None if matches!(self.charset, Charset::CodePage(_)) => Some(format!(
                "the file is not UTF-8 and names no encoding, so it was read as {name}"
            )),
            _ => None,
        }
    }
}

fn has_byte_order(label: &str) -> bool {
    label.eq_ignore_ascii_case("UTF-16LE") || label.eq_ignore_ascii_case("UTF-16BE")
}

impl Charset {
    pub(super) fn named(label: &str) -> Option<Self> {
        let found = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())?;
        Some(match found.name() {
            "UTF-8" => Self::Utf8,
            "UTF-16LE" => Self::Utf16Le,
            "UTF-16BE" => Self::Utf16Be,
            "windows-1252" if label.to_ascii_lowercase().contains("ascii") => Self::Ascii,
            "windows-1252" if !label.contains("1252") => Self::Latin1,
            _ => Self::CodePage(found),
        })
    }

    pub(super) fn is_utf16(self) -> bool {
        matches!(self, Self::Utf16Le | Self::Utf16Be)
    }

    /// The decoder of its text.
    pub(super) fn page(self) -> &'static encoding_rs::Encoding {
        match self {
            Self::Utf8 => UTF_8,
            Self::Utf16Le => UTF_16LE,
            Self::Utf16Be => UTF_16BE,
            Self::Ascii | Self::Latin1 => WINDOWS_1252,
            Self::CodePage(page) => page,
        }
    }

    fn decode(self, bytes: &[u8]) -> Option<String> {
        let page = match self {
            Self::Ascii if !bytes.is_ascii() => return None,
            // Text holds no C1 controls: such bytes are windows-1252 under the wrong name.
            Self::Latin1 if bytes.iter().any(|byte| (0x80..0xA0).contains(byte)) => return None,
            _ => self.page(),
        };
        let text = page.decode_without_bom_handling_and_without_replacement(bytes)?;
        Some(text.into())
    }

    /// Puts a reference for each character that would not be read back. The Japanese encoders, for
    /// one, would put a backslash for the yen sign.
    fn with_references(self, text: &str) -> String {
        let survives = |c: &str| self.decode(&self.page().encode(c).0).as_deref() == Some(c);
        let mut exact = String::with_capacity(text.len());
        for c in text.chars() {
            if c.is_ascii() || survives(c.encode_utf8(&mut [0; 4])) {
                exact.push(c);
            } else {
                exact += &format!("&#{};", u32::from(c));
            }
        }
        exact
    }
}

/// The encoding that an XML declaration at the start of the bytes names.
pub fn declared(bytes: &[u8]) -> Option<&str> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    // Without a blank, it is an instruction such as `<?xml-stylesheet`.
    if !rest.first()?.is_ascii_whitespace() {
        return None;
    }
    let declaration = std::str::from_utf8(&rest[..memchr::memchr(b'>', rest)?]).ok()?;
    let start = memchr::memmem::find(declaration.as_bytes(), b"encoding")?;
    declaration[start..].split(['"', '\'']).nth(1)
}

/// What the bytes themselves prove, by a byte-order mark or the zeros of UTF-16.
pub(super) fn evident(bytes: &[u8]) -> Result<Option<Encoding>, String> {
    let (charset, mark) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err("the file is UTF-32, which is not read".into());
        }
        [0xEF, 0xBB, 0xBF, ..] => (Charset::Utf8, 3),
        [0xFF, 0xFE, ..] => (Charset::Utf16Le, 2),
        [0xFE, 0xFF, ..] => (Charset::Utf16Be, 2),
        [1..=255, 0, 1..=255, 0, ..] => (Charset::Utf16Le, 0),
        [0, 1..=255, 0, 1..=255, ..] => (Charset::Utf16Be, 0),
        _ => return Ok(None),
    };
    Ok(Some(Encoding { charset, mark }))
}

/// Why a file that starts in the encoding of this name cannot be read.
pub(super) fn broken(name: &str) -> String {
    format!("the file starts as {name} but does not go on as that")
}

/// Decodes a file. The bytes outrank the declaration, which outranks a guess.
pub(super) fn decode(bytes: Vec<u8>) -> Result<Source, String> {
    let (text, encoding, guess) = if let Some(encoding) = evident(&bytes)? {
        let text = encoding.charset.decode(&bytes[encoding.mark..]);
        let text = text.ok_or_else(|| broken(encoding.label()))?;
        let guess = encoding.guess(declared(text.as_bytes()));
        (text, encoding, guess)
    } else {
        let label = declared(&bytes).map(str::to_owned);
        let (text, charset) = decode_unmarked(bytes, label.as_deref())?;
        let encoding = Encoding { charset, mark: 0 };
        (text, encoding, encoding.guess(label.as_deref()))
    };
    if text.contains('\0') {
        return Err("the file holds binary data, not text".into());
    }
    Ok(Source {
        text,
        encoding,
        guess,
        ..Source::default()
    })
}

pub(super) fn decode_unmarked(
    bytes: Vec<u8>,
    label: Option<&str>,
) -> Result<(String, Charset), String> {
    let named = label.and_then(Charset::named).filter(|it| !it.is_utf16());
    let read_as = |charset: Charset, bytes: &[u8]| Some((charset.decode(bytes)?, charset));
    // Text in a single-byte code page is all but never valid UTF-8 by chance.
    match (String::from_utf8(bytes), named, label) {
        (Ok(text), Some(charset @ Charset::CodePage(page)), _) if !page.is_single_byte() => {
            Ok(read_as(charset, text.as_bytes()).unwrap_or((text, Charset::Utf8)))
        }
        (Ok(text), Some(charset), _) if text.is_ascii() => Ok((text, charset)),
        (Ok(text), ..) => Ok((text, Charset::Utf8)),
        (Err(_), _, Some(label)) if Charset::named(label).is_none() => Err(format!(
            "the file declares the encoding {label}, which is not known"
        )),
        (Err(not_utf8), ..) => {
            let mut guesses = named.into_iter().chain([Charset::CodePage(WINDOWS_1252)]);
            let found = guesses.find_map(|charset| read_as(charset, not_utf8.as_bytes()));
            found.ok_or_else(|| "the file is in no known encoding".into())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn document(label: &str, body: &[u8]) -> Vec<u8> {
        let declaration = format!("<?xml version='1.0' encoding='{label}'?>");
        [declaration.as_bytes(), body].concat()
    }

    #[test]
    fn every_form_decodes_and_encodes_to_the_same_bytes() {
        for (bytes, ending, label, is_guessed) in [
            ("\u{FEFF}<é/>".into(), "<é/>", "UTF-8", false),
            (b"\xFF\xFE<\0\xE9\0".into(), "<é", "UTF-16", false),
            (b"\0<\0\xE9".into(), "<é", "UTF-16BE", false),
            ("<?xml-x encoding='x'?>é".into(), "é", "UTF-8", false),
            (b"<\xE9/>".to_vec(), "<é/>", "windows-1252", true),
            (document("ISO-8859-1", b"\xE9"), "é", "ISO-8859-1", false),
            (document("ISO-8859-1", b"\x80"), "€", "windows-1252", true),
            (document("cp1251", b"\xE9"), "й", "windows-1251", false),
            (document("Shift_JIS", b"\x82\xA0"), "あ", "Shift_JIS", false),
            (document("UTF-16", "é".as_bytes()), "é", "UTF-8", true),
            (document("windows-1252", "é".as_bytes()), "é", "UTF-8", true),
            (document("UTF-8", b"\xE9"), "é", "windows-1252", true),
        ] {
            let decoded = decode(bytes.clone()).unwrap();
            assert!(decoded.text.ends_with(ending), "{}", decoded.text);
            assert_eq!(decoded.encoding.label(), label);
            assert_eq!(decoded.guess.is_some(), is_guessed, "{label}");
            assert_eq!(decoded.encoding.encode(decoded.text), bytes);
        }
    }

    #[test]
    fn a_character_outside_the_encoding_becomes_a_reference() {
        for (label, text, bytes) in [
            ("US-ASCII", "é", &b"&#233;"[..]),
            ("ISO-8859-1", "é€\u{85}", b"\xE9&#8364;&#133;"),
            ("Shift_JIS", "あ¥\u{2212}", b"\x82\xA0&#165;&#8722;"),
        ] {
            let encoding = decode(document(label, b"")).unwrap().encoding;
            assert_eq!(encoding.encode(text.into()), bytes);
        }
    }

    #[test]
    fn what_is_no_text_is_refused() {
        for bytes in [
            vec![0xFF, 0xFE, 0, 0],
            vec![0xFF, 0xFE, b'<'],
            (0..=255).collect(),
            document("martian", b"\xE9"),
        ] {
            assert!(decode(bytes).is_err());
        }
    }
}
