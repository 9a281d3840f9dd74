//! Lines up the names of schemas in an old caller with those in its new copy.

use std::collections::{BTreeMap, VecDeque};
use std::iter::once;

use super::mention::{Caller, Mention, line_before};
use crate::input::paths::{segments, xsd_name};
use crate::site::SiteFile;

pub struct Pairing<'c> {
    /// Each name in the old caller, with the one that is taken to stand in its place.
    pub pairs: Vec<(&'c Mention, Option<&'c Mention>)>,
    /// The first old name whose place another schema may have taken, whatever `pairs` says.
    pub uncertain: Option<&'c Mention>,
}

pub fn paired_mentions<'c>(old: &'c SiteFile, new: &'c SiteFile) -> Pairing<'c> {
    let [before, after] = [old, new]
        .map(|item| -> Vec<_> { item.caller.iter().flat_map(Caller::live_mentions).collect() });
    let is_as_long = before.len() == after.len();
    // An edit in one place cannot have put the names in another order.
    if before.is_empty() || (is_as_long && edited_stretches(old, new) <= 1) {
        let pairs = before.into_iter().zip(after.into_iter().map(Some));
        return Pairing {
            pairs: pairs.collect(),
            uncertain: None,
        };
    }
    let by_line = on_same_lines(old, new);
    let mut partners = by_line.clone();
    if !is_as_long {
        // A name that was added to a list may have pushed another off its line.
        for (was, partner) in before.iter().zip(&mut partners) {
            partner.take_if(|at| stem(was) != stem(after[*at]));
        }
    }
    let guessed: Vec<_> = (0..before.len())
        .filter(|at| partners[*at].is_none())
        .collect();
    pair_by_name(&before, &after, &mut partners);

    let has_new_names = !unpaired(&after, &partners).is_empty();
    let mut latest = None;
    let mut is_uncertain = |at: &usize| match partners[*at] {
        None => has_new_names,
        Some(partner) => {
            let is_out_of_order = latest.replace(partner) > Some(partner);
            is_out_of_order || by_line[*at].is_some_and(|other| other != partner)
        }
    };
    let mut of_schemas = guessed
        .into_iter()
        .filter(|at| !before[*at].schemas().is_empty());
    let uncertain = of_schemas.find(&mut is_uncertain).map(|at| before[at]);
    let partners = partners.into_iter().map(|partner| Some(after[partner?]));
    Pairing {
        pairs: before.into_iter().zip(partners).collect(),
        uncertain,
    }
}

/// For each old name, the position of the new name that has the same line around it, if no other
/// line with a name is like that.
fn on_same_lines(old: &SiteFile, new: &SiteFile) -> Vec<Option<usize>> {
    let mut lines = BTreeMap::<_, [Vec<usize>; 2]>::new();
    for (side, item) in [old, new].into_iter().enumerate() {
        let Some(caller) = &item.caller else { continue };
        for (at, mention) in caller.live_mentions().enumerate() {
            lines.entry(surroundings(caller, mention)).or_default()[side].push(at);
        }
    }
    let mut partners = vec![None; old.caller.iter().flat_map(Caller::live_mentions).count()];
    for (line, [before, after]) in lines {
        let has_words = line.iter().any(|part| part.contains(char::is_alphanumeric));
        if has_words && let (&[was], &[is]) = (&before[..], &after[..]) {
            partners[was] = Some(is);
        }
    }
    partners
}

/// The text of its line before a name, and after it.
fn surroundings<'c>(caller: &'c Caller, mention: &Mention) -> [&'c str; 2] {
    let text = &caller.source.text;
    let name = mention.span.range();
    let after = &caller.line_around(name.end)[line_before(text, name.end).len()..];
    [line_before(text, name.start).trim(), after.trim()]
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
    let gone: Vec<_> = (0..before.len())
        .filter(|at| partners[*at].is_none())
        .collect();
    let come = unpaired(after, partners);
    if gone
        .iter()
        .all(|at| stem(before[*at]) == stem(before[gone[0]]))
        && come
            .iter()
            .all(|at| stem(after[*at]) == stem(after[come[0]]))
    {
        for (was, is) in gone.into_iter().zip(come) {
            partners[was] = Some(is);
        }
    }
}

/// The positions of the new names that are no old name's partner.
fn unpaired(after: &[&Mention], partners: &[Option<usize>]) -> Vec<usize> {
    let mut is_free = vec![true; after.len()];
    for &at in partners.iter().flatten() {
        is_free[at] = false;
    }
    (0..after.len()).filter(|at| is_free[*at]).collect()
}

/// The written path, without the extension that converting changes.
fn stem(mention: &Mention) -> String {
    let name = xsd_name(&mention.written).to_lowercase();
    name.trim_end_matches(".xsd").into()
}

fn file_stem(mention: &Mention) -> String {
    segments(&stem(mention))
        .next_back()
        .unwrap_or_default()
        .into()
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
    let mut stretches = Vec::new();
    let mut done = 0;
    for name in mentions
        .map(|it| it.span.range())
        .chain(once(text.len()..text.len()))
    {
        stretches.push(
            text.get(done..name.start)
                .unwrap_or_default()
                .replace('\r', ""),
        );
        done = name.end;
    }
    stretches
}
