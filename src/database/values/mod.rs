//! Values as SQL Server treats them: stored, converted, compared and printed.
//!
//! The rules are those of Microsoft's pages on CAST and CONVERT, on data type precedence and on
//! each type. `docs/xpath.md` lists what is assumed beyond them.

mod collation;
mod compare;
mod convert;
mod error;
mod moment;
mod parse;
mod print;
#[cfg(test)]
mod tests;
mod value;

pub use convert::CastType;
pub use error::ServerError;
pub use value::SqlValue;
