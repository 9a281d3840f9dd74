//! The files that are neither schemas nor templates, but decide which schema is used or what becomes of its XML.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Verification;
use crate::diagnostics::{FileReport, Finding, Level, rules};
use crate::input::paths;
use crate::site::SiteFile;
use crate::site::callers::{Caller, Mention};

impl Verification<'_> {
    /// Adds to `files` what has changed in the callers and stylesheets that both folders have.
    pub(super) fn compare_others(&self, files: &mut Vec<FileReport>) {
        let mut findings = FxHashMap::default();
        for (at, old) in self.old.site.files.iter().enumerate() {
            let Some(counterpart) = self.counterparts.of(at) else {
                continue;
            };
            let new = &self.new.site.files[counterpart];
            let mut changes = Vec::from_iter(changed_stylesheet(old, new));
            if let Some(before) = &old.caller {
                changes.extend(self.changed_mentions(before, new.caller.as_ref()));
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

    /// A caller must name the counterparts of the schemas that it named.
    fn changed_mentions(&self, old: &Caller, new: Option<&Caller>) -> Vec<Finding> {
        let mentions = || new.into_iter().flat_map(live);
        let named: FxHashSet<_> = mentions().flat_map(Mention::schemas).collect();
        let by_path: FxHashMap<_, _> = mentions()
            .map(|it| (it.written.to_lowercase(), it))
            .collect();
        let mut changes = Vec::new();
        for before in live(old) {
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
