//! Sets what reading, converting and comparing have found in the light of an audit.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Uses;
use crate::diagnostics::{Finding, Level, Rule, rules};

/// Regrades the findings that one file gave, and drops those that another says better.
pub fn grade(findings: &mut Vec<Finding>, uses: Uses) {
    for finding in findings.iter_mut() {
        if finding.level != Level::Warning {
            continue;
        }
        if is_fault(finding) {
            finding.level = Level::Error;
        } else if is_out_of_reach(finding, uses) {
            finding.level = Level::Note;
        }
    }
    drop_unknown_foreign_keys(findings);
    keep_one_of_missing_datatypes(findings);
}

fn is(finding: &Finding, rule: &Rule) -> bool {
    finding.rule == rule.id
}

/// Converting carries these faults over with a warning. Here they are what the user came to find.
fn is_fault(finding: &Finding) -> bool {
    let faults = [
        &rules::JOIN_MISMATCH,
        &rules::MISSING_JOIN,
        &rules::NO_TABLE,
        &rules::ANNOTATION_CONFLICT,
    ];
    let is_in_xsd = finding.identity.case == "in-xsd";
    faults.iter().any(|rule| is(finding, rule))
        || (is(finding, &rules::CONSTANT_WITH_ATTRIBUTES) && is_in_xsd)
}

/// Whether converting would change only a use that the site does not make of the schema.
fn is_out_of_reach(finding: &Finding, uses: Uses) -> bool {
    if is(finding, &rules::WRITE_BEHAVIOUR) {
        return uses.queried && !uses.is_written();
    }
    let changes_queries = is(finding, &rules::VIEW_RETYPED) || is(finding, &rules::INDEX_RISK);
    changes_queries && uses.is_only_written()
}

fn place(finding: &Finding) -> (String, usize, usize) {
    let at = &finding.location;
    (at.path.clone(), at.line, at.column)
}

/// An unmapped foreign key is an unknown node too, but has a finding that says more.
fn drop_unknown_foreign_keys(findings: &mut Vec<Finding>) {
    let keys = findings
        .iter()
        .filter(|finding| is(finding, &rules::IMPLIED_FOREIGN_KEY));
    let keys: FxHashSet<_> = keys.map(place).collect();
    findings.retain(|finding| {
        !is(finding, &rules::UPDATEGRAM_UNKNOWN_NODE) || !keys.contains(&place(finding))
    });
}

/// One `sql:datatype` cures both what a node lacks today and what it would lack as XSD. The graver
/// finding stays.
fn keep_one_of_missing_datatypes(findings: &mut Vec<Finding>) {
    let asks_for_datatype = |finding: &Finding| {
        is(finding, &rules::WRITE_NEEDS_TYPE)
            || (is(finding, &rules::WRITE_BEHAVIOUR) && finding.identity.case == "needs-datatype")
    };
    let rank = |finding: &Finding| (finding.level, is(finding, &rules::WRITE_NEEDS_TYPE));
    let mut gravest = FxHashMap::default();
    for finding in findings.iter().filter(|finding| asks_for_datatype(finding)) {
        let known = gravest.entry(place(finding)).or_insert(rank(finding));
        *known = rank(finding).max(*known);
    }
    findings
        .retain(|finding| !asks_for_datatype(finding) || gravest[&place(finding)] == rank(finding));
}
