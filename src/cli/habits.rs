//! What people type from habit with other tools, and what they mean by it.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::CommandFactory;

use super::args::Command;
use super::{Failure, output, paths};

pub fn is_command(word: &OsStr) -> bool {
    word == "help" || Command::command().find_subcommand(word).is_some()
}

/// Spells the command, and a request for its help, as the parser knows them.
pub fn respell(arguments: &mut [OsString]) {
    let Some((first, rest)) = arguments.split_first_mut() else {
        return;
    };
    let word = first.to_ascii_lowercase();
    if (word == "diff" || word == "compare") && !Path::new(first).is_file() {
        output::note(&format!("note: {} is called verify here\n", word.display()));
        *first = "verify".into();
    } else if word != *first && !Path::new(first).is_file() && is_command(&word) {
        *first = word;
    }
    for argument in rest {
        if (argument == "-?" || argument == "/?") && is_command(first) {
            *argument = "--help".into();
        }
    }
}

/// The advice for arguments that start with a path, where a command should be.
pub fn missing_command(arguments: &[OsString]) -> Option<Failure> {
    let first = paths::corrected(arguments.first()?.into()).ok()?;
    let is_path = first.exists() || paths::is_pattern(&first);
    (is_path && !is_command(first.as_os_str())).then(|| name_a_command(&first))
}

pub fn name_a_command(path: &Path) -> Failure {
    let mut shown = path.display().to_string();
    if shown.contains(' ') {
        shown = format!("\"{}\"", shown.trim_end_matches('\\'));
    }
    let commands = [
        (format!("audit {shown}"), "list what an upgrade will break"),
        (format!("convert {shown} --out NEW"), "convert and verify"),
        (format!("verify {shown} NEW"), "compare old with new"),
    ];
    let width = commands[1].0.chars().count();
    let mut advice = format!("say what to do with {shown}\n");
    for (command, effect) in commands {
        advice += &format!("\n  xdr2xsd {command:width$}  {effect}");
    }
    advice.into()
}
