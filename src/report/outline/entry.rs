//! The entries of a report: the findings of each rule, and the steps of the plan.

use std::collections::BTreeSet;
use std::ptr;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Detail, Section};
use crate::audit::{Phase, Plan, PlanStep};
use crate::diagnostics::{Finding, Job, Level, Report, Rule};
use crate::report::items::{self, Item, is_change};
use crate::report::tally::by_level;
use crate::report::words::{count, line_of, number, some_of};

/// A brief report shows this many errors of one rule, and names this many places of a warning.
const BRIEF_ERRORS: usize = 20;
const BRIEF_PLACES: usize = 3;

pub struct Entry<'a> {
    pub section: Section,
    /// The number of a step.
    pub number: Option<usize>,
    /// What to do, or what the rule finds.
    pub title: &'a str,
    /// The worst level of its findings.
    pub level: Level,
    pub rules: Vec<&'static str>,
    /// How many findings it stands for.
    pub total: usize,
    /// The findings that are shown with their messages.
    pub shown: Vec<Item<'a>>,
    /// Where the others are, or how many.
    pub rest: Option<String>,
}

/// An audit opens with its steps. Other jobs report errors, changes and warnings first, and no step
/// repeats them.
pub fn all<'a>(report: &'a Report, plan: &Plan<'a>, detail: Detail) -> Vec<Entry<'a>> {
    let is_audit = report.job == Job::Audit;
    let is_shown = |level| detail != Detail::Brief || level > Level::Note;
    if !report.findings().any(|finding| is_shown(finding.level)) {
        return Vec::new();
    }
    // Findings in backups come last, so that a live file stands for its rule.
    let of_backups = plan.steps.iter().find(|step| step.is_summary);
    let in_backups = of_backups.map_or(&[][..], |step| &step.findings);
    let last: FxHashSet<_> = in_backups.iter().copied().map(ptr::from_ref).collect();
    let mut items = items::all(report);
    items.sort_by_key(|item| last.contains(&ptr::from_ref(item.finding)));

    let by_address = items.iter().map(|item| (ptr::from_ref(item.finding), item));
    let mut unplanned: FxHashMap<_, _> = by_address.collect();
    let mut steps = Vec::new();
    for step in &plan.steps {
        if step.phase == Phase::Optional && !(is_audit && is_shown(step.level())) {
            continue;
        }
        let fits = |it: &&Finding| is_audit || !(it.is_error() || is_change(it));
        let mut findings: Vec<_> = step.findings.iter().copied().filter(fits).collect();
        if !is_audit {
            // Backups have no step of their own here, and a rule has only one entry.
            let rules: FxHashSet<_> = findings.iter().map(|finding| finding.rule).collect();
            let alike = in_backups.iter().filter(|it| rules.contains(it.rule));
            findings.extend(alike.copied().filter(fits));
        }
        let take = |finding| unplanned.remove(&ptr::from_ref(finding)).cloned();
        let own: Vec<_> = findings.into_iter().filter_map(take).collect();
        if !own.is_empty() {
            let section = Section::Steps(is_audit.then_some(step.phase));
            let entry = Entry::new(section, step.title, own, detail);
            steps.push(entry.numbered(steps.len() + 1, step, detail));
        }
    }

    let unplanned: FxHashSet<_> = unplanned.into_keys().collect();
    items.retain(|item| {
        let is_repeat = detail != Detail::Verbose && item.is_explained_by_cause();
        unplanned.contains(&ptr::from_ref(item.finding)) && is_shown(item.weight()) && !is_repeat
    });
    let mut entries = Vec::new();
    for group in items::grouped(items) {
        let section = Section::Findings(group[0].weight());
        let title = Rule::find(group[0].finding.rule).map_or("", Rule::summary);
        entries.push(Entry::new(section, title, group, detail));
    }
    let notes = Section::Findings(Level::Note);
    let before_steps = entries.partition_point(|entry| !is_audit && entry.section != notes);
    entries.splice(before_steps..before_steps, steps);
    entries
}

impl<'a> Entry<'a> {
    fn new(section: Section, title: &'a str, mut items: Vec<Item<'a>>, detail: Detail) -> Self {
        let levels = items.iter().map(|item| item.finding.level);
        let level = levels.max().unwrap_or(Level::Note);
        let rules: BTreeSet<_> = items.iter().map(|item| item.finding.rule).collect();

        let rest = match detail {
            Detail::Brief => split_off_repeats(&mut items),
            Detail::UpTo(most) => items.split_off(most.min(items.len())),
            Detail::Complete | Detail::Verbose => Vec::new(),
        };
        for nth in 1..items.len() {
            let only_once = detail == Detail::Brief && items[nth].weight() < Level::Error;
            if only_once || items[nth].finding.help == items[nth - 1].finding.help {
                items[nth].help = None;
            }
        }
        Self {
            section,
            number: None,
            title,
            level,
            rules: Vec::from_iter(rules),
            total: items.len() + rest.len(),
            rest: (!rest.is_empty()).then(|| rest_in_words(&items, &rest, detail)),
            shown: items,
        }
    }

    /// The entry as a step of the plan.
    fn numbered(mut self, number: usize, step: &PlanStep<'a>, detail: Detail) -> Self {
        self.number = Some(number);
        if detail == Detail::Brief && step.is_summary {
            let levels = by_level(step.findings.iter().copied());
            let paths = some_of(&step.paths(), BRIEF_PLACES, str::to_owned);
            self.rules.clear();
            self.shown.clear();
            self.rest = Some(format!("{levels} in {paths}"));
        }
        if detail == Detail::Brief && step.phase == Phase::Optional && self.level < Level::Error {
            // The title of the step says what to do.
            for item in &mut self.shown {
                item.help = None;
            }
        }
        self
    }
}

/// Keeps the errors, and the first warning of each kind. Returns the rest, but for the notes.
fn split_off_repeats<'a>(items: &mut Vec<Item<'a>>) -> Vec<Item<'a>> {
    items.retain(|item| item.weight() > Level::Note);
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

/// `also at a.xdr:3, b.xdr:9 and 4 more`, or `and 480 more in 12 files`.
fn rest_in_words<'a>(shown: &[Item<'a>], rest: &[Item<'a>], detail: Detail) -> String {
    let location = |item: &Item<'a>| item.annotated_places().0;
    let mut places = Vec::new();
    if detail == Detail::Brief {
        let mut seen: FxHashSet<_> = shown.iter().map(location).map(line_of).collect();
        let others = rest.iter().map(location).map(line_of);
        let others = others.filter(|place| seen.insert(place.clone()));
        places.extend(others.take(BRIEF_PLACES.saturating_sub(shown.len())));
    }
    let more = number(rest.len() - places.len());
    if places.is_empty() {
        let files = rest.iter().map(|item| &location(item).path).unique();
        format!("and {more} more in {}", count(files.count(), "file"))
    } else if places.len() == rest.len() {
        format!("also at {}", places.join(", "))
    } else {
        format!("also at {} and {more} more", places.join(", "))
    }
}
