//! Pairs the schemas in two files, and compares each pair.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Verification;
use crate::diagnostics::{FileKind, FileReport, Finding, Level, rules};
use crate::input::source::Span;
use crate::input::xml::OwnedNode;
use crate::jobs::run::Subject;
use crate::site::SiteFile;
use crate::site::changes::{Move, Target};
use crate::site::outputs::numbered;
use crate::site::template::inline_id;
use crate::verify::digest_of_findings;

impl<'a> Verification<'a> {
    /// `None` once a file proves unreadable.
    pub(super) fn compare_schemas(
        &self,
        old: &'a SiteFile,
        new: &'a SiteFile,
        report: &mut FileReport,
    ) -> Option<()> {
        let old_roots = self.old.schemas(old, report)?;
        if report.kind != FileKind::Data || new.kind() != FileKind::Xsd {
            return self.compare_with_file(old, old_roots, new, report);
        }
        // Each schema in a data file becomes an XSD of its own.
        for (position, root) in old_roots.into_iter().enumerate() {
            let Some(xsd) = self.new.site.find(&numbered(&new.path, position)) else {
                let mut finding = lost(&root);
                // A named file is on its own.
                if new.named {
                    finding.level = Level::Warning;
                }
                report.findings.push(finding);
                continue;
            };
            self.cover(xsd);
            self.compare_with_file(old, vec![root], &self.new.site.files[xsd], report);
        }
        Some(())
    }

    fn compare_with_file(
        &self,
        old: &'a SiteFile,
        old_roots: Vec<OwnedNode>,
        new: &'a SiteFile,
        report: &mut FileReport,
    ) -> Option<()> {
        let are_templates = old.is_template() && new.is_template();
        let key = |position: usize, root: &OwnedNode| match inline_id(root.node()) {
            Some(id) if are_templates => format!("#{id}"),
            _ => position.to_string(),
        };
        let mut partners = FxHashMap::default();
        let new_roots = new.schemas(&new.open(&mut report.findings)?);
        for (position, root) in new_roots.into_iter().enumerate() {
            partners.entry(key(position, &root)).or_insert(root);
        }
        for (position, root) in old_roots.into_iter().enumerate() {
            if let Some(partner) = partners.remove(&key(position, &root)) {
                self.compare_pair((old, root), (new, partner), report);
                continue;
            }
            // The requests that named it are compared through the schema that they name now.
            let is_named_by =
                |item: &SiteFile| item.references().iter().any(|it| it.names(root.node()));
            if !(are_templates && is_named_by(old) && !is_named_by(new)) {
                report.findings.push(lost(&root));
            }
            self.old.read(old, root, &mut report.findings);
        }
        if are_templates {
            for root in partners.into_values() {
                self.new.check(new, root, &mut report.findings);
            }
        }
        Some(())
    }

