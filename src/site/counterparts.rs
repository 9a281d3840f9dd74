//! Which file of the new side stands for each of the old.
//!
//! Templates and callers are paired by name, and each use of a schema in them is followed to what
//! it names now. A schema is paired with the file of the same name, or else with the one that its
//! uses went to.

use std::collections::{BTreeMap, VecDeque};
use std::iter::once;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::callers::{Caller, Mention};
use super::outputs::numbered;
use super::template::{Reference, Template, align};
use super::{Site, SiteFile};
use crate::diagnostics::FileKind;
use crate::input::paths::{segments, xsd_name, xsd_path};

pub struct Counterparts<'a> {
    old: &'a Site,
    new: &'a Site,
    /// The new file or folder, as it was named.
    new_root: &'a Path,
    /// By position on the old side.
    positions: Vec<Option<usize>>,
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

impl<'a> Counterparts<'a> {
    /// `is_one_folder` says that both sides are the same folder.
    pub fn new(old: &'a Site, new: &'a Site, new_root: &'a Path, is_one_folder: bool) -> Self {
        let mut counterparts = Self {
            old,
            new,
            new_root,
            positions: Vec::new(),
            renamed: FxHashSet::default(),
            successors: FxHashSet::default(),
            may_lack_xsd: old.files.iter().any(|item| item.kind() == FileKind::Xdr),
            some_are_converted: false,
            new_is_whole_site: false,
        };
        let mut outputs = FxHashSet::default();
        for item in &old.files {
            let namesake = counterparts.in_new(&item.relative);
            let mut xsd = counterparts.xsd_of(item);
            // An XSD that the old folder has too is not a conversion, as long as the XDR is still
            // there.
            let had_xsd = || old.find(&xsd_path(&item.path)).is_some();
            if xsd.is_some() && namesake.is_some() && !is_one_folder && had_xsd() {
                xsd = None;
            }
            if item.kind() == FileKind::Xdr {
                outputs.extend(xsd);
            }
            let position = if item.named {
                new.files.iter().position(|other| other.named)
            } else {
                xsd.or(namesake)
            };
            counterparts.positions.push(position);
        }
        let schemas = old.files.iter().filter(|item| item.is_schema());
        let mut namesakes = schemas.filter_map(|item| counterparts.in_new(&item.relative));
        counterparts.new_is_whole_site = namesakes.any(|at| !outputs.contains(&at));
        counterparts.some_are_converted = !outputs.is_empty();
        let has_xdr_inline = |site: &Site| site.files.iter().any(|it| it.recognised.has_inline_xdr);
        counterparts.may_lack_xsd |=
            !counterparts.new_is_whole_site && has_xdr_inline(old) && !has_xdr_inline(new);

        for (from, to) in counterparts.uses() {
            counterparts.successors.insert(to);
            if counterparts.positions[from].is_none() {
                counterparts.positions[from] = Some(to);
                counterparts.renamed.insert(from);
            }
        }
        counterparts
    }

    /// For each use of a schema file that both sides have, the old schema and the new.
    fn uses(&self) -> Vec<(usize, usize)> {
        let mut uses = Vec::new();
        for (old, position) in self.old.files.iter().zip(&self.positions) {
            let Some(new) = position.map(|at| &self.new.files[at]) else {
                continue;
            };
            if let (Some(before), Some(after)) =
                (&old.recognised.template, &new.recognised.template)
            {
                for (was, is) in paired_requests(before, after) {
                    let from = old.schema_of(was).and_then(|(_, target)| target);
                    let to = new.schema_of(is).and_then(|(_, target)| target);
                    uses.extend(from.zip(to));
                }
            }
            for (before, after) in paired_mentions(old, new) {
                if let (&[from], Some(&[to])) = (before.schemas(), after.map(Mention::schemas)) {
                    uses.push((from, to));
                }
            }
        }
        uses
    }

    fn in_new(&self, relative: &Path) -> Option<usize> {
        self.new.find(&self.new_root.join(relative))
    }

    fn xsd_of(&self, item: &SiteFile) -> Option<usize> {
        match item.kind() {
            FileKind::Xdr | FileKind::Data => self.in_new(&xsd_path(&item.relative)),
            _ => None,
        }
    }

    pub fn of(&self, at: usize) -> Option<usize> {
        self.positions[at]
    }

    pub fn is_renamed(&self, at: usize) -> bool {
        self.renamed.contains(&at)
    }

    /// Whether an XDR schema has no XSD yet, though others have.
    pub fn is_left_as_xdr(&self, at: usize) -> bool {
        let is_xdr = |at: usize| self.new.files[at].kind() == FileKind::Xdr;
        self.some_are_converted
            && self.of(at).is_some_and(is_xdr)
            && self.xsd_of(&self.old.files[at]).is_none()
    }

