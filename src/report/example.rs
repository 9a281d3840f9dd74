//! An example as lines for people: the rows or the document that go in, and a diff of what comes
//! out.

use itertools::Itertools;
use similar::{DiffTag, group_diff_ops};

use super::diff::LINE_CHARS;
use super::paint::{DIM, Paint};
use super::words::{printable, shorten};
use crate::diagnostics::{Cell, Diff, Example, ExampleTable, Returned, Sign, Written, edits};

/// Results of up to this many lines are shown whole. Of longer ones, only the lines near a change.
const WHOLE_LINES: usize = 10;
const CONTEXT_LINES: usize = 2;
const MOST_LINES: usize = 40;
const CELL_CHARS: usize = 200;

/// What goes in, then a diff of what comes out. `lead` starts each line of what goes in.
pub fn lines(example: &Example, lead: &str, paint: Paint) -> Vec<String> {
    let given = |word: &str, text: &str| {
        let word = paint.with(DIM, format!("{word:5}"));
        format!("{lead}{word}  {}", printable(text))
    };
    let mut lines = Vec::new();
    match example {
        Example::Read { xpath, rows, .. } => {
            for (name, table) in rows {
                for row in &table.rows {
                    lines.push(given("row", &row_in_words(name, table, row)));
                }
            }
            if lines.is_empty() {
                lines.push(given("rows", "none"));
            }
            lines.push(given("query", xpath));
        }
        Example::Write { input, .. } => {
            for line in input_lines(input).iter().take(MOST_LINES) {
                let word = if lines.is_empty() { "input" } else { "" };
                lines.push(given(word, &shorten(line, LINE_CHARS)));
            }
        }
    }
    lines.extend(results(example).spaced(paint));
    lines
}

/// `Lines: Grams = 0.5, Note = 'dry'`.
fn row_in_words(name: &str, table: &ExampleTable, row: &[Cell]) -> String {
    if table.columns.is_empty() {
        return format!("{name}: every column is NULL");
    }
    let cells = table.columns.iter().zip(row);
    let values = cells.map(|(column, cell)| format!("{column} = {}", literal(cell)));
    format!("{name}: {}", values.format(", "))
}

/// A value as T-SQL writes it, so that blanks show and text can be distinguished from a number.
pub fn literal(cell: &Cell) -> String {
    match cell {
        Cell::Null => "NULL".to_owned(),
        Cell::Number(number) => number.to_string(),
        Cell::Text(text) => format!("'{}'", shorten(text, CELL_CHARS).replace('\'', "''")),
    }
}

/// A diff of what comes out under the old schema and under the new.
pub fn results(example: &Example) -> Diff {
    let [old, new] = match example {
        Example::Read { old, new, .. } => [old, new].map(returned),
        Example::Write { old, new, .. } => [old, new].map(written),
    };
    let [old, new] = [&old, &new].map(|lines| Vec::from_iter(lines.iter().map(String::as_str)));
    let operations = edits(&old, &new);
    let hunks = if old.len().max(new.len()) <= WHOLE_LINES {
        vec![operations]
    } else {
        group_diff_ops(operations, CONTEXT_LINES)
    };

    let mut diff = Diff::default();
    let mut old_read = 0;
    for edit in hunks.iter().flatten() {
        let before = edit.old_range();
        if edit.tag() == DiffTag::Equal && before.start > old_read {
            diff.lines.push((Sign::Gap, "...".to_owned()));
        }
        if !before.is_empty() {
            old_read = before.end;
        }
        diff.push_edit(edit, &old, &new);
    }
    if old_read < old.len() {
        diff.lines.push((Sign::Gap, "...".to_owned()));
    }
    diff.excerpt(MOST_LINES)
}

fn returned(result: &Returned) -> Vec<String> {
    match result {
        Returned::Xml(xml) if xml.is_empty() => vec!["(nothing is returned)".to_owned()],
        Returned::Xml(xml) => indented(pieces(xml)),
        Returned::Error(cause) => vec![format!("(the query fails: {cause})")],
    }
}

fn written(result: &Written) -> Vec<String> {
    match result {
        Written::Operations(operations) if operations.is_empty() => {
            vec!["(nothing is written)".to_owned()]
        }
        Written::Operations(operations) => operations.iter().map(|it| it.sql.clone()).collect(),
        Written::Error(cause) => vec![format!("(the input is refused: {cause})")],
    }
}

