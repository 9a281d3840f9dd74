//! Turns arguments into a call of the library, and its result into output and an exit code.

mod args;
mod cvtschema;
mod explain;
mod flags;
mod habits;
mod output;
mod overwriting;
mod paths;
mod progress;
mod reporting;
mod schemas;
mod shred;
mod typed_xml;

use std::ffi::OsString;
use std::process::ExitCode;

use args::Command;
use clap::{CommandFactory, Parser};

/// A command that is itself wrong, or whose own files cannot be used.
type Failure = Box<dyn std::error::Error>;
/// The exit code of a command that could run.
type Outcome = Result<ExitCode, Failure>;

const PASSED: ExitCode = ExitCode::SUCCESS;
const FAILED: ExitCode = ExitCode::FAILURE;

pub fn run(command_line: Vec<OsString>) -> ExitCode {
    interpret(command_line.into_iter().skip(1).collect()).unwrap_or_else(|failure| {
        output::note(&format!("error: {failure}\n"));
        ExitCode::from(2)
    })
}

fn interpret(mut arguments: Vec<OsString>) -> Outcome {
    habits::respell(&mut arguments);
    if let Some(arguments) = cvtschema::Arguments::recognise(&arguments) {
        return arguments.run();
    }
    if let Some(advice) = habits::missing_command(&arguments) {
        return Err(advice);
    }
    arguments.insert(0, "xdr2xsd".into());
    match Command::parse_from(arguments) {
        Command::Convert(arguments) => arguments.run(),
        Command::Verify(arguments) => arguments.run(),
        Command::Audit(arguments) => arguments.run(),
        Command::Sql(arguments) => arguments.run(),
        Command::Shred(arguments) => arguments.run(),
        Command::Xquery(arguments) => arguments.run(),
        Command::Collection(arguments) => arguments.run(),
        Command::Explain { rule } => explain::run(rule.as_deref()),
        Command::Completions { shell } => completions(shell),
    }
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "xdr2xsd", &mut script);
    output::result(&String::from_utf8_lossy(&script))
}
