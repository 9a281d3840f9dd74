//! A template or a caller may be pointed at a schema that is not the counterpart of the one that it
//! named.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::Verification;
use crate::diagnostics::{FileReport, Finding, Level};
use crate::verify;

/// The moves that have been looked into, by the positions of the old schema and the new.
#[derive(Default)]
pub struct Moves(Mutex<FxHashMap<(usize, usize), Option<String>>>);

impl Verification<'_> {
    /// A digest of how the new folder's schema `to` differs from the old folder's `from`. `None` if
    /// they would pass.
    ///
    /// In a finding's identity, it keeps a baseline that accepts the move from accepting later
    /// edits to that schema.
    pub(super) fn effect_of_move(&self, from: usize, to: usize) -> Option<String> {
        let mut known = self.moves.0.lock().unwrap_or_else(PoisonError::into_inner);
        let effect = known.entry((from, to)).or_insert_with(|| {
            let old = &self.old.site.files[from];
            let mut report = FileReport::new(String::new(), String::new(), old.kind());
            self.compare_schemas(old, &self.new.site.files[to], &mut report);
            let mut findings = report.findings;
            findings.retain(|finding| finding.level > Level::Note);
            let fails = findings.iter().any(Finding::is_error);
            fails.then(|| verify::digest_of_findings(&findings))
        });
        effect.clone()
    }
}
