//! Finds how two views differ, for all queries at once. Nothing here has a budget, and nothing is
//! worded.

mod difference;
mod nodes;
mod pairs;
mod presence;
mod recursion;
mod urls;
mod values;

pub use difference::{Change, Difference, Gained, Lost, Operands, Retyping, Sighting, Source};
pub use nodes::{joins, limit, overflow};
pub use pairs::{Nodes, Pair, Pairs, Place, Setting, align};

use crate::database::catalog::Catalog;

/// Every difference, at each pair that has it.
pub fn differences<'a>(pairs: &Pairs<'a>, catalog: Option<&Catalog>) -> Vec<Sighting<'a>> {
    let mut sightings = Vec::new();
    let mut presence = presence::Presence::new(pairs, catalog);
    let mut urls = urls::Urls::new(pairs);
    let limited = values::limited_columns(pairs);
    let mut groups_seen = 1;
    let mut found = Vec::new();
    for (at, pair) in pairs.all.iter().enumerate() {
        if let (Some(old), Some(new)) = (pair.old, pair.new) {
            nodes::compare(pairs, pair, [old, new], &mut found);
            if old.fault.is_none() && new.fault.is_none() {
                values::compare(pair, [old, new], catalog, &limited, &mut found);
                found.extend(urls.compare(pair, [old, new]));
            }
        } else {
            found.extend(presence.compare(pair));
        }
        // Groups are numbered as they are first reached.
        if pair.children == Some(groups_seen) {
            nodes::compare_order(pairs.group(groups_seen), &mut found);
            groups_seen += 1;
        }
        sightings.extend(found.drain(..).map(|difference| Sighting {
            pair: at,
            difference,
            path: Vec::new(),
        }));
    }
    sightings.extend(recursion::compare(pairs));
    sightings
}
