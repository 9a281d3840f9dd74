//! A new template must ask what the old one did, of schemas that answer as the old ones did.

use super::{Changes, Move, Target, folded, folders};
use crate::diagnostics::{FileReport, Finding, Level, Verdict, rules};
use crate::input::paths;
use crate::input::source::Span;
use crate::site::counterparts::paired_requests;
use crate::site::template::{Reference, changed_markup, changed_queries};
use crate::site::{Site, SiteFile};

impl Changes<'_> {
    pub fn compare_templates(&self, old: &SiteFile, new: &SiteFile, report: &mut FileReport) {
        let mut changes = Vec::new();
        match (&old.recognised.template, &new.recognised.template) {
            (Some(before), Some(after)) => {
                changes = changed_queries(before, after);
                if let (Some(was), Some(is)) = (old.peek(), new.peek()) {
                    changes.extend(changed_markup(was.document(), before, is.document(), after));
                    if was.document().flaw().is_none() {
                        changes.extend(is.document().flaw());
                    }
                }
                for (was, is) in paired_requests(before, after) {
                    match (old.schema_of(was), new.schema_of(is)) {
                        (None, None) => {}
                        (Some(from), Some(to)) => {
                            self.compare_uses((old, from), (new, to), &mut changes)
                        }
                        (from, to) => {
                            let spans = [&before.requests[was].span, &after.requests[is].span];
                            changes.extend(schema_on_one_side(from, to, spans));
                        }
                    }
                }
            }
            (None, None) => {}
            // An inline schema may be held against a file of its own.
            _ if old.named && has_schema(old) && has_schema(new) => {}
            _ => {
                let message = "one of the two files is a template and the other is not";
                let help = "compare a template with a template, and a schema with a schema";
                let finding = rules::MISSING_COUNTERPART.in_file(&old.path, message, help);
                changes.push(finding.case("other-kind"));
            }
        }
        if changes.iter().any(Finding::is_error) {
            report.verdict = Some(Verdict::Different);
        }
        report.findings.extend(changes);
    }

    /// Compares what a request resolved to with what it resolves to now.
    fn compare_uses(&self, old: Use, new: Use, changes: &mut Vec<Finding>) {
        let (_, (before, old_file)) = old;
        let (_, (after, new_file)) = new;
        let is_paired = match (old_file, new_file) {
            (Some(from), Some(to)) => self.counterparts.are_paired(from, to),
            (Some(from), None) if self.counterparts.of(from).is_some() => false,
            _ if before.inline().is_some() => before.written == after.written,
            // An XSD that the new folder lacks may stay on the server as it is.
            _ => folded(&before.written) == folded(&after.written),
        };
        if is_paired {
            changes.extend(moved_path(before, after));
            if let Some(from) = old_file
                && new_file.is_some_and(|to| self.counterparts.of(from) != Some(to))
            {
                changes.extend(self.still_names(from, &before.written, &before.span, &after.span));
            }
            return;
        }
        let Some(to) = target(self.new, new) else {
            return changes.push(other_schema(
                before,
                after,
                "which the new folder does not have",
            ));
        };
        let Some(from) = target(self.old, old) else {
            let how = format!(
                "in place of {}, which the old folder does not have",
                before.written
            );
            return changes.push(other_schema(before, after, &how));
        };
        match &*(self.effect_of_move)(from, to) {
            Move::Harmless(warnings) => {
                changes.extend(moved_path(before, after));
                changes.extend_from_slice(warnings);
            }
            Move::Harmful {
                digest,
                former_digest,
                state,
            } => {
                let how = format!(
                    "which reads or writes different data than {}",
                    before.written
                );
                let mut finding = other_schema(before, after, &how);
                finding.former_digest.clone_from(former_digest);
                changes.push(finding.about([digest]).in_state(*state));
            }
        }
    }
}

/// A reference, and the file that it leads to.
type Resolved<'f> = (&'f Reference, Option<usize>);
/// A template, with one of its references.
type Use<'f> = (&'f SiteFile, Resolved<'f>);

fn target(site: &Site, (template, (reference, file)): Use) -> Option<Target> {
    let Some(id) = reference.inline() else {
        return Some((file?, None));
    };
    let id = template
        .recognised
        .inline_ids
        .iter()
        .find(|known| *known == id)?;
    Some((site.find(&template.path)?, Some(id.clone())))
}

fn schema_on_one_side(
    old: Option<Resolved>,
    new: Option<Resolved>,
    [was, is]: [&Span; 2],
) -> Option<Finding> {
    let written = &old.or(new)?.0.written;
    let message = match old {
        Some(_) => {
            format!("the new template names no schema here, where the old one named {written}")
        }
        None => format!("the old template named no schema here, and the new one names {written}"),
    };
    let help = "if you did not intend the change, restore the mapping-schema attribute";
    let finding = rules::UNRESOLVED_SCHEMA
        .at(was, message, help)
        .related_to(is);
    Some(finding.about([written]).case("schema-on-one-side"))
}

fn has_schema(item: &SiteFile) -> bool {
    !item.is_template() || !item.recognised.inline_ids.is_empty()
}

fn other_schema(before: &Reference, after: &Reference, how: &str) -> Finding {
    let old = &before.written;
    let new = &after.written;
    let message = format!("the new template names {new}, {how}");
    let help =
        "point it at the converted schema; `xdr2xsd verify` of two schemas shows how they differ";
    let mut finding = rules::UNRESOLVED_SCHEMA.at(&before.span, message, help);
    finding.former_message = Some(format!(
        "the new template names {new}, which is not the counterpart of {old}"
    ));
    finding
        .related_to(&after.span)
        .about([new, old])
        .case("not-counterpart")
}

/// An absolute path is matched by its end alone, so a change to its start would go unseen.
fn moved_path(before: &Reference, after: &Reference) -> Option<Finding> {
    if !paths::is_absolute(&after.written) || folders(&before.written) == folders(&after.written) {
        return None;
    }
    let old = &before.written;
    let new = &after.written;
    let message =
        format!("the new template looks for its schema in another folder: {new}, not {old}");
    let help = "check that the schema will be there on the server";
    let finding = rules::TEMPLATE_CHANGED
        .at(&before.span, message, help)
        .related_to(&after.span);
    Some(
        finding
            .at_level(Level::Warning)
            .about([new, old])
            .case("absolute-path-moved"),
    )
}
