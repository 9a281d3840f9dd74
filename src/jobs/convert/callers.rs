//! The last step of a conversion: the scripts, programs and pages that name its schemas.

use rustc_hash::{FxHashMap, FxHashSet};

use super::conversion::SiteConversion;
use crate::audit::{Connections, left_in_callers};
use crate::input::paths;
use crate::site::assemble::Reports;
use crate::site::callers::{Caller, Mention};
use crate::site::rewrite::{self, Edit};

impl SiteConversion<'_> {
    /// Rewrites the callers if `--code` asks for that, and reports what is left to do in them by
    /// hand.
    pub(super) fn callers(&self, reports: &mut Reports) {
        let site = self.run.site;
        let rewritten = self.rewrite_callers(reports);
        let is_renamed = |at: usize, mention: &Mention| {
            rewritten.contains(&at) && self.renaming(mention).is_some()
        };
        let connections = Connections::of(site.files.iter());
        for (at, findings) in left_in_callers(site, &connections, &is_renamed) {
            let report = reports.entry(at).or_insert_with(|| site.report(at));
            report.findings.extend(findings);
        }
    }

    /// Returns the callers that were written.
    fn rewrite_callers(&self, reports: &mut Reports) -> FxHashSet<usize> {
        let site = self.run.site;
        let mut claims = FxHashMap::default();
        let mut rewritten = FxHashSet::default();
        for (at, item) in site.files.iter().enumerate() {
            let Some(bytes) = item.caller.as_ref().and_then(|caller| self.renamed(caller)) else {
                continue;
            };
            let output = self.out.join(&item.relative);
            let report = reports.entry(at).or_insert_with(|| site.report(at));
            if let Some(rival) = claims.insert(paths::fold(&output), at) {
                let collision = self.outputs.collision(at, rival, &output);
                report.findings.push(collision);
            } else if self.write(at, &output, &bytes, report) {
                report.output = Some(paths::display(&output));
                rewritten.insert(at);
            }
        }
        rewritten
    }

    /// The bytes of a caller with the names of converted schemas changed. `None` without
    /// `--code`, if there is nothing to change, or if other bytes would change too.
    fn renamed(&self, caller: &Caller) -> Option<Vec<u8>> {
        if !self.run.options.code || !caller.is_exact {
            return None;
        }
        let mentions = caller.mentions.iter();
        let edits: Vec<_> = mentions.filter_map(|it| self.renaming(it)).collect();
        (!edits.is_empty()).then(|| rewrite::apply(&caller.source, edits))
    }

    /// A name is changed only if every schema that it may mean has an XSD.
    fn renaming(&self, mention: &Mention) -> Option<Edit> {
        let schemas = mention.schemas();
        if schemas.is_empty() || !schemas.iter().all(|at| self.converted.contains(at)) {
            return None;
        }
        mention.renaming()
    }
}
