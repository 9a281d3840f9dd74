//! Sets the levels of what reading, converting and comparing have found, for an audit.

use rustc_hash::{FxHashMap, FxHashSet};

use super::subject::Uses;
use crate::diagnostics::{Finding, Level, Rule, rules};

/// Converting carries these faults over with a warning. They are what an audit is there to find.
static FAULTS: [&Rule; 4] = [
    &rules::JOIN_MISMATCH,
    &rules::MISSING_JOIN,
    &rules::NO_TABLE,
    &rules::ANNOTATION_CONFLICT,
];

/// Sets the levels of one file's findings, and drops those that repeat another.
pub fn grade(findings: &mut Vec<Finding>, uses: Uses) {
    for finding in findings.iter_mut().filter(|it| it.level == Level::Warning) {
        let case = finding.identity.case;
        let is_fault = FAULTS.iter().any(|rule| is(finding, rule))
            || (is(finding, &rules::CONSTANT_WITH_ATTRIBUTES) && case == "in-xsd");
        // Bulk load is known to accept xsd:any.
        let affects_queries = is(finding, &rules::VIEW_RETYPED)
            || is(finding, &rules::INDEX_RISK)
            || (is(finding, &rules::ASSUMPTION) && case == "wildcard");
        let affects_writes = is(finding, &rules::WRITE_BEHAVIOUR);
        let is_only_queried = uses.queried && !uses.is_written();
        let is_unused_write =
            is_only_queried || (finding.only_in_bulk_load && uses.updated && !uses.bulk_loaded);
        if is_fault {
            finding.level = Level::Error;
        } else if (affects_queries && uses.is_only_written()) || (affects_writes && is_unused_write)
        {
            finding.level = Level::Note;
        }
    }
    drop_unknown_foreign_keys(findings);
    keep_one_of_missing_datatypes(findings);
}

fn is(finding: &Finding, rule: &Rule) -> bool {
    finding.rule == rule.id
}

/// An unmapped foreign key is an unknown node too, but has a finding that says more.
fn drop_unknown_foreign_keys(findings: &mut Vec<Finding>) {
    let is_key = |it: &&Finding| is(it, &rules::IMPLIED_FOREIGN_KEY);
    let is_unknown = |it: &Finding| is(it, &rules::UPDATEGRAM_UNKNOWN_NODE);
    let keys = findings.iter().filter(is_key);
    let keys: FxHashSet<_> = keys.map(|it| it.location.place()).collect();
    findings.retain(|it| !is_unknown(it) || !keys.contains(&it.location.place()));
}

/// One `sql:datatype` fixes both what a node lacks today and what it would lack as XSD. The more
/// serious finding stays.
fn keep_one_of_missing_datatypes(findings: &mut Vec<Finding>) {
    let asks_for_datatype = |finding: &Finding| {
        is(finding, &rules::WRITE_NEEDS_TYPE)
            || (is(finding, &rules::WRITE_BEHAVIOUR) && finding.identity.case == "needs-datatype")
    };
    let rank = |finding: &Finding| (finding.level, is(finding, &rules::WRITE_NEEDS_TYPE));
    let mut worst = FxHashMap::default();
    for it in findings.iter().filter(|it| asks_for_datatype(it)) {
        let known = worst.entry(it.location.place()).or_insert(rank(it));
        *known = rank(it).max(*known);
    }
    findings.retain(|it| !asks_for_datatype(it) || worst[&it.location.place()] == rank(it));
}
