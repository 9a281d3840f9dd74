//! A unified diff as two columns, with the changed words marked.

use std::fmt::{self, Write};

use similar::{Algorithm, DiffTag, capture_diff_slices};

use crate::report::diff;
use crate::report::diff::{Line, Sign};
use crate::report::words::Markup;

const DIFF_LINES: usize = 200;

pub fn write(out: &mut String, diff: &str, [old, new]: [&str; 2]) -> fmt::Result {
    write!(
        out,
        r#"<table class="diff"><tr><th>{old}</th><th>{new}</th></tr>"#
    )?;
    let lines = diff::lines(diff, DIFF_LINES);
    let changed = |line: &Line| matches!(line.sign, Sign::Removed | Sign::Added);
    for (nth, run) in lines.chunk_by(|a, b| changed(a) && changed(b)).enumerate() {
        match run[0].sign {
            Sign::Same => write!(
                out,
                "<tr><td>{0}</td><td>{0}</td></tr>",
                Markup(unsigned(&run[0]))
            )?,
            Sign::Gap if nth == 0 => {}
            Sign::Gap => {
                // Line numbers of a statement that is not shown would tell nothing.
                let remark = if run[0].text.starts_with("@@ -") {
                    "..."
                } else {
                    run[0].text.trim_matches(['@', ' '])
                };
                write!(
                    out,
                    r#"<tr><td colspan="2" class="gap">{}</td></tr>"#,
                    Markup(remark)
                )?;
            }
            Sign::Removed | Sign::Added => {
                let side = |sign| {
                    run.iter()
                        .filter(|line| line.sign == sign)
                        .map(unsigned)
                        .collect::<Vec<_>>()
                };
                pairs(&side(Sign::Removed), &side(Sign::Added))
                    .into_iter()
                    .try_for_each(|pair| row(out, pair))?;
            }
        }
    }
    write!(out, "</table>")
}

fn unsigned(line: &Line) -> &str {
    line.text
        .strip_prefix([' ', '+', '-'])
        .unwrap_or(&line.text)
}

/// Sets each line of the shorter list beside the line of the longer that is most like it, keeping both in order.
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

fn likeness(a: &str, b: &str) -> usize {
    let same = |(a, b): &(u8, u8)| a == b;
    a.bytes().zip(b.bytes()).take_while(same).count()
        + a.bytes()
            .rev()
            .zip(b.bytes().rev())
            .take_while(same)
            .count()
}

fn row(out: &mut String, pair: [Option<&str>; 2]) -> fmt::Result {
    let cells = match pair {
        [Some(old), Some(new)] => marked(old, new).map(Some),
        _ => pair.map(|line| line.map(|line| Markup(line).to_string())),
    };
    write!(out, "<tr>")?;
    for (cell, class) in cells.into_iter().zip(["removed", "added"]) {
        match cell {
            Some(cell) => write!(out, r#"<td class="{class}">{cell}</td>"#)?,
            None => write!(out, r#"<td class="absent"></td>"#)?,
        }
    }
    write!(out, "</tr>")
}

/// Runs of letters and digits, and every other character singly.
fn words(line: &str) -> Vec<&str> {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut words, mut rest) = (Vec::new(), line);
    while let Some(first) = rest.chars().next() {
        let end = if in_word(first) {
            rest.find(|c| !in_word(c)).unwrap_or(rest.len())
        } else {
            first.len_utf8()
        };
        words.push(&rest[..end]);
        rest = &rest[end..];
    }
    words
}

fn marked(old: &str, new: &str) -> [String; 2] {
    let (old, new) = (words(old), words(new));
    let mut cells = [String::new(), String::new()];
    for change in capture_diff_slices(Algorithm::Myers, &old, &new) {
        let pieces = [
            (old[change.old_range()].concat(), "del"),
            (new[change.new_range()].concat(), "ins"),
        ];
        for (cell, (text, tag)) in cells.iter_mut().zip(pieces) {
            let unmarked = change.tag() == DiffTag::Equal || text.is_empty();
            *cell += &if unmarked {
                Markup(&text).to_string()
            } else {
                format!("<{tag}>{}</{tag}>", Markup(&text))
            };
        }
    }
    // One mark reads better than two with a blank between them.
    cells.map(|cell| {
        cell.replace("</del> <del>", " ")
            .replace("</ins> <ins>", " ")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_changed_words_are_marked() {
        let [old, new] = marked("CONVERT(money, T.a) < 1", "CONVERT(float, T.a) < 1");
        assert_eq!(old, "CONVERT(<del>money</del>, T.a) &lt; 1");
        assert_eq!(new, "CONVERT(<ins>float</ins>, T.a) &lt; 1");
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
