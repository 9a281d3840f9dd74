//! Lines up the parts of an old template with those of a new one.

/// Pairs the positions of two lists: what both start and end with, and what is between in its
/// order.
///
/// It takes linear time. With several edits it may pair parts that have only moved, but it leaves
/// no part out.
pub fn align<T: PartialEq>(old: &[T], new: &[T]) -> Vec<(Option<usize>, Option<usize>)> {
    let are_equal = |(old, new): &(&T, &T)| old == new;
    let head = old.iter().zip(new).take_while(are_equal).count();
    let ends = old[head..].iter().rev().zip(new[head..].iter().rev());
    let tail = ends.take_while(are_equal).count();
    let old_end = old.len() - tail;
    let new_end = new.len() - tail;

    let mut pairs = Vec::new();
    for at in 0..old_end.max(new_end) {
        pairs.push(((at < old_end).then_some(at), (at < new_end).then_some(at)));
    }
    for at in 0..tail {
        pairs.push((Some(old_end + at), Some(new_end + at)));
    }
    pairs
}
