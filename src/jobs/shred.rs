//! The `shred` job: what one file would write.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::sql::with_file;
use crate::diagnostics::{Finding, Level, Refusal, rules};
use crate::input::paths;
use crate::input::source::{self, Source, Span, describe};
use crate::input::xml::{Document, Node, ns};
use crate::options::Options;
use crate::schema::{Mapping, Model, is_schema};
use crate::shred::print::{self, LoadPrinter, Syntax};
use crate::shred::{Data, Load, Plan, Reader, Unbound, Unplaced, Updategram, strays};
use crate::site::template::inline_id;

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

/// Prints to `out` what bulk-load data, an updategram or a DiffGram would write, in an order in which it can be run.
///
/// The file is told by its content. Bulk-load data needs `schema`, and is streamed; [`Options::progress`] is then told
/// of kibibytes. For an updategram, `schema` overrides the one that it names, and with neither its elements name tables.
/// The operations come from a model of SQLXML that is built on Microsoft's documentation.
///
/// ```
/// use xdr2xsd::ShredFormat;
///
/// let (data, schema) = ("samples/load/harvests.xml", "samples/load/harvests.xdr");
/// let mut script = Vec::new();
/// let options = Default::default();
/// xdr2xsd::shred(data.as_ref(), Some(schema.as_ref()), ShredFormat::Sql, &options, &mut script)?;
/// assert!(String::from_utf8_lossy(&script).contains("INSERT INTO"));
/// # Ok::<(), xdr2xsd::Refusal>(())
/// ```
///
/// # Errors
///
/// Where SQLXML would refuse the file, or `out` cannot be written. Part of a large load may have been printed by then;
/// its T-SQL ends by rolling back.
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

/// Why a load ends early.
enum Stop {
    Data(Unplaced),
    Output(io::Error),
}

