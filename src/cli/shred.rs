//! The command that prints what a file would write.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use xdr2xsd::{Level, ShredFormat};

use super::flags::{Bindings, Loading, ReadingFlags};
use super::{FAILED, Outcome, PASSED, output, paths, progress};

#[derive(Args)]
pub struct Shred {
    /// Bulk-load data, an updategram or a DiffGram; - reads standard input
    #[arg(value_parser = paths::parser())]
    file: PathBuf,
    /// The XDR or XSD mapping schema; overrides the one that an updategram names
    #[arg(long, value_parser = paths::parser())]
    schema: Option<PathBuf>,
    /// The format of standard output
    #[arg(long, value_enum, default_value = "sql")]
    format: Formats,
    /// In a bulk load, let the server number the catalog's identity columns, as KeepIdentity =
    /// false does
    #[arg(long)]
    new_identities: bool,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    loading: Loading,
    #[command(flatten)]
    bindings: Bindings,
}

#[derive(Clone, Copy, ValueEnum)]
enum Formats {
    /// A T-SQL script
    Sql,
    /// One JSON object for each operation
    Jsonl,
}

/// Standard output, which notes when its reader has gone away, as `head` does.
struct Pipe {
    stdout: io::StdoutLock<'static>,
    is_closed: bool,
}

impl Shred {
    pub fn run(self) -> Outcome {
        let file = match self.file.to_str() {
            Some("-") => self.file,
            _ => paths::one_file(&self.file)?,
        };
        let schema = self.schema.as_deref().map(paths::one_file).transpose()?;
        let mut options = self.reading.options()?;
        options.load_options = self.loading.load_option;
        self.bindings.apply(&mut options);
        options.new_identities = self.new_identities;
        if !options.keeps_identities() && options.catalog.is_none() {
            let message = "--new-identities and KeepIdentity=false need --catalog, which says what columns are identities";
            return Err(message.into());
        }
        let format = match self.format {
            Formats::Sql => ShredFormat::Sql,
            Formats::Jsonl => ShredFormat::JsonLines,
        };

        // A bar would be drawn over the script if both went to the terminal.
        let has_room = io::stderr().is_terminal() && !io::stdout().is_terminal();
        options.progress = has_room.then(progress::of_bytes);
        let mut pipe = Pipe {
            stdout: io::stdout().lock(),
            is_closed: false,
        };
        let result = xdr2xsd::shred(&file, schema.as_deref(), format, &options, &mut pipe);
        options.progress = None;
        match result {
            Ok(shredded) => output::findings(&shredded.findings, Level::Note),
            Err(_) if pipe.is_closed => {}
            Err(refusal) => {
                output::findings(&refusal.findings, Level::Warning);
                return Ok(FAILED);
            }
        }
        Ok(PASSED)
    }
}

impl Pipe {
    fn watch(&mut self, cause: &io::Error) {
        self.is_closed |= cause.kind() == io::ErrorKind::BrokenPipe;
    }
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stdout.write(bytes).inspect_err(|it| self.watch(it))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stdout.flush().inspect_err(|it| self.watch(it))
    }
}
