//! The flags that set [`Options`] or shape a report, in the groups that commands share.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use xdr2xsd::{Catalog, CatalogError, Format, LoadOption, MaxDepth, Options, Profile, TypePolicy};

use super::{Failure, paths};

#[derive(Args)]
pub struct ReadingFlags {
    /// The database's columns: a CREATE script, or an export of INFORMATION_SCHEMA.COLUMNS
    #[arg(long, value_name = "FILE", value_parser = paths::parser())]
    pub catalog: Option<PathBuf>,
    /// Drop XDR references to undeclared types, with a warning for each
    #[arg(long)]
    repair: bool,
}

#[derive(Args)]
pub struct Selection {
    /// Leave out files and folders whose name or path matches, such as "*.bak"; may be repeated
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    #[command(flatten)]
    pub reading: ReadingFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Conversion")]
pub struct ConversionFlags {
    /// Keep each file's path relative to DIR, so that several input folders stay separate
    #[arg(long, value_name = "DIR", value_parser = paths::parser())]
    base: Option<PathBuf>,
    /// Also write the scripts, programs and pages that name a converted schema, with only that name
    /// changed
    #[arg(long)]
    code: bool,
    /// Which nodes get an XSD type
    #[arg(long, value_enum, default_value = "natural")]
    types: Types,
    #[command(flatten)]
    profile: ProfileFlag,
    /// sql:max-depth for recursive elements, from 1 to 50
    #[arg(long, value_name = "N", default_value = "5", value_parser = max_depth)]
    max_depth: MaxDepth,
    /// Replace existing outputs, even if they were edited
    #[arg(long)]
    force: bool,
    /// Convert and verify, but write nothing
    #[arg(long)]
    dry_run: bool,
    /// Convert without verifying
    #[arg(long)]
    no_verify: bool,
}

#[derive(Args)]
pub struct ProfileFlag {
    /// What the XSD is written for
    #[arg(long, value_enum, default_value = "auto")]
    profile: Profiles,
}

#[derive(Clone, Copy, ValueEnum)]
enum Types {
    /// A node with only a SQL type gets the matching XSD type, unless it is a numeric key or the
    /// type would change what your site reads or writes
    Natural,
    /// An attribute with no dt:type stays untyped, and such an element becomes xsd:string
    Preserve,
    /// Like natural, and a node with only a dt:type gains the sql:datatype that it implies
    Infer,
}

#[derive(Clone, Copy, ValueEnum)]
enum Profiles {
    /// sqlxml if the schema declares the xml-sql namespace, or if a template, query, mapping or
    /// SQLXML code uses it; otherwise validation
    Auto,
    /// Only constructs that are known to work in SQLXML
    Sqlxml,
    /// The XSD closest to what an XDR validator accepts
    Validation,
}

#[derive(Args)]
#[command(next_help_heading = "Queries and data")]
pub struct Queries {
    /// A query to compare under both schemas; may be repeated. Queries in NAME.xpath files,
    /// templates and code are found automatically
    #[arg(long, value_name = "XPATH")]
    query: Vec<String>,
    /// A file of queries: one per line, with # comments
    #[arg(long, value_name = "FILE", value_parser = paths::parser())]
    queries: Vec<PathBuf>,
    /// A bulk-load data file to compare under both schemas; may be repeated
    #[arg(long, value_name = "FILE", value_parser = paths::parser())]
    data: Vec<PathBuf>,
    #[command(flatten)]
    loading: Loading,
    #[command(flatten)]
    bindings: Bindings,
}

#[derive(Args)]
#[command(next_help_heading = "Queries and data")]
pub struct Loading {
    /// A property of the bulk loader, such as KeepNulls or KeepIdentity=false; may be repeated
    #[arg(long, value_name = "NAME[=false]")]
    pub load_option: Vec<LoadOption>,
}

#[derive(Args)]
#[command(next_help_heading = "Queries and data")]
pub struct Bindings {
    /// Declare a namespace prefix that queries use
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
    /// In text, show every finding with its source lines and SQL
    #[arg(long, short)]
    pub verbose: bool,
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
    #[arg(long, value_name = "FILE", value_parser = paths::parser())]
    pub baseline: Option<PathBuf>,
    /// Accept all current findings by writing them to a baseline, and exit with 0
    #[arg(long, value_name = "FILE", value_parser = paths::parser())]
    pub write_baseline: Option<PathBuf>,
}

fn max_depth(text: &str) -> Result<MaxDepth, &'static str> {
    let depth = text.parse().ok().and_then(MaxDepth::new);
    depth.ok_or("SQLXML allows 1 to 50")
}

fn binding(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text
        .split_once('=')
        .filter(|(name, _)| !name.is_empty())
        .ok_or("use the form NAME=VALUE")?;
    Ok((name.trim_start_matches('$').into(), value.into()))
}

fn format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name()))
        .try_map(|name| name.parse::<Format>())
}

fn report(text: &str) -> Result<(PathBuf, Format), String> {
    let path = paths::corrected(text.into())?;
    let format = Format::from_extension(&path)
        .ok_or("end the name in .txt, .json, .md, .html, .sarif or .xml (JUnit)")?;
    Ok((path, format))
}

impl ReadingFlags {
    pub fn options(&self) -> Result<Options, CatalogError> {
        let mut options = Options::default();
        options.catalog = self.catalog.as_deref().map(Catalog::open).transpose()?;
        options.repair = self.repair;
        Ok(options)
    }
}

impl Selection {
    pub fn options(&self) -> Result<Options, CatalogError> {
        let mut options = self.reading.options()?;
        options.exclude.clone_from(&self.exclude);
        Ok(options)
    }
}

impl ConversionFlags {
    pub fn apply(self, options: &mut Options) {
        options.types = match self.types {
            Types::Natural => TypePolicy::Natural,
            Types::Preserve => TypePolicy::Preserve,
            Types::Infer => TypePolicy::Infer,
        };
        self.profile.apply(options);
        options.max_depth = self.max_depth;
        options.base = self.base;
        options.code = self.code;
        options.force = self.force;
        options.dry_run = self.dry_run;
        options.no_verify = self.no_verify;
    }
}

impl ProfileFlag {
    pub fn apply(self, options: &mut Options) {
        options.profile = match self.profile {
            Profiles::Auto => Profile::Auto,
            Profiles::Sqlxml => Profile::Sqlxml,
            Profiles::Validation => Profile::Validation,
        };
    }
}

impl Queries {
    pub fn apply(self, options: &mut Options) -> Result<(), Failure> {
        options.queries = self.query;
        options.query_files = paths::expand(&self.queries)?;
        options.data = paths::files(&self.data)?;
        options.load_options = self.loading.load_option;
        self.bindings.apply(options);
        Ok(())
    }
}

impl Bindings {
    pub fn apply(self, options: &mut Options) {
        options.namespaces.extend(self.namespace);
        options.params.extend(self.param);
    }
}
