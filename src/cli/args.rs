//! The command line.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use xdr2xsd::{Catalog, CatalogError, Format, MaxDepth, Options, Profile, TypePolicy};

const AFTER_HELP: &str = "\
cvtschema's form:
  xdr2xsd FILE [-y] [-w] [-?]  Write FILE's XSD to the current folder

Exit codes:
  0  nothing at error level
  1  an error finding, a different verdict or a refused query
  2  the command itself is wrong";

/// Converts SQLXML mapping schemas from annotated XDR to annotated XSD, and shows that queries still mean the same.
#[derive(Parser)]
#[command(name = "xdr2xsd", bin_name = "xdr2xsd", version, after_help = AFTER_HELP, arg_required_else_help = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Convert files or folders, then verify what was written
    Convert {
        /// Schemas, templates, or folders of them
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// The folder to write to; it mirrors the input tree
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
        #[command(flatten)]
        conversion: Conversion,
        #[command(flatten)]
        reading: Reading,
        #[command(flatten)]
        queries: Queries,
        #[command(flatten)]
        reporting: Reporting,
    },
    /// Compare two schemas, or two folders, in either dialect
    Verify {
        /// The schema or folder as it was
        old: PathBuf,
        /// The schema or folder as it is to be
        new: PathBuf,
        #[command(flatten)]
        reading: Reading,
        #[command(flatten)]
        queries: Queries,
        #[command(flatten)]
        reporting: Reporting,
    },
    /// List what an upgrade will break; writes no schema
    Audit {
        /// Schemas, templates, code, or folders of them
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Also check what an XML schema collection refuses or narrows
        #[arg(long)]
        typed_xml: bool,
        #[command(flatten)]
        reading: Reading,
        #[command(flatten)]
        reporting: Reporting,
    },
    /// Print the T-SQL for one query, under either dialect
    Sql {
        /// An XDR or XSD mapping schema
        schema: PathBuf,
        /// The query, such as "/Customer[@ID='C-1']"
        xpath: String,
        #[command(flatten)]
        reading: Reading,
        #[command(flatten)]
        bindings: Bindings,
    },
    /// Check an XQuery expression by SQL Server's type rules, and print its result or static type
    Xquery(super::typed::Xquery),
    /// Print CREATE XML SCHEMA COLLECTION for a schema, or what the server would refuse
    Collection(super::typed::Collection),
    /// Explain a rule, or list them all
    Explain {
        /// A rule's id, as findings give it
        rule: Option<String>,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Reading {
    /// The database's columns: a CREATE script, or an export of INFORMATION_SCHEMA.COLUMNS
    #[arg(long, value_name = "FILE")]
    pub catalog: Option<PathBuf>,
    /// Drop XDR references that do not resolve, with a warning each
    #[arg(long)]
    repair: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Conversion")]
pub struct Conversion {
    /// Which nodes get an XSD type
    #[arg(long, value_enum, default_value = "natural")]
    types: Types,
    /// What the XSD is written for
    #[arg(long, value_enum, default_value = "auto")]
    profile: Profiles,
    /// sql:max-depth for recursive elements, from 1 to 50
    #[arg(long, value_name = "N", default_value = "5", value_parser = max_depth)]
    max_depth: MaxDepth,
    /// Replace an output that exists with other content
    #[arg(long)]
    force: bool,
    /// Convert and verify, but write nothing
    #[arg(long)]
    dry_run: bool,
    /// Convert without verifying
    #[arg(long)]
    no_verify: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Types {
    /// A node with only a SQL type gets the natural XSD type, unless that changes one of your queries
    Natural,
    /// A node with no dt:type stays untyped
    Preserve,
    /// As natural, and a node with only a dt:type gains the sql:datatype that it implies
    Infer,
}

#[derive(Clone, Copy, ValueEnum)]
enum Profiles {
    /// sqlxml if the schema declares the xml-sql namespace or a query names it, else validation
    Auto,
    /// Only constructs that are known to work in SQLXML
    Sqlxml,
    /// The XSD closest to what an XDR validator accepts
    Validation,
}

#[derive(Args)]
#[command(next_help_heading = "Queries")]
pub struct Queries {
    /// A query to compare under both schemas; may be repeated. NAME.xpath files and templates are found unasked
    #[arg(long, value_name = "XPATH")]
    query: Vec<String>,
    /// A file of queries: one a line, with # comments
    #[arg(long, value_name = "FILE")]
    queries: Vec<PathBuf>,
    #[command(flatten)]
    bindings: Bindings,
}

#[derive(Args)]
#[command(next_help_heading = "Queries")]
pub struct Bindings {
    /// Bind a prefix that queries use
    #[arg(long, value_name = "P=URI", value_parser = binding)]
    namespace: Vec<(String, String)>,
    /// Give a $parameter its value
    #[arg(long, value_name = "NAME=VALUE", value_parser = binding)]
    param: Vec<(String, String)>,
}

#[derive(Args)]
#[command(next_help_heading = "Reports")]
pub struct Reporting {
    /// The format of standard output
    #[arg(long, default_value = "text", value_parser = format())]
    pub format: Format,
    /// Also write a report, in the format of its extension; may be repeated
    #[arg(long, value_name = "FILE", value_parser = report)]
    pub report: Vec<(PathBuf, Format)>,
    /// Fail on all warnings, or on a rule's findings; may be repeated
    #[arg(long, value_name = "warnings|RULE")]
    pub deny: Vec<String>,
    /// Leave out a rule's findings; may be repeated
    #[arg(long, value_name = "RULE")]
    pub allow: Vec<String>,
    /// Leave out the findings that a baseline accepts
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Accept all present findings into a baseline, and exit 0
    #[arg(long, value_name = "FILE")]
    pub write_baseline: Option<PathBuf>,
}

fn max_depth(text: &str) -> Result<MaxDepth, &'static str> {
    text.parse()
        .ok()
        .and_then(MaxDepth::new)
        .ok_or("SQLXML allows 1 to 50")
}

fn binding(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text
        .split_once('=')
        .filter(|(name, _)| !name.is_empty())
        .ok_or("write a name, =, and a value")?;
    Ok((name.trim_start_matches('$').into(), value.into()))
}

fn format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name()))
        .try_map(|name| name.parse::<Format>())
}