/// A user's document, indented anew. Its own line breaks between elements are not data.
pub fn input_lines(xml: &str) -> Vec<String> {
    let all = pieces(xml);
    let mut kept = Vec::new();
    for (at, &(kind, text)) in all.iter().enumerate() {
        let before = all[..at].last().map(|(kind, _)| *kind);
        let after = all.get(at + 1).map(|(kind, _)| *kind);
        if share_a_line(before, after) || !text.trim_ascii().is_empty() {
            kept.push((kind, text));
        }
    }
    indented(kept)
}

/// XML with a line for each element. It breaks only between two tags, so no text changes.
fn indented(pieces: Vec<(Piece, &str)>) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    let mut depth = 0_usize;
    let mut previous = None;
    for (kind, text) in pieces {
        if kind == Piece::End {
            depth = depth.saturating_sub(1);
        }
        match lines.last_mut() {
            Some(line) if share_a_line(previous, Some(kind)) => line.push_str(text),
            _ => lines.push(format!("{}{text}", "  ".repeat(depth))),
        }
        if kind == Piece::Start {
            depth += 1;
        }
        previous = Some(kind);
    }
    lines
}

/// Whether a line break or a blank between two pieces would be part of a value.
fn share_a_line(before: Option<Piece>, after: Option<Piece>) -> bool {
    let is_empty_element = before == Some(Piece::Start) && after == Some(Piece::End);
    is_empty_element || before == Some(Piece::Text) || after == Some(Piece::Text)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece {
    Start,
    End,
    /// An empty element, a comment or a processing instruction.
    Whole,
    /// Also a CDATA section.
    Text,
}

fn pieces(xml: &str) -> Vec<(Piece, &str)> {
    let mut pieces = Vec::new();
    let mut rest = xml;
    while !rest.is_empty() {
        let through = |end: &str| rest.find(end).map_or(rest.len(), |at| at + end.len());
        let (kind, length) = if rest.starts_with("<![CDATA[") {
            (Piece::Text, through("]]>"))
        } else if rest.starts_with("</") {
            (Piece::End, through(">"))
        } else if rest.starts_with("<!") || rest.starts_with("<?") {
            (Piece::Whole, through(">"))
        } else if rest.starts_with('<') {
            let length = through(">");
            let is_empty = rest[..length].ends_with("/>");
            (if is_empty { Piece::Whole } else { Piece::Start }, length)
        } else {
            (Piece::Text, rest.find('<').unwrap_or(rest.len()))
        };
        let (text, after) = rest.split_at(length);
        pieces.push((kind, text));
        rest = after;
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::fixtures::awkward_texts;

    fn diff_of(old: &str, new: &str) -> Vec<String> {
        let example = Example::Read {
            xpath: "/a".into(),
            rows: Default::default(),
            old: Returned::Xml(old.into()),
            new: Returned::Xml(new.into()),
        };
        results(&example).spaced(Paint::PLAIN)
    }

    #[test]
    fn xml_breaks_between_tags_and_never_in_text() {
        let xml = "<a><b c='1'/><d>x <e/></d><f></f><g><![CDATA[<h><i>]]></g></a>";
        let expected = "\
<a>
  <b c='1'/>
  <d>x <e/>
  </d>
  <f></f>
  <g><![CDATA[<h><i>]]></g>
</a>";
        assert_eq!(indented(pieces(xml)).join("\n"), expected);
    }

    #[test]
    fn an_input_loses_its_layout_but_no_value() {
        let lines = input_lines("<a>\r\n    <b>\n</b>\n    <c/>\n  </a>");
        assert_eq!(lines, ["<a>", "  <b>\n</b>", "  <c/>", "</a>"]);
    }

    #[test]
    fn breaking_adds_only_blanks() {
        for text in awkward_texts() {
            let joined = indented(pieces(&text)).concat();
            assert_eq!(joined.replace(' ', ""), text.replace(' ', ""));
        }
    }

    #[test]
    fn a_long_result_shows_only_what_is_near_the_change() {
        let around = |middle: &str| {
            let before: String = (0..9).map(|n| format!("<b{n}/>")).collect();
            let after: String = (0..9).map(|n| format!("<c{n}/>")).collect();
            format!("{before}{middle}{after}")
        };
        assert_eq!(
            diff_of(&around("<x/>"), &around("<y/>")),
            [
                "  ...", "  <b7/>", "  <b8/>", "- <x/>", "+ <y/>", "  <c0/>", "  <c1/>", "  ..."
            ]
        );
    }

    #[test]
    fn an_empty_result_is_said_in_words() {
        assert_eq!(diff_of("<a/>", ""), ["- <a/>", "+ (nothing is returned)"]);
    }
}
