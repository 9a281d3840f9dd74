//! How a schema gets the files that it includes, imports or links to.

use std::path::Path;
use std::sync::Arc;

use super::{Source, Unreadable};
use crate::input::paths;

/// Gives the file at a path. `convert` passes one that serves the XSD that it has made but not yet
/// written.
pub type Loader<'a> = &'a dyn Fn(&Path) -> Result<Arc<Source>, Unreadable>;

/// The [`Loader`] of files on disk, in any letter case.
pub fn from_disk(path: &Path) -> Result<Arc<Source>, Unreadable> {
    Source::read(paths::find(path).as_deref().unwrap_or(path))
}
