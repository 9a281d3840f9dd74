//! Which file of the new side stands for each of the old.

use std::path::Path;

use rustc_hash::FxHashSet;

use crate::diagnostics::FileKind;
use crate::input::paths::xsd_path;
use crate::input::xml::Document;
use crate::jobs::run::numbered;
use crate::site::{Site, SiteFile};

pub struct Counterparts<'a> {
    old: &'a Site,
    new: &'a Site,
    /// The new file or folder, as it was named.
    new_root: &'a Path,
    /// By position on the old side.
    positions: Vec<Option<usize>>,
    pub old_has_xdr: bool,
    /// Whether some of that XDR has an XSD in the new folder.
    pub some_are_converted: bool,
    /// Whether the new folder has a schema that `convert` does not write, and so is a copy of the
    /// whole site.
    pub new_is_whole_site: bool,
}

impl<'a> Counterparts<'a> {
    pub fn new(old: &'a Site, new: &'a Site, new_root: &'a Path) -> Self {
        let mut counterparts = Self {
            old,
            new,
            new_root,
            positions: Vec::new(),
            old_has_xdr: false,
            some_are_converted: false,
            new_is_whole_site: false,
        };
        for item in &old.files {
            let is_xdr = item.kind() == FileKind::Xdr;
            let mut xsd = None;
            if is_xdr || item.kind() == FileKind::Data {
                xsd = counterparts.in_new(&xsd_path(&item.relative));
            }
            counterparts.old_has_xdr |= is_xdr;
            counterparts.some_are_converted |= is_xdr && xsd.is_some();
            let position = if item.named {
                new.files.iter().position(|other| other.named)
            } else {
                xsd.or_else(|| counterparts.in_new(&item.relative))
            };
            counterparts.positions.push(position);
        }
        let xdr = old.files.iter().filter(|item| item.kind() == FileKind::Xdr);
        let outputs: FxHashSet<_> = xdr
            .filter_map(|item| counterparts.in_new(&xsd_path(&item.relative)))
            .collect();
        let schemas = old.files.iter().filter(|item| item.is_schema());
        let mut namesakes = schemas.filter_map(|item| counterparts.in_new(&item.relative));
        counterparts.new_is_whole_site = namesakes.any(|at| !outputs.contains(&at));
        counterparts
    }

    fn in_new(&self, relative: &Path) -> Option<usize> {
        self.new.find(&self.new_root.join(relative))
    }

    /// For XDR, the XSD of its name. For any other file, and for XDR without an XSD, its namesake.
    pub fn of(&self, at: usize) -> Option<usize> {
        self.positions[at]
    }

    /// The namesake of an old file, where the new folder has that as well as its XSD.
    pub fn kept_beside_xsd(&self, at: usize) -> Option<usize> {
        let item = &self.old.files[at];
        if item.kind() != FileKind::Xdr && item.kind() != FileKind::Data {
            return None;
        }
        let namesake = self.in_new(&item.relative);
        if namesake == self.of(at) {
            None
        } else {
            namesake
        }
    }

    /// The XSD of the schema at `position` in a data file, whose first schema became `first`.
    pub fn numbered(&self, first: &SiteFile, position: usize) -> Option<usize> {
        self.new.find(&numbered(&first.path, position))
    }

    /// Every new file that an old one is compared with.
    pub fn all_of(&self, at: usize) -> Vec<usize> {
        let mut all = Vec::from_iter(self.of(at));
        let item = &self.old.files[at];
        if let Some(first) = self.of(at)
            && (item.kind() == FileKind::Data || item.kind() == FileKind::Xdr)
        {
            let first = &self.new.files[first];
            all.extend((1..).map_while(|position| self.numbered(first, position)));
            all.truncate(schema_count(item, all.len()));
            all.extend(self.kept_beside_xsd(at));
        }
        all
    }
}

/// How many schemas a file holds, if that could be less than `most`.
fn schema_count(item: &SiteFile, most: usize) -> usize {
    if most == 1 {
        return 1;
    }
    let Some(source) = item.source(&mut Vec::new()) else {
        return 1;
    };
    let document = Document::parse_fragment(&source);
    document.map_or(1, |document| item.schemas(&document).len().max(1))
}
