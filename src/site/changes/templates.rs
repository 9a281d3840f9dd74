//! A new template must ask what the old one did, of schemas that answer as the old ones did.

use super::{Changes, Move, Paths, Target, folded};
use crate::diagnostics::{FileReport, Finding, Verdict, rules};
use crate::input::paths;
use crate::site::template::{Reference, Request, changed_markup, changed_queries};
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
                for (was, is) in before.paired_requests(after) {
                    match (before.schema_of(was), after.schema_of(is)) {
                        (Some(from), Some(to)) => changes.extend(self.changed_use(from, to)),
                        (from, to) => changes.extend(schema_on_one_side(from, to, [was, is])),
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
    fn changed_use(&self, before: &Reference, after: &Reference) -> Vec<Finding> {
        let old = before.written.as_str();
        let new = after.written.as_str();
        let spans = [&before.span, &after.span];
        let paths = Paths { old, new, spans };
        let mut changes = Vec::new();
        // An absolute path is matched by its end alone, so a change to its start would go unseen.
        if paths::is_absolute(new) && !paths.have_same_folder() {
            let warning = paths.in_another_folder("the new template");
            changes.push(warning.case("absolute-path-moved"));
        }
        let is_paired = match (before.target, after.target) {
            (Some(from), Some(to)) => self.counterparts.are_paired(from, to),
            (Some(from), None) if self.counterparts.of(from).is_some() => false,
            _ if before.inline().is_some() => old == new,
            // An XSD that the new folder lacks may stay on the server as it is.
            _ => folded(old) == folded(new),
        };
        if is_paired {
            if let (Some(from), Some(to)) = (before.target, after.target)
                && self.counterparts.of(from) != Some(to)
            {
                changes.extend(self.still_names(from, paths));
            }
            return changes;
        }
        let Some(to) = target(self.new, after) else {
            return vec![other_schema(paths, "which the new folder does not have")];
        };
        let Some(from) = target(self.old, before) else {
            let how = format!("in place of {old}, which the old folder does not have");
            return vec![other_schema(paths, &how)];
        };
        let effect = (self.effect_of_move)(from, to);
        if matches!(*effect, Move::Harmful { .. }) {
            changes.clear();
        }
        let how = format!("which reads or writes different data than {old}");
        changes.extend(effect.findings(other_schema(paths, &how)));
        changes
    }
}

fn target(site: &Site, reference: &Reference) -> Option<Target> {
    let Some(id) = reference.inline().map(String::from) else {
        return Some((reference.target?, None));
    };
    let template = site.find(&reference.span.source.path)?;
    let is_there = site.files[template].recognised.inline_ids.contains(&id);
    is_there.then_some((template, Some(id)))
}

fn schema_on_one_side(
    old: Option<&Reference>,
    new: Option<&Reference>,
    [was, is]: [&Request; 2],
) -> Option<Finding> {
    let written = &old.or(new)?.written;
    let message = if old.is_some() {
        format!("the new template names no schema here, where the old one named {written}")
    } else {
        format!("the old template named no schema here, and the new one names {written}")
    };
    let help = "if you did not intend the change, restore the mapping-schema attribute";
    let finding = rules::UNRESOLVED_SCHEMA.at(&was.span, message, help);
    let finding = finding.related_to(&is.span).about([written]);
    Some(finding.case("schema-on-one-side"))
}

fn has_schema(item: &SiteFile) -> bool {
    !item.is_template() || !item.recognised.inline_ids.is_empty()
}

fn other_schema(paths: Paths, how: &str) -> Finding {
    let Paths { old, new, .. } = paths;
    let message = format!("the new template names {new}, {how}");
    let help =
        "point it at the converted schema; `xdr2xsd verify` of two schemas shows how they differ";
    let mut finding = paths.finding(&rules::UNRESOLVED_SCHEMA, message, help);
    let former = format!("the new template names {new}, which is not the counterpart of {old}");
    finding.former_message = Some(former);
    finding.case("not-counterpart")
}
