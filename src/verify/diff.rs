//! The unified diff of two translations.

use similar::group_diff_ops;

use crate::diagnostics::{Diff, Sign, edits};
use crate::query::sql::{Statement, Style};
use crate::query::xpath::Refused;

const CONTEXT: usize = 3;
/// A longer diff is cut: `xdr2xsd sql` prints the statements whole.
const MOST_LINES: usize = 200;

/// A query under one view.
pub enum Side<'a> {
    /// The statement, and its folded text.
    Printed(&'a Statement<'a>, String),
    Refused(Refused),
}

impl<'a> Side<'a> {
    pub fn of(translation: &'a Result<Statement<'a>, Refused>) -> Self {
        let statement = match translation {
            Ok(statement) => statement,
            Err(refused) => return Self::Refused(refused.clone()),
        };
        match statement.print(Style::Folded) {
            Ok(text) => Self::Printed(statement, text),
            Err(refused) => Self::Refused(refused),
        }
    }

    pub fn refusal(self) -> Option<Refused> {
        if let Self::Refused(refused) = self {
            Some(refused)
        } else {
            None
        }
    }

    pub fn lines(&self) -> usize {
        if let Self::Printed(_, text) = self {
            memchr::memchr_iter(b'\n', text.as_bytes()).count()
        } else {
            1
        }
    }

    /// The text to show, and the text to line up by. They have the same lines but for tag numbers.
    fn texts(&self) -> (String, String) {
        match self {
            Self::Printed(statement, text) => {
                let unnumbered = statement.print(Style::Unnumbered);
                (text.clone(), unnumbered.unwrap_or_else(|_| text.clone()))
            }
            Self::Refused(refused) => {
                let text = format!("-- refused: {}", refused.message.replace(['\r', '\n'], " "));
                (text.clone(), text)
            }
        }
    }
}

fn lines(text: &str) -> Vec<&str> {
    text.split_terminator('\n').collect()
}

pub fn unified(sides: &[Side; 2]) -> Diff {
    let [(old, old_keys), (new, new_keys)] = sides.each_ref().map(Side::texts);
    let old = lines(&old);
    let new = lines(&new);
    let operations = edits(&lines(&old_keys), &lines(&new_keys));
    let mut diff = Diff::default();
    for hunk in group_diff_ops(operations, CONTEXT) {
        let (Some(first), Some(last)) = (hunk.first(), hunk.last()) else {
            continue;
        };
        let before = in_header(first.old_range().start, last.old_range().end);
        let after = in_header(first.new_range().start, last.new_range().end);
        diff.lines
            .push((Sign::Gap, format!("@@ -{before} +{after} @@")));
        for edit in &hunk {
            diff.push_edit(edit, &old, &new);
        }
    }
    diff.truncate(MOST_LINES);
    diff
}

/// A range of lines, counted from 0, as the header of a hunk has it.
fn in_header(start: usize, end: usize) -> String {
    match end - start {
        0 => format!("{start},0"),
        1 => format!("{}", start + 1),
        length => format!("{},{length}", start + 1),
    }
}
