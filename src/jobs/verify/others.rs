//! The files that are neither schemas nor templates, but decide which schema is used or what
//! becomes of its XML.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Verification;
use crate::diagnostics::{FileReport, Finding, Level, Origin, rules};
use crate::input::paths;
use crate::query::xpath::Query;
use crate::site::SiteFile;
use crate::site::callers::{Caller, Mention};

impl Verification<'_> {
    /// Adds to `files` what has changed in the callers and stylesheets that both folders have.
    pub(super) fn compare_others(&self, files: &mut Vec<FileReport>) {
        let mut findings = FxHashMap::default();
        let mut unsent = self.queries_no_longer_sent();
        for (at, old) in self.old.site.files.iter().enumerate() {
            let Some(counterpart) = self.counterparts.of(at) else {
                continue;
            };
            let new = &self.new.site.files[counterpart];
            let mut changes = Vec::from_iter(changed_stylesheet(old, new));
            if let Some(before) = &old.caller {
                let is_edited = without_schema_names(old) != without_schema_names(new);
                changes.extend(self.changed_mentions(before, new.caller.as_ref(), is_edited));
                if is_edited && changes.is_empty() {
                    let queries = unsent.remove(&at).unwrap_or_default();
                    changes.extend(queries.into_iter().filter_map(no_longer_sent));
                }
            }
            if !changes.is_empty() {
                findings.insert(paths::display(&old.path), (at, changes));
            }
        }
        for file in files.iter_mut() {
            if let Some((_, changes)) = findings.remove(&file.path) {
                file.findings.extend(changes);
            }
        }
        for (at, changes) in findings.into_values() {
            let mut file = self.old.site.report(at);
            file.findings.extend(changes);
            files.push(file);
        }
    }

    /// The queries in the old folder's code that nothing in the new folder asks, by the position of
    /// their caller.
    fn queries_no_longer_sent(&self) -> FxHashMap<usize, Vec<&Query>> {
        let [old, new] = [self.old.site, self.new.site]
            .map(|site| site.files.iter().flat_map(|item| &item.usage.queries));
        let in_code = |query: &&Query| query.origin == Origin::Code;
        let sent: FxHashSet<_> = new.filter(in_code).map(|query| &query.text).collect();
        let mut unsent: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for query in old.filter(in_code) {
            if !sent.contains(&query.text)
                && let Some(span) = &query.span
                && let Some(caller) = self.old.site.find(&span.source.path)
            {
                unsent.entry(caller).or_default().push(query);
            }
        }
        unsent
    }

    /// Pairs each name of a schema in an old caller with the one that stands in its place, where
    /// that is clear.
    fn successors<'c>(
        &self,
        old: &'c Caller,
        new: &'c Caller,
        is_edited: bool,
    ) -> Vec<(&'c Mention, &'c Mention)> {
        if !is_edited {
            return live(old).zip(live(new)).collect();
        }
        let expected = |mention: &Mention| self.counterparts.of(*mention.schemas().first()?);
        let all_expected: FxHashSet<_> = live(old).filter_map(expected).collect();
        let named: FxHashSet<_> = live(new).flat_map(Mention::schemas).collect();
        let gone = live(old).filter(|it| expected(it).is_some_and(|at| !named.contains(&at)));
        let come = live(new).filter(|it| it.schemas().iter().any(|at| !all_expected.contains(at)));
        let gone: Vec<_> = gone.collect();
        let come: Vec<_> = come.collect();
        match (&gone[..], &come[..]) {
            ([before], [after]) => vec![(before, after)],
            _ => Vec::new(),
        }
    }

    /// The error for a caller that now names a schema which reads or writes otherwise than the one
    /// before.
    fn harmful_move(&self, before: &Mention, after: &Mention) -> Option<Finding> {
        let (&[from], &[to]) = (before.schemas(), after.schemas()) else {
            return None;
        };
        // Those two are compared anyway.
        let usual = [
            self.counterparts.of(from),
            self.counterparts.kept_beside_xsd(from),
        ];
        if usual.contains(&Some(to)) {
            return None;
        }
        let effect = self.effect_of_move(from, to)?;
        let old = &before.written;
        let new = &after.written;
        let message = format!(
            "the new folder's copy names {new} in place of {old}, and so reads or writes other data"
        );
        let help = "if that is meant, `xdr2xsd verify` of those two schemas shows what changes";
        let finding = rules::TEMPLATE_CHANGED.at(&before.span, message, help);
        let finding = finding.related_to(&after.span).about([new, old, &effect]);
        Some(finding.case("caller-other-schema"))
    }

    /// A caller must name the counterparts of the schemas that it named. `is_edited` says that more
    /// than those names has changed in it.
    fn changed_mentions(
        &self,
        old: &Caller,
        new: Option<&Caller>,
        is_edited: bool,
    ) -> Vec<Finding> {
        let mentions = || new.into_iter().flat_map(live);
        let named: FxHashSet<_> = mentions().flat_map(Mention::schemas).collect();
        let by_path: FxHashMap<_, _> = mentions()
            .map(|it| (it.written.to_lowercase(), it))
            .collect();
        let mut changes = Vec::new();
        let mut told = FxHashSet::default();
        let successors = new.map(|new| self.successors(old, new, is_edited));
        for (before, after) in successors.unwrap_or_default() {
            if let Some(error) = self.harmful_move(before, after) {
                changes.push(error);
                told.insert(before.span.key());
            }
        }
        for before in live(old).filter(|it| !told.contains(&it.span.key())) {
            let [schema] = before.schemas() else { continue };
            let Some(expected) = self.counterparts.of(*schema) else {
                continue;
            };
            let xsd = paths::display(&self.new.site.files[expected].relative);
            let written = &before.written;
            match by_path.get(&written.to_lowercase()) {
                Some(after) if !after.schemas().contains(&expected) => {
                    let message =
                        format!("the new folder's copy still names {written}, and not {xsd}");
                    let help = "name the XSD; `convert --code` writes such a copy";
                    let finding = rules::XDR_REFERENCE.at(&before.span, message, help);
                    changes.push(
                        finding
                            .related_to(&after.span)
                            .about([written])
                            .case("not-renamed"),
                    );
                }
                None if !named.contains(&expected) => {
                    let message =
                        format!("the new folder's copy names neither {written} nor {xsd}");
                    let help = "if it uses another schema now, verify that one against this";
                    let finding = rules::TEMPLATE_CHANGED.at(&before.span, message, help);
                    changes.push(
                        finding
                            .at_level(Level::Warning)
                            .about([written])
                            .case("caller-moved"),
                    );
                }
                _ => {}
            }
        }
        changes
    }
}