impl From<Unplaced> for Stop {
    fn from(refusal: Unplaced) -> Self {
        Self::Data(refusal)
    }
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
            let source = self.source(self.file)?;
            let document = self.check(Document::parse_fragment(&source))?;
            if document.top().descendants().any(Updategram::is_request) {
                return self.updategrams(&document);
            }
        }
        self.load()
    }

    fn load(&mut self) -> Option<u64> {
        let data = Data::File(self.file);
        let mut reader = Reader::new(self.check(data.open())?);
        let Some(schema) = self.schema else {
            let message =
                "this is no updategram or DiffGram, and a bulk load needs a mapping schema";
            return self.refuse("no-schema", message, "name it with --schema");
        };
        let new_identities = self.options.new_identities;
        if new_identities && self.options.catalog.is_none() {
            let message = "new identities need a catalog, which says what columns are identities";
            return self.refuse("no-catalog", message, "pass a CREATE script with --catalog");
        }
        let mapping = self.schema_file(schema)?;
        let plan = Plan::new(&mapping.view, self.options.catalog.as_ref());
        if new_identities && plan.tables.iter().all(|table| table.identity.is_none()) {
            let message = "the catalog shows no identity column in this schema's tables, so there is none to renumber";
            return self.refuse(
                "no-identity",
                message,
                "pass a CREATE script that has them, or keep the data's values",
            );
        }
        self.check_name(plan.tables.iter().find_map(print::misread_name))?;
        let mut load = Load::new(&plan, new_identities);
        let mut printer = LoadPrinter::new(&plan, self.syntax, new_identities);
        match self.stream(&mut reader, &mut load, &mut printer) {
            Ok(()) => {}
            Err(Stop::Output(cause)) => return self.cannot_print(&cause),
            Err(Stop::Data(refusal)) => {
                self.findings.push(data.place(refusal));
                // The refusal is the news, even if this fails too.
                _ = printer.abandon(self.out);
                return None;
            }
        }
        self.findings.extend(data.encoding_doubt(reader.stream()));
        self.findings.extend(load.unmatched.findings(data));
        Some(printer.operations)
    }

    fn stream(
        &mut self,
        reader: &mut Reader,
        load: &mut Load,
        printer: &mut LoadPrinter,
    ) -> Result<(), Stop> {
        let listener = self.options.progress.as_ref();
        let progress = |done: u64, total: u64| {
            if let Some(listener) = listener {
                listener.0((done >> 10) as usize, (total >> 10) as usize);
            }
        };
        reader.each_event(progress, |event| {
            if load.take(event)? {
                printer.add(&load.record, self.out).map_err(Stop::Output)?;
            }
            Ok::<(), Stop>(())
        })?;
        printer.finish(self.out).map_err(Stop::Output)
    }

    /// Prints nothing unless every request is taken.
    fn updategrams(&mut self, document: &Document) -> Option<u64> {
        let mut mappings = Vec::new();
        if let Some(schema) = self.schema {
            mappings.push(self.schema_file(schema)?);
        }
        let mut positions = FxHashMap::default();
        let mut requests = Vec::new();
        for request in document
            .top()
            .descendants()
            .filter(|node| Updategram::is_request(*node))
        {
            let named = named_schema(request).or_else(|| document.root().and_then(named_schema));
            let position = match named {
                _ if self.schema.is_some() => Some(0),
                Some((written, span)) => {
                    let position = *positions.entry(written).or_insert(mappings.len());
                    if position == mappings.len() {
                        mappings.push(self.named(written, &span, document)?);
                    }
                    Some(position)
                }
                None => None,
            };
            self.findings.extend(strays(request));
            requests.push((Updategram::read(request), position));
        }

        let catalog = self.options.catalog.as_ref();
        let plans: Vec<_> = mappings
            .iter()
            .map(|mapping| Plan::new(&mapping.view, catalog))
            .collect();
        let mut transactions = Vec::new();
        for (request, position) in &requests {
            let transaction = request.transaction(
                position.map(|at| &plans[at]),
                self.options,
                Unbound::Refused,
            );
            if let Some(mut transaction) = self.check(transaction) {
                self.findings.append(&mut transaction.remarks);
                transactions.push(transaction);
            }
        }
        if transactions.len() < requests.len() {
            return None;
        }
        self.check_name(transactions.iter().find_map(print::misread_in))?;
        if let Err(cause) = print::transactions(&transactions, self.syntax, self.out) {
            return self.cannot_print(&cause);
        }
        Some(
            transactions
                .iter()
                .map(|transaction| transaction.operations().count() as u64)
                .sum(),
        )
    }

    /// The schema that a request names: a file beside it, or one inside its template.
    fn named(&mut self, written: &str, span: &Span, document: &Document) -> Option<Mapping> {
        if let Some(id) = written.strip_prefix('#') {
            let mut schemas = document.top().descendants().filter(|node| is_schema(*node));
            if let Some(root) = schemas.find(|root| inline_id(*root) == Some(id)) {
                return self.inline_schema(root);
            }
        } else {
            let path = paths::beside(self.file, written).unwrap_or_else(|| written.into());
            // A path on a share is not followed unasked: opening it would log on to that server.
            let is_local = !written.starts_with(r"\\") && !written.starts_with("//");
            if is_local && let Some(path) = paths::find(&path).filter(|path| path.is_file()) {
                return self.schema_file(&path);
            }
        }
        let finding = rules::UNRESOLVED_SCHEMA.at(
            span,
            format!("the schema {written} is not here"),
            "name it with --schema",
        );
        self.findings.push(finding.about([written]).case("shred"));
        None
    }

    fn schema_file(&mut self, path: &Path) -> Option<Mapping> {
        let mut findings = Vec::new();
        let mapping = with_file(path, self.options, &mut findings, |run, at, report| {
            let item = &run.site.files[at];
            let source = item.source(&mut report.findings)?;
            let document = run.parse(&source, report)?;
            let Some(&root) = item.schemas(&document).first() else {
                let finding = rules::NOT_A_SCHEMA.in_file(
                    path,
                    "this template holds no schema",
                    "name the schema that it uses",
                );
                report.findings.push(finding.case("no-inline-schema"));
                return None;
            };
            let subject = run.read_counterpart(item, root, None, report)?;
            Some(run.as_mapping(subject, &mut report.findings)?.mapping)
        });
        if mapping.is_some() {
            // There is a view to write through, so what is wrong elsewhere in the schema is a warning about it.
            findings.retain(|finding| finding.level >= Level::Warning);
            for finding in &mut findings {
                finding.level = Level::Warning;
            }
        }
        self.findings.append(&mut findings);
        mapping
    }

    fn inline_schema(&mut self, root: Node) -> Option<Mapping> {
        let model = Model::read(
            root,
            None,
            &source::from_disk,
            self.options,
            &mut self.findings,
        )?;
        Mapping::lower(model, self.options, &mut self.findings)
    }

    fn source(&mut self, path: &Path) -> Option<Arc<Source>> {
        let source = self.check(
            Source::read(path).map_err(|cause| Box::new(Finding::unreadable(path, &cause))),
        )?;
        self.findings.extend(Finding::encoding_doubt(&source));
        Some(source)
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

    fn refuse(&mut self, case: &'static str, message: &str, help: &str) -> Option<u64> {
        self.findings.push(
            rules::WRITE_REFUSED
                .in_file(self.file, message, help)
                .case(case),
        );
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

/// The attribute is documented with a prefix on the root and without one elsewhere. Both forms pass in both places.
fn named_schema(node: Node<'_>) -> Option<(&str, Span)> {
    let mut namespaces = ["", ns::XML_SQL, ns::UPDATEGRAM].into_iter();
    let attribute = namespaces.find_map(|uri| node.attribute(uri, "mapping-schema"))?;
    Some((attribute.value().trim(), attribute.value_span()))
}
