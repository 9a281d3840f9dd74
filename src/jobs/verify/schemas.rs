//! Pairs the schemas in two files, and compares each pair.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Verification;
use crate::diagnostics::{FileKind, FileReport, Finding, Level, rules};
use crate::input::xml::Node;
use crate::site::SiteFile;
use crate::site::template::inline_id;

impl Verification<'_> {
    /// `None` once a file proves unreadable.
    pub(super) fn compare_schemas(
        &self,
        old: &SiteFile,
        new: &SiteFile,
        report: &mut FileReport,
    ) -> Option<()> {
        let old_source = old.source(&mut report.findings)?;
        let old_document = self.old.parse(&old_source, report)?;
        let old_roots = old.schemas(&old_document);
        if report.kind != FileKind::Data || new.kind() != FileKind::Xsd {
            return self.compare_with_file(old, &old_roots, new, report);
        }
        // Each schema in a data file becomes an XSD of its own.
        for (position, root) in old_roots.into_iter().enumerate() {
            match self.counterparts.numbered(new, position) {
                Some(xsd) => {
                    _ = self.compare_with_file(old, &[root], &self.new.site.files[xsd], report)
                }
                // A named file stands alone.
                None if new.named => report.findings.push(lost(root).at_level(Level::Warning)),
                None => report.findings.push(lost(root)),
            }
        }
        Some(())
    }

    fn compare_with_file(
        &self,
        old: &SiteFile,
        old_roots: &[Node],
        new: &SiteFile,
        report: &mut FileReport,
    ) -> Option<()> {
        let new_source = new.source(&mut report.findings)?;
        // Reading asks a report for its file's kind.
        let mut of_new = FileReport::new(String::new(), String::new(), new.kind());
        let Some(new_document) = self.new.parse(&new_source, &mut of_new) else {
            report.findings.append(&mut of_new.findings);
            return None;
        };
        let new_roots = new.schemas(&new_document);
        let by_id = new_roots.iter().rev().map(|root| (inline_id(*root), root));
        let by_id: FxHashMap<_, _> = by_id.collect();

        for (position, old_root) in old_roots.iter().enumerate() {
            let partner = if old.is_template() && new.is_template() {
                by_id.get(&inline_id(*old_root)).copied()
            } else {
                new_roots.get(position)
            };
            let before = self.old.read(old, *old_root, report);
            let Some(new_root) = partner else {
                report.findings.push(lost(*old_root));
                continue;
            };
            let after = self
                .new
                .read_counterpart(new, *new_root, before.as_ref(), &mut of_new);
            report.findings.append(&mut of_new.findings);
            if let (Some(before), Some(after)) = (before, after)
                && !self.old.compare(before, after, report)
            {
                report.findings.push(not_compared(*old_root, report.kind));
            }
        }
        if old.is_template() && new.is_template() {
            // An inline schema that is new can be compared with nothing, but it must load.
            let old_ids: FxHashSet<_> = old_roots.iter().map(|root| inline_id(*root)).collect();
            for root in &new_roots {
                if !old_ids.contains(&inline_id(*root)) {
                    self.new.read(new, *root, &mut of_new);
                }
            }
            report.findings.append(&mut of_new.findings);
        }
        Some(())
    }

    /// Reads the schemas in a new file for their errors.
    pub(super) fn read_alone(&self, new: &SiteFile, report: &mut FileReport) {
        let Some(source) = new.source(&mut report.findings) else {
            return;
        };
        let Some(document) = self.new.parse(&source, report) else {
            return;
        };
        for root in new.schemas(&document) {
            self.new.read(new, root, report);
        }
    }
}

fn lost(schema: Node) -> Finding {
    let message = "the new file has no counterpart of this schema";
    let help = "keep an inline schema's id, and each XSD that was written for a data file";
    let finding = rules::MISSING_COUNTERPART.at(&schema.span(), message, help);
    finding.case("schema-lost")
}

fn not_compared(schema: Node, kind: FileKind) -> Finding {
    let message = "nothing was compared: neither schema has a SQL annotation, and no query or code is known to use it";
    let help = "if SQLXML uses it with default mapping, pass one of its queries with --query; what two schemas validate is never compared";
    let finding = rules::FILE_SKIPPED.at(&schema.span(), message, help);
    // The schema of a saved rowset is plainly no mapping.
    let level = match kind {
        FileKind::Data => Level::Note,
        _ => Level::Warning,
    };
    finding.at_level(level).case("not-compared")
}
