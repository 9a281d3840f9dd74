//! Grades the differences in writing, and makes one finding of those that have one cause.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::difference::{Aspect, Difference};
use super::{Sides, compare, example, words};
use crate::diagnostics::{Finding, Level, rules};
use crate::shred::{self, Change, WriteConversion, Writer};
use crate::verify::judge::gathered;
use crate::verify::state::States;

/// For how many differences in one schema an example is looked for. Each search shreds documents
/// under both schemas.
const MOST_SEARCHES: usize = 200;
/// How many of them one finding may use.
const SEARCHES_PER_FINDING: usize = 12;

/// What differences must share to be reported together.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cause {
    Mapping,
    Added,
    Conversion([WriteConversion; 2]),
    Dialects(Change),
    DatatypeGained(WriteConversion, bool),
    Own(usize),
}

pub fn findings(sides: &Sides) -> Vec<Finding> {
    let mut differences = compare::differences(sides);
    let states = States::new(sides.pairs, &differences, sides.options);
    // A declaration that is used in several places has its differences listed once.
    let mut listed = FxHashSet::default();
    differences.retain(|it| listed.insert((it.pair.place(), it.difference)));

    let mut graded = Vec::new();
    for group in by_cause(sides, &differences) {
        graded.push((finding(sides, &group, &states), group));
    }
    // Errors have the first claim on the searches.
    graded.sort_by_key(|(finding, _)| !finding.is_error());
    let mut searches_left = MOST_SEARCHES;
    for (finding, group) in &mut graded {
        if finding.is_error() || !sides.options.brief {
            finding.example = group.iter().take(SEARCHES_PER_FINDING).find_map(|own| {
                searches_left = searches_left.checked_sub(1)?;
                example::find(own, &differences, sides)
            });
        }
    }
    let findings = graded.into_iter().map(|(finding, _)| finding);
    findings.chain(table_order(sides)).collect()
}

/// Those in a library stay apart, so that each schema that loads it has the same finding for them.
fn by_cause<'d>(sides: &Sides, differences: &'d [Difference]) -> Vec<Vec<&'d Difference<'d>>> {
    let mut keyed = Vec::new();
    for own in differences {
        let cause = match own.difference {
            Aspect::Mapping(_) => Cause::Mapping,
            Aspect::Added => Cause::Added,
            Aspect::Conversion(_, how, _) if own.difference.is_of_dialects() => {
                Cause::Dialects(how)
            }
            Aspect::Conversion(_, _, conversions) => Cause::Conversion(conversions),
            Aspect::DatatypeGained { to, is_true, .. } => Cause::DatatypeGained(to, is_true),
            _ => Cause::Own(keyed.len()),
        };
        keyed.push(((cause, sides.pairs.library_of(own.pair)), own));
    }
    let groups = gathered(keyed).into_iter();
    groups.map(|(_, group)| group).collect()
}

/// The level of a point on which Microsoft's pages contradict themselves. No XSD is sure to avoid
/// it, so it counts as a difference only for a site that writes that way.
fn level_of_open_point(writer: Writer, sides: &Sides) -> Level {
    let known = sides.writers;
    match writer {
        Writer::BulkLoad if known.bulk_loaded || sides.has_data => Level::Warning,
        Writer::Updategram if known.sends_updategrams => Level::Warning,
        Writer::Updategram if !known.updategrams.is_empty() => Level::Warning,
        _ => Level::Note,
    }
}

fn level(own: &Difference, sides: &Sides) -> Level {
    let aspect = own.difference;
    // Bulk load skips a node that only refers to rows.
    let is_loaded =
        aspect.concerns(Writer::BulkLoad) && !own.pair.present().all(shred::is_reference);
    match (aspect, aspect.writer()) {
        (Aspect::DatatypeGained { is_true: true, .. }, _) => Level::Note,
        (_, Some(writer)) if aspect.is_of_dialects() => level_of_open_point(writer, sides),
        _ if sides.writers.bulk_loaded && is_loaded && aspect.is_certain() => Level::Error,
        _ => Level::Warning,
    }
}

fn finding(sides: &Sides, group: &[&Difference], states: &States) -> Finding {
    let pairs = sides.pairs;
    let pair = group[0].pair;
    let mut writers = group.iter().map(|own| own.difference.writer());
    let only_writer = writers.all_equal_value().unwrap_or(None);
    let (mut message, help) = words::of(group[0], only_writer, sides);
    match group.chunk_by(|a, b| a.pair.at == b.pair.at).count() - 1 {
        0 => {}
        1 => message += " (and 1 more node)",
        others => message += &format!(" (and {others} more nodes)"),
    }
    let mut finding = rules::WRITE_BEHAVIOUR.at(&pair.node().span, message, help);
    if pair.old.is_some() {
        let in_new = pair.new.or_else(|| pairs.parent(pair)?.new);
        finding = finding.related_to(in_new.map_or(&pairs.new.span, |node| &node.span));
    }
    finding.only_in_bulk_load = only_writer == Some(Writer::BulkLoad);
    finding.level = Level::Note;
    for own in group {
        finding.level = finding.level.max(level(own, sides));
        finding.covered.push(own.identity(pairs, states));
    }
    finding.identity = finding.covered[0].clone();
    finding
}

fn table_order(sides: &Sides) -> Option<Finding> {
    let (earlier, overtaken, node) = compare::reordered(sides.pairs.views())?;
    let message = format!(
        "bulk load may fill its tables in a different order: {earlier} is now named before {overtaken}"
    );
    let help = format!(
        "if a foreign key of {earlier} refers to {overtaken}, try a load with CheckConstraints on a copy of the database"
    );
    let finding = rules::WRITE_BEHAVIOUR.at(&node.span, message, help);
    let finding = finding.about([earlier, overtaken]).case("table-order");
    Some(finding.at_level(level_of_open_point(Writer::BulkLoad, sides)))
}
