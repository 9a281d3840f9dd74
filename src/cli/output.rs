//! Standard output and standard error.

use std::io::{self, Write};

use anstream::{AutoStream, ColorChoice};
use xdr2xsd::{Error, Finding, Level, Refusal, Translation};

use super::{FAILED, Outcome, PASSED};

pub fn stdout_has_color() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

/// Prints a result. A reader that has gone away, as `head` does, is not a failure.
pub fn result(text: &str) -> Outcome {
    // Only our own colours may be rewritten for the terminal; SQL must come out as it is.
    let mut stream = if stdout_has_color() {
        AutoStream::auto(io::stdout().lock())
    } else {
        AutoStream::always_ansi(io::stdout().lock())
    };
    let written = stream.write_all(text.as_bytes());
    match written.and_then(|()| stream.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            let error = Error::io("standard output".as_ref(), &cause);
            Err(format!("cannot write to {error}").into())
        }
        _ => Ok(PASSED),
    }
}

/// Prints to standard error. If that fails, there is nowhere left to say so.
pub fn note(text: &str) {
    _ = anstream::stderr().write_all(text.as_bytes());
}

/// Prints the findings of at least a level to standard error.
pub fn findings<'a>(findings: impl IntoIterator<Item = &'a Finding>, least: Level) {
    let colored = AutoStream::choice(&io::stderr()) != ColorChoice::Never;
    for finding in findings {
        if finding.level >= least {
            note(&format!("{}\n", finding.render(colored).trim_end()));
        }
    }
}

/// Prints the answer to a single request, or why there is none.
pub fn translation(answer: Result<Translation, Refusal>) -> Outcome {
    match answer {
        Ok(translation) => {
            findings(&translation.findings, Level::Warning);
            result(&translation.text)
        }
        Err(refusal) => {
            findings(&refusal.findings, Level::Warning);
            Ok(FAILED)
        }
    }
}
