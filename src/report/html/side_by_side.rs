//! A diff as two columns, with the changed words marked.

use maud::{Markup, html};
use similar::DiffTag;

use super::markup::data;
use crate::diagnostics::{Diff, Sign, edits};

/// `sides` names the two schemas.
pub fn table(diff: &Diff, sides: [&str; 2]) -> Markup {
    let runs = diff
        .lines
        .chunk_by(|a, b| a.0.is_change() && b.0.is_change());
    let [old, new] = match sides {
        ["XDR", _] => ["Before (XDR)", "After (XSD)"],
        _ => ["Before", "After"],
    };
    html! {
        table.diff {
            tr { th { (old) } th { (new) } }
            @for (nth, run) in runs.enumerate() {
                @match &run[0] {
                    (Sign::Same, line) => { tr { td { (data(line)) } td { (data(line)) } } }
                    // Line numbers of a statement that is not shown would be meaningless.
                    (Sign::Gap, _) => { @if nth > 0 { tr { td.gap colspan="2" { "..." } } } }
                    (Sign::Removed | Sign::Added, _) => {
                        @for pair in pairs(&side(run, Sign::Removed), &side(run, Sign::Added)) {
                            (row(pair))
                        }
                    }
                }
            }
            @if let Some(rest) = diff.rest() { tr { td.gap colspan="2" { (rest) } } }
        }
    }
}

fn side(run: &[(Sign, String)], side: Sign) -> Vec<&str> {
    let lines = run.iter().filter(|(sign, _)| *sign == side);
    lines.map(|(_, text)| text.as_str()).collect()
}

/// Sets each line of the shorter list beside the line of the longer that is most like it, keeping
/// both in order.
fn pairs<'a>(old: &[&'a str], new: &[&'a str]) -> Vec<[Option<&'a str>; 2]> {
    if old.len() > new.len() {
        let swapped = pairs(new, old).into_iter();
        return swapped.map(|[new, old]| [old, new]).collect();
    }
    let mut rows: Vec<_> = new.iter().map(|line| [None, Some(*line)]).collect();
    let mut next = 0;
    for (nth, line) in old.iter().enumerate() {
        let free = next..=new.len() - (old.len() - nth);
        let best = free.rev().max_by_key(|at| likeness(line, new[*at]));
        let best = best.unwrap_or(next);
        rows[best][0] = Some(line);
        next = best + 1;
    }
    rows
}

/// How many bytes two lines share at their start and at their end.
fn likeness(a: &str, b: &str) -> usize {
    let is_same = |(a, b): &(u8, u8)| a == b;
    let from_start = a.bytes().zip(b.bytes());
    let from_end = a.bytes().rev().zip(b.bytes().rev());
    from_start.take_while(is_same).count() + from_end.take_while(is_same).count()
}

fn row(pair: [Option<&str>; 2]) -> Markup {
    html! {
        tr {
            @match pair {
                [Some(old), Some(new)] => {
                    @let [old, new] = marked(old, new);
                    td.removed { (old) }
                    td.added { (new) }
                }
                [old, None] => { td.removed { (data(old.unwrap_or_default())) } td.absent {} }
                [None, Some(new)] => { td.absent {} td.added { (data(new)) } }
            }
        }
    }
}

/// Runs of letters and digits, line ends, and every other character singly.
fn words(line: &str) -> Vec<&str> {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut words = Vec::new();
    let mut rest = line;
    while let Some(first) = rest.chars().next() {
        let end = if is_in_word(first) {
            rest.find(|c| !is_in_word(c)).unwrap_or(rest.len())
        } else if rest.starts_with("\r\n") {
            2
        } else {
            first.len_utf8()
        };
        words.push(&rest[..end]);
        rest = &rest[end..];
    }
    words
}

/// Both lines, with the words marked in which they differ.
fn marked(old: &str, new: &str) -> [Markup; 2] {
    let [old, new] = [old, new].map(words);
    let edits = edits(&old, &new);
    // Whether the lines differ in a stretch, and its text in each.
    let mut stretches = Vec::<(bool, String, String)>::new();
    for (nth, edit) in edits.iter().enumerate() {
        let before = old[edit.old_range()].concat();
        let after = new[edit.new_range()].concat();
        // One mark reads better than two with a blank between them.
        let is_inner_blank = before == " " && nth > 0 && nth + 1 < edits.len();
        let differs = edit.tag() != DiffTag::Equal || is_inner_blank;
        match stretches.last_mut() {
            Some((true, old, new)) if differs => {
                *old += &before;
                *new += &after;
            }
            _ => stretches.push((differs, before, after)),
        }
    }
    let old = html! {
        @for (differs, old, _) in &stretches {
            @if *differs && !old.is_empty() { del { (data(old)) } } @else { (data(old)) }
        }
    };
    let new = html! {
        @for (differs, _, new) in &stretches {
            @if *differs && !new.is_empty() { ins { (data(new)) } } @else { (data(new)) }
        }
    };
    [old, new]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_changed_words_are_marked() {
        let [old, new] = marked("CONVERT(money, T.a) < 1", "CONVERT(float, T.a) < 1");
        assert_eq!(old.0, "CONVERT(<del>money</del>, T.a) &lt; 1");
        assert_eq!(new.0, "CONVERT(<ins>float</ins>, T.a) &lt; 1");
        assert_eq!(marked("x a b y", "x c d y")[0].0, "x <del>a b</del> y");
    }

    #[test]
    fn a_line_stands_beside_its_likeness() {
        let rows = pairs(&["x", "T.Price AS p"], &["T.Cost AS p"]);
        let alike = [Some("T.Price AS p"), Some("T.Cost AS p")];
        assert_eq!(rows, [[Some("x"), None], alike]);
    }

    #[test]
    fn pairing_keeps_every_line_in_order() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let lengths = [random.usize(..6), random.usize(..6)];
            let mut line = |_| ["a", "ab", "b", ""][random.usize(..4)];
            let sides = lengths.map(|length| Vec::from_iter((0..length).map(&mut line)));
            let rows = pairs(&sides[0], &sides[1]);
            for side in [0, 1] {
                let lines: Vec<_> = rows.iter().filter_map(|row| row[side]).collect();
                assert_eq!(lines, sides[side]);
            }
        }
    }
}
