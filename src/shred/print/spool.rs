//! Text that waits in a temporary file until all that must come before it is known.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// Pieces of text, each with the key that orders it.
pub struct Spool<K> {
    /// It has no name, and is gone when the process ends.
    file: File,
    /// Each key with the piece's offset and length.
    pieces: Vec<(K, u64, usize)>,
}

impl<K: Ord> Spool<K> {
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            file: tempfile::tempfile().map_err(in_temporary_folder)?,
            pieces: Vec::new(),
        })
    }

    pub fn add(&mut self, key: K, text: &[u8]) -> io::Result<()> {
        let offset = self.file.stream_position()?;
        self.pieces.push((key, offset, text.len()));
        self.file.write_all(text).map_err(in_temporary_folder)
    }

    /// Gives each piece to `take`, in the order of their keys and then as they were added.
    pub fn drain(mut self, mut take: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
        self.pieces.sort();
        let mut text = Vec::new();
        for (_, offset, length) in self.pieces {
            text.resize(length, 0);
            self.file.seek(SeekFrom::Start(offset))?;
            self.file.read_exact(&mut text)?;
            take(&text)?;
        }
        Ok(())
    }
}

fn in_temporary_folder(cause: io::Error) -> io::Error {
    let cause = crate::input::source::describe(&cause);
    io::Error::other(format!(
        "the folder for temporary files cannot hold them: {cause}"
    ))
}
