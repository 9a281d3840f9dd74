//! The command line of Microsoft's cvtschema.exe, so that old batch files keep working.

use std::ffi::OsString;
use std::io::{self, BufRead, IsTerminal};
use std::path::{Path, PathBuf};

use xdr2xsd::{Level, Options, Profile};

use super::{FAILED, Outcome, PASSED, habits, output, paths};

const OUTPUT_EXISTS: &str = "output-exists";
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
    /// `None` unless the arguments have this form: at most one file, which is not a command, and
    /// only these switches.
    pub fn recognise(arguments: &[OsString]) -> Option<Self> {
        let mut found = Self::default();
        for argument in arguments {
            let text = argument.to_string_lossy().to_lowercase();
            if is_switches(&text) {
                found.overwrite |= text.contains('y');
                found.warnings |= text.contains('w');
                found.help |= text.contains('?');
            } else if text.starts_with('-') || found.file.is_some() {
                return None;
            } else {
                found.file = Some(argument.into());
            }
        }
        let names_file = found.file.as_deref().is_some_and(|file| !is_word(file));
        (found.help || names_file).then_some(found)
    }

    pub fn run(self) -> Outcome {
        let written = match self.file {
            Some(file) if !self.help => paths::corrected(file)?,
            _ => return output::result(USAGE),
        };
        let input = match &paths::expand(std::slice::from_ref(&written))?[..] {
            [only] if !only.is_dir() => paths::existing(only)?,
            _ => return Err(habits::name_a_command(&written)),
        };
        let mut options = Options::default();
        options.profile = Profile::Sqlxml;
        options.force = self.overwrite;
        let mut target = xdr2xsd::xsd_name(&input);
        if !self.overwrite && io::stdin().is_terminal() && io::stderr().is_terminal() {
            let answers = &mut io::stdin().lock();
            let Some(chosen) = choose(target, answers) else {
                return Ok(FAILED);
            };
            target = chosen;
            if target.exists() && !may_replace_linked(&input, &target, &options, answers)? {
                return Ok(FAILED);
            }
            // Without a yes, the XSD of a linked schema must not be replaced either.
            options.force = target.exists();
        }
        let mut report = xdr2xsd::convert_file(&input, &target, &options)?;
        for finding in report.files.iter_mut().flat_map(|file| &mut file.findings) {
            if finding.rule == OUTPUT_EXISTS {
                finding.help = "-y replaces it".into();
            }
        }
        let wrote_nothing =
            !report.has_errors() && report.files.iter().all(|file| file.output.is_none());
        let least = if self.warnings || wrote_nothing {
            Level::Note
        } else {
            Level::Error
        };
        output::findings(report.findings(), least);
        for written in report.files.iter().filter_map(|file| file.output.as_ref()) {
            output::result(&format!("{written}\n"))?;
        }
        Ok(if report.has_errors() { FAILED } else { PASSED })
    }
}

/// Whether an argument is one switch or several run together, such as `-yw` and `/y/w`.
fn is_switches(argument: &str) -> bool {
    argument.starts_with(['-', '/'])
        && !argument.starts_with("--")
        && argument.ends_with(['y', 'w', '?'])
        && argument.chars().all(|c| "-/yw?".contains(c))
}

/// Whether an argument is a command, or a misspelled one that should get a suggestion.
fn is_word(argument: &Path) -> bool {
    let is_bare = argument.extension().is_none() && argument.components().count() == 1;
    is_bare && (!argument.is_file() || habits::is_command(argument.as_os_str()))
}

/// Asks until the user has a name that is free or may be overwritten. `None` if they give up.
fn choose(mut target: PathBuf, answers: &mut impl BufRead) -> Option<PathBuf> {
    while target.exists() {
        let question = format!("{} exists. Overwrite it? [y/N] ", target.display());
        if is_yes(&ask(&question, answers)?) {
            break;
        }
        let name = ask("Another name, or nothing to stop: ", answers)?;
        if name.is_empty() {
            return None;
        }
        // A path that is dragged or pasted into the console comes in quotes.
        target = name.trim_matches('"').into();
    }
    Some(target)
}

/// A yes for one XSD says nothing of those of linked schemas, so this asks about each that differs.
fn may_replace_linked(
    input: &Path,
    target: &Path,
    options: &Options,
    answers: &mut impl BufRead,
) -> Result<bool, xdr2xsd::Error> {
    let mut trial = options.clone();
    trial.dry_run = true;
    let report = xdr2xsd::convert_file(input, target, &trial)?;
    let mut kept = report.findings().filter(|it| it.rule == OUTPUT_EXISTS);
    Ok(kept.all(|finding| {
        let schema = &finding.location.path;
        let question = format!("An XSD of the linked schema {schema} exists. Overwrite it? [y/N] ");
        Path::new(schema) == input || ask(&question, answers).is_some_and(|it| is_yes(&it))
    }))
}

fn is_yes(answer: &str) -> bool {
    ["y", "yes"].contains(&answer.to_lowercase().as_str())
}

fn ask(question: &str, answers: &mut impl BufRead) -> Option<String> {
    output::note(question);
    let mut answer = String::new();
    answers.read_line(&mut answer).ok()?;
    Some(answer.trim().to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_prompt_offers_overwriting_or_another_name() {
        let answer = |typed: &str| choose("Cargo.toml".into(), &mut typed.as_bytes());
        assert_eq!(answer("Y\r\n"), Some("Cargo.toml".into()));
        assert_eq!(
            answer("n\nCargo.lock\nn\nfree.xsd\n"),
            Some("free.xsd".into())
        );
        assert_eq!(answer(""), None);
    }

    #[test]
    fn an_edited_xsd_of_a_linked_schema_needs_a_yes_of_its_own() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
        let start = "<Schema xmlns='urn:schemas-microsoft-com:xml-data'";
        let user = "xmlns:b='x-schema:b.xdr'><ElementType name='A'><element type='b:B'/>";
        write("a.xdr", &format!("{start} {user}</ElementType></Schema>"));
        write(
            "b.xdr",
            &format!("{start}><ElementType name='B'/></Schema>"),
        );
        write("a.xsd", "edited");
        let [input, target] = ["a.xdr", "a.xsd"].map(|name| folder.path().join(name));
        let goes_on = |typed: &str| {
            may_replace_linked(&input, &target, &Options::default(), &mut typed.as_bytes()).unwrap()
        };
        assert!(goes_on(""));
        write("b.xsd", "edited");
        assert_eq!(["", "n\n", "y\n"].map(goes_on), [false, false, true]);
    }
}