    /// The file with an old file's name, where the new folder has that as well as its XSD.
    pub fn kept_beside_xsd(&self, at: usize) -> Option<usize> {
        let item = &self.old.files[at];
        self.xsd_of(item)?;
        let namesake = self.in_new(&item.relative)?;
        (self.of(at) != Some(namesake)).then_some(namesake)
    }

    /// Whether the two schemas are compared in any case.
    pub fn are_paired(&self, old: usize, new: usize) -> bool {
        self.of(old) == Some(new) || self.kept_beside_xsd(old) == Some(new)
    }

    /// The XSD of the schema at `position` in a data file, whose first schema became `first`.
    pub fn numbered(&self, first: &SiteFile, position: usize) -> Option<usize> {
        self.new.find(&numbered(&first.path, position))
    }
}

impl SiteFile {
    /// The reference that governs one of a template's requests, and the file that it leads to.
    pub fn schema_of(&self, request: usize) -> Option<(&Reference, Option<usize>)> {
        let template = self.recognised.template.as_ref()?;
        let at = template.requests[request].reference?;
        Some((&template.references[at], self.targets[at]))
    }
}

/// The position of each request of an old template, with that of the one in its place.
pub fn paired_requests(old: &Template, new: &Template) -> Vec<(usize, usize)> {
    /// The text of each query, and `None` for each updategram or DiffGram.
    fn texts(template: &Template) -> Vec<Option<&String>> {
        let requests = template.requests.iter();
        requests.map(|it| Some(&it.query.as_ref()?.text)).collect()
    }
    let pairs = align(&texts(old), &texts(new)).into_iter();
    pairs.filter_map(|(was, is)| was.zip(is)).collect()
}

/// Each name of a schema in an old caller, with the one that stands in its place if that is clear.
pub fn paired_mentions<'c>(
    old: &'c SiteFile,
    new: &'c SiteFile,
) -> Vec<(&'c Mention, Option<&'c Mention>)> {
    let [before, mut after] = [old, new]
        .map(|item| -> Vec<_> { item.caller.iter().flat_map(Caller::live_mentions).collect() });
    if before.is_empty() {
        return Vec::new();
    }
    // An edit in one place cannot have put the names in another order.
    if before.len() == after.len() && edited_stretches(old, new) <= 1 {
        return before
            .into_iter()
            .zip(after.into_iter().map(Some))
            .collect();
    }
    let mut pairs: Vec<_> = before.into_iter().map(|was| (was, None)).collect();
    for key in [stem, file_stem] {
        let mut unpaired = BTreeMap::<_, VecDeque<_>>::new();
        for is in after {
            unpaired.entry(key(is)).or_default().push_back(is);
        }
        for (was, is) in pairs.iter_mut().filter(|(_, is)| is.is_none()) {
            *is = unpaired.get_mut(&key(was)).and_then(VecDeque::pop_front);
        }
        after = unpaired.into_values().flatten().collect();
    }
    // If just one name has gone and one has come, that is its successor.
    let mut gone: Vec<_> = pairs.iter_mut().filter(|(_, is)| is.is_none()).collect();
    if gone.iter().all(|(was, _)| stem(was) == stem(gone[0].0))
        && after.iter().all(|is| stem(is) == stem(after[0]))
    {
        for ((_, place), is) in gone.iter_mut().zip(after) {
            *place = Some(is);
        }
    }
    pairs
}

/// The written path, without the extension that converting changes.
fn stem(mention: &Mention) -> String {
    let name = xsd_name(&mention.written).to_lowercase();
    name.trim_end_matches(".xsd").into()
}

fn file_stem(mention: &Mention) -> String {
    segments(&stem(mention))
        .next_back()
        .unwrap_or_default()
        .into()
}

/// How many of the stretches between the names of schemas differ, apart from their line ends.
pub fn edited_stretches(old: &SiteFile, new: &SiteFile) -> usize {
    let [old, new] = [old, new].map(stretches);
    let edited = old.iter().zip(&new).filter(|(was, is)| was != is);
    edited.count() + old.len().abs_diff(new.len())
}

fn stretches(item: &SiteFile) -> Vec<String> {
    let Some(source) = item.source(&mut Vec::new()) else {
        return Vec::new();
    };
    let text = &source.text;
    let mentions = item.caller.iter().flat_map(|caller| &caller.mentions);
    let mut stretches = Vec::new();
    let mut done = 0;
    for name in mentions
        .map(|it| it.span.range())
        .chain(once(text.len()..text.len()))
    {
        stretches.push(
            text.get(done..name.start)
                .unwrap_or_default()
                .replace('\r', ""),
        );
        done = name.end;
    }
    stretches
}
