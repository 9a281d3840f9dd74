//! The identity of a finding. Baselines that users have committed depend on this recipe, so it never changes.

use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use crate::diagnostics::Report;

/// The fingerprint of each finding, in the order of [`Report::findings`].
pub fn fingerprints(report: &Report) -> Vec<String> {
    let mut seen = FxHashMap::<_, usize>::default();
    let mut all = Vec::new();
    for file in &report.files {
        // Windows takes a name in any letter case. Only ASCII is folded, as Unicode's tables change.
        let path = file.relative.to_ascii_lowercase();
        for finding in &file.findings {
            let occurrence = seen
                .entry((finding.rule, path.clone(), &finding.message))
                .or_default();
            // Findings that a baseline took out keep their numbers.
            all.push(loop {
                *occurrence += 1;
                let candidate = fingerprint(finding.rule, &path, &finding.message, *occurrence);
                if !report.accepted.contains_key(&candidate) {
                    break candidate;
                }
            });
        }
    }
    all
}

fn fingerprint(rule: &str, path: &str, message: &str, occurrence: usize) -> String {
    let digest = Sha256::digest(format!("{rule}\0{path}\0{message}\0{occurrence}"));
    format!(
        "{:032x}",
        digest[..16]
            .iter()
            .fold(0, |number, byte| number << 8 | u128::from(*byte))
    )
}
