//! The unified diff of two translations.

use similar::group_diff_ops;

use crate::diagnostics::{Diff, Sign, edits};

const CONTEXT: usize = 3;
/// A longer diff is cut: `xdr2xsd sql` prints the statements whole.
const MOST_LINES: usize = 200;

fn lines(text: &str) -> Vec<&str> {
    text.split_terminator('\n').collect()
}

/// Each side is the text to show, and a text with as many lines by which to line it up.
pub fn unified((old, old_keys): (String, String), (new, new_keys): (String, String)) -> Diff {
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