fn no_longer_sent(query: &Query) -> Option<Finding> {
    let text = &query.text;
    let message = format!("the new folder's copy no longer asks {text}");
    let help = "check that what it asks now returns the rows that you want; one query is not compared with another";
    let finding = rules::TEMPLATE_CHANGED.at(query.span.as_ref()?, message, help);
    Some(
        finding
            .at_level(Level::Warning)
            .about([text])
            .case("caller-query"),
    )
}

fn changed_stylesheet(old: &SiteFile, new: &SiteFile) -> Option<Finding> {
    if !paths::has_extension(&old.path, &["xsl", "xslt"]) {
        return None;
    }
    // `convert --code` renames the schemas in a stylesheet too.
    if without_schema_names(old)? == without_schema_names(new)? {
        return None;
    }
    let message =
        "the new folder has another version of this stylesheet, and stylesheets are not compared";
    let finding = rules::TEMPLATE_CHANGED.in_file(&old.path, message, "review the change yourself");
    Some(finding.at_level(Level::Warning).case("stylesheet"))
}

/// The text of a file, less the names of schemas and the kind of its line ends.
fn without_schema_names(item: &SiteFile) -> Option<String> {
    let source = item.source(&mut Vec::new())?;
    let mut text = String::new();
    let mut done = 0;
    for mention in item.caller.iter().flat_map(|caller| &caller.mentions) {
        let range = mention.span.range();
        text.push_str(source.text.get(done..range.start).unwrap_or_default());
        done = range.end;
    }
    text.push_str(source.text.get(done..)?);
    Some(text.replace('\r', ""))
}

fn live(caller: &Caller) -> impl Iterator<Item = &Mention> {
    caller.mentions.iter().filter(|mention| !mention.in_comment)
}
