//! One of the run's own updategrams or DiffGrams, shredded under both schemas.

use super::outcome::{self, EXAMPLE_BYTES};
use super::{SEE_CAUSE, Sides};
use crate::diagnostics::{Finding, Level, rules};
use crate::shred::{Unbound, Updategram};

/// `reported` are the findings so far.
pub fn compare(updategram: &Updategram, sides: &Sides, reported: &[Finding]) -> Option<Finding> {
    let shred = |plan| updategram.transaction(Some(plan), sides.options, Unbound::Described);
    let [old, new] = sides.plans().map(shred);
    let what = if updategram.is_diffgram {
        "DiffGram"
    } else {
        "updategram"
    };
    let mut level = Level::Error;
    let message = match (&old, &new) {
        (Ok(old), Ok(new)) => {
            let [old, new] = [old, new].map(|it| Vec::from_iter(it.operations()));
            let how = outcome::first_difference(&old, &new)?;
            format!("this {what} writes different rows under the new schema: {how}")
        }
        (Ok(_), Err(refusal)) => format!("the new schema refuses this {what}: {}", refusal.message),
        (Err(refusal), Ok(_)) => {
            level = Level::Warning;
            let cause = &refusal.message;
            format!("only the new schema takes this {what}; under the old, {cause}")
        }
        (Err(refusal), Err(_)) => return refused_by_both(refusal, reported),
    };
    let mut finding = rules::WRITE_BEHAVIOUR.at(&updategram.span, message, SEE_CAUSE);
    finding.level = level;
    let alone = updategram.markup.alone();
    if alone.len() <= EXAMPLE_BYTES {
        finding.example = outcome::example(&alone, None, sides);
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
    let reason = "both schemas refuse this, so what it writes was not compared: ";
    finding.message.insert_str(0, reason);
    Some(finding)
}
