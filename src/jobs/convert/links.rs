//! Writes the linked copies of schemas, and keeps back the files whose links would lead nowhere.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::conversion::SiteConversion;
use crate::diagnostics::{FileReport, Finding, rules};
use crate::input::paths;
use crate::site::{SiteFile, parallel};

impl SiteConversion<'_> {
    /// Finds out, before anything is written, which imports would lead nowhere or to another XSD.
    pub(super) fn blocked_files(&self) -> FxHashMap<usize, usize> {
        let files = &self.run.site.files;
        let fails = |at: usize| {
            let linked = &self.maker.linked[&at];
            let can_write =
                |bytes: &Vec<u8>| self.writer.obstacle(at, &linked.path, bytes).is_none();
            let succeeds = files[at].is_sound() && linked.bytes.as_ref().is_some_and(can_write);
            (!succeeds).then_some(at)
        };
        let failures = parallel(self.maker.linked.keys().copied().collect(), fails);
        let mut pending: Vec<_> = failures.into_iter().flatten().collect();
        pending.sort_unstable();

        let mut blocked = FxHashMap::default();
        while let Some(schema) = pending.pop() {
            for &user in &files[schema].used_by {
                let mut targets = files[user].references().iter().filter_map(|it| it.target);
                let links = self.outputs.paths[user].is_some() && !targets.any(|at| at == schema);
                if links && !blocked.contains_key(&user) {
                    blocked.insert(user, schema);
                    pending.push(user);
                }
            }
        }
        blocked
    }

    /// Writes the linked copy of a schema that needs one. Returns false if it needs one and has
    /// none.
    pub(super) fn linked_copy(&self, at: usize, report: &mut FileReport) -> bool {
        let Some(linked) = self.maker.linked.get(&at).filter(|it| it.is_copy) else {
            return true;
        };
        report.findings.extend_from_slice(&linked.findings);
        let Some(bytes) = &linked.bytes else {
            return false;
        };
        let is_written = self.write(at, &linked.path, bytes, report);
        if is_written {
            let item = &self.run.site.files[at];
            report.findings.push(copied_for_links(item, &linked.path));
        }
        is_written
    }

    /// The error for a file that is kept back.
    pub(super) fn link_not_written(&self, at: usize) -> Option<Finding> {
        let files = &self.run.site.files;
        let linked = paths::display(&files[*self.blocked.get(&at)?].relative);
        let message =
            format!("this file is not written, because it links to {linked}, whose XSD was not");
        let help = "fix the errors of that schema first";
        let finding = rules::UNRESOLVED_SCHEMA.in_file(&files[at].path, message, help);
        Some(finding.about([linked]).case("link-not-converted"))
    }
}

fn copied_for_links(item: &SiteFile, copy: &Path) -> Finding {
    let namespace = item.namespace.as_deref().unwrap_or_default();
    let copy = copy.file_name().unwrap_or_default().to_string_lossy();
    let message = format!(
        "other schemas link to this one as {namespace}, so it gets a second XSD, {copy}, for them to import"
    );
    let help =
        "deploy both files, and edit them together; with a sql:target-namespace one file would do";
    rules::LINKED_NAMESPACE
        .in_file(&item.path, message, help)
        .about([namespace])
}
