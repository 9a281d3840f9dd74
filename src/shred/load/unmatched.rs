//! Counts what the data has and the schema lacks, and rows whose keys lead nowhere. A real
//! load is silent on both.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::diagnostics::{Finding, nearest, rules};
use crate::shred::data::Data;
use crate::shred::plan::ChildActions;

#[derive(Default)]
pub struct Unmatched {
    pub elements: Tally,
    pub attributes: Tally,
    /// By the element that holds the text.
    pub texts: Tally,
}

#[derive(Default)]
pub struct RowRemarks {
    /// The rows that got no key from their parent.
    pub keyless: Tally,
    /// By column, the values that refer to an identity by its old number.
    pub stale: Tally,
    /// By column, the values for columns that the server computes.
    pub computed: Tally,
}

#[derive(Default)]
pub struct Tally {
    count: u64,
    /// Where the first one is.
    offset: u64,
    by_name: FxHashMap<SmolStr, u64>,
    /// Says which name the schema has in another namespace, if one is.
    wrong_namespace: Option<String>,
}

/// Names beyond these are counted but not told apart.
const NAMES_KEPT: usize = 200;
const NAMES_SHOWN: usize = 5;

impl Tally {
    pub fn add(&mut self, name: &str, offset: u64) {
        if self.count == 0 || offset < self.offset {
            self.offset = offset;
        }
        self.count += 1;
        if let Some(count) = self.by_name.get_mut(name) {
            *count += 1;
        } else if self.by_name.len() < NAMES_KEPT {
            self.by_name.insert(name.into(), 1);
        }
    }

    /// `wanted` is the namespace in which the schema has the name, if it has it.
    pub fn explain(&mut self, local: &str, given: &str, wanted: Option<&str>) {
        let (None, Some(wanted)) = (&self.wrong_namespace, wanted) else {
            return;
        };
        let [given, wanted] = [given, wanted].map(|uri| match uri {
            "" => "no namespace".into(),
            uri => format!("the namespace {uri}"),
        });
        self.wrong_namespace = Some(format!(
            "the data has {local} in {given}, but the schema has it in {wanted}"
        ));
    }

    /// The message is the count, the words for one or for several, and the most frequent names.
    fn finding(&self, data: Data, words: [&str; 2], mark: &str, help: &str) -> Option<Finding> {
        let words = match self.count {
            0 => return None,
            1 => words[0],
            _ => words[1],
        };
        let mut names: Vec<_> = self.by_name.iter().collect();
        names.sort_by_key(|(name, count)| (std::cmp::Reverse(**count), *name));
        let counted = names.iter().map(|(name, n)| format!("{mark}{name} ({n})"));
        let shown = counted.take(NAMES_SHOWN).join(", ");
        let mut message = format!("{} {words}: {shown}", self.count);
        if names.len() > NAMES_SHOWN {
            message += " and others";
        }
        let help = self.wrong_namespace.as_deref().unwrap_or(help);
        Some(rules::UNMATCHED_DATA.finding(data.locate(self.offset), message, help.into()))
    }

    fn unloaded(&self, data: Data, noun: &'static str, mark: &str) -> Option<Finding> {
        let one = format!("{noun} matches nothing in the schema and is not loaded");
        let several = format!("{noun}s match nothing in the schema and are not loaded");
        let help = "check the spelling, letter case and namespace; to keep such data, map it or add a sql:overflow-field";
        Some(self.finding(data, [&one, &several], mark, help)?.case(noun))
    }
}

impl RowRemarks {
    pub fn findings(&self, data: Data) -> [Option<Finding>; 3] {
        let words = [
            "row gets no key from its parent, so that column takes its default or NULL",
            "rows get no key from their parents, so that column takes its default or NULL",
        ];
        let help = "put the parent's key before its children; if the server numbers it, pass --new-identities";
        let keyless = self.keyless.finding(data, words, "", help);
        let words = [
            "key keeps its number, although the table that it refers to is renumbered",
            "keys keep their numbers, although the tables that they refer to are renumbered",
        ];
        let help = "if they refer to rows of this file, nest each in its parent, or keep the file's identities";
        let stale = self.stale.finding(data, words, "", help);
        let words = [
            "value is not loaded, because the server computes its column",
            "values are not loaded, because the server computes their columns",
        ];
        let help = "to load without this warning, mark the node as unmapped";
        let computed = self.computed.finding(data, words, "", help);
        [
            keyless.map(|finding| finding.case("no-key")),
            stale.map(|finding| finding.case("stale-key")),
            computed.map(|finding| finding.case("computed")),
        ]
    }
}

impl Unmatched {
    pub fn findings(&self, data: Data) -> [Option<Finding>; 3] {
        [
            self.elements.unloaded(data, "element", ""),
            self.attributes.unloaded(data, "attribute", "@"),
            self.texts.unloaded(data, "text", "in "),
        ]
    }

    /// The warning for data that makes no row, with the likely cause.
    pub fn nothing_loaded(&self, data: Data, starts: &ChildActions) -> Finding {
        let elements = &self.elements;
        let records = starts.steps.iter().filter(|step| step.opens.is_some());
        let names: Vec<_> = records.map(|step| step.node.name.local.as_str()).collect();
        let near = |given: &SmolStr| Some((given.clone(), nearest(given, names.iter().copied())?));
        let misspelled = elements.by_name.keys().filter_map(near).min();
        let (cause, help) = match (&elements.wrong_namespace, misspelled) {
            (Some(cause), _) => (cause.clone(), "use the same namespace in both".into()),
            (None, Some((given, near))) => (
                format!("the data has {given}, but the schema has {near}"),
                "use the same spelling and letter case in both".into(),
            ),
            (None, None) => (
                "the data has no element that the schema maps to a table".into(),
                format!(
                    "check that this is the right schema; it loads elements such as {}",
                    names[..names.len().min(NAMES_SHOWN)].join(", ")
                ),
            ),
        };
        let message = format!("nothing is loaded: {cause}");
        let finding = rules::UNMATCHED_DATA.finding(data.locate(elements.offset), message, help);
        finding.case("nothing")
    }
}
