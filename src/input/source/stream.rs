//! A file of any size as UTF-8, a buffer at a time. Its encoding is settled by the rules for a
//! whole file, except that UTF-8 with a bad byte stays UTF-8: a guess would garble all the rest.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use encoding_rs::{Decoder, DecoderResult};

use super::Unreadable;
use super::encoding::{self, Charset, Encoding};

const BUFFER_BYTES: usize = 64 << 10;
/// The most bytes that one character takes, in any encoding here.
const CHARACTER_BYTES: usize = 4;
/// Text in a code page forms a valid UTF-8 character by chance far less often than once in so many.
const CHANCE: u64 = 20;

/// Gives a file's text as UTF-8, without a byte-order mark. A file that is UTF-8 already is passed
/// on unchecked.
///
/// Bytes that do not fit the encoding give [`io::ErrorKind::InvalidData`], once the text before
/// them has been read.
pub struct TextStream {
    file: File,
    /// The size of the file in bytes, and how many of them have been read.
    pub size: u64,
    pub position: u64,
    /// Bytes of the file that have not been passed on or decoded.
    raw: Vec<u8>,
    /// Text that is ready, and how much of it has been given.
    text: Vec<u8>,
    given: usize,
    /// The encoding that the XML declaration names.
    label: Option<String>,
    state: State,
    /// What was guessed about the encoding, in the part that has been read.
    pub guess: Option<String>,
}

enum State {
    /// All has been ASCII so far, which most encodings agree on.
    Unsettled,
    Utf8,
    Decoding(Decoder),
    Broken(&'static str),
    Finished,
}

impl TextStream {
    pub fn open(path: &Path) -> Result<Self, Unreadable> {
        super::regular_size(path)?;
        Self::of_file(File::open(path)?)
    }

    /// Reads a regular file from its start.
    pub fn of_file(mut file: File) -> Result<Self, Unreadable> {
        file.rewind()?;
        let mut stream = Self {
            size: file.metadata()?.len(),
            file,
            position: 0,
            raw: Vec::new(),
            text: Vec::new(),
            given: 0,
            label: None,
            state: State::Unsettled,
            guess: None,
        };
        stream.fill()?;
        if let Some(evident) = encoding::evident(&stream.raw).map_err(Unreadable::Undecodable)? {
            stream.raw.drain(..evident.mark);
            let page = evident.charset.page();
            let head = page.decode_without_bom_handling(&stream.raw).0;
            stream.label = encoding::declared(head.as_bytes()).map(String::from);
            stream.settle(evident);
        } else {
            stream.label = encoding::declared(&stream.raw).map(String::from);
            let named = stream.label.as_deref().and_then(Charset::named);
            // This one writes all its characters with the bytes of ASCII.
            if let Some(charset) = named.filter(|named| named.page() == encoding_rs::ISO_2022_JP) {
                stream.settle(Encoding { charset, mark: 0 });
            }
        }
        Ok(stream)
    }

    /// Tops up `raw`. It stays short of a whole buffer only at the end of the file.
    fn fill(&mut self) -> io::Result<()> {
        let room = BUFFER_BYTES - self.raw.len();
        self.raw.reserve(room);
        let read = (&self.file).take(room as u64).read_to_end(&mut self.raw)?;
        self.position += read as u64;
        Ok(())
    }

    fn settle(&mut self, encoding: Encoding) {
        self.guess = encoding.guess(self.label.as_deref());
        self.state = match encoding.charset {
            Charset::Utf8 => State::Utf8,
            other => State::Decoding(other.page().new_decoder_without_bom_handling()),
        };
    }

    /// Settles the encoding, once `raw` starts with the first byte outside ASCII.
    fn detect(&mut self) -> io::Result<()> {
        let label = self.label.as_deref();
        let named = label.and_then(Charset::named);
        // A full buffer may end inside a character.
        let is_full = self.raw.len() == BUFFER_BYTES;
        let cuts = 0..if is_full { CHARACTER_BYTES } else { 1 };
        let reading = |cut: usize| {
            encoding::decode_unmarked(self.raw[..self.raw.len() - cut].to_vec(), label)
        };
        let fitting: Vec<_> = cuts.filter_map(|cut| Some(reading(cut).ok()?.1)).collect();
        let starts_as_utf8 = fitting.contains(&Charset::Utf8);
        let charset = match named {
            Some(Charset::Utf8) => Charset::Utf8,
            None if starts_as_utf8 => Charset::Utf8,
            Some(named) if fitting.contains(&named) && !starts_as_utf8 => named,
            Some(named) if starts_as_utf8 && !named.is_utf16() => match self.count_utf8()? {
                (characters, faults) if characters > faults * CHANCE => Charset::Utf8,
                _ => named,
            },
            _ => match (self.count_utf8()?, fitting.first()) {
                ((characters, faults), _) if characters * CHANCE >= faults => Charset::Utf8,
                (_, Some(charset)) => *charset,
                (_, None) => return Err(invalid(reading(0).err().unwrap_or_default())),
            },
        };
        self.settle(Encoding { charset, mark: 0 });
        Ok(())
    }

