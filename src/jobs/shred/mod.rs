//! The `shred` job: what one file would write.

mod load;
mod schemas;
mod updategrams;

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use rustc_hash::FxHashSet;

use crate::diagnostics::{Finding, Refusal, nearest, rules};
use crate::input::limits;
use crate::input::source::describe;
use crate::input::xml::{Document, Node, ns};
use crate::options::Options;
use crate::shred::print::DateOrder;
pub use crate::shred::print::ShredFormat;
use crate::shred::{Data, Reader, Unplaced, Updategram, record_names};

/// What [`shred`] printed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shredded {
    /// How many inserts, updates and deletes.
    pub operations: u64,
    /// What was met on the way, such as elements that match nothing. Nothing here is an error.
    pub findings: Vec<Finding>,
}

/// How much of a file that cannot be streamed is searched for the signs of an updategram.
const HEAD_BYTES: u64 = 1 << 20;

/// Prints to `out` what bulk-load data, an updategram or a DiffGram would write, in an order in
/// which it can be run.
///
/// The file is recognised by its content, and `-` stands for standard input. Bulk-load data needs
/// `schema`, and is streamed; [`Options::progress`] then counts kibibytes. For an updategram,
/// `schema` overrides the one that it names, and with neither its elements name tables. The
/// operations come from a model of SQLXML that is built on Microsoft's documentation.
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
    let piped = (file == Path::new("-")).then(copy_of_stdin).transpose()?;
    let data = piped.as_ref().map_or(Data::File(file), Data::Piped);
    let mut job = Shredding {
        data,
        file: data.path(),
        format,
        options,
        out,
        findings: Vec::new(),
    };
    let outcome = job.run(schema);
    let mut findings = job.findings;
    match outcome {
        Ok(operations) => Ok(Shredded {
            operations,
            findings,
        }),
        Err(error) => {
            findings.extend(error.map(|error| *error));
            Err(Refusal { findings })
        }
    }
}

/// Data is read more than once: to recognise it, and to find the line of a finding.
fn copy_of_stdin() -> Result<File, Refusal> {
    let copy = tempfile::tempfile().and_then(|mut file| {
        io::copy(&mut io::stdin().lock(), &mut file)?;
        Ok(file)
    });
    copy.map_err(|cause| {
        let cause = describe(&cause);
        let message = format!("cannot copy standard input to a temporary file: {cause}");
        let help = "make room in the folder for temporary files, or name a file";
        let finding = rules::UNREADABLE_FILE.in_file(Path::new("-"), message, help);
        finding.case("piped").into()
    })
}

/// Namespaces with local names.
type Names<'v> = FxHashSet<(&'v str, &'v str)>;

/// Whether a file has an updategram or DiffGram, and none of the `records` outside them. With a
/// record it is bulk-load data, and an updategram inside that record is only part of it.
fn holds_requests(mut reader: Reader, records: &Names) -> Result<bool, Unplaced> {
    let mut has_request = false;
    let mut has_record = false;
    let mut is_first = true;
    let mut in_mapped_root = false;
    reader.any_outer_tag(|tag| {
        let name = (tag.namespace, tag.local);
        if Updategram::is_named(name.0, name.1) {
            has_request = true;
        } else if is_first && tag.attributes().all(|given| !given.namespace.is_empty()) {
            // A root that holds nothing but requests is a template's, whatever its name.
            in_mapped_root = records.contains(&name);
        } else {
            has_record = records.contains(&name)
                || (in_mapped_root && !matches!(name.0, ns::UPDATEGRAM | ns::XML_SQL));
        }
        is_first = false;
        let is_settled = has_record || (has_request && records.is_empty());
        is_settled || tag.offset > limits::FILE_BYTES
    })?;
    Ok(has_request && !has_record)
}

/// The error that ends the job, unless it is among the findings already.
type Stop = Option<Box<Finding>>;

