//! One result, many formats.
