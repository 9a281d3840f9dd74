//! How the bulk loader is set up, and what that makes of an empty value.

use crate::options::{LoadProperty, Options};
use crate::shred::table::Column;

#[derive(Clone, Copy)]
pub struct LoadSettings {
    pub keeps_nulls: bool,
    pub in_transaction: bool,
    /// `KeepIdentity = false`: the server numbers the catalog's identity columns.
    pub new_identities: bool,
    /// Whether `sql:datatype` shows that a column is not text, as the catalog does.
    pub believes_datatype: bool,
}

/// A text for a column.
#[derive(Clone, Copy)]
pub(super) struct Given<'t> {
    pub text: &'t str,
    pub giver: Giver,
    /// Where in the data its node is.
    pub offset: u64,
}

#[derive(Clone, Copy)]
pub(super) enum Giver {
    Attribute,
    Default,
    Element,
    NilElement,
}

impl LoadSettings {
    pub fn of(options: &Options) -> Self {
        Self {
            keeps_nulls: options.loads_with(LoadProperty::KeepNulls),
            in_transaction: options.loads_with(LoadProperty::Transaction),
            new_identities: !options.keeps_identities(),
            believes_datatype: true,
        }
    }

    /// Whether a text that is empty or blank is sent.
    pub(super) fn sends_blank(self, given: Given, column: &Column) -> bool {
        let is_known = column.is_listed || self.believes_datatype;
        if is_known && column.is_not_text() {
            return false;
        }
        match given.giver {
            Giver::Attribute | Giver::Default => true,
            Giver::Element => self.in_transaction || !given.text.is_empty(),
            Giver::NilElement => false,
        }
    }
}
