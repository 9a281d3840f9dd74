//! Sets sentences in lines. Nothing is wrapped: the terminal does that.

use crate::report::words::{count, printable};

/// The width of the window.
const COLUMNS: usize = 100;

/// Lines of whole sentences.
pub fn filled(sentences: &[String]) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for sentence in sentences.iter().map(|sentence| printable(sentence)) {
        // A flag at the end of a sentence, or a figure at the start of the next, would run
        // together.
        let may_follow = |line: &str| {
            let is_distinct = line.ends_with('.') && !sentence.starts_with(char::is_numeric);
            is_distinct && line.chars().count() + 1 + sentence.chars().count() <= COLUMNS
        };
        match lines.last_mut() {
            Some(line) if may_follow(line) => *line += &format!(" {sentence}"),
            _ => lines.push(sentence.into_owned()),
        }
    }
    lines
}

/// How many lines of the window they take.
pub fn height(lines: &[String]) -> usize {
    let widths = lines.iter().map(|line| line.chars().count());
    widths.map(|width| width.div_ceil(COLUMNS)).sum()
}

/// Facts and hints in `room` lines of the window. If whole sentences take more, they run on as one
/// line, and the last hints are left to `--verbose`. A fact is never left out.
pub fn within(room: usize, facts: &[String], hints: &[String]) -> Vec<String> {
    let whole = filled(&[facts, hints].concat());
    if height(&whole) <= room {
        return whole;
    }
    for left_out in 0..=hints.len() {
        let mut sentences = [facts, &hints[..hints.len() - left_out]].concat();
        if left_out > 0 {
            sentences.push(format!("--verbose shows {}.", count(left_out, "more hint")));
        }
        // Nothing may follow a sentence that ends in a flag.
        sentences.sort_by_key(|sentence| !sentence.ends_with('.'));
        let run_on = filled(&[sentences.join(" ")]);
        if height(&run_on) <= room {
            return run_on;
        }
    }
    whole
}