    fn compare_pair(
        &self,
        (old, old_root): (&'a SiteFile, OwnedNode),
        (new, new_root): (&'a SiteFile, OwnedNode),
        report: &mut FileReport,
    ) {
        let findings = &mut report.findings;
        let new_usage = new.usage_of(new_root.node());
        let Some(before) = self.old.read_beside(old, old_root, &new_usage, findings) else {
            // Only a file that could not stand alone before need not do so now.
            self.old.site.excuse_part(old, findings);
            let mut in_new = Vec::new();
            self.new.read(new, new_root, &mut in_new);
            return findings.append(&mut in_new);
        };
        let after = self.new.read_beside(new, new_root, &before.usage, findings);
        before.check_updategrams(findings);
        let span = before.mapping.model.span().clone();
        let mut before = Some(before);
        if old.named {
            // Only the named file has a report, so the files that it loads are compared in that.
            before = before.and_then(|before| before.unabridged(findings));
        }
        if let (Some(before), Some(after)) = (before, after)
            && !self.old.compare(before, after, report)
        {
            report.findings.push(not_compared(&span, report.kind));
        }
    }

    /// What it does to a use of the old folder's schema `from` that it now goes to `to`.
    pub(super) fn effect_of_move(&self, from: Target, to: Target) -> Arc<Move> {
        self.moves.get([from.clone(), to.clone()], || {
            let mut report = FileReport::unnamed(self.old.site.files[from.0].kind());
            let before = self.old.read_whole(&from, &mut report);
            let after = self.new.read_whole(&to, &mut report);
            let mut is_written = false;
            let mut undigested = FxHashSet::default();
            if let (Some(before), Some(after)) = (before, after) {
                is_written = before.usage.is_written() || after.usage.is_written();
                undigested = unused_library_entries(&before);
                self.old.compare(before, after, &mut report);
            }
            let mut findings = report.findings;
            if report.writes.is_none() {
                self.tie_errors_to_text(&self.new.site.files[to.0], &mut findings);
            }
            let state = findings.iter().map(Finding::state).sum();
            findings.retain(|finding| finding.level > Level::Note);
            if !findings.iter().any(Finding::is_error) {
                return Arc::new(Move::Harmless(findings));
            }
            let digest = digest_of_findings(&findings, is_written, &undigested);
            let are_files = from.1.is_none() && to.1.is_none();
            let former_digest = || self.former_digest(&from, &to).unwrap_or(digest.clone());
            Arc::new(Move::Harmful {
                former_digest: are_files.then(former_digest),
                digest,
                state,
            })
        })
    }

    /// The digest that version 2 baselines can have for a move to a schema with libraries. It took
    /// an element of a library for lost if only the old schema's uses started at it. A brief run
    /// has no baseline.
    fn former_digest(&self, from: &Target, to: &Target) -> Option<String> {
        if self.new.options.brief || self.new.site.files[to.0].loads.is_empty() {
            return None;
        }
        let mut report = FileReport::unnamed(self.old.site.files[from.0].kind());
        let before = self.old.read_as_used(from, &mut report)?;
        let after = self.new.read_as_used(to, &mut report)?;
        let is_written = before.usage.is_written() || after.usage.is_written();
        self.old.compare(before, after, &mut report);
        let left_out = FxHashSet::default();
        Some(digest_of_findings(&report.findings, is_written, &left_out))
    }

    /// Checks that the schemas of a new file work, where there is nothing to compare them with.
    pub(super) fn check_alone(&self, at: usize, report: &mut FileReport) {
        let new = &self.new.site.files[at];
        if self.new_libraries[at] || !new.is_sound() {
            return;
        }
        for root in self.new.schemas(new, report).unwrap_or_default() {
            self.new.check(new, root, &mut report.findings);
        }
    }
}

/// The paths of the entry points that a schema has from other files, and that nothing starts at.
fn unused_library_entries(schema: &Subject) -> FxHashSet<String> {
    let used: FxHashSet<_> = schema.usage.names().collect();
    let entries = schema.mapping.view.entries.iter();
    entries
        .filter(|entry| entry.span.source.path != schema.extent.source.path)
        .filter(|entry| !used.contains(entry.name.local.as_str()))
        .map(|entry| format!("/{entry}"))
        .collect()
}

fn lost(schema: &OwnedNode) -> Finding {
    let message = "the new file has no counterpart of this schema";
    let help = "keep an inline schema's id, and each XSD that was written for a data file";
    let finding = rules::MISSING_COUNTERPART.at(&schema.node().span(), message, help);
    finding.case("schema-lost")
}

fn not_compared(schema: &Span, kind: FileKind) -> Finding {
    let message = "nothing was compared: neither schema has a SQL annotation, and no query or code is known to use it";
    let help = "if SQLXML uses it with default mapping, pass one of its queries with --query; what two schemas validate is never compared";
    let finding = rules::FILE_SKIPPED.at(schema, message, help);
    // The schema of a saved rowset is plainly no mapping.
    let level = match kind {
        FileKind::Data => Level::Note,
        _ => Level::Warning,
    };
    finding.at_level(level).case("not-compared")
}
