//! Bytes to text and back, for files as Windows tools save them.

use encoding_rs::WINDOWS_1252;

/// How a file's text is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    pub(super) charset: Charset,
    pub(super) bom: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Charset {
    Utf8,
    Utf16Le,
    Utf16Be,
    // encoding_rs takes these two for windows-1252, which XML parsers do not.
    Ascii,
    Latin1,
    CodePage(&'static encoding_rs::Encoding),
}

pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
    pub doubt: Option<String>,
}

impl Encoding {
    pub const UTF_8: Self = Self {
        charset: Charset::Utf8,
        bom: false,
    };

    /// The name to write in an XML declaration.
    pub fn label(self) -> &'static str {
        match self.charset {
            Charset::Utf8 => "UTF-8",
            Charset::Utf16Le if !self.bom => "UTF-16LE",
            Charset::Utf16Be if !self.bom => "UTF-16BE",
            Charset::Utf16Le | Charset::Utf16Be => "UTF-16",
            Charset::Ascii => "US-ASCII",
            Charset::Latin1 => "ISO-8859-1",
            Charset::CodePage(page) => page.name(),
        }
    }

    /// Encodes XML text. A character that the encoding lacks becomes a character reference.
    pub fn encode(self, text: String) -> Vec<u8> {
        let text = if self.bom {
            format!("\u{FEFF}{text}")
        } else {
            text
        };
        match self.charset {
            Charset::Utf8 => text.into_bytes(),
            Charset::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Charset::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Charset::Ascii => encode_up_to(0x7F, &text),
            Charset::Latin1 => encode_up_to(0xFF, &text),
            Charset::CodePage(page) => page.encode(&without_lookalikes(page, &text)).0.into_owned(),
        }
    }
}

/// The Japanese encoders put a similar character for some that they lack, such as a backslash for
/// the yen sign.
fn without_lookalikes(page: &'static encoding_rs::Encoding, text: &str) -> String {
    let survives = |c: &str| page.decode_without_bom_handling(&page.encode(c).0).0 == c;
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

fn encode_up_to(last: u8, text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for c in text.chars() {
        match u8::try_from(c) {
            Ok(byte) if byte <= last => bytes.push(byte),
            _ => bytes.extend(format!("&#{};", u32::from(c)).bytes()),
        }
    }
    bytes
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
            Self::Utf8 => encoding_rs::UTF_8,
            Self::Utf16Le => encoding_rs::UTF_16LE,
            Self::Utf16Be => encoding_rs::UTF_16BE,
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
        page.decode_without_bom_handling_and_without_replacement(bytes)
            .map(String::from)
    }
}

/// The encoding that an XML declaration at the start of the bytes names.
pub(super) fn declared(bytes: &[u8]) -> Option<&str> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration =
        std::str::from_utf8(&declaration[..memchr::memchr(b'>', declaration)?]).ok()?;
    let start = memchr::memmem::find(declaration.as_bytes(), b"encoding")?;
    declaration[start..].split(['"', '\'']).nth(1)
}

/// What the bytes themselves prove: a byte-order mark and its length, or the zeros of UTF-16.
pub(super) fn evident(bytes: &[u8]) -> Result<Option<(Charset, usize)>, String> {
    Ok(match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err("the file is UTF-32, which is not read".into());
        }
        [0xEF, 0xBB, 0xBF, ..] => Some((Charset::Utf8, 3)),
        [0xFF, 0xFE, ..] => Some((Charset::Utf16Le, 2)),
        [0xFE, 0xFF, ..] => Some((Charset::Utf16Be, 2)),
        [1..=255, 0, 1..=255, 0, ..] => Some((Charset::Utf16Le, 0)),
        [0, 1..=255, 0, 1..=255, ..] => Some((Charset::Utf16Be, 0)),
        _ => None,
    })
}

/// Decodes a file. The bytes outrank the declaration, which outranks a guess.
pub fn decode(bytes: Vec<u8>) -> Result<Decoded, String> {
    let (text, encoding, label) = match evident(&bytes)? {
        Some((charset, mark)) => {
            let encoding = Encoding {
                charset,
                bom: mark > 0,
            };
            let broken = || {
                format!(
                    "the file starts as {} but does not go on as that",
                    encoding.label()
                )
            };
            let text = charset.decode(&bytes[mark..]).ok_or_else(broken)?;
            let label = declared(text.as_bytes()).map(str::to_owned);
            (text, encoding, label)
        }
        None => {
            let label = declared(&bytes).map(str::to_owned);
            let (text, charset) = decode_unmarked(bytes, label.as_deref())?;
            (
                text,
                Encoding {
                    charset,
                    bom: false,
                },
                label,
            )
        }
    };
    if text.contains('\0') {
        return Err("the file holds binary data, not text".into());
    }
    let doubt = doubt(encoding, label.as_deref());
    Ok(Decoded {
        text,
        encoding,
        doubt,
    })
}

