//! The `shred` job: what one file would write.

mod load;
mod schemas;
mod updategrams;

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use crate::diagnostics::{Finding, Refusal, nearest, rules};
use crate::input::source::{Source, describe};
use crate::input::xml::{Document, ns};
use crate::options::Options;
use crate::shred::print::Syntax;
use crate::shred::{Data, Updategram};

/// How [`shred`] prints operations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShredFormat {
    /// A T-SQL script, with transactions and checks.
    #[default]
    Sql,
    /// One JSON object a line.
    JsonLines,
}

/// What [`shred`] printed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shredded {
    /// How many inserts, updates and deletes.
    pub operations: u64,
    /// What was met on the way, such as elements that match nothing. Nothing here is an error.
    pub findings: Vec<Finding>,
}

/// How much of a file's start is searched for the signs of an updategram.
const HEAD_BYTES: u64 = 1 << 20;

/// Prints to `out` what bulk-load data, an updategram or a DiffGram would write, in an order in
/// which it can be run.
///
/// The file is told by its content. Bulk-load data needs `schema`, and is streamed;
/// [`Options::progress`] is then told of kibibytes. For an updategram, `schema` overrides the one
/// that it names, and with neither its elements name tables. The operations come from a model of
/// SQLXML that is built on Microsoft's documentation.
///
/// ```
/// use xdr2xsd::ShredFormat;
///
/// let data = "samples/load/harvests.xml";
/// let schema = "samples/load/harvests.xdr";
/// let mut script = Vec::new();
/// let options = Default::default();
/// xdr2xsd::shred(data.as_ref(), Some(schema.as_ref()), ShredFormat::Sql, &options, &mut script)?;
/// assert!(String::from_utf8_lossy(&script).contains("INSERT INTO"));
/// # Ok::<(), xdr2xsd::Refusal>(())
/// ```
///
/// # Errors
///
/// Where SQLXML would refuse the file, or `out` cannot be written. Part of a large load may have
/// been printed by then; its T-SQL ends by rolling back.
pub fn shred(
    file: &Path,
    schema: Option<&Path>,
    format: ShredFormat,
    options: &Options,
    out: &mut dyn Write,
) -> Result<Shredded, Refusal> {
    let syntax = match format {
        ShredFormat::Sql => Syntax::Sql,
        ShredFormat::JsonLines => Syntax::JsonLines,
    };
    let mut job = Shredding {
        file,
        schema,
        syntax,
        options,
        out,
        findings: Vec::new(),
    };
    let operations = job.run();
    let findings = job.findings;
    match operations {
        Some(operations) => Ok(Shredded {
            operations,
            findings,
        }),
        None => Err(Refusal { findings }),
    }
}

/// Each step gives `None` after it has added an error to `findings`.
struct Shredding<'a> {
    file: &'a Path,
    schema: Option<&'a Path>,
    syntax: Syntax,
    options: &'a Options,
    out: &'a mut dyn Write,
    findings: Vec<Finding>,
}

impl Shredding<'_> {
    fn run(&mut self) -> Option<u64> {
        let head = Data::File(self.file)
            .excerpt(0, HEAD_BYTES)
            .unwrap_or_default();
        let has = |namespace: &str, local: &str| head.contains(namespace) && head.contains(local);
        if has(ns::UPDATEGRAM, "sync")
            || has(ns::DIFFGRAM, "diffgram ")
            || has(ns::DIFFGRAM, ":diffgram")
        {
            let source = self.source()?;
            let document = self.check(Document::parse_fragment(&source))?;
            if document.top().descendants().any(Updategram::is_request) {
                return self.updategrams(&document);
            }
        }
        self.load()
    }

    fn source(&mut self) -> Option<Arc<Source>> {
        match Source::read(self.file) {
            Ok(source) => {
                self.findings.extend(Finding::encoding_doubt(&source));
                Some(source)
            }
            Err(cause) => {
                self.findings.push(Finding::unreadable(self.file, &cause));
                None
            }
        }
    }

    /// Warns of each argument that is for none of the `declared` parameters. If it is misspelt, a
    /// default is written.
    fn check_arguments(&mut self, declared: &BTreeSet<&str>) {
        for name in self.options.params.keys() {
            if declared.contains(name.as_str()) {
                continue;
            }
            let message =
                format!("this file has no parameter {name}, so --param {name} has no effect");
            let help = match nearest(name, declared.iter().copied()) {
                Some(near) => format!("did you mean {near}?"),
                None => {
                    "leave it out; only an updategram has parameters, and its header declares them"
                        .into()
                }
            };
            let finding = rules::UNMATCHED_DATA.in_file(self.file, message, help);
            self.findings
                .push(finding.about([name]).case("unknown-parameter"));
        }
    }

    fn check<T>(&mut self, result: Result<T, Box<Finding>>) -> Option<T> {
        result.map_err(|finding| self.findings.push(*finding)).ok()
    }

    /// Refuses to print a script that has a `misread` name.
    fn check_name(&mut self, misread: Option<&str>) -> Option<()> {
        let (Some(name), Syntax::Sql) = (misread, self.syntax) else {
            return Some(());
        };
        let name = name.escape_debug().to_string();
        let message = format!(
            "no safe script can be printed: sqlcmd would take part of the name {name} for a variable or a command"
        );
        let help = "correct the name, or use --format jsonl";
        let finding = rules::WRITE_REFUSED.in_file(self.file, message, help);
        self.findings
            .push(finding.about([name]).case("misread-name"));
        None
    }

    fn cannot_print(&mut self, cause: &io::Error) -> Option<u64> {
        let message = format!("cannot write the operations: {}", describe(cause));
        let finding =
            rules::WRITE_FAILED.in_file(self.file, message, "check that there is room for them");
        self.findings.push(finding.case("operations"));
        None
    }
}
