//! Counts what the data has and the schema lacks, and rows that find no parent. A real load is
//! silent on both.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::diagnostics::{Finding, rules};
use crate::shred::data::Data;

#[derive(Default)]
pub struct Unmatched {
    pub elements: Tally,
    pub attributes: Tally,
    /// By the element that holds the text.
    pub texts: Tally,
    /// The rows that got NULL for their parent's key.
    pub keyless: Tally,
}

#[derive(Default)]
pub struct Tally {
    count: u64,
    /// Where the first one is.
    offset: u64,
    by_name: FxHashMap<SmolStr, u64>,
}

/// Names beyond these are counted but not told apart.
const NAMES_KEPT: usize = 200;
const NAMES_SHOWN: usize = 5;

impl Tally {
    pub fn add(&mut self, name: &str, offset: u64) {
        if self.count == 0 {
            self.offset = offset;
        }
        self.count += 1;
        if let Some(count) = self.by_name.get_mut(name) {
            *count += 1;
        } else if self.by_name.len() < NAMES_KEPT {
            self.by_name.insert(name.into(), 1);
        }
    }

    fn finding(&self, data: Data, noun: &'static str, mark: &str) -> Option<Finding> {
        let subject = match self.count {
            0 => return None,
            1 => format!("1 {noun} matches nothing in the schema and is"),
            count => format!("{count} {noun}s match nothing in the schema and are"),
        };
        let message = format!("{subject} not loaded: {}", self.list(mark));
        let help = "check the spelling, letter case and namespace; to keep such data, map it or add a sql:overflow-field";
        let finding = rules::UNMATCHED_DATA.finding(data.locate(self.offset), message, help.into());
        Some(finding.case(noun))
    }

    fn keyless_finding(&self, data: Data) -> Option<Finding> {
        let subject = match self.count {
            0 => return None,
            1 => "1 row gets NULL for its".into(),
            count => format!("{count} rows get NULL for their"),
        };
        let message = format!(
            "{subject} parent's key, which the data does not give before: {}",
            self.list("")
        );
        let help = "put the parent's key before its children; if the server numbers it, pass --new-identities";
        let finding = rules::UNMATCHED_DATA.finding(data.locate(self.offset), message, help.into());
        Some(finding.case("no-key"))
    }

    /// The most frequent names, with their counts.
    fn list(&self, mark: &str) -> String {
        let mut names: Vec<_> = self.by_name.iter().collect();
        names.sort_by_key(|(name, count)| (std::cmp::Reverse(**count), *name));
        let shown = &names[..names.len().min(NAMES_SHOWN)];
        let list: Vec<_> = shown
            .iter()
            .map(|(name, count)| format!("{mark}{name} ({count})"))
            .collect();
        let more = if shown.len() < names.len() {
            " and others"
        } else {
            ""
        };
        format!("{}{more}", list.join(", "))
    }
}

impl Unmatched {
    pub fn findings(&self, data: Data) -> impl Iterator<Item = Finding> + use<> {
        let findings = [
            self.elements.finding(data, "element", ""),
            self.attributes.finding(data, "attribute", "@"),
            self.texts.finding(data, "text", "in "),
            self.keyless.keyless_finding(data),
        ];
        findings.into_iter().flatten()
    }
}
