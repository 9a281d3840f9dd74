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

    pub fn append(&mut self, other: Self) {
        for (finding, count) in other.list {
            self.count(finding, count);
        }
    }

    fn count(&mut self, finding: Finding, count: usize) {
        match self.by_message.get(&finding.message) {
            Some(&at) => self.list[at].1 += count,
            None => {
                self.by_message
                    .insert(finding.message.clone(), self.list.len());
                self.list.push((finding, count));
            }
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

impl Extend<Finding> for Remarks {
    fn extend<I: IntoIterator<Item = Finding>>(&mut self, findings: I) {
        for finding in findings {
            self.push(finding);
        }
    }
}
