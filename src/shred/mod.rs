//! What bulk load, updategrams and DiffGrams write through a view: operations, and their text.

mod conversion;

pub use conversion::{Change, Conversion, Declared, Writer};
