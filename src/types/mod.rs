//! The type tables, each stated once: XDR's, XSD's and SQL Server's types, and how SQLXML treats
//! them.

/// Declares an enum with one row of facts per variant, so that no table can miss a type.
macro_rules! table {
    ($(#[$doc:meta])* $name:ident: $row:ty { $($variant:ident => $facts:expr,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum $name { $($variant),* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            const fn row(self) -> $row {
                match self { $(Self::$variant => $facts),* }
            }

            pub const fn name(self) -> &'static str {
                self.row().0
            }
        }
    };
}

mod calendar;
mod casts;
mod decimal;
mod duration;
pub mod hex;
mod lexical;
mod pattern;
mod sql;
mod xdr;
mod xsd;

pub use calendar::{Clock, DateForm, Moment};
pub use casts::{TypeChange, change};
pub use decimal::Decimal;
pub use duration::Duration;
pub use lexical::{Value, WhiteSpace};
pub use pattern::{Pattern, PatternError};
pub use sql::{SqlBase, SqlType};
pub use xdr::XdrType;
pub use xsd::XsdType;

/// The conversions that SQLXML gives a node, in output and in predicates. Types that convert alike
/// share one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Typing {
    /// The column as it is: no type, or a binary one.
    #[default]
    Raw,
    Boolean,
    Number,
    Text,
    Money,
    Date,
    Time,
    /// Text that takes a prefix.
    Token,
    /// Tokens, gathered from rows into one attribute.
    TokenList,
    /// An `xml` column, output as markup.
    Markup,
}

impl Typing {
    pub fn takes_prefix(self) -> bool {
        matches!(self, Self::Token | Self::TokenList)
    }
}
