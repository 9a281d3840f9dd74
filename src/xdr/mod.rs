//! Annotated XDR: its model, its reader, and its own rules for mapping to a view.

pub mod model;
