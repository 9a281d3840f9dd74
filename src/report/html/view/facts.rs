//! What the picture and the table say of a node.

use crate::diagnostics::{Finding, OutlineNode, OutlineSide, Sign, Verdict, rules};
use crate::report::words::Label;

impl OutlineNode {
    pub(super) fn differs(&self) -> bool {
        self.verdict > Verdict::Equivalent
    }

    /// The old side and the new, where it has them.
    pub(super) fn sides(&self) -> impl Iterator<Item = &OutlineSide> {
        self.old.iter().chain(&self.new)
    }

    /// Whether it gets a card of its own, rather than a line in its parent's.
    pub(super) fn has_card(&self) -> bool {
        self.children.is_some() || self.sides().any(|side| !side.joins.is_empty())
    }

    /// The verdict, or for a node that only one schema has, which one.
    pub(super) fn verdict_in_words(&self) -> &'static str {
        match (self.verdict, &self.old, &self.new) {
            (Verdict::Different, Some(_), None) => "lost",
            (Verdict::Different, None, Some(_)) => "gained",
            (verdict, ..) => verdict.label(),
        }
    }

    /// Some facts of its old side, and then those that only the new side has.
    pub(super) fn compared(&self, facts: fn(&OutlineSide) -> Vec<String>) -> Vec<(Sign, String)> {
        let old = self.sides().next().map(facts).unwrap_or_default();
        let new = self.sides().last().map(facts).unwrap_or_default();
        let mut compared = Vec::new();
        for fact in &old {
            let is_kept = new.contains(fact);
            let sign = if is_kept { Sign::Same } else { Sign::Removed };
            compared.push((sign, fact.clone()));
        }
        let added = new.into_iter().filter(|fact| !old.contains(fact));
        compared.extend(added.map(|fact| (Sign::Added, fact)));
        compared
    }

    /// A node may differ in several ways, each with its own finding. This is a copy that differs
    /// only in what one finding reports, or `None` if that is no difference in reading.
    pub(super) fn as_seen_by(&self, finding: &Finding) -> Option<Self> {
        let verdicts = [
            (&rules::VIEW_DIFFERENT, Verdict::Different),
            (&rules::VIEW_RETYPED, Verdict::Retyped),
            (&rules::VIEW_ADDED, Verdict::Added),
        ];
        let (_, verdict) = verdicts.iter().find(|(rule, _)| rule.id == finding.rule)?;
        let mut own = self.clone();
        own.verdict = *verdict;
        if let (Some(old), Some(new)) = (&self.old, &self.new) {
            let before = own.old.insert(new.clone());
            for identity in finding.identities() {
                if identity.subject() == finding.identity.subject() {
                    before.restore(identity.case, old);
                }
            }
        }
        Some(own)
    }
}

impl OutlineSide {
    /// Where an element's rows come from, a fact at a time. The first is its table.
    pub(super) fn source(&self) -> Vec<String> {
        let mut facts = vec![match &self.table {
            Some(table) => format!("table {table}"),
            None => "constant".to_owned(),
        }];
        facts.extend(self.joins.iter().map(|join| format!("join {join}")));
        facts.extend(self.limit.iter().map(|limit| format!("limit {limit}")));
        facts
    }

    /// Copies the fact that a case of difference is about. The first word of a case names that.
    fn restore(&mut self, case: &str, old: &Self) {
        match case.split('-').next() {
            Some("table" | "constant" | "row") => self.table.clone_from(&old.table),
            Some("join") => self.joins.clone_from(&old.joins),
            Some("limit") => self.limit.clone_from(&old.limit),
            Some("column") => self.column.clone_from(&old.column),
            Some("to" | "from" | "with" | "output" | "type") => {
                self.xml_type.clone_from(&old.xml_type);
                self.sql_type.clone_from(&old.sql_type);
            }
            _ => {}
        }
    }
}
