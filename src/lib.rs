//! Converts SQLXML mapping schemas from annotated XDR to annotated XSD, and shows that queries still mean the same.
//!
//! [`convert`](fn@convert), [`verify`](fn@verify) and [`audit`](fn@audit) take paths and [`Options`], and return a
//! [`Report`]. What is wrong with one file is a [`Finding`] in it, and stops no other file. [`sql`](fn@sql),
//! [`xquery`](fn@xquery) and [`collection`](fn@collection) answer one request with text, or with a [`Refusal`].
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
mod batch;
mod catalog;
mod collection;
mod convert;
mod finding;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod limits;
mod mapping;
mod names;
mod options;
mod outcome;
mod policy;
mod report;
mod rules;
mod source;
mod sql;
mod template;
mod typed_xml;
mod types;
mod verify;
mod view;
mod xdr;
mod xml;
mod xpath;
mod xquery;
mod xsd;

pub use batch::{Error, audit, convert, convert_file, sql, verify, xsd_name};
pub use catalog::{Catalog, CatalogError};
pub use collection::CollectionName;
pub use finding::{Finding, Refusal, Translation};
pub use options::{MaxDepth, Options, Profile, Progress, TypePolicy};
pub use outcome::{Coverage, FileKind, FileReport, Job, Origin, QueryReport, Readiness, Report, Verdict};
pub use policy::{Baseline, BaselineError, Policy, UnknownRule};
pub use report::{Format, UnknownFormat};
pub use rules::{Level, Rule};
pub use source::Location;
pub use typed_xml::{XmlColumn, collection, xquery};
