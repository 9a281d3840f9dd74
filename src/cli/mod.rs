//! Turns arguments into a call of the library, and its result into output and an exit code.

mod args;
mod cvtschema;
mod explain;
mod output;
mod reporting;
mod typed;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use args::{Cli, Command};
use clap::{CommandFactory, Parser};

/// A command that is itself wrong, or whose own files cannot be used.
type Failure = Box<dyn std::error::Error>;

/// How a command that could run came out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Passed,
    Failed,
}

pub fn run(arguments: Vec<OsString>) -> ExitCode {
    let result = match cvtschema::Arguments::recognize(&arguments[1.min(arguments.len())..]) {
        Some(arguments) => arguments.run(),
        None => dispatch(Cli::parse_from(arguments).command),
    };
    match result {
        Ok(Outcome::Passed) => ExitCode::SUCCESS,
        Ok(Outcome::Failed) => ExitCode::from(1),
        Err(failure) => {
            output::note(&format!("error: {failure}\n"));
            ExitCode::from(2)
        }
    }
}

fn dispatch(command: Command) -> Result<Outcome, Failure> {
    match command {
        Command::Convert {
            paths,
            out,
            conversion,
            reading,
            queries,
            reporting,
        } => {
            let mut options = reading.options()?;
            conversion.apply(&mut options);
            queries.apply(&mut options);
            reporting::run(reporting, &reading, options, |options| {
                xdr2xsd::convert(&paths, &out, options)
            })
        }
        Command::Verify {
            old,
            new,
            reading,
            queries,
            reporting,
        } => {
            let mut options = reading.options()?;
            queries.apply(&mut options);
            reporting::run(reporting, &reading, options, |options| {
                xdr2xsd::verify(&old, &new, options)
            })
        }
        Command::Audit {
            paths,
            typed_xml,
            reading,
            reporting,
        } => {
            let mut options = reading.options()?;
            options.typed_xml = typed_xml;
            reporting::run(reporting, &reading, options, |options| {
                xdr2xsd::audit(&paths, options)
            })
        }
        Command::Sql {
            schema,
            xpath,
            reading,
            bindings,
        } => {
            let mut options = reading.options()?;
            bindings.apply(&mut options);
            output::translation(xdr2xsd::sql(existing(&schema)?, &xpath, &options))
        }
        Command::Xquery(arguments) => arguments.run(),
        Command::Collection(arguments) => arguments.run(),
        Command::Explain { rule } => explain::run(rule.as_deref()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "xdr2xsd", &mut script);
            output::result(&String::from_utf8_lossy(&script)).map(|()| Outcome::Passed)
        }
    }
}

/// A path that names no file is a fault of the command.
fn existing(path: &Path) -> Result<&Path, Failure> {
    match path.metadata() {
        Ok(found) if found.is_dir() => {
            Err(format!("{}: this is a folder; name a file", path.display()).into())
        }
        Ok(_) => Ok(path),
        Err(cause) => Err(format!("{}: {cause}", path.display()).into()),
    }
}
