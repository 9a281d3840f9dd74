//! The command line of Microsoft's cvtschema.exe, so that old batch files keep working.

use std::ffi::OsString;
use std::io::{self, BufRead, IsTerminal};
use std::path::{Path, PathBuf};

use clap::CommandFactory;
use xdr2xsd::{Level, Options, Profile};

use super::args::Cli;
use super::{Failure, Outcome, output};

const USAGE: &str = "\
Usage: xdr2xsd FILE [-y] [-w] [-?]

Converts the annotated XDR schema FILE to XSD in the current folder, and verifies it.

  -y  Overwrite the output file without asking
  -w  Show warnings as well as errors
  -?  Show this help

For folders, reports and audits, see xdr2xsd --help.
";

#[derive(Default)]
pub struct Arguments {
    file: Option<PathBuf>,
    overwrite: bool,
    warnings: bool,
    help: bool,
}

impl Arguments {
    /// `None` unless the arguments have this form: at most one file, which is no command, and only these switches.
    pub fn recognize(arguments: &[OsString]) -> Option<Self> {
        let mut found = Self::default();
        for argument in arguments {
            match argument.to_string_lossy().to_lowercase().as_str() {
                "-y" | "/y" => found.overwrite = true,
                "-w" | "/w" => found.warnings = true,
                "-?" | "/?" => found.help = true,
                other if other.starts_with('-') || found.file.is_some() => return None,
                _ => found.file = Some(argument.into()),
            }
        }
        let is_command = |file: &PathBuf| {
            let bare = file.extension().is_none() && file.components().count() == 1;
            // A misspelt command should get clap's suggestion.
            bare && (!file.is_file()
                || file.as_os_str() == "help"
                || Cli::command().find_subcommand(file).is_some())
        };
        (found.help || found.file.as_ref().is_some_and(|file| !is_command(file))).then_some(found)
    }

    pub fn run(self) -> Result<Outcome, Failure> {
        let Some(input) = self.file.filter(|_| !self.help) else {
            return output::result(USAGE).map(|()| Outcome::Passed);
        };
        let mut options = Options::default();
        (options.profile, options.force) = (Profile::Sqlxml, self.overwrite);
        let mut target = xdr2xsd::xsd_name(super::existing(&input)?);
        if !self.overwrite && io::stdin().is_terminal() && io::stderr().is_terminal() {
            let Some(chosen) = choose(target, &mut io::stdin().lock())? else {
                return Ok(Outcome::Failed);
            };
            (target, options.force) = (chosen, true);
        }
        let mut report = xdr2xsd::convert_file(&input, &target, &options)?;
        for finding in report
            .files
            .iter_mut()
            .flat_map(|file| &mut file.findings)
            .filter(|finding| finding.rule == "output-exists")
        {
            finding.help = "-y replaces it".into();
        }
        let wrote_nothing =
            !report.has_errors() && report.files.iter().all(|file| file.output.is_none());
        output::findings(
            report.findings(),
            if self.warnings || wrote_nothing {
                Level::Note
            } else {
                Level::Error
            },
        );
        for written in report.files.iter().filter_map(|file| file.output.as_ref()) {
            output::result(&format!("{written}\n"))?;
        }
        Ok(if report.has_errors() {
            Outcome::Failed
        } else {
            Outcome::Passed
        })
    }
}

/// Asks until the user has a name that is free or may be overwritten. `None` if they give up.
fn choose(mut target: PathBuf, answers: &mut impl BufRead) -> io::Result<Option<PathBuf>> {
    let mut ask = |question: String| {
        output::note(&question);
        let mut answer = String::new();
        answers
            .read_line(&mut answer)
            .map(|_| answer.trim().to_owned())
    };
    while target.exists() {
        if matches!(
            ask(format!("{} exists. Overwrite it? [y/N] ", target.display()))?
                .to_lowercase()
                .as_str(),
            "y" | "yes"
        ) {
            break;
        }
        match ask("Another name, or nothing to stop: ".into())?.as_str() {
            "" => return Ok(None),
            name => target = Path::new(name).to_owned(),
        }
    }
    Ok(Some(target))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_prompt_offers_overwriting_or_another_name() {
        let answer = |typed: &str| choose("Cargo.toml".into(), &mut typed.as_bytes()).unwrap();
        assert_eq!(answer("Y\r\n"), Some("Cargo.toml".into()));
        assert_eq!(
            answer("n\nCargo.lock\nn\nfree.xsd\n"),
            Some("free.xsd".into())
        );
        assert_eq!(answer(""), None);
    }
}
