//! One XDR file as it is read, before it is joined to the files that it links to.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::model::{AttributeType, ElementType, Unit};
use crate::diagnostics::Finding;
use crate::input::source::Span;
use crate::schema::FileId;

/// The position of each declaration, by name.
pub type Names = FxHashMap<SmolStr, usize>;

/// What another file may refer to. It is known without following a link, so files may link to each
/// other.
pub struct Exports {
    pub elements: Names,
    pub attributes: Names,
    /// The global ones.
    pub attribute_types: Vec<AttributeType>,
}

/// Here the `target` of each reference is a position in `targets`.
pub struct File {
    pub unit: Unit,
    pub element_types: Vec<ElementType>,
    pub attribute_types: Vec<AttributeType>,
    pub targets: Vec<Referent>,
    pub links: Vec<Link>,
    pub declares_sql: bool,
    pub annotated: bool,
    pub misspelled_annotations: Option<(SmolStr, Span)>,
    pub findings: Vec<Finding>,
}

/// The declaration that a reference names.
#[derive(Clone, Copy)]
pub struct Referent {
    /// A position in [`File::links`]; `None` for the file itself.
    pub link: Option<usize>,
    /// Among that file's ElementTypes, or its AttributeTypes.
    pub position: usize,
}

/// An `x-schema:` namespace that a reference uses.
pub struct Link {
    pub uri: SmolStr,
    pub prefix: SmolStr,
    pub file: FileId,
    pub exports: Arc<Exports>,
}
