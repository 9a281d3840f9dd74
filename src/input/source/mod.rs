//! Input files as text: decoding and positions.

mod encoding;
mod failure;
mod lines;
mod stream;

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub use encoding::{Encoding, declared as declared_encoding};
pub use failure::describe;
pub use stream::TextStream;

use crate::diagnostics::Location;
use crate::input::limits;

/// A decoded input file.
#[derive(Default)]
pub struct Source {
    pub path: PathBuf,
    /// The whole text, without a byte-order mark.
    pub text: String,
    pub encoding: Encoding,
    /// Set when the encoding had to be guessed; says what was guessed and why.
    pub guess: Option<String>,
    index: OnceLock<lines::Index>,
    /// The text inside a made-up root, for XML that has several.
    pub wrapped: OnceLock<String>,
}

/// Why a file gave no text.
#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    #[error("cannot read the file: {}", describe(.0))]
    Io(#[from] std::io::Error),
    #[error("the file is larger than the limit of {} MiB", limits::FILE_BYTES >> 20)]
    TooLarge,
    #[error("{0}")]
    Undecodable(String),
}

impl Source {
    /// Reads and decodes a file.
    pub fn read(path: &Path) -> Result<Arc<Self>, Unreadable> {
        Self::decode(path, read_bytes(path)?)
    }

    /// Decodes bytes that stand for the file at `path`.
    pub fn decode(path: &Path, bytes: Vec<u8>) -> Result<Arc<Self>, Unreadable> {
        if bytes.len() as u64 > limits::FILE_BYTES {
            return Err(Unreadable::TooLarge);
        }
        let mut source = encoding::decode(bytes).map_err(Unreadable::Undecodable)?;
        source.path = path.into();
        Ok(Arc::new(source))
    }

    /// Wraps text that came from no file, such as a query on the command line.
    pub fn from_text(name: &str, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self {
            path: name.into(),
            text: text.into(),
            ..Self::default()
        })
    }

    /// The line end that the file uses, judged by its first.
    pub fn line_end(&self) -> &'static str {
        match self.text.find('\n') {
            Some(at) if self.text[..at].ends_with('\r') => "\r\n",
            _ => "\n",
        }
    }

    /// A range of bytes of the text.
    pub fn span(self: &Arc<Self>, range: Range<usize>) -> Span {
        let clamp = |at: usize| u32::try_from(at.min(self.text.len())).unwrap_or(u32::MAX);
        Span {
            source: Arc::clone(self),
            start: clamp(range.start),
            end: clamp(range.end.max(range.start)),
        }
    }
}

/// The size of a regular file. Opening a named pipe would wait for a writer, so look first.
fn regular_size(path: &Path) -> std::io::Result<u64> {
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(std::io::Error::other("it is not a regular file"));
    }
    Ok(metadata.len())
}

/// Reads a regular file, refusing one past the size limit before any of it is read.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Unreadable> {
    let size = regular_size(path)?;
    if size > limits::FILE_BYTES {
        return Err(Unreadable::TooLarge);
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    File::open(path)?
        .take(limits::FILE_BYTES + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Up to `limit` bytes from the start of a file.
pub fn read_head(path: &Path, limit: usize) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(limit);
    File::open(path)?
        .take(limit as u64)
        .read_to_end(&mut bytes)?;
    bytes.shrink_to_fit();
    Ok(bytes)
}

/// A stretch of a [`Source`].
#[derive(Clone)]
pub struct Span {
    pub source: Arc<Source>,
    start: u32,
    end: u32,
}

/// Tells spans apart while their sources are alive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SpanKey(usize, u32);

impl Span {
    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn key(&self) -> SpanKey {
        SpanKey(Arc::as_ptr(&self.source) as usize, self.start)
    }

    /// The span's line and column, with an excerpt that outlives the source.
    pub fn locate(&self) -> Location {
        let source = &self.source;
        let index = source.index.get_or_init(|| lines::Index::new(&source.text));
        index.locate(source, self.range())
    }
}

impl PartialEq for Span {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key() && self.end == other.end
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{:?}", self.source.path.display(), self.range())
    }
}
