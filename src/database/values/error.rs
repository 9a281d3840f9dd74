//! Why SQL Server fails a statement.

use std::fmt;

/// A failure, in our words and with the server's number where that is known.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}{}", .number.map_or(String::new(), |it| format!(" (SQL Server error {it})")))]
pub struct ServerError {
    pub number: Option<u16>,
    pub message: String,
}

impl ServerError {
    pub fn new(number: u16, message: impl Into<String>) -> Self {
        Self {
            number: Some(number),
            message: message.into(),
        }
    }

    /// Text that is not a value of a type.
    pub(super) fn unreadable(number: u16, text: &str, wanted: impl fmt::Display) -> Self {
        Self::new(number, format!("'{text}' cannot be converted to {wanted}"))
    }

    pub(super) fn out_of_range(number: u16, text: &str, wanted: impl fmt::Display) -> Self {
        Self::new(number, format!("{text} is out of the range of {wanted}"))
    }
}
