//! The files that are neither schemas nor templates, but decide which schema is used or what
//! becomes of its XML.

use std::collections::HashMap;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Changes, Paths};
use crate::diagnostics::{FileReport, Finding, Level, Origin, rules};
use crate::input::paths;
use crate::input::source::Span;
use crate::query::xpath::Query;
use crate::site::assemble::Reports;
use crate::site::callers::{Mention, NamedFile, edited_stretches, ends_with, paired_mentions};
use crate::site::{Site, SiteFile};

impl Changes<'_> {
    /// Adds to `reports` what has changed in the callers and stylesheets that both folders have.
    pub fn compare_callers(&self, reports: &mut Reports) {
        let mut unsent = self.queries_no_longer_sent();
        for (at, old) in self.old.files.iter().enumerate() {
            let Some(counterpart) = self.counterparts.of(at) else {
                continue;
            };
            let new = &self.new.files[counterpart];
            let mut changes = Vec::from_iter(changed_stylesheet(old, new));
            if old.caller.is_some() {
                changes.extend(self.changed_mentions(old, new));
                changes.extend(self.templates_no_longer_named(old, new));
                if changes.is_empty() && edited_stretches(old, new) > 0 {
                    let queries = unsent.remove(&Some(at)).unwrap_or_default();
                    changes.extend(queries.into_iter().filter_map(no_longer_sent));
                }
            }
            if !changes.is_empty() {
                let report = reports.entry(at).or_insert_with(|| self.old.report(at));
                report.findings.extend(changes);
            }
        }
    }

    /// A report for each new caller that names a schema which neither folder has, or a file that is
    /// not a schema, unless the old site named it too.
    pub fn missing_schemas(&self) -> Vec<FileReport> {
        let name = |mention: &Mention| mention.written.to_lowercase();
        let known: FxHashSet<_> = self.old.files.iter().flat_map(missing).map(name).collect();
        let is_new =
            |it: &&Mention| !known.contains(&name(it)) && self.old.by_tail(&it.written).is_empty();
        let mut reports = Vec::new();
        for (at, item) in self.new.files.iter().enumerate() {
            let findings: Vec<_> = missing(item).filter(is_new).map(missing_schema).collect();
            if !findings.is_empty() {
                reports.push(FileReport {
                    findings,
                    ..self.new.report(at)
                });
            }
        }
        reports
    }

    /// The queries in the old folder's code that nothing in the new folder sends, by the position
    /// of their caller.
    fn queries_no_longer_sent(&self) -> HashMap<Option<usize>, Vec<&Query>> {
        let sent: FxHashSet<_> = queries_in_code(self.new).map(|it| &it.text).collect();
        let unsent = queries_in_code(self.old).filter(|it| !sent.contains(&it.text));
        unsent.into_group_map_by(|query| self.old.find(&query.span.as_ref()?.source.path))
    }

    /// A caller must name schemas that read and write as those that it named.
    fn changed_mentions(&self, old: &SiteFile, new: &SiteFile) -> Vec<Finding> {
        let named: FxHashSet<_> = new.live_mentions().flat_map(Mention::schemas).collect();
        let pairing = paired_mentions(old, new);
        let mut changes = Vec::from_iter(pairing.uncertain.map(not_lined_up));
        for (before, after) in pairing.pairs {
            changes.extend(after.and_then(|after| self.changed_folder(before, after)));
            if let (&[from], Some(after)) = (before.schemas(), after)
                && let &[to] = after.schemas()
                && !self.counterparts.are_paired(from, to)
            {
                let effect = (self.effect_of_move)((from, None), (to, None));
                changes.extend(effect.findings(harmful_move(paths_of(before, after))));
                continue;
            }
            // A name may fit several schemas, and then must still fit one of them.
            let schemas = before.schemas().iter();
            let mut kept = schemas.filter_map(|&from| Some((from, self.counterparts.of(from)?)));
            let Some((from, _)) = kept.clone().next() else {
                continue;
            };
            let written = &before.written;
            let needs_new_name = self.counterparts.is_renamed(from) || !ends_with(written, ".xsd");
            let is_same = |new: &str| new.to_lowercase() == written.to_lowercase();
            let message = match after {
                None if kept.any(|(_, to)| named.contains(&to)) => continue,
                Some(after) if kept.any(|(_, to)| after.schemas().contains(&to)) => continue,
                Some(after) if needs_new_name && is_same(&after.written) => {
                    changes.extend(self.still_names(from, paths_of(before, after)));
                    continue;
                }
                Some(after) if !after.schemas().is_empty() => {
                    let new = &after.written;
                    format!("in the new folder, {new} may be a different schema than {written} was")
                }
                _ => format!("the new folder's copy no longer names {written}"),
            };
            let help = "if it uses another schema now, verify that one against this";
            let finding = warning(&before.span, message, help);
            changes.push(finding.about([written]).case("caller-moved"));
        }
        changes
    }

    /// A path in code is matched by its end alone, so a change to its folders would go unseen.
    fn changed_folder(&self, before: &Mention, after: &Mention) -> Option<Finding> {
        let paths @ Paths { old, new, .. } = paths_of(before, after);
        if paths.have_same_folder() || after.schemas().is_empty() {
            return None;
        }
        let is_kept = |from: &usize| {
            let is_named = |to: &usize| self.counterparts.are_paired(*from, *to);
            !self.counterparts.is_renamed(*from) && after.schemas().iter().any(is_named)
        };
        // A path that did not fit before either is one of the server's.
        let did_fit = || matches!(fit(self.old, before), Fit::Exact | Fit::FromAnotherFolder);
        let finding = match fit(self.new, after) {
            Fit::Exact => return None,
            Fit::FromAnotherFolder if !before.schemas().iter().any(is_kept) => return None,
            Fit::Nowhere if did_fit() => {
                let message = format!(
                    "the new folder's copy names {new} in place of {old}, and there is no such file"
                );
                let help = "correct the path, or put the schema there";
                let finding = paths.finding(&rules::MISSING_SCHEMA, message, help);
                finding.at_level(Level::Error)
            }
            _ => paths.in_another_folder("the new folder's copy"),
        };
        Some(finding.case("caller-folder"))
    }

    fn templates_no_longer_named(&self, old: &SiteFile, new: &SiteFile) -> Vec<Finding> {
        let named: FxHashSet<_> = new.caller.iter().flat_map(|it| &it.templates).collect();
        let mut changes = Vec::new();
        for &template in old.caller.iter().flat_map(|it| &it.templates) {
            let counterpart = self.counterparts.of(template);
            if counterpart.is_some_and(|at| !named.contains(&at)) {
                let name = paths::display(&self.old.files[template].relative);
                let message = format!("the new folder's copy no longer names the template {name}");
                let help = "if it uses another template now, verify that one against this";
                let finding = rules::TEMPLATE_CHANGED.in_file(&old.path, message, help);
                let finding = finding.about([name]).case("caller-template");
                changes.push(finding.at_level(Level::Warning));
            }
        }
        changes
    }
}

