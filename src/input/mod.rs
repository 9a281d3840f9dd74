//! Bytes to text, XML with positions, and the limits on both.

mod findings;
pub mod limits;
pub mod paths;
pub mod source;
pub mod wildcard;
pub mod xml;