struct Shredding<'a> {
    data: Data<'a>,
    file: &'a Path,
    format: ShredFormat,
    options: &'a Options,
    out: &'a mut dyn Write,
    findings: Vec<Finding>,
}

impl Shredding<'_> {
    /// Returns how many operations it has printed.
    fn run(&mut self, schema: Option<&Path>) -> Result<u64, Stop> {
        let reader = Reader::new(self.data.open()?);
        let mapping = schema.map(|it| self.schema_file(it)).transpose()?;
        let view = mapping.as_ref().map(|mapping| &mapping.view);
        let names = view.into_iter().flat_map(record_names);
        let records: Names = names.map(|name| (&*name.namespace, &*name.local)).collect();
        let is_requests = holds_requests(reader, &records).ok();
        // An updategram may have what data may not, such as the entities of a DTD.
        let may_be_requests = is_requests.unwrap_or_else(|| {
            let head = self.data.excerpt(0, HEAD_BYTES).unwrap_or_default();
            head.contains(ns::UPDATEGRAM) || head.contains(ns::DIFFGRAM)
        });
        if may_be_requests {
            let (source, guessed_encoding) = self.data.read_whole()?;
            let document = Document::parse_fragment(&source)?;
            let nodes = || document.top().descendants();
            let is_record = |node: Node| {
                records.contains(&(node.namespace(), node.local())) && !Updategram::holds(node)
            };
            let has_no_record = is_requests.is_some() || !nodes().any(is_record);
            let requests: Vec<_> = nodes().filter(|it| Updategram::is_request(*it)).collect();
            if has_no_record && !requests.is_empty() {
                self.findings.extend(guessed_encoding);
                return self.updategrams(&requests, view);
            }
        }
        self.load(view)
    }

    fn check_dates(&mut self, dates: &DateOrder) {
        if let Some(date) = dates.affected() {
            let message = format!(
                "if {date:?} is a date, the script may read it month first, whatever the language of your login"
            );
            let help = "the file also has dates that start with the year; write them all that way";
            self.warn_of_script("date-order", message, help);
        }
    }

    fn warn_of_script(&mut self, case: &'static str, message: String, help: &str) {
        let finding = rules::SCRIPT_DIFFERS.in_file(self.file, message, help);
        self.findings.push(finding.case(case));
    }

    /// Warns of each argument that is for none of the `declared` parameters. If it is misspelled, a
    /// default is written.
    fn check_arguments(&mut self, declared: &BTreeSet<String>) {
        let arguments = self.options.params.keys();
        for name in arguments.filter(|name| !declared.contains(*name)) {
            let message =
                format!("this file has no parameter {name}, so --param {name} has no effect");
            let near = nearest(name, declared.iter().map(String::as_str));
            let guess = near.map(|near| format!("did you mean {near}?"));
            let help = guess.as_deref().unwrap_or(
                "leave it out; only an updategram has parameters, and its header declares them",
            );
            let finding = rules::UNMATCHED_DATA.in_file(self.file, message, help);
            self.findings
                .push(finding.about([name]).case("unknown-parameter"));
        }
    }

    /// Refuses to print a script that has a `misread` name.
    fn check_name(&self, misread: Option<&str>) -> Result<(), Box<Finding>> {
        let (Some(name), ShredFormat::Sql) = (misread, self.format) else {
            return Ok(());
        };
        let name = name.escape_debug().to_string();
        let message = format!(
            "no safe script can be printed: sqlcmd would take part of the name {name} for a variable or a command"
        );
        let help = "correct the name, or use --format jsonl";
        let finding = rules::WRITE_REFUSED.in_file(self.file, message, help);
        Err(Box::new(finding.about([name]).case("misread-name")))
    }

    fn cannot_print(&self, cause: io::Error) -> Box<Finding> {
        let message = format!("cannot write the operations: {}", describe(&cause));
        let help = "check that there is room for them";
        let finding = rules::WRITE_FAILED.in_file(self.file, message, help);
        Box::new(finding.case("operations"))
    }
}
