//! Which file of the new side corresponds to each of the old.
//!
//! Templates and callers are paired by name, and each use of a schema in them is followed to what
//! it names now. A schema is paired with the file of the same name, or else with the one that its
//! uses went to.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Site;
use super::callers::{Mention, paired_mentions};
use crate::diagnostics::FileKind;
use crate::input::paths::xsd_path;

#[derive(Default)]
pub struct Counterparts {
    /// By position on the old side.
    positions: Vec<Option<usize>>,
    /// The old files that have an XSD in the new folder, each with any new file of its own name.
    with_xsd: FxHashMap<usize, Option<usize>>,
    /// The old schemas whose counterpart has another name.
    renamed: FxHashSet<usize>,
    /// The new schemas that an old use now leads to.
    pub successors: FxHashSet<usize>,
    /// Whether the old folder has XDR to convert. `convert` does not copy the XSD beside it.
    pub may_lack_xsd: bool,
    /// Whether some of that XDR has become an XSD in the new folder.
    pub some_are_converted: bool,
    /// Whether the new folder has a schema that `convert` does not write, and so is a copy of the
    /// whole site.
    pub new_is_whole_site: bool,
}

impl Counterparts {
    /// `is_one_folder` says that both sides are the same folder.
    pub fn new(old: &Site, new: &Site, new_root: &Path, is_one_folder: bool) -> Self {
        let in_new = |relative: &Path| new.find(&new_root.join(relative));
        let mut counterparts = Self::default();
        let mut outputs = FxHashSet::default();
        for (at, item) in old.files.iter().enumerate() {
            let same_name = in_new(&item.relative);
            let mut xsd = match item.kind() {
                FileKind::Xdr | FileKind::Data => in_new(&xsd_path(&item.relative)),
                _ => None,
            };
            if xsd.is_some() {
                counterparts.with_xsd.insert(at, same_name);
            }
            // An XSD that the old folder has too is not a conversion, as long as the XDR is still
            // there.
            let had_xsd = || old.find(&xsd_path(&item.path)).is_some();
            if xsd.is_some() && same_name.is_some() && !is_one_folder && had_xsd() {
                xsd = None;
            }
            if item.kind() == FileKind::Xdr {
                counterparts.may_lack_xsd = true;
                outputs.extend(xsd);
            }
            let position = if item.named {
                new.files.iter().position(|other| other.named)
            } else {
                xsd.or(same_name)
            };
            counterparts.positions.push(position);
        }
        let schemas = old.files.iter().filter(|item| item.is_schema());
        let mut same_names = schemas.filter_map(|item| in_new(&item.relative));
        counterparts.new_is_whole_site = same_names.any(|at| !outputs.contains(&at));
        counterparts.some_are_converted = !outputs.is_empty();
        let has_xdr_inline = |site: &Site| site.files.iter().any(|it| it.recognised.has_inline_xdr);
        counterparts.may_lack_xsd |=
            !counterparts.new_is_whole_site && has_xdr_inline(old) && !has_xdr_inline(new);

        for (from, to) in counterparts.uses(old, new) {
            counterparts.successors.insert(to);
            if counterparts.positions[from].is_none() {
                counterparts.positions[from] = Some(to);
                counterparts.renamed.insert(from);
            }
        }
        counterparts
    }

    /// For each use of a schema file that both sides have, the old schema and the new.
    fn uses(&self, old_site: &Site, new_site: &Site) -> Vec<(usize, usize)> {
        let mut uses = Vec::new();
        for (old, position) in old_site.files.iter().zip(&self.positions) {
            let Some(new) = position.map(|at| &new_site.files[at]) else {
                continue;
            };
            if let (Some(before), Some(after)) =
                (&old.recognised.template, &new.recognised.template)
            {
                for (was, is) in before.paired_requests(after) {
                    let from = before.schema_of(was).and_then(|it| it.target);
                    let to = after.schema_of(is).and_then(|it| it.target);
                    uses.extend(from.zip(to));
                }
            }
            for (before, after) in paired_mentions(old, new).pairs {
                if let (&[from], Some(&[to])) = (before.schemas(), after.map(Mention::schemas)) {
                    uses.push((from, to));
                }
            }
        }
        uses
    }

    pub fn of(&self, at: usize) -> Option<usize> {
        self.positions[at]
    }

    pub fn is_renamed(&self, at: usize) -> bool {
        self.renamed.contains(&at)
    }

    /// Whether a schema has no XSD yet, though others have.
    pub fn is_unconverted(&self, at: usize) -> bool {
        self.some_are_converted && !self.with_xsd.contains_key(&at)
    }

    /// The file with an old file's name, where the new folder has that as well as its XSD.
    pub fn kept_beside_xsd(&self, at: usize) -> Option<usize> {
        let same_name = self.with_xsd.get(&at)?;
        same_name.filter(|kept| self.of(at) != Some(*kept))
    }

    /// Whether the two schemas are compared in any case.
    pub fn are_paired(&self, old: usize, new: usize) -> bool {
        self.of(old) == Some(new) || self.kept_beside_xsd(old) == Some(new)
    }
}
