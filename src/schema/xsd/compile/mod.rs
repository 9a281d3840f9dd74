//! Whether an XSD compiles, as the xsd-schema crate judges it.
//!
//! The crate is not given the files themselves. It gets a copy made from our own parse, so that
//! encodings, entities and schemas inside templates are no concern of its, and so that its work can
//! be kept in proportion to the input.

mod copy;
mod set;
#[cfg(test)]
mod tests;
mod width;
mod words;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use self::copy::SchemaCopy;
use self::set::SchemaSet;
use crate::diagnostics::{Finding, rules};
use crate::input::paths;
use crate::input::source::Loader;
use crate::input::xml::{Document, Node, ns};

/// Compiles the XSD of one run. A file that many schemas import is parsed once, and checked in full
/// once.
#[derive(Default)]
pub struct Compiler {
    /// The files that have been included or imported. `None` for one that is no readable schema.
    linked: Mutex<FxHashMap<PathBuf, Option<Arc<SchemaCopy>>>>,
    /// Those of them that have compiled, and need nothing from a schema that loads them.
    sound: Mutex<FxHashSet<PathBuf>>,
}

impl Compiler {
    /// Adds an error to `findings` if the `xsd:schema` element `root`, with the files that it
    /// names, does not compile.
    ///
    /// It is for a schema that [`read`](super::read) has accepted: that reports missing files and
    /// dangling references.
    pub fn check(&self, root: Node, load: Loader, findings: &mut Vec<Finding>) {
        let is_whole_file = root.raw.parent_element().is_none();
        if is_whole_file
            && lock(&self.sound).contains(&paths::normalize(&root.document.source.path))
        {
            return;
        }
        let set = SchemaSet::gather(SchemaCopy::of(root), |path| self.linked(path, load));
        let unchecked = set.unchecked(&lock(&self.sound));
        match set.compile(&unchecked) {
            Ok(()) => lock(&self.sound).extend(set.self_contained(&unchecked)),
            Err(fault) => report(*fault, findings),
        }
    }

    fn linked(&self, path: &Path, load: Loader) -> Option<Arc<SchemaCopy>> {
        if let Some(known) = lock(&self.linked).get(path) {
            return known.clone();
        }
        let copy = load(path).ok().and_then(|source| {
            let document = Document::parse(&source).ok()?;
            let root = document.root().filter(|root| root.is(ns::XSD, "schema"))?;
            Some(Arc::new(SchemaCopy::of(root)))
        });
        lock(&self.linked).insert(paths::normalize(path), copy.clone());
        copy
    }
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The reader warns of some slips that it can read past. The one at the place of the fault gives
/// way to the error.
fn report(mut fault: Finding, findings: &mut Vec<Finding>) {
    let is_same_slip =
        |slip: &Finding| slip.rule == rules::LENIENT_READING.id && slip.location == fault.location;
    if let Some(at) = findings.iter().position(is_same_slip) {
        fault.help = findings.remove(at).help;
    }
    findings.push(fault);
}
