//! Turns arguments into a call of the library, and its result into output and an exit code.

mod args;
mod cvtschema;
mod explain;
mod flags;
mod habits;
mod outcome;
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

use args::{Cli, Command};
use clap::{CommandFactory, Parser};
use outcome::{Failure, Outcome};

pub fn run(command_line: Vec<OsString>) -> ExitCode {
    let arguments = command_line.into_iter().skip(1).collect();
    match interpret(arguments) {
        Ok(Outcome::Passed) => ExitCode::SUCCESS,
        Ok(Outcome::Failed) => ExitCode::from(1),
        Err(failure) => {
            output::note(&format!("error: {failure}\n"));
            ExitCode::from(2)
        }
    }
}

fn interpret(mut arguments: Vec<OsString>) -> Result<Outcome, Failure> {
    habits::respell(&mut arguments);
    if let Some(arguments) = cvtschema::Arguments::recognise(&arguments) {
        return arguments.run();
    }
    if let Some(advice) = habits::missing_command(&arguments) {
        return Err(advice);
    }
    arguments.insert(0, "xdr2xsd".into());
    dispatch(Cli::parse_from(arguments).command)
}

fn dispatch(command: Command) -> Result<Outcome, Failure> {
    match command {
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

fn completions(shell: clap_complete::Shell) -> Result<Outcome, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "xdr2xsd", &mut script);
    output::result(&String::from_utf8_lossy(&script))?;
    Ok(Outcome::Passed)
}
