//! From XML to rows: what bulk load, updategrams and DiffGrams write through a view.
//!
//! A view is made into a [`Plan`] once. `load` applies it to a stream of `data`, and `updategram`
//! to the images of one request. Both give [`Operation`]s, which `print` turns into text.

mod conversion;
mod data;
mod field;
mod load;
mod order;
mod overflow;
mod plan;
pub mod print;
mod row;
mod table;
mod unfilled;
mod updategram;

pub use conversion::{Change, Declared, WriteConversion, Writer, is_binary};
pub use data::{Data, Event, Reader, Unplaced};
pub use field::{default_at_midnight, default_of};
pub use load::{Load, LoadSettings, Record};
pub use order::{is_reference, named_tables};
pub use plan::{Plan, fault, generates_guid, is_inverse, members_of, record_names, starts};
pub use row::{Action, Operation, Row, Sent};
pub use unfilled::unfilled_columns;
pub use updategram::{
    Remarks, Unbound, Updategram, UpdategramNode, is_param, standalone, strays,
    strays_beside_requests,
};