/// What was guessed, if a file that declares `label` was read as `encoding`.
pub(super) fn doubt(encoding: Encoding, label: Option<&str>) -> Option<String> {
    let actual = encoding.charset;
    let name = encoding.label();
    let has_byte_order = |label: &str| ["utf-16le", "utf-16be"].contains(&&*label.to_lowercase());
    let is_any_utf16 = |named: Charset| named.is_utf16() && !label.is_some_and(has_byte_order);
    let agrees = |named: Charset| named == actual || (is_any_utf16(named) && actual.is_utf16());
    match label {
        Some(label) if Charset::named(label).is_some_and(agrees) => None,
        Some(label) => Some(format!(
            "the file declares the encoding {label}, but was read as {name} to fit its bytes"
        )),
        None if matches!(actual, Charset::CodePage(_)) => Some(format!(
            "the file is not UTF-8 and names no encoding, so it was read as {name}"
        )),
        None => None,
    }
}

pub(super) fn decode_unmarked(
    bytes: Vec<u8>,
    label: Option<&str>,
) -> Result<(String, Charset), String> {
    let named = label
        .and_then(Charset::named)
        .filter(|charset| !charset.is_utf16());
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => {
            // Text in a single-byte code page is all but never valid UTF-8 by chance.
            return Ok(match named {
                Some(charset @ Charset::CodePage(page)) if !page.is_single_byte() => charset
                    .decode(text.as_bytes())
                    .map_or((text, Charset::Utf8), |text| (text, charset)),
                Some(charset) if text.is_ascii() => (text, charset),
                _ => (text, Charset::Utf8),
            });
        }
        Err(error) => error.into_bytes(),
    };
    if let Some(label) = label.filter(|label| Charset::named(label).is_none()) {
        return Err(format!(
            "the file declares the encoding {label}, which is not known"
        ));
    }
    let guesses = named.into_iter().chain([Charset::CodePage(WINDOWS_1252)]);
    let mut readings = guesses.filter_map(|charset| Some((charset.decode(&bytes)?, charset)));
    readings
        .next()
        .ok_or_else(|| "the file is in no known encoding".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn document(label: &str, body: &[u8]) -> Vec<u8> {
        [
            format!("<?xml version='1.0' encoding='{label}'?>").as_bytes(),
            body,
        ]
        .concat()
    }

    #[test]
    fn every_form_decodes_and_encodes_to_the_same_bytes() {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(order).collect::<Vec<_>>()
        };
        for (bytes, ending, label, doubted) in [
            ("\u{FEFF}<é/>".into(), "<é/>", "UTF-8", false),
            (
                utf16("\u{FEFF}<é/>", u16::to_le_bytes),
                "<é/>",
                "UTF-16",
                false,
            ),
            (utf16("<é/>", u16::to_be_bytes), "<é/>", "UTF-16BE", false),
            (b"<\xE9/>".to_vec(), "<é/>", "windows-1252", true),
            (document("ISO-8859-1", b"\xE9"), "é", "ISO-8859-1", false),
            (document("ISO-8859-1", b"\x80"), "€", "windows-1252", true),
            (
                document("windows-1251", b"\xE9"),
                "й",
                "windows-1251",
                false,
            ),
            (document("Shift_JIS", b"\x82\xA0"), "あ", "Shift_JIS", false),
            (document("UTF-16", "é".as_bytes()), "é", "UTF-8", true),
            (document("windows-1252", "é".as_bytes()), "é", "UTF-8", true),
            (document("UTF-8", b"\xE9"), "é", "windows-1252", true),
        ] {
            let decoded = decode(bytes.clone()).unwrap();
            assert!(decoded.text.ends_with(ending), "{}", decoded.text);
            assert_eq!(
                (decoded.encoding.label(), decoded.doubt.is_some()),
                (label, doubted)
            );
            assert_eq!(decoded.encoding.encode(decoded.text), bytes);
        }
    }

    #[test]
    fn a_character_outside_the_encoding_becomes_a_reference() {
        let latin1 = decode(document("ISO-8859-1", b"")).unwrap().encoding;
        assert_eq!(latin1.encode("é€".into()), b"\xE9&#8364;");
        let japanese = decode(document("Shift_JIS", b"")).unwrap().encoding;
        assert_eq!(
            japanese.encode("あ¥\u{2212}".into()),
            b"\x82\xA0&#165;&#8722;"
        );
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
