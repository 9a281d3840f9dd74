//! The jobs: they find files, run them in parallel, and write safely.

mod audit;
mod convert;
mod progress;
mod run;
mod server_test;
mod shred;
mod sql;
mod typed_xml;
mod verify;
mod write_file;
mod xsd_maker;

pub use audit::audit;
pub use convert::{convert, convert_file};
use progress::Ticker;
pub use shred::{ShredFormat, Shredded, shred};
pub use sql::{evaluate, sql, xsd_name};
pub use typed_xml::{XmlColumn, collection, collection_of, xquery};
pub use verify::verify;
pub use write_file::write_file;