fn queries_in_code(site: &Site) -> impl Iterator<Item = &Query> {
    let queries = site.files.iter().flat_map(|item| &item.usage.queries);
    queries.filter(|query| query.origin == Origin::Code)
}

fn paths_of<'m>(before: &'m Mention, after: &'m Mention) -> Paths<'m> {
    Paths {
        old: &before.written,
        new: &after.written,
        spans: [&before.span, &after.span],
    }
}

/// How a path in a caller leads to the schema that it was matched with.
enum Fit {
    /// From the caller's folder.
    Exact,
    /// From some other folder, which may be the current one when the caller runs.
    FromAnotherFolder,
    /// It is absolute, holds a variable, or leads to a file that is not in the run.
    Unknown,
    Nowhere,
}

fn fit(site: &Site, mention: &Mention) -> Fit {
    let written = &mention.written;
    let beside = paths::beside(&mention.span.source.path, written);
    let Some(beside) = beside.filter(|_| !written.contains(['%', '$', '~'])) else {
        return Fit::Unknown;
    };
    let names = paths::segments(written).filter(|name| *name != "..");
    match site.find(&beside) {
        Some(at) if mention.schemas().contains(&at) => Fit::Exact,
        _ if site.schema_tails().longest(written).1 == names.count() => Fit::FromAnotherFolder,
        None if paths::find(&beside).is_some() => Fit::Unknown,
        _ => Fit::Nowhere,
    }
}

/// The finding for a change whose effect is not known.
fn warning(span: &Span, message: String, help: &str) -> Finding {
    let finding = rules::TEMPLATE_CHANGED.at(span, message, help);
    finding.at_level(Level::Warning)
}

fn not_lined_up(mention: &Mention) -> Finding {
    let written = &mention.written;
    let message = format!(
        "the new folder's copy has changed too much to tell whether it still uses {written} here"
    );
    let help = "check that each load and query in this file still gets the right schema";
    let finding = warning(&mention.span, message, help);
    finding.about([written]).case("caller-uncertain")
}

/// Each name in a caller that is meant for a schema and does not lead to one.
fn missing(item: &SiteFile) -> impl Iterator<Item = &Mention> {
    let non_schemas = item.caller.iter().flat_map(|caller| &caller.non_schemas);
    let is_missing = |mention: &&Mention| mention.target == NamedFile::Missing;
    item.live_mentions().filter(is_missing).chain(non_schemas)
}

fn missing_schema(mention: &Mention) -> Finding {
    let written = &mention.written;
    let (case, message, help) = if mention.target == NamedFile::Missing {
        let message = format!("this names the schema {written}, which neither folder has");
        let help = "correct the name, or add the schema to the new folder";
        ("only-new", message, help)
    } else {
        let message = format!("this gives {written} to SQLXML, but that file is not a schema");
        let help = "correct the name, or replace that file with the schema";
        ("not-a-schema", message, help)
    };
    let finding = rules::MISSING_SCHEMA.at(&mention.span, message, help);
    finding.at_level(Level::Error).about([written]).case(case)
}

fn harmful_move(paths: Paths) -> Finding {
    let Paths { old, new, .. } = paths;
    let message = format!(
        "the new folder's copy names {new} in place of {old}, and so reads or writes different data"
    );
    let help = "if you intended that, `xdr2xsd verify` of those two schemas shows what changes";
    let finding = paths.finding(&rules::TEMPLATE_CHANGED, message, help);
    finding.case("caller-other-schema")
}

fn no_longer_sent(query: &Query) -> Option<Finding> {
    let text = &query.text;
    let message = format!("the new folder's copy no longer sends the query {text}");
    let help = "check that its new query returns the rows that you want; xdr2xsd does not compare two different queries";
    let finding = warning(query.span.as_ref()?, message, help);
    Some(finding.about([text]).case("caller-query"))
}

fn changed_stylesheet(old: &SiteFile, new: &SiteFile) -> Option<Finding> {
    // `convert --code` renames the schemas in a stylesheet too.
    if !paths::has_extension(&old.path, &["xsl", "xslt"]) || edited_stretches(old, new) == 0 {
        return None;
    }
    let message =
        "the new folder has another version of this stylesheet, and stylesheets are not compared";
    let finding = rules::TEMPLATE_CHANGED.in_file(&old.path, message, "review the change yourself");
    Some(finding.at_level(Level::Warning).case("stylesheet"))
}
