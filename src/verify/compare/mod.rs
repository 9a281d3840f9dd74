//! Finds how two views differ, for all queries at once. Nothing here has a budget, and nothing is
//! worded.

mod difference;
mod nodes;
mod pairs;
mod presence;
mod recursion;
mod search;
mod urls;
mod values;

pub use difference::{Difference, Gained, Lost, Retyping, Sighting, Source};
pub use nodes::{joins, limit, overflow};
pub use pairs::{Change, Nodes, Pair, Pairs, Place, Setting, align, differs};
pub use search::{is_leaf, is_open, paths_below};

use crate::database::catalog::Catalog;

/// Every difference, at each pair that has it.
pub fn differences<'a>(pairs: &'a Pairs<'a>, catalog: Option<&'a Catalog>) -> Vec<Sighting<'a>> {
    let mut presence = presence::Presence::new(pairs, catalog);
    let mut urls = urls::Urls::new(pairs);
    let limited = values::limited_columns(pairs);
    let mut sightings = Sighting::all(pairs, |pair, found| {
        let [Some(old), Some(new)] = pair.nodes() else {
            return found.extend(presence.compare(pair));
        };
        nodes::compare(pairs, pair, [old, new], found);
        if old.fault.is_none() && new.fault.is_none() {
            values::compare(pair, [old, new], catalog, &limited, found);
            found.extend(urls.compare(pair, [old, new]));
        }
        if pair.is_first_parent
            && let Some(children) = pair.children
        {
            nodes::compare_order(pairs.group(children), found);
        }
    });
    sightings.extend(recursion::compare(pairs));
    sightings
}