    /// How many valid UTF-8 characters outside ASCII the rest of the file has, and how many faults.
    fn count_utf8(&self) -> io::Result<(u64, u64)> {
        let mut file = &self.file;
        let mut buffer = self.raw.clone();
        let mut characters = 0;
        let mut faults = 0;
        while !buffer.is_empty() {
            for chunk in buffer.utf8_chunks() {
                let first_bytes = chunk.valid().bytes().filter(|byte| *byte >= 0xC0);
                characters += first_bytes.count() as u64;
                faults += u64::from(!chunk.invalid().is_empty());
            }
            buffer.clear();
            file.take(BUFFER_BYTES as u64).read_to_end(&mut buffer)?;
        }
        file.seek(SeekFrom::Start(self.position))?;
        Ok((characters, faults))
    }

    /// Moves on by a buffer. It may give no text.
    fn advance(&mut self) -> io::Result<()> {
        self.text.clear();
        self.given = 0;
        self.fill()?;
        let is_last = self.raw.len() < BUFFER_BYTES;
        match &mut self.state {
            State::Broken(name) => return Err(invalid(encoding::broken(name))),
            State::Finished => {}
            State::Unsettled | State::Utf8 if self.raw.is_empty() => self.state = State::Finished,
            State::Utf8 => std::mem::swap(&mut self.text, &mut self.raw),
            State::Unsettled => match encoding_rs::Encoding::ascii_valid_up_to(&self.raw) {
                0 => self.detect()?,
                ascii => self.text.extend(self.raw.drain(..ascii)),
            },
            State::Decoding(decoder) => {
                let room = decoder.max_utf8_buffer_length_without_replacement(self.raw.len());
                self.text.resize(room.unwrap_or_default(), 0);
                let (result, _, written) =
                    decoder.decode_to_utf8_without_replacement(&self.raw, &mut self.text, is_last);
                self.text.truncate(written);
                self.raw.clear();
                if result != DecoderResult::InputEmpty {
                    self.state = State::Broken(decoder.encoding().name());
                } else if is_last {
                    self.state = State::Finished;
                }
            }
        }
        Ok(())
    }
}

fn invalid(cause: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause)
}

impl Read for TextStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.given == self.text.len() && !matches!(self.state, State::Finished) {
            self.advance()?;
        }
        let read = (&self.text[self.given..]).read(buffer)?;
        self.given += read;
        Ok(read)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text up to any fault, the fault, and what was guessed.
    fn streamed(bytes: &[u8]) -> (Vec<u8>, Option<io::Error>, Option<String>) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("data.xml");
        std::fs::write(&path, bytes).unwrap();
        let mut stream = TextStream::open(&path).unwrap();
        let mut text = Vec::new();
        let fault = stream.read_to_end(&mut text).err();
        (text, fault, stream.guess)
    }

    #[test]
    fn a_stream_reads_as_the_whole_file_does() {
        let japanese = encoding_rs::SHIFT_JIS.encode("日本語x").0;
        let declare = |label| format!("<?xml version='1.0' encoding='{label}'?>").into_bytes();
        let forms: [(&[u8], &[u8], &[u8]); 6] = [
            (b"", b" ", "é€😀".as_bytes()),
            (b"\xEF\xBB\xBF", b" ", "é€".as_bytes()),
            (b"", b" ", b"\xE9\x80 "),
            (&declare("ISO-8859-1"), b" ", b"\xE9 "),
            (&declare("Shift_JIS"), b" ", &japanese),
            // The last four bytes are one character.
            (b"\xFF\xFE", b" \0", b"\xE9\0\x3D\xD8\0\xDE"),
        ];
        for (head, blank, letters) in forms {
            for blanks in [0, BUFFER_BYTES - 1, BUFFER_BYTES + 2] {
                let bytes = [head, &blank.repeat(blanks), &letters.repeat(30_000)].concat();
                let (text, fault, guess) = streamed(&bytes);
                let whole = encoding::decode(bytes).unwrap();
                assert!(fault.is_none(), "{head:?} {letters:?}");
                assert!(text == whole.text.as_bytes(), "{head:?} {letters:?}");
                assert_eq!(guess, whole.guess);
            }
        }
    }

    #[test]
    fn utf8_with_a_cut_character_is_not_taken_for_a_code_page() {
        let blanks = b" ".repeat(3 * BUFFER_BYTES);
        let declaration = b"<?xml version='1.0' encoding='UTF-8'?>";
        for bytes in [
            ["é".as_bytes(), b"\xC3'"].concat(),
            [b"\xC3'", &blanks[..], "é".as_bytes()].concat(),
            [&declaration[..], b"\xE9"].concat(),
        ] {
            let (text, _, guess) = streamed(&bytes);
            assert!(text == bytes && guess.is_none());
        }
    }

    #[test]
    fn a_declared_code_page_survives_a_chance_likeness_to_utf8() {
        let start = b"<?xml version='1.0' encoding='windows-1252'?>CAF\xC9\xAE";
        let bytes = [&start[..], &b" ".repeat(2 * BUFFER_BYTES), b"\xE9"].concat();
        let (text, _, guess) = streamed(&bytes);
        let text = String::from_utf8(text).unwrap();
        assert!(text.contains("CAFÉ®") && text.ends_with('é') && guess.is_none());
    }

    #[test]
    fn the_text_before_a_fault_is_given() {
        let (text, fault, _) = streamed(b"\xFF\xFEa\0b\0\x00\xDCc\0");
        assert_eq!(text, b"ab");
        assert_eq!(fault.unwrap().kind(), io::ErrorKind::InvalidData);
    }
}
