//! A new template must ask what the old one did, of the counterparts of its schemas.

use super::Verification;
use crate::diagnostics::{FileReport, Finding, Level, Verdict, rules};
use crate::input::paths;
use crate::input::xml::Document;
use crate::query::xpath::Query;
use crate::site::SiteFile;
use crate::site::template::{Reference, Template, align, changed_markup};

/// A template, with its file.
#[derive(Clone, Copy)]
struct Side<'f> {
    file: &'f SiteFile,
    template: &'f Template,
}

impl<'f> Side<'f> {
    /// The reference that governs a request, and the file that it leads to.
    fn schema_of(self, request: usize) -> Option<(&'f Reference, Option<usize>)> {
        let at = self.template.requests[request].reference?;
        Some((&self.template.references[at], self.file.targets[at]))
    }
}

impl Verification<'_> {
    pub(super) fn compare_templates(
        &self,
        old: &SiteFile,
        new: &SiteFile,
        report: &mut FileReport,
    ) {
        let changes = match (&old.recognised.template, &new.recognised.template) {
            (Some(before), Some(after)) => self.changes(
                Side {
                    file: old,
                    template: before,
                },
                Side {
                    file: new,
                    template: after,
                },
            ),
            (None, None) => Vec::new(),
            // An inline schema may be held against a file of its own.
            _ if old.named && has_schema(old) && has_schema(new) => Vec::new(),
            _ => {
                let message = "one of the two files is a template and the other is not";
                let help = "compare a template with a template, and a schema with a schema";
                let finding = rules::MISSING_COUNTERPART.in_file(&old.path, message, help);
                vec![finding.case("other-kind")]
            }
        };
        if changes.iter().any(Finding::is_error) {
            report.verdict = Some(Verdict::Different);
        }
        report.findings.extend(changes);
    }

    fn changes(&self, old: Side, new: Side) -> Vec<Finding> {
        let mut changes = changed_queries(old.template, new.template);
        if let (Some(before), Some(after)) =
            (&old.file.recognised.source, &new.file.recognised.source)
            && let Ok(before) = Document::parse_fragment(before)
            && let Ok(after) = Document::parse_fragment(after)
        {
            changes.extend(changed_markup(&before, old.template, &after, new.template));
        }
        let old_requests = requests(old.template);
        let new_requests = requests(new.template);
        for pair in align(&old_requests, &new_requests) {
            if let (Some(was), Some(is)) = pair {
                changes.extend(self.changed_schema(old, was, new, is));
            }
        }
        changes
    }

    /// How the schema of the new request `is` differs from that of the old request `was`.
    fn changed_schema(&self, old: Side, was: usize, new: Side, is: usize) -> Option<Finding> {
        let (words, reference) = match (old.schema_of(was), new.schema_of(is)) {
            (None, None) => return None,
            (Some((before, old_target)), Some((after, new_target))) => {
                let is_right = match old_target.and_then(|target| self.counterparts.of(target)) {
                    Some(expected) => new_target == Some(expected),
                    None if before.inline().is_some() => before.written == after.written,
                    None => folded(&before.written) == folded(&after.written),
                };
                if is_right {
                    return moved_path(before, after);
                }
                let effect = old_target
                    .zip(new_target)
                    .and_then(|(from, to)| self.effect_of_move(from, to));
                return Some(other_schema(before, after).about(effect));
            }
            (Some((before, _)), None) => (
                "the new template names no schema here, where the old one named",
                before,
            ),
            (None, Some((after, _))) => (
                "the old template named no schema here, and the new one names",
                after,
            ),
        };
        let written = &reference.written;
        let message = format!("{words} {written}");
        let help = "if the change is not meant, restore the mapping-schema attribute";
        let finding = rules::UNRESOLVED_SCHEMA.at(&old.template.requests[was].span, message, help);
        let finding = finding.related_to(&new.template.requests[is].span);
        Some(finding.about([written]).case("schema-on-one-side"))
    }
}

fn has_schema(item: &SiteFile) -> bool {
    !item.is_template() || !item.recognised.inline_ids.is_empty()
}

/// The names in a path, as Windows compares them.
fn folded(written: &str) -> Vec<String> {
    paths::segments(written).map(str::to_lowercase).collect()
}

fn other_schema(before: &Reference, after: &Reference) -> Finding {
    let old = &before.written;
    let new = &after.written;
    let message = format!("the new template names {new}, which is not the counterpart of {old}");
    let finding =
        rules::UNRESOLVED_SCHEMA.at(&before.span, message, "point it at the converted schema");
    finding
        .related_to(&after.span)
        .about([new, old])
        .case("not-counterpart")
}

/// An absolute path is matched by its end alone, so a change to its start would go unseen.
fn moved_path(before: &Reference, after: &Reference) -> Option<Finding> {
    let folders = |reference: &Reference| {
        let mut names = folded(&reference.written);
        names.pop();
        names
    };
    if !paths::is_absolute(&after.written) || folders(before) == folders(after) {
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

/// An error for each query that is not asked as before: with the same text, parameters and
/// namespaces.
fn changed_queries(old: &Template, new: &Template) -> Vec<Finding> {
    let old = queries(old);
    let new = queries(new);
    let old_asked: Vec<_> = old.iter().map(|query| asked(query)).collect();
    let new_asked: Vec<_> = new.iter().map(|query| asked(query)).collect();
    let mut changes = Vec::new();
    for (was, is) in align(&old_asked, &new_asked) {
        if was.map(|at| &old_asked[at]) != is.map(|at| &new_asked[at]) {
            changes.extend(changed_query(was.map(|at| old[at]), is.map(|at| new[at])));
        }
    }
    changes
}

/// The text of each query, and `None` for each updategram or DiffGram.
fn requests(template: &Template) -> Vec<Option<&str>> {
    let requests = template.requests.iter();
    requests
        .map(|request| Some(request.query.as_ref()?.text.as_str()))
        .collect()
}

fn queries(template: &Template) -> Vec<&Query> {
    let requests = template.requests.iter();
    requests
        .filter_map(|request| request.query.as_ref())
        .collect()
}

fn changed_query(before: Option<&Query>, after: Option<&Query>) -> Option<Finding> {
    let names: Vec<_> = after.into_iter().chain(before).map(asked).collect();
    let (case, message) = match (&names[..], before) {
        ([new, old], _) => (
            "asks-otherwise",
            format!("the new template asks {new}, not {old}"),
        ),
        ([old], Some(_)) => (
            "no-longer-asks",
            format!("the new template no longer asks {old}"),
        ),
        ([new], None) => ("also-asks", format!("the new template also asks {new}")),
        _ => return None,
    };
    let help = "if the change is not meant, restore the query and its bindings";
    let mut finding = rules::QUERY_DIFFERENT.at(before.or(after)?.span.as_ref()?, message, help);
    if let (Some(_), Some(after)) = (before, after) {
        finding = finding.related_to(after.span.as_ref()?);
    }
    Some(finding.about(names).case(case))
}

/// A query with the bindings that it uses.
fn asked(query: &Query) -> String {
    let bindings = [query.used_namespaces(), query.used_params()].concat();
    if bindings.is_empty() {
        query.text.clone()
    } else {
        format!("{} with {}", query.text, bindings.join(" and "))
    }
}
