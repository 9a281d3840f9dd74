//! Grades the differences in writing, and makes one finding of those that have one cause.

use rustc_hash::FxHashMap;

use super::compare::{self, Comparison};
use super::difference::{Aspect, Difference};
use super::{Sides, example, identity, words};
use crate::diagnostics::{Example, Finding, Identity, Level, rules};
use crate::shred::{self, Change, WriteConversion, Writer};
use crate::verify::state::States;

/// For how many differences in one schema an example is looked for. Each search shreds documents
/// under both schemas.
const MOST_SEARCHES: usize = 200;
/// How many of them one finding may use.
const SEARCHES_PER_FINDING: usize = 12;

/// What the run shows of how a schema is used.
#[derive(Clone, Copy)]
pub struct Known {
    pub code_loads: bool,
    pub has_data: bool,
    pub has_updategrams: bool,
}

/// What differences must share to be reported together.
#[derive(PartialEq, Eq, Hash)]
enum Cause {
    Mapping,
    Added,
    Conversion([WriteConversion; 2]),
    Dialects(Change),
    DatatypeGained(WriteConversion, bool),
    Own(usize),
}

impl Known {
    /// The level of a point on which Microsoft's pages contradict themselves. No XSD is sure to
    /// avoid it, so it counts as a difference only for a site that writes that way.
    fn level_of_open_point(self, [bulk_load, updategram]: [bool; 2]) -> Level {
        let loads = self.code_loads || self.has_data;
        if (bulk_load && loads) || (updategram && self.has_updategrams) {
            Level::Warning
        } else {
            Level::Note
        }
    }
}

/// Those in a library stay apart, so that each schema that loads it has the same finding for them.
fn by_cause<'c, 'v>(comparison: &'c Comparison<'v>) -> Vec<Vec<&'c Difference<'v>>> {
    let mut positions = FxHashMap::default();
    let mut groups: Vec<Vec<&Difference>> = Vec::new();
    for (number, difference) in comparison.differences.iter().enumerate() {
        let cause = match difference.aspect {
            Aspect::Mapping(_) => Cause::Mapping,
            Aspect::Added => Cause::Added,
            aspect @ Aspect::Conversion(_, change, _) if aspect.is_of_dialects() => {
                Cause::Dialects(change)
            }
            Aspect::Conversion(_, _, conversions) => Cause::Conversion(conversions),
            Aspect::DatatypeGained {
                conversion,
                is_true,
                ..
            } => Cause::DatatypeGained(conversion, is_true),
            _ => Cause::Own(number),
        };
        let library = comparison.pairs.library_of(comparison.pair(difference));
        let position = *positions.entry((cause, library)).or_insert(groups.len());
        if position == groups.len() {
            groups.push(Vec::new());
        }
        groups[position].push(difference);
    }
    groups
}

pub fn findings(comparison: &Comparison, sides: &Sides, known: Known) -> Vec<Finding> {
    let is_brief = sides.options.brief;
    let mut states = States::default();
    if !is_brief {
        states = States::new(&comparison.pairs, comparison.differing.clone());
    }
    let mut graded = Vec::new();
    for group in by_cause(comparison) {
        graded.push((finding(comparison, &group, known, &states), group));
    }
    // Errors have the first claim on the searches.
    graded.sort_by_key(|(finding, _)| !finding.is_error());
    let mut searches_left = MOST_SEARCHES;
    let mut findings = Vec::new();
    for (mut finding, group) in graded {
        if finding.is_error() || !is_brief {
            finding.example = example(comparison, &group, sides, &mut searches_left).map(Box::new);
        }
        findings.push(finding);
    }
    findings.extend(table_order(sides, known));
    findings
}

fn level(comparison: &Comparison, difference: &Difference, known: Known) -> Level {
    let aspect = difference.aspect;
    // Bulk load skips a node that only refers to rows.
    let mut nodes = comparison.pair(difference).nodes().into_iter().flatten();
    let is_loaded = aspect.concerns(Writer::BulkLoad) && !nodes.all(shred::is_reference);
    match aspect {
        Aspect::DatatypeGained { is_true: true, .. } => Level::Note,
        _ if aspect.is_of_dialects() => {
            known.level_of_open_point(Writer::BOTH.map(|writer| aspect.concerns(writer)))
        }
        _ if known.code_loads && is_loaded && aspect.is_certain() => Level::Error,
        _ => Level::Warning,
    }
}

fn finding(
    comparison: &Comparison,
    group: &[&Difference],
    known: Known,
    states: &States,
) -> Finding {
    let mut worst = Level::Note;
    let mut writers = [false; 2];
    let mut covered = Vec::new();
    for difference in group {
        worst = worst.max(level(comparison, difference, known));
        for (concerns, writer) in writers.iter_mut().zip(Writer::BOTH) {
            *concerns |= difference.aspect.concerns(writer);
        }
        let pair = comparison.pair(difference);
        covered.push(Identity {
            state: states.of(pair),
            ..identity::of(&comparison.pairs, pair, difference.aspect)
        });
    }
    let others = group.chunk_by(|a, b| a.at == b.at).count() - 1;
    let (message, help) = words::of(comparison, group[0], others, writers);

    let pairs = &comparison.pairs;
    let pair = comparison.pair(group[0]);
    let mut finding = rules::WRITE_BEHAVIOUR.at(&pair.node().span, message, help);
    if pair.old.is_some() {
        let in_new = pair.new.or_else(|| pairs.parent(pair)?.new);
        finding = finding.related_to(in_new.map_or(&pairs.new.span, |node| &node.span));
    }
    finding.only_in_bulk_load = writers == [true, false];
    finding.identity = covered[0].clone();
    finding.covered = covered;
    finding.at_level(worst)
}

fn example(
    comparison: &Comparison,
    group: &[&Difference],
    sides: &Sides,
    searches_left: &mut usize,
) -> Option<Example> {
    group
        .iter()
        .take(SEARCHES_PER_FINDING)
        .find_map(|difference| {
            *searches_left = searches_left.checked_sub(1)?;
            let mut writers = Writer::BOTH.into_iter();
            writers.find_map(|writer| example::find(comparison, difference, writer, sides))
        })
}

fn table_order(sides: &Sides, known: Known) -> Option<Finding> {
    let (earlier, overtaken, node) = compare::reordered(sides.views[0], sides.views[1])?;
    let message = format!(
        "bulk load may fill its tables in a different order: {earlier} is now named before {overtaken}"
    );
    let help = format!(
        "if a foreign key of {earlier} refers to {overtaken}, try a load with CheckConstraints on a copy of the database"
    );
    let finding = rules::WRITE_BEHAVIOUR
        .at(&node.span, message, help)
        .at_level(known.level_of_open_point([true, false]));
    Some(finding.about([earlier, overtaken]).case("table-order"))
}
