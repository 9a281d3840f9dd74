//! One of the run's own updategrams or DiffGrams, shredded under both schemas.

use super::Sides;
use super::outcome::{self, EXAMPLE_BYTES, Normal};
use crate::diagnostics::{Finding, Level, rules};
use crate::shred::{Unbound, Updategram};

/// `reported` are the findings so far.
pub fn compare(updategram: &Updategram, sides: &Sides, reported: &[Finding]) -> Option<Finding> {
    let [old, new] = sides
        .plans()
        .each_ref()
        .map(|plan| updategram.transaction(Some(plan), sides.options, Unbound::Described));
    let what = if updategram.is_diffgram {
        "DiffGram"
    } else {
        "updategram"
    };
    let (message, level) = match (&old, &new) {
        (Ok(old), Ok(new)) => {
            let [old, new] =
                [old, new].map(|transaction| transaction.operations().collect::<Vec<_>>());
            if old.iter().map(Normal::of).eq(new.iter().map(Normal::of)) {
                return None;
            }
            (
                format!(
                    "this {what} writes different rows under the new schema: {}",
                    outcome::first_difference(&old, &new)
                ),
                Level::Error,
            )
        }
        (Ok(_), Err(refusal)) => (
            format!("the new schema refuses this {what}: {}", refusal.message),
            Level::Error,
        ),
        (Err(refusal), Ok(_)) => (
            format!(
                "only the new schema takes this {what}; under the old, {}",
                refusal.message
            ),
            Level::Warning,
        ),
        (Err(refusal), Err(_)) => return refused_by_both(refusal, reported),
    };
    let help = "the schema's other write-behaviour findings give the cause; `xdr2xsd shred` prints all that it writes";
    let mut finding = rules::WRITE_BEHAVIOUR
        .at(&updategram.span, message, help)
        .at_level(level);
    let alone = updategram.alone();
    if alone.len() <= EXAMPLE_BYTES {
        finding.example = outcome::example(&alone, sides).map(Box::new);
    }
    let file = updategram.span.source.path.file_name().unwrap_or_default();
    Some(finding.about([file.to_string_lossy()]).case("updategram"))
}

/// Such a request was not compared, which must be reported.
fn refused_by_both(refusal: &Finding, reported: &[Finding]) -> Option<Finding> {
    let is_it = |finding: &Finding| {
        finding.rule == refusal.rule && finding.location.path == refusal.location.path
    };
    if refusal.rule == rules::UPDATEGRAM_UNKNOWN_NODE.id && reported.iter().any(is_it) {
        return None;
    }
    let mut finding = refusal.clone().at_level(Level::Warning);
    finding.message = format!(
        "both schemas refuse this, so what it writes was not compared: {}",
        refusal.message
    );
    Some(finding)
}
