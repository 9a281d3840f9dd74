//! What is still to be done by hand in the callers of a converted site.

use super::Verification;
use crate::audit::{Connections, left_in_callers};
use crate::diagnostics::FileKind;
use crate::site::assemble::Reports;

impl Verification<'_> {
    /// Adds to `reports` the edits to callers that `convert` asked for and that are not made yet.
    /// A caller that the new folder lacks is deployed as it is.
    pub(super) fn repeat_open_steps(&self, reports: &mut Reports) {
        let old = self.old.site;
        let new = self.new.site;
        let counterparts = &self.counterparts;
        if !counterparts.some_are_converted {
            return;
        }
        let is_kept =
            |at: &usize| !counterparts.new_is_whole_site && counterparts.of(*at).is_none();
        let kept = (0..old.files.len()).filter(is_kept);
        let connections = Connections::of(new.files.iter().chain(kept.map(|at| &old.files[at])));

        let is_converted = |at: &usize| {
            let counterpart = counterparts.of(*at);
            counterpart.is_some_and(|at| new.files[at].kind() == FileKind::Xsd)
        };
        let mut in_old = left_in_callers(old, &connections, &|_, mention| {
            mention.renaming().is_some() && !mention.schemas().iter().any(is_converted)
        });
        // `changed_mentions` reports the plain names in a new copy.
        let mut in_new = left_in_callers(new, &connections, &|_, mention| {
            mention.renaming().is_some()
        });
        for at in 0..old.files.len() {
            let open = match counterparts.of(at) {
                Some(copy) => in_new.remove(&copy),
                None if is_kept(&at) => in_old.remove(&at),
                None => None,
            };
            if let Some(open) = open {
                let report = reports.entry(at).or_insert_with(|| old.report(at));
                report.findings.extend(open);
            }
        }
    }
}
