//! The files that are neither schemas nor templates, but decide which schema is used or what
//! becomes of its XML.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Changes, Move};
use crate::diagnostics::{FileReport, Finding, Level, Origin, rules};
use crate::input::paths;
use crate::input::source::Span;
use crate::query::xpath::Query;
use crate::site::SiteFile;
use crate::site::assemble::Reports;
use crate::site::callers::{Caller, Mention, NamedFile};
use crate::site::counterparts::{edited_stretches, paired_mentions};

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
            if let Some(before) = &old.caller {
                changes.extend(self.changed_mentions(old, new));
                changes.extend(self.templates_no_longer_named(old, before, new));
                if changes.is_empty() && edited_stretches(old, new) > 0 {
                    let queries = unsent.remove(&at).unwrap_or_default();
                    changes.extend(queries.into_iter().filter_map(no_longer_sent));
                }
            }
            if !changes.is_empty() {
                let report = reports.entry(at).or_insert_with(|| self.old.report(at));
                report.findings.extend(changes);
            }
        }
    }

    /// A report for each new caller that names a schema which neither folder has, unless the old
    /// site named it too.
    pub fn missing_schemas(&self) -> Vec<FileReport> {
        let name = |mention: &Mention| mention.written.to_lowercase();
        let in_old = self.old.files.iter().flat_map(missing);
        let known: FxHashSet<_> = in_old.map(name).collect();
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

    /// The queries in the old folder's code that nothing in the new folder asks, by the position of
    /// their caller.
    fn queries_no_longer_sent(&self) -> FxHashMap<usize, Vec<&Query>> {
        let [old, new] =
            [self.old, self.new].map(|site| site.files.iter().flat_map(|item| &item.usage.queries));
        let in_code = |query: &&Query| query.origin == Origin::Code;
        let sent: FxHashSet<_> = new.filter(in_code).map(|query| &query.text).collect();
        let mut unsent: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for query in old.filter(in_code) {
            if !sent.contains(&query.text)
                && let Some(span) = &query.span
                && let Some(caller) = self.old.find(&span.source.path)
            {
                unsent.entry(caller).or_default().push(query);
            }
        }
        unsent
    }

    /// A caller must name schemas that read and write as those that it named.
    fn changed_mentions(&self, old: &SiteFile, new: &SiteFile) -> Vec<Finding> {
        let mentions = new.caller.iter().flat_map(Caller::live_mentions);
        let named: FxHashSet<_> = mentions.flat_map(Mention::schemas).collect();
        let mut changes = Vec::new();
        for (before, after) in paired_mentions(old, new) {
            let &[from] = before.schemas() else { continue };
            if let Some(after) = after
                && let &[to] = after.schemas()
                && !self.counterparts.are_paired(from, to)
            {
                match &*(self.effect_of_move)((from, None), (to, None)) {
                    Move::Harmless(warnings) => changes.extend_from_slice(warnings),
                    Move::Harmful { digest, state } => {
                        changes.push(harmful_move(before, after, digest).in_state(*state));
                    }
                }
                continue;
            }
            let Some(expected) = self.counterparts.of(from) else {
                continue;
            };
            let written = &before.written;
            match after.filter(|after| after.written.to_lowercase() == written.to_lowercase()) {
                Some(after) if !after.schemas().contains(&expected) => {
                    changes.extend(self.still_names(from, written, &before.span, &after.span));
                }
                None if !named.contains(&expected) => {
                    let message = format!("the new folder's copy no longer names {written}");
                    let help = "if it uses another schema now, verify that one against this";
                    let finding = rules::TEMPLATE_CHANGED.at(&before.span, message, help);
                    let finding = finding.at_level(Level::Warning).about([written]);
                    changes.push(finding.case("caller-moved"));
                }
                _ => {}
            }
        }
        changes
    }

    /// The finding for a template or a caller that still names the old `schema`, as `written`.
    pub(super) fn still_names(
        &self,
        schema: usize,
        written: &str,
        old: &Span,
        new: &Span,
    ) -> Option<Finding> {
        let xsd = paths::display(&self.new.files[self.counterparts.of(schema)?].relative);
        let message = format!("the new folder's copy still names {written}, and not {xsd}");
        let help = "name the XSD; `convert --code` writes such a copy";
        let mut finding = rules::XDR_REFERENCE.at(old, message, help).related_to(new);
        if self.counterparts.is_renamed(schema) {
            finding.help = "the new folder has no schema of the old name; write the new one".into();
            finding.level = Level::Error;
        }
        Some(finding.about([written]).case("not-renamed"))
    }

    fn templates_no_longer_named(
        &self,
        old: &SiteFile,
        caller: &Caller,
        new: &SiteFile,
    ) -> Vec<Finding> {
        let named: FxHashSet<_> = new.caller.iter().flat_map(|it| &it.templates).collect();
        let mut changes = Vec::new();
        for &template in &caller.templates {
            if self
                .counterparts
                .of(template)
                .is_some_and(|at| !named.contains(&at))
            {
                let name = paths::display(&self.old.files[template].relative);
                let message = format!("the new folder's copy no longer names the template {name}");
                let help = "if it uses another template now, verify that one against this";
                let finding = rules::TEMPLATE_CHANGED.in_file(&old.path, message, help);
                changes.push(
                    finding
                        .at_level(Level::Warning)
                        .about([name])
                        .case("caller-template"),
                );
            }
        }
        changes
    }
}

/// Each name in a caller that is meant for a schema and leads to no file.
fn missing(item: &SiteFile) -> impl Iterator<Item = &Mention> {
    let mentions = item.caller.iter().flat_map(Caller::live_mentions);
    mentions.filter(|mention| mention.target == NamedFile::Missing)
}

fn missing_schema(mention: &Mention) -> Finding {
    let written = &mention.written;
    let message = format!("this names the schema {written}, which neither folder has");
    let help = "correct the name, or add the schema to the new folder";
    let finding = rules::MISSING_SCHEMA.at(&mention.span, message, help);
    finding
        .at_level(Level::Error)
        .about([written])
        .case("only-new")
}

fn harmful_move(before: &Mention, after: &Mention, digest: &String) -> Finding {
    let old = &before.written;
    let new = &after.written;
    let message = format!(
        "the new folder's copy names {new} in place of {old}, and so reads or writes different data"
    );
    let help = "if you intended that, `xdr2xsd verify` of those two schemas shows what changes";
    let finding = rules::TEMPLATE_CHANGED.at(&before.span, message, help);
    let finding = finding.related_to(&after.span).about([new, old, digest]);
    finding.case("caller-other-schema")
}

fn no_longer_sent(query: &Query) -> Option<Finding> {
    let text = &query.text;
    let message = format!("the new folder's copy no longer sends the query {text}");
    let help = "check that its new query returns the rows that you want; xdr2xsd does not compare two different queries";
    let finding = rules::TEMPLATE_CHANGED.at(query.span.as_ref()?, message, help);
    Some(
        finding
            .at_level(Level::Warning)
            .about([text])
            .case("caller-query"),
    )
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
