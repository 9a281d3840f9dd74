//! How version 1 of baselines worded its findings. `version-1-wordings.txt` lists them.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

const TABLE: &str = include_str!("version-1-wordings.txt");

/// By rule and case.
type Wordings = FxHashMap<(String, String), Vec<String>>;

static WORDINGS: LazyLock<Wordings> = LazyLock::new(|| read_table(TABLE));

/// A message that a finding may have had: these texts in turn, with any text between them.
pub struct OldMessage(Vec<String>);

/// The messages that version 1 may have had for a finding. None for a kind that the table lacks.
pub fn old_messages(rule: &str, case: &str, names: &[String]) -> Vec<OldMessage> {
    let wordings = WORDINGS.get(&(rule.to_owned(), case.to_owned()));
    let message = |wording: &String| OldMessage::new(wording, names);
    wordings.into_iter().flatten().filter_map(message).collect()
}

impl OldMessage {
    /// `None` unless the wording has a place for each name, and a name for each place.
    fn new(wording: &str, names: &[String]) -> Option<Self> {
        let mut is_placed = vec![false; names.len()];
        let mut next = 0;
        let mut pieces = Vec::new();
        for piece in wording.split('*') {
            let mut texts = piece.split('%');
            let mut filled = texts.next().unwrap_or_default().to_owned();
            for mut text in texts {
                if let Some(digit @ b'1'..=b'9') = text.bytes().next() {
                    next = usize::from(digit - b'1');
                    text = &text[1..];
                }
                filled += names.get(next)?;
                filled += text;
                is_placed[next] = true;
                next += 1;
            }
            pieces.push(filled);
        }
        (!is_placed.contains(&false)).then_some(Self(pieces))
    }

    pub fn fits(&self, message: &str) -> bool {
        let [first, middle @ .., last] = self.0.as_slice() else {
            return self.0 == [message];
        };
        let after_first = message.strip_prefix(first);
        let mut unread = after_first.and_then(|text| text.strip_suffix(last));
        for piece in middle {
            unread = unread.and_then(|text| Some(text.split_once(piece)?.1));
        }
        unread.is_some()
    }
}

fn read_table(table: &str) -> Wordings {
    let mut phrases = Vec::new();
    let mut wordings = Wordings::default();
    for line in table.lines().filter(|line| !line.starts_with('#')) {
        if line.starts_with('$') {
            phrases.extend(line.split_once(" = "));
            continue;
        }
        let mut line = line.to_owned();
        for (name, phrase) in &phrases {
            line = line.replace(name, phrase);
        }
        for row in alternatives(&line) {
            let cells: Vec<_> = row.splitn(3, '|').map(str::trim).collect();
            if let [rule, case, wording] = cells[..] {
                let of_case = wordings.entry((rule.into(), case.into())).or_default();
                of_case.push(wording.into());
            }
        }
    }
    wordings
}

/// Each way to read a text in which `{a|b}` stands for `a` or `b`.
fn alternatives(text: &str) -> Vec<String> {
    let Some((before, rest)) = text.split_once('{') else {
        return vec![text.to_owned()];
    };
    let (choices, after) = rest.split_once('}').expect("the table closes its braces");
    let mut readings = Vec::new();
    for ending in alternatives(after) {
        for choice in choices.split('|') {
            readings.push(format!("{before}{choice}{ending}"));
        }
    }
    readings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostics::Rule;

    fn fits(wording: &str, names: &[&str], message: &str) -> bool {
        let names: Vec<_> = names.iter().map(ToString::to_string).collect();
        OldMessage::new(wording, &names).is_some_and(|old| old.fits(message))
    }

    #[test]
    fn each_name_must_fill_its_place_exactly() {
        let wording = "% is sorted by %, not by %";
        let message = "Order is sorted by A, B, not by C";
        assert!(fits(wording, &["Order", "A, B", "C"], message));
        for names in [
            &["Order", "A", "C"][..],
            &["Order", "C", "A, B"],
            &["Order", "A, B"],
            &["Order", "A, B", "C", "D"],
            &["Order", "*", "C"],
        ] {
            assert!(!fits(wording, names, message), "{names:?}");
        }
        assert!(fits("% has %3, not %2", &["a", "b", "c"], "a has c, not b"));
    }

    #[test]
    fn a_star_is_any_text_and_the_ends_must_fit() {
        let message = "a as b, c, not d: done";
        assert!(fits("% as *, not *: done", &["a"], message));
        assert!(!fits("* is now output", &[], "a is now output as a URL"));
        assert!(!fits("ab*ba", &[], "aba"));
    }

    #[test]
    fn phrases_and_alternatives_are_written_out() {
        let wordings = read_table("# a | b | c\n$end = {|!}\nrule | {a|} | % {x|y}$end\n");
        assert_eq!(wordings.len(), 2);
        for case in ["a", ""] {
            let key = ("rule".to_owned(), case.to_owned());
            assert_eq!(wordings[&key], ["% x", "% y", "% x!", "% y!"]);
        }
    }

    #[test]
    fn a_row_may_list_any_number_of_nodes() {
        let cause = "XDR accepts any text, but the XSD wants a value of the column's type";
        for (names, listed) in [("@a", "@a"), ("a b c d e", "a, b, c, d, e and 2 more")] {
            let names: Vec<_> = names.split(' ').map(String::from).collect();
            let old = old_messages("validation-stricter", "retyped", &names);
            let fits = |message: String| old.iter().any(|old| old.fits(&message));
            assert!(fits(format!("{listed}: {cause}")));
            assert!(!fits(format!("z, {listed}: {cause}")));
        }
    }

    #[test]
    fn the_table_names_only_rules_and_phrases_that_exist() {
        for ((rule, _), wordings) in WORDINGS.iter() {
            assert!(Rule::find(rule).is_some(), "{rule}");
            for wording in wordings {
                assert!(!wording.contains(['$', '{', '}']), "{wording}");
            }
        }
    }
}
