//! A caller that both folders have must name the counterparts of the schemas that it named.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Verification;
use crate::diagnostics::{FileReport, Finding, Level, rules};
use crate::input::paths;
use crate::site::callers::{Caller, Mention};

impl Verification<'_> {
    /// Adds to `files` what is wrong with the new folder's callers.
    pub(super) fn compare_callers(&self, files: &mut Vec<FileReport>) {
        let mut findings = FxHashMap::default();
        for (at, old) in self.old.site.files.iter().enumerate() {
            if let Some(before) = &old.caller
                && let Some(counterpart) = self.counterparts.of(at)
                && let Some(after) = &self.new.site.files[counterpart].caller
            {
                let changes = self.changed_mentions(before, after);
                if !changes.is_empty() {
                    findings.insert(paths::display(&old.path), (at, changes));
                }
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

    fn changed_mentions(&self, old: &Caller, new: &Caller) -> Vec<Finding> {
        let named: FxHashSet<_> = live(new).flat_map(Mention::schemas).collect();
        let by_path: FxHashMap<_, _> = live(new)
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

fn live(caller: &Caller) -> impl Iterator<Item = &Mention> {
    caller.mentions.iter().filter(|mention| !mention.in_comment)
}
