//! XDR that a deployed XSD has replaced. It is kept as the way back, and is not audited.

use rustc_hash::FxHashSet;

use super::copies::Copies;
use crate::diagnostics::FileKind;
use crate::input::paths::xsd_path;
use crate::site::callers::NamedFile;
use crate::site::{Site, SiteFile};

/// The XDR schemas that have their XSD beside them, and that no live file names.
pub fn replaced_schemas(site: &Site) -> FxHashSet<usize> {
    let mut replaced = FxHashSet::default();
    let mut successors = FxHashSet::default();
    for (at, file) in site.files.iter().enumerate() {
        if file.kind() == FileKind::Xdr
            && let Some(xsd) = site.find(&xsd_path(&file.path))
            && site.files[xsd].kind() == FileKind::Xsd
        {
            replaced.insert(at);
            successors.insert(xsd);
        }
    }
    if replaced.is_empty() {
        return replaced;
    }

    let reports: Vec<_> = (0..site.files.len()).map(|at| site.report(at)).collect();
    let copies = Copies::among(&reports);
    let mut live = Vec::new();
    for (at, file) in site.files.iter().enumerate() {
        let is_idle = replaced.contains(&at) || copies.contains(&reports[at]);
        if !is_idle && file.kind() != FileKind::Queries {
            live.push(file);
        }
    }
    // Unless a template or code names one of the XSDs, nothing shows that the site has moved.
    let mut users = live.iter().filter(|file| !file.is_schema());
    let has_moved = users.any(|user| named_by(user).iter().any(|at| successors.contains(at)));
    if !has_moved || live.iter().any(|file| builds_xdr_name(file)) {
        return FxHashSet::default();
    }
    while let Some(user) = live.pop() {
        for at in named_by(user) {
            if replaced.remove(&at) {
                live.push(&site.files[at]);
            }
        }
    }
    replaced
}

/// Code is also linked to the schemas that its queries may be for, but it does not name those.
fn named_by(file: &SiteFile) -> Vec<usize> {
    let Some(caller) = &file.caller else {
        return file.uses.clone();
    };
    let live = caller.mentions.iter().filter(|it| !it.in_comment);
    live.flat_map(|it| it.schemas()).copied().collect()
}

fn builds_xdr_name(file: &SiteFile) -> bool {
    let mut mentions = file.caller.iter().flat_map(|caller| &caller.mentions);
    mentions.any(|it| !it.in_comment && it.target == NamedFile::Unknown)
}
