//! The schemas that an audit leaves out: XSD that SQLXML never sees, and XDR that a deployed XSD
//! has replaced.

use rustc_hash::{FxHashMap, FxHashSet};

use super::copies::Copies;
use crate::diagnostics::{FileKind, Finding, rules};
use crate::input::paths::xsd_path;
use crate::input::xml::ns;
use crate::options::{Options, Profile};
use crate::site::callers::{Mention, NamedFile};
use crate::site::{Site, SiteFile};

/// For each schema that is left out, the note that says why.
pub fn left_out(site: &Site, options: &Options) -> FxHashMap<usize, Finding> {
    let mut notes = FxHashMap::default();
    for at in replaced(site) {
        let message = "not audited, because the XSD beside it has replaced it";
        let help = "delete it once you no longer need a way back";
        let note = rules::FILE_SKIPPED.in_file(&site.files[at].path, message, help);
        notes.insert(at, note.case("replaced"));
    }
    // With either option, the user asks about every XSD.
    if options.typed_xml || options.profile == Profile::Sqlxml {
        return notes;
    }
    for at in unrelated(site) {
        let message = "not audited, because it has no annotations and nothing gives it to SQLXML";
        let help = "to audit it, name it on the command line";
        let note = rules::FILE_SKIPPED.in_file(&site.files[at].path, message, help);
        notes.insert(at, note.case("unrelated"));
    }
    notes
}

/// The XSD that cannot be mappings, and that neither load one nor are loaded by one.
fn unrelated(site: &Site) -> FxHashSet<usize> {
    let files = &site.files;
    let xsds = (0..files.len()).filter(|at| files[*at].kind() == FileKind::Xsd);
    let (mut related, others): (Vec<_>, Vec<_>) = xsds.partition(|at| may_be_mapping(&files[*at]));
    let mut unrelated = FxHashSet::from_iter(others);
    let mut follow = |links: fn(&SiteFile) -> &[usize]| {
        let mut next = 0;
        while let Some(&at) = related.get(next) {
            next += 1;
            related.extend(links(&files[at]).iter().filter(|at| unrelated.remove(at)));
        }
    };
    follow(|file| &file.used_by);
    follow(|file| &file.loads);
    unrelated
}

/// A file that is not well-formed may be one, and so may one that misspells the namespace.
fn may_be_mapping(xsd: &SiteFile) -> bool {
    let is_for_annotations = |uri: &str| {
        let meant = ns::near_miss(uri).unwrap_or(uri);
        meant == ns::MAPPING || meant == ns::XML_SQL
    };
    let is_used = xsd.serves_mapping || xsd.usage.is_read() || xsd.named;
    is_used
        || xsd.peek().is_none_or(|xml| {
            let mut nodes = xml.document().top().descendants();
            nodes.any(|node| node.raw.namespaces().any(|it| is_for_annotations(it.uri())))
        })
}

/// The XDR schemas that have their XSD beside them, and that no live file names.
fn replaced(site: &Site) -> FxHashSet<usize> {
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
    let is_computed = |mention: &Mention| mention.target == NamedFile::Unknown;
    let builds_xdr_name = live.iter().any(|it| it.live_mentions().any(is_computed));
    if !has_moved || builds_xdr_name {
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
    if file.caller.is_none() {
        return file.uses.clone();
    }
    let schemas = file.live_mentions().flat_map(Mention::schemas);
    schemas.copied().collect()
}
