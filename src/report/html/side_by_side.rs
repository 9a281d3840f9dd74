//! A diff as two columns, with the changed words marked.

use maud::{Markup, html};
use similar::DiffTag;

use super::markup::data;
use crate::diagnostics::edits;
use crate::report::diff::{Line, Sign};

pub fn table(lines: &[Line], [old, new]: [&str; 2]) -> Markup {
    let runs = lines.chunk_by(|a, b| a.is_change() && b.is_change());
    html! {
        table.diff {
            tr { th { (old) } th { (new) } }
            @for (nth, run) in runs.enumerate() {
                @let text = data(&run[0].text);
                @match run[0].sign {
                    Sign::Same => { tr { td { (text) } td { (text) } } }
                    // Line numbers of a statement that is not shown would be meaningless.
                    Sign::Gap => { @if nth > 0 { tr { td.gap colspan="2" { "..." } } } }
                    Sign::Cut => { tr { td.gap colspan="2" { (text) } } }
                    Sign::Removed | Sign::Added => {
                        @for pair in pairs(&side(run, Sign::Removed), &side(run, Sign::Added)) {
                            (row(pair))
                        }
                    }
                }
            }
        }
    }
}

fn side(run: &[Line], sign: Sign) -> Vec<&str> {
    let lines = run.iter().filter(|line| line.sign == sign);
    lines.map(|line| line.text.as_str()).collect()
}

/// Sets each line of the shorter list beside the line of the longer that is most like it, keeping
/// both in order.
fn pairs<'a>(old: &[&'a str], new: &[&'a str]) -> Vec<[Option<&'a str>; 2]> {
    if old.len() > new.len() {
        return pairs(new, old)
            .into_iter()
            .map(|[new, old]| [old, new])
            .collect();
    }
    let mut rows: Vec<_> = new.iter().map(|line| [None, Some(*line)]).collect();
    let mut next = 0;
    for (nth, line) in old.iter().enumerate() {
        let free = next..=new.len() - (old.len() - nth);
        let best = free
            .rev()
            .max_by_key(|at| likeness(line, new[*at]))
            .unwrap_or(next);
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

/// A stretch of two lines in which they agree, or in which they differ.
struct Stretch {
    old: String,
    new: String,
    differs: bool,
}

fn stretches(old: &str, new: &str) -> Vec<Stretch> {
    let old = words(old);
    let new = words(new);
    let operations = edits(&old, &new);
    let mut stretches = Vec::<Stretch>::new();
    for (nth, operation) in operations.iter().enumerate() {
        let before = old[operation.old_range()].concat();
        let after = new[operation.new_range()].concat();
        // One mark reads better than two with a blank between them.
        let is_inner_blank = before == " " && nth > 0 && nth + 1 < operations.len();
        let differs = operation.tag() != DiffTag::Equal || is_inner_blank;
        match stretches.last_mut() {
            Some(last) if last.differs == differs => {
                last.old += &before;
                last.new += &after;
            }
            _ => stretches.push(Stretch {
                old: before,
                new: after,
                differs,
            }),
        }
    }
    stretches
}

fn marked(old: &str, new: &str) -> [Markup; 2] {
    let stretches = stretches(old, new);
    let old = html! {
        @for Stretch { old, differs, .. } in &stretches {
            @if *differs && !old.is_empty() { del { (data(old)) } } @else { (data(old)) }
        }
    };
    let new = html! {
        @for Stretch { new, differs, .. } in &stretches {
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
        assert_eq!(
            pairs(&["x", "T.Price AS p"], &["T.Cost AS p"]),
            [
                [Some("x"), None],
                [Some("T.Price AS p"), Some("T.Cost AS p")]
            ]
        );
    }

    #[test]
    fn pairing_keeps_every_line_in_order() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let sides = [(); 2].map(|()| {
                (0..random.usize(..6))
                    .map(|_| ["a", "ab", "b", ""][random.usize(..4)])
                    .collect::<Vec<_>>()
            });
            let rows = pairs(&sides[0], &sides[1]);
            assert_eq!(
                [0, 1].map(|side| rows.iter().filter_map(|row| row[side]).collect::<Vec<_>>()),
                sides
            );
        }
    }
}