fn report(text: &str) -> Result<(PathBuf, Format), &'static str> {
    let format = Format::from_extension(text.as_ref())
        .ok_or("end the name in .txt, .json, .md, .html, .sarif or .xml (JUnit)")?;
    Ok((text.into(), format))
}

impl Reading {
    pub fn options(&self) -> Result<Options, CatalogError> {
        let mut options = Options::default();
        options.catalog = self.catalog.as_deref().map(Catalog::open).transpose()?;
        options.repair = self.repair;
        Ok(options)
    }
}

impl Conversion {
    pub fn apply(self, options: &mut Options) {
        options.types = match self.types {
            Types::Natural => TypePolicy::Natural,
            Types::Preserve => TypePolicy::Preserve,
            Types::Infer => TypePolicy::Infer,
        };
        options.profile = match self.profile {
            Profiles::Auto => Profile::Auto,
            Profiles::Sqlxml => Profile::Sqlxml,
            Profiles::Validation => Profile::Validation,
        };
        options.max_depth = self.max_depth;
        (options.force, options.dry_run, options.no_verify) =
            (self.force, self.dry_run, self.no_verify);
    }
}

impl Queries {
    pub fn apply(self, options: &mut Options) {
        (options.queries, options.query_files) = (self.query, self.queries);
        self.bindings.apply(options);
    }
}

impl Bindings {
    pub fn apply(self, options: &mut Options) {
        options.namespaces.extend(self.namespace);
        options.params.extend(self.param);
    }
}
