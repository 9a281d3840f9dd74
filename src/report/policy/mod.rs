//! What fails a run: rules that are allowed or denied, and findings that a baseline accepts.

mod baseline;
mod fingerprint;
mod former;
mod subtract;
#[cfg(test)]
mod tests;
mod wordings;

use std::collections::BTreeSet;

pub use baseline::{Baseline, BaselineError};
pub(crate) use fingerprint::{Fingerprints, fingerprints};

use crate::diagnostics::{Level, Report, Rule, nearest};

/// The name that denies every warning.
const WARNINGS: &str = "warnings";

/// Which rules to drop from a [`Report`], and which to raise to errors. The default changes
/// nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Policy {
    allowed: BTreeSet<&'static str>,
    denied: BTreeSet<&'static str>,
    deny_warnings: bool,
}

/// A name that is not the id of a rule.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no rule `{}`; {}", .id.escape_debug(), advice(.nearest))]
#[non_exhaustive]
pub struct UnknownRule {
    /// The name that was given.
    pub id: String,
    /// The nearest name that would do, if any is near.
    pub nearest: Option<&'static str>,
}

impl Policy {
    /// Drops the findings of a rule. This beats denying `warnings`, but not denying the same rule
    /// by its id.
    pub fn allow(&mut self, id: &str) -> Result<(), UnknownRule> {
        self.allowed.insert(Rule::named(id)?.id);
        Ok(())
    }

    /// Raises the findings of a rule to errors, or every warning if `id` is `warnings`.
    pub fn deny(&mut self, id: &str) -> Result<(), UnknownRule> {
        if id == WARNINGS {
            self.deny_warnings = true;
        } else {
            self.denied.insert(rule(id, Some(WARNINGS))?.id);
        }
        Ok(())
    }
}

impl Rule {
    /// The rule with this id.
    pub fn named(id: &str) -> Result<&'static Self, UnknownRule> {
        rule(id, None)
    }
}

fn rule(id: &str, other_name: Option<&'static str>) -> Result<&'static Rule, UnknownRule> {
    let names = || Rule::all().map(|rule| rule.id).chain(other_name);
    Rule::find(id).ok_or_else(|| UnknownRule {
        id: id.to_owned(),
        nearest: nearest(id, names()),
    })
}

impl Report {
    /// Drops the findings that the policy allows, counting them in [`allowed`](Self::allowed), and
    /// raises those that it denies. Verdicts and readiness are facts about the files, and stay as
    /// they are.
    pub fn apply(&mut self, policy: &Policy) {
        let is_dropped = |rule| policy.allowed.contains(rule) && !policy.denied.contains(rule);
        for file in &mut self.files {
            let dropped = file.findings.extract_if(.., |it| is_dropped(it.rule));
            self.allowed += dropped.count();
            for finding in &mut file.findings {
                let is_denied_warning = policy.deny_warnings && finding.level == Level::Warning;
                if is_denied_warning || policy.denied.contains(finding.rule) {
                    finding.level = Level::Error;
                }
            }
        }
    }
}

fn advice(nearest: &Option<&str>) -> String {
    match nearest {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => "`xdr2xsd explain` lists the rules".to_owned(),
    }
}
