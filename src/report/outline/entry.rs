//! One entry of a report: the findings of a rule, or a step of the plan.

use rustc_hash::FxHashSet;

use super::Detail;
use crate::audit::{Phase, PlanStep};
use crate::diagnostics::{Job, Level, Rule};
use crate::report::items::{Group, Item};
use crate::report::tally::Tally;
use crate::report::words::{count, line_of, number, some_of};

/// A brief report shows this many errors of one rule, and names this many places of a warning.
const BRIEF_ERRORS: usize = 20;
const BRIEF_PLACES: usize = 3;

pub struct Entry<'a> {
    /// The number of a step.
    pub number: Option<usize>,
    /// What to do, or what the rule finds.
    pub title: &'a str,
    /// The worst level of its findings.
    pub level: Level,
    pub rules: Vec<&'static str>,
    /// Whether a reader may pass it over.
    pub is_optional: bool,
    /// The findings that are shown with their messages.
    pub shown: Vec<Place<'a>>,
    /// How many are not.
    pub left_out: usize,
    /// Where those are, or how many.
    pub rest: Option<String>,
}

/// A finding in an entry.
pub struct Place<'a> {
    pub item: Item<'a>,
    /// Its help, unless that has just been given.
    pub help: Option<&'a str>,
}

impl<'a> Entry<'a> {
    pub(super) fn of_rule(group: Group<'a>, job: Job, detail: Detail) -> Self {
        let title = Rule::find(group.rule).map_or("", Rule::summary);
        Self::new(title, group.items, job, detail)
    }

    pub(super) fn of_step(
        number: usize,
        step: &PlanStep<'a>,
        items: Vec<Item<'a>>,
        job: Job,
        detail: Detail,
    ) -> Self {
        let mut entry = Self::new(step.title, items, job, detail);
        entry.number = Some(number);
        entry.is_optional = step.phase == Phase::Optional;
        if detail == Detail::Brief && step.is_summary {
            let levels: Tally<_> = step.findings.iter().map(|finding| finding.level).collect();
            let paths = some_of(&step.paths(), BRIEF_PLACES, str::to_owned);
            entry.rules.clear();
            entry.shown.clear();
            entry.left_out = step.findings.len();
            entry.rest = Some(format!("{} in {paths}", levels.phrase()));
        } else if detail == Detail::Brief && entry.is_optional && entry.level < Level::Error {
            // The title of the step says what to do.
            for place in &mut entry.shown {
                place.help = None;
            }
        }
        entry
    }

    fn new(title: &'a str, mut items: Vec<Item<'a>>, job: Job, detail: Detail) -> Self {
        let levels = items.iter().map(|item| item.finding.level);
        let level = levels.max().unwrap_or(Level::Note);
        let mut rules: Vec<_> = items.iter().map(|item| item.finding.rule).collect();
        rules.sort_unstable();
        rules.dedup();

        let rest = match detail {
            Detail::Brief => split_off_repeats(&mut items, level),
            Detail::UpTo(most) => items.split_off(most.min(items.len())),
            Detail::Complete | Detail::Verbose => Vec::new(),
        };
        let places_to_name = match detail {
            Detail::Brief => BRIEF_PLACES.saturating_sub(items.len()),
            _ => 0,
        };
        Self {
            number: None,
            title,
            level,
            rules,
            is_optional: level == Level::Note,
            left_out: rest.len(),
            rest: rest_in_words(&items, &rest, places_to_name, job),
            shown: with_help(items, detail),
        }
    }

    /// How many findings it stands for.
    pub fn total(&self) -> usize {
        self.shown.len() + self.left_out
    }
}

/// Keeps the errors, and the first warning of each kind. Returns the rest, but for the notes of a
/// step that has worse.
fn split_off_repeats<'a>(items: &mut Vec<Item<'a>>, level: Level) -> Vec<Item<'a>> {
    items.retain(|item| level == Level::Note || item.weight() > Level::Note);
    let mut kinds = FxHashSet::default();
    let mut kept = 0;
    let is_repeat = |item: &mut Item<'a>| {
        let is_new_kind = kinds.insert((item.finding.rule, item.finding.identity.case));
        let is_kept = match item.weight() {
            Level::Error => kept < BRIEF_ERRORS,
            _ => is_new_kind && kept < BRIEF_PLACES,
        };
        kept += usize::from(is_kept);
        !is_kept
    };
    items.extract_if(.., is_repeat).collect()
}

fn with_help(items: Vec<Item<'_>>, detail: Detail) -> Vec<Place<'_>> {
    let mut places = Vec::<Place<'_>>::new();
    for item in items {
        let help = item.finding.help.as_str();
        let is_given = places.last().is_some_and(|last| {
            let only_once = detail == Detail::Brief && item.weight() < Level::Error;
            only_once || last.item.finding.help == help
        });
        let help = (!is_given && !help.is_empty()).then_some(help);
        places.push(Place { item, help });
    }
    places
}

/// `also at a.xdr:3, b.xdr:9 and 4 more`, or `and 480 more in 12 files`.
fn rest_in_words<'a>(
    shown: &[Item<'a>],
    rest: &[Item<'a>],
    places_to_name: usize,
    job: Job,
) -> Option<String> {
    let location = |item: &Item<'a>| item.annotated_places(job).0;
    let mut seen: FxHashSet<_> = shown.iter().map(location).map(line_of).collect();
    let places = rest.iter().map(location).map(line_of);
    let places = places.filter(|place| seen.insert(place.clone()));
    let places: Vec<_> = places.take(places_to_name).collect();
    let more = rest.len() - places.len();
    match (places.is_empty(), more) {
        (true, 0) => None,
        (true, _) => {
            let paths: FxHashSet<_> = rest.iter().map(|item| &location(item).path).collect();
            let files = count(paths.len(), "file");
            Some(format!("and {} more in {files}", number(more)))
        }
        (false, 0) => Some(format!("also at {}", places.join(", "))),
        (false, _) => Some(format!(
            "also at {} and {} more",
            places.join(", "),
            number(more)
        )),
    }
}
