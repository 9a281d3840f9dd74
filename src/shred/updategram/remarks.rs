//! What was left out or assumed, said once however many rows it concerns.

use rustc_hash::FxHashMap;

use crate::diagnostics::Finding;

#[derive(Default)]
pub struct Remarks {
    /// The first finding with each message, and how many there are.
    list: Vec<(Finding, usize)>,
    by_message: FxHashMap<String, usize>,
}

impl Remarks {
    pub fn push(&mut self, finding: Finding) {
        self.count(finding, 1);
    }

    pub fn extend(&mut self, findings: impl IntoIterator<Item = Finding>) {
        for finding in findings {
            self.push(finding);
        }
    }

    pub fn append(&mut self, other: Self) {
        for (finding, count) in other.list {
            self.count(finding, count);
        }
    }

    fn count(&mut self, finding: Finding, count: usize) {
        let known = self.by_message.entry(finding.message.clone());
        let position = *known.or_insert(self.list.len());
        match self.list.get_mut(position) {
            Some((_, total)) => *total += count,
            None => self.list.push((finding, count)),
        }
    }

    pub fn into_findings(self) -> impl Iterator<Item = Finding> {
        self.list.into_iter().map(|(mut finding, count)| {
            if count > 1 {
                finding.message += &format!(" (here and in {} more)", count - 1);
            }
            finding
        })
    }
}
