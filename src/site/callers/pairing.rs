//! Lines up the names of schemas in an old caller with those in its new copy.

use std::collections::{BTreeMap, VecDeque};
use std::iter::once;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::mention::{Mention, line_after};
use super::text::pieces;
use crate::input::paths::{segments, xsd_name};
use crate::site::SiteFile;

pub struct Pairing<'c> {
    /// Each name in the old caller, with the one that is taken to stand in its place.
    pub pairs: Vec<(&'c Mention, Option<&'c Mention>)>,
    /// The first old name whose place another schema may have taken, whatever `pairs` says.
    pub uncertain: Option<&'c Mention>,
}

pub fn paired_mentions<'c>(old: &'c SiteFile, new: &'c SiteFile) -> Pairing<'c> {
    let before: Vec<_> = old.live_mentions().collect();
    let after: Vec<_> = new.live_mentions().collect();
    let is_as_long = before.len() == after.len();
    // An edit in one place cannot have put the names in another order.
    if before.is_empty() || (is_as_long && edited_stretches(old, new) <= 1) {
        let pairs = before.into_iter().zip(after.into_iter().map(Some));
        return Pairing {
            pairs: pairs.collect(),
            uncertain: None,
        };
    }
    let by_line = if as_if_converted(old) == as_if_converted(new) {
        // Nothing has moved. Some names are no longer seen if the new folder lacks their XSD.
        let in_place = |was: &&Mention| after.binary_search_by_key(&was.key, |it| it.key).ok();
        before.iter().map(in_place).collect()
    } else {
        same_lines(&surroundings(&before), &surroundings(&after))
    };
    let mut partners = by_line.clone();
    if !is_as_long {
        // A name that was added to a list may have pushed another off its line.
        for (was, partner) in before.iter().zip(&mut partners) {
            partner.take_if(|at| stem(was) != stem(after[*at]));
        }
    }
    let mut guessed = without_partner(&partners);
    guessed.retain(|at| !before[*at].schemas().is_empty());
    pair_by_name(&before, &after, &mut partners);

    let has_new_names = !unpaired(&after, &partners).is_empty();
    let mut latest = None;
    let is_uncertain = |at: &usize| match partners[*at] {
        None => has_new_names,
        Some(partner) => {
            let is_out_of_order = latest.replace(partner) > Some(partner);
            is_out_of_order || by_line[*at].is_some_and(|other| other != partner)
        }
    };
    let uncertain = guessed.iter().copied().find(is_uncertain);
    let guessed_pair = |at: &usize| Some((before[*at], after[partners[*at]?]));
    let (was, is): (Vec<_>, Vec<_>) = guessed.iter().filter_map(guessed_pair).unzip();
    let uncertain = uncertain.map(|at| before[at]);
    let partners = partners.iter().map(|&partner| Some(after[partner?]));
    Pairing {
        pairs: before.iter().copied().zip(partners).collect(),
        uncertain: uncertain.or_else(|| passed_by_code(&was, &is)),
    }
}

/// A caller's text with every `.xdr` and `.xml` made `.xsd`, which changes no offset.
fn as_if_converted(item: &SiteFile) -> Option<String> {
    let lower = item.caller.as_ref()?.source.text.to_ascii_lowercase();
    Some(lower.replace(".xdr", ".xsd").replace(".xml", ".xsd"))
}

/// For each old line that has words, the position of the same new line, if neither side repeats it.
fn same_lines(old: &[String], new: &[String]) -> Vec<Option<usize>> {
    let counts = old.iter().counts();
    let positions = new.iter().zip(0..).into_group_map();
    let same_line = |line: &String| match positions.get(line)?[..] {
        [only] if counts[line] == 1 && line.contains(char::is_alphanumeric) => Some(only),
        _ => None,
    };
    old.iter().map(same_line).collect()
}

/// The line of each name, without the name.
fn surroundings(names: &[&Mention]) -> Vec<String> {
    let line = |name: &&Mention| {
        let after = line_after(&name.span.source.text, name.span.range().end);
        format!("{}\n{}", name.line_before().trim(), after.trim())
    };
    names.iter().map(line).collect()
}

