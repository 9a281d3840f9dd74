//! Grades the differences in writing, and makes one finding of those that have one cause.

use rustc_hash::FxHashMap;

use super::compare::Comparison;
use super::difference::{Aspect, Difference};
use super::{Sides, example, words};
use crate::diagnostics::{Example, Finding, Level, rules};
use crate::shred::{Change, WriteConversion, Writer};

/// What the run shows of how a schema is used.
#[derive(Clone, Copy)]
pub struct Known {
    pub code_loads: bool,
    pub has_data: bool,
    pub has_updategrams: bool,
    /// Whether the comparison of queries fails the run already.
    pub reads_differ: bool,
}

/// What differences must share to be told together.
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
    fn uses(self, writer: Writer) -> bool {
        match writer {
            Writer::BulkLoad => self.code_loads || self.has_data,
            Writer::Updategram => self.has_updategrams,
        }
    }
}

pub fn findings(comparison: &Comparison, sides: &Sides, known: Known) -> Vec<Finding> {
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
        let position = *positions.entry(cause).or_insert(groups.len());
        if position == groups.len() {
            groups.push(Vec::new());
        }
        groups[position].push(difference);
    }
    let mut findings: Vec<_> = groups
        .iter()
        .map(|group| finding(comparison, group, sides, known))
        .collect();
    findings.extend(table_order(comparison, known));
    findings
}

fn finding(comparison: &Comparison, group: &[&Difference], sides: &Sides, known: Known) -> Finding {
    let shown_by = |writer| {
        group.iter().find_map(|difference| {
            Some((
                *difference,
                example::find(comparison, difference, writer, sides)?,
            ))
        })
    };
    let in_load = shown_by(Writer::BulkLoad);
    let changes_load = in_load.is_some();
    let shown: Option<(_, Example)> = in_load.or_else(|| shown_by(Writer::Updategram));
    let leading = shown
        .as_ref()
        .map_or(group[0], |(difference, _)| difference);

    let concerns = |writer| {
        group
            .iter()
            .any(|difference| difference.aspect.concerns(writer))
    };
    let is_used = Writer::BOTH
        .into_iter()
        .any(|writer| concerns(writer) && known.uses(writer));
    // A difference that no document was found for is still taken to matter.
    let changes_load = changes_load || (shown.is_none() && concerns(Writer::BulkLoad));
    let level = match leading.aspect {
        Aspect::Added if is_used => Level::Warning,
        Aspect::Added | Aspect::DatatypeGained { is_true: true, .. } => Level::Note,
        aspect if aspect.is_of_dialects() && !is_used => Level::Note,
        aspect if aspect.is_documented() && changes_load && known.code_loads => Level::Error,
        Aspect::Conversion(_, Change::Undocumented, _) if known.has_updategrams && !is_used => {
            Level::Note
        }
        Aspect::Mapping(_) if known.reads_differ && !is_used => Level::Note,
        _ => Level::Warning,
    };

    let mut places: Vec<_> = group.iter().map(|difference| difference.at).collect();
    places.dedup();
    let (message, help) = words::of(
        comparison,
        leading,
        places.len() - 1,
        Writer::BOTH.map(concerns),
    );
    let pair = &comparison.pairs[leading.at];
    let mut finding = rules::WRITE_BEHAVIOUR
        .at(&pair.node().span, message, help)
        .at_level(level);
    finding = match pair.nodes {
        [Some(_), Some(new)] => finding.related_to(&new.span),
        [Some(_), None] => {
            let parent = pair
                .parent
                .and_then(|parent| comparison.pairs[parent].nodes[1]);
            finding.related_to(parent.map_or(&sides.views[1].span, |parent| &parent.span))
        }
        [None, _] => finding,
    };
    for difference in group {
        let (case, names) = words::identity(comparison, difference);
        finding = finding.covering(case, names);
    }
    let (case, names) = words::identity(comparison, leading);
    finding.example = shown.map(|(_, example)| Box::new(example));
    finding.about(names).case(case)
}

/// The pages contradict themselves on whether the order matters, so this is never an error.
fn table_order(comparison: &Comparison, known: Known) -> Option<Finding> {
    let (earlier, overtaken, node) = comparison.reordered?;
    let level = if known.uses(Writer::BulkLoad) {
        Level::Warning
    } else {
        Level::Note
    };
    let message = format!(
        "bulk load may fill its tables in another order: {earlier} is now named before {overtaken}"
    );
    let help = format!(
        "if a foreign key of {earlier} refers to {overtaken}, try a load with CheckConstraints on a copy of the database"
    );
    let finding = rules::WRITE_BEHAVIOUR
        .at(&node.span, message, help)
        .at_level(level);
    Some(finding.about([earlier, overtaken]).case("table-order"))
}
