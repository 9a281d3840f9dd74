//! Lines up the parts of an old template with those of a new one.

use itertools::{EitherOrBoth, Itertools};

/// Pairs the items of two lists: what both start and end with, and what is between in its order.
///
/// It takes linear time. With several edits it may pair parts that have only moved, but it leaves
/// no part out.
pub fn align<'l, T>(
    old: &'l [T],
    new: &'l [T],
    key: fn(&T) -> Option<&str>,
) -> impl Iterator<Item = EitherOrBoth<&'l T>> {
    let are_equal = |(old, new): &(&T, &T)| key(old) == key(new);
    let head = old.iter().zip(new).take_while(are_equal).count();
    let ends = old[head..].iter().rev().zip(new[head..].iter().rev());
    let tail = ends.take_while(are_equal).count();
    let (old_start, old_end) = old.split_at(old.len() - tail);
    let (new_start, new_end) = new.split_at(new.len() - tail);
    let starts = old_start.iter().zip_longest(new_start);
    starts.chain(old_end.iter().zip_longest(new_end))
}
