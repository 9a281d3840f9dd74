//! Whether an XSD compiles, as the xsd-schema crate judges it.
//!
//! The crate is not given the files themselves. It gets a copy made from our own parse, so that
//! encodings, entities and schemas inside templates do not concern it, and so that its work can
//! be kept in proportion to the input.

mod copy;
mod print;
mod set;
#[cfg(test)]
mod tests;
mod width;
mod words;

pub use self::copy::SchemaCopy;
use self::set::SchemaSet;
use self::width::Width;
pub use self::words::tidied;
use crate::diagnostics::{Finding, rules};
use crate::input::xml::Node;
use crate::schema::files::{Files, Library, Parts};

/// Adds an error to `findings` if the `xsd:schema` element `root` does not compile with its
/// `parts`. Of a part that compiles by itself, only what the others need is compiled again.
///
/// It is for a schema that [`read`](super::read) has accepted: that reports missing files and
/// dangling references.
pub fn compile(root: Node, parts: &Parts, findings: &mut Vec<Finding>) {
    let copy = SchemaCopy::of(root, &parts.own_links);
    let set = SchemaSet::new(&copy, parts);
    let kept = set.kept(|library| compiles_alone(library, parts.files));
    let Err(mut fault) = set.compile(&kept, Width::Thinned) else {
        return;
    };
    // The reader warns about some mistakes that it can read past. The one at the place of the fault
    // gives way to the error.
    let is_same_slip =
        |slip: &Finding| slip.rule == rules::LENIENT_READING.id && slip.location == fault.location;
    if let Some(at) = findings.iter().position(is_same_slip) {
        fault.help = findings.remove(at).help;
    }
    findings.push(*fault);
}

/// Compiles all of a schema and its `parts`, to validate documents with. Patterns are left out.
pub fn compiled(root: Node, parts: &Parts) -> Result<xsd_schema::SchemaSet, Box<Finding>> {
    let copy = SchemaCopy::of(root, &parts.own_links);
    let set = SchemaSet::new(&copy, parts);
    set.compile(&set.kept(|_| false), Width::Whole)
}

fn copy_of(library: &Library) -> &SchemaCopy {
    let make = || SchemaCopy::of(library.root.node(), &library.links);
    library.xsd.copy.get_or_init(make)
}

/// Whether a library's own components compile, and need nothing from a schema that loads it.
fn compiles_alone(library: &Library, files: &Files) -> bool {
    *library.xsd.compiles_alone.get_or_init(|| {
        let parts = files.parts(library.root.node(), None);
        let set = SchemaSet::new(copy_of(library), &parts);
        let kept = set.kept(|_| true);
        set.declares_all_that_is_named_in(&kept) && set.compile(&kept, Width::Thinned).is_ok()
    })
}
