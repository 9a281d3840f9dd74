//! Converts SQLXML mapping schemas from annotated XDR to annotated XSD, and shows that the same
//! data is read and written.
//!
//! [`convert`](fn@convert), [`verify`](fn@verify) and [`audit`](fn@audit) take paths and
//! [`Options`], and return a [`Report`]. What is wrong with one file is a [`Finding`] in it, and
//! stops no other file. [`sql`](fn@sql), [`xquery`](fn@xquery) and [`collection`](fn@collection)
//! answer one request with text, or with a [`Refusal`]. [`shred`](fn@shred) prints what a bulk load
//! or an updategram writes.
//!
//! ```
//! use xdr2xsd::{Format, Options};
//!
//! let mut options = Options::default();
//! options.dry_run = true;
//! let report = xdr2xsd::convert(&["samples"], "xsd".as_ref(), &options)?;
//! println!("{}", report.render(Format::Markdown));
//! assert!(!report.has_errors());
//! # Ok::<(), xdr2xsd::Error>(())
//! ```
//!
//! The default feature `cli` builds the command. Turn it off to depend on the library alone.

mod audit;
mod convert;
mod database;
mod diagnostics;
mod input;
mod jobs;
mod options;
mod query;
mod report;
mod schema;
mod server_test;
mod shred;
mod site;
mod typed_xml;
mod types;
mod verify;
mod view;

pub use database::catalog::{Catalog, CatalogError};
pub use diagnostics::{
    Coverage, Error, FileKind, FileReport, Finding, Job, Level, Location, Origin, QueryReport,
    Readiness, Refusal, Report, Rule, Translation, Verdict, WriteVerdict,
};
pub use input::wildcard::expand_wildcards;
pub use jobs::{
    ShredFormat, Shredded, XmlColumn, audit, collection, collection_of, convert, convert_file,
    evaluate, shred, sql, verify, write_file, xquery, xsd_name,
};
pub use options::{
    LoadOption, MaxDepth, Options, Profile, Progress, TypePolicy, UnknownLoadOption,
};
pub use report::policy::{Baseline, BaselineError, Policy, UnknownRule};
pub use report::{Format, UnknownFormat};
pub use typed_xml::collection::CollectionName;