/// One of some names that a line of code has moved past. The names are in the same order on
/// both sides, so that line may now run with another schema.
fn passed_by_code<'c>(before: &[&'c Mention], after: &[&Mention]) -> Option<&'c Mention> {
    if before.iter().map(|name| stem(name)).all_equal() {
        return None;
    }
    let (old_lines, old_counts) = lines_among(before);
    let (new_lines, new_counts) = lines_among(after);
    let mut lines = same_lines(&old_lines, &new_lines)
        .into_iter()
        .zip(old_counts);
    lines.find_map(|(line, was)| {
        let is = new_counts[line?];
        (was != is).then(|| before[was.min(is)])
    })
}

/// The lines of the file that has some names, and for each line how many of the names precede it.
fn lines_among(names: &[&Mention]) -> (Vec<String>, Vec<usize>) {
    let lines = pieces(&names[0].span.source.text, |c| c == '\n' || c == '\r');
    let count = |at| names.partition_point(|name| name.span.range().start < at);
    let counted = lines.map(|(at, line)| (line.trim().into(), count(at)));
    counted.unzip()
}

/// Gives each old name that has no partner yet the next new name that is like it.
fn pair_by_name(before: &[&Mention], after: &[&Mention], partners: &mut [Option<usize>]) {
    for key in [stem, file_stem] {
        let mut free = BTreeMap::<_, VecDeque<_>>::new();
        for at in unpaired(after, partners) {
            free.entry(key(after[at])).or_default().push_back(at);
        }
        for (was, partner) in before.iter().zip(&mut *partners) {
            if partner.is_none() {
                *partner = free.get_mut(&key(was)).and_then(VecDeque::pop_front);
            }
        }
    }
    // If just one name has gone and one has come, that is its successor.
    let gone = without_partner(partners);
    let come = unpaired(after, partners);
    let has_one_gone = gone.iter().map(|at| stem(before[*at])).all_equal();
    if has_one_gone && come.iter().map(|at| stem(after[*at])).all_equal() {
        for (was, is) in gone.into_iter().zip(come) {
            partners[was] = Some(is);
        }
    }
}

/// The positions of the old names that have no partner.
fn without_partner(partners: &[Option<usize>]) -> Vec<usize> {
    partners.iter().positions(Option::is_none).collect()
}

/// The positions of the new names that are no old name's partner.
fn unpaired(after: &[&Mention], partners: &[Option<usize>]) -> Vec<usize> {
    let taken: FxHashSet<_> = partners.iter().flatten().collect();
    (0..after.len()).filter(|at| !taken.contains(at)).collect()
}

/// The written path, without the extension that converting changes.
fn stem(mention: &Mention) -> String {
    let name = xsd_name(&mention.written).to_lowercase();
    name.trim_end_matches(".xsd").into()
}

fn file_stem(mention: &Mention) -> String {
    segments(&stem(mention)).next_back().unwrap_or("").into()
}

/// How many of the stretches between the names of schemas differ, apart from their line ends.
pub fn edited_stretches(old: &SiteFile, new: &SiteFile) -> usize {
    let [old, new] = [old, new].map(stretches);
    let edited = old.iter().zip(&new).filter(|(was, is)| was != is);
    edited.count() + old.len().abs_diff(new.len())
}

fn stretches(item: &SiteFile) -> Vec<String> {
    let Some(source) = item.source(&mut Vec::new()) else {
        return Vec::new();
    };
    let text = &source.text;
    let mentions = item.caller.iter().flat_map(|caller| &caller.mentions);
    let names = mentions.map(|it| it.span.range());
    let all = once(0..0).chain(names).chain(once(text.len()..text.len()));
    let between = all.tuple_windows().map(|(a, b)| text.get(a.end..b.start));
    between
        .map(|it| it.unwrap_or_default().replace('\r', ""))
        .collect()
}
