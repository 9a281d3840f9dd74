//! An example as lines for people: the rows or the document that go in, and a diff of what comes
//! out.

use similar::{DiffTag, group_diff_ops};

use super::diff::{self, Line, Sign};
use super::words::{printable, shorten};
use crate::diagnostics::{Cell, Example, ExampleTable, Returned, Written, edits};

/// Results of up to this many lines are shown whole. Of longer ones, only the lines near a change.
const WHOLE_LINES: usize = 10;
const CONTEXT_LINES: usize = 2;
const MOST_LINES: usize = 40;
const CELL_CHARS: usize = 200;

/// What goes in, a line each, with the word that says what it is: `row`, `query` or `input`.
pub fn given(example: &Example) -> Vec<(&'static str, String)> {
    let mut lines = Vec::new();
    match example {
        Example::Read { xpath, rows, .. } => {
            for (name, table) in rows {
                for row in &table.rows {
                    lines.push(("row", row_in_words(name, table, row)));
                }
            }
            if lines.is_empty() {
                lines.push(("rows", "none".to_owned()));
            }
            lines.push(("query", printable(xpath).into_owned()));
        }
        Example::Write { input, .. } => {
            for line in input_lines(input).into_iter().take(MOST_LINES) {
                let word = if lines.is_empty() { "input" } else { "" };
                let line = Line::new(Sign::Same, &line);
                lines.push((word, printable(&line.text).into_owned()));
            }
        }
    }
    lines
}

/// `Lines: Grams = 0.5, Note = 'dry'`.
fn row_in_words(name: &str, table: &ExampleTable, row: &[Cell]) -> String {
    let mut values = Vec::new();
    for (column, cell) in table.columns.iter().zip(row) {
        values.push(format!("{column} = {}", literal(cell)));
    }
    if values.is_empty() {
        values.push("every column is NULL".to_owned());
    }
    printable(&format!("{name}: {}", values.join(", "))).into_owned()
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
pub fn results(example: &Example) -> Vec<Line> {
    let [old, new] = match example {
        Example::Read { old, new, .. } => [old, new].map(returned),
        Example::Write { old, new, .. } => [old, new].map(written),
    };
    let [old, new] = [&old, &new].map(|lines| Vec::from_iter(lines.iter().map(String::as_str)));
    let operations = edits(&old, &new);
    let is_short = old.len().max(new.len()) <= WHOLE_LINES;
    let hunks = if is_short {
        vec![operations]
    } else {
        group_diff_ops(operations, CONTEXT_LINES)
    };

    let mut lines = Vec::new();
    let mut old_read = 0;
    for operation in hunks.iter().flatten() {
        let before = &old[operation.old_range()];
        let after = &new[operation.new_range()];
        if operation.tag() == DiffTag::Equal && operation.old_range().start > old_read {
            lines.push(Line::new(Sign::Gap, "..."));
        }
        if !before.is_empty() {
            old_read = operation.old_range().end;
        }
        if operation.tag() == DiffTag::Equal {
            lines.extend(before.iter().map(|text| Line::new(Sign::Same, text)));
        } else {
            lines.extend(before.iter().map(|text| Line::new(Sign::Removed, text)));
            lines.extend(after.iter().map(|text| Line::new(Sign::Added, text)));
        }
    }
    if old_read < old.len() {
        lines.push(Line::new(Sign::Gap, "..."));
    }
    diff::truncate(&mut lines, MOST_LINES);
    lines
}

/// The whole example as plain text, without a final line break. `lead` starts each line of what
/// goes in.
pub fn plain_text(example: &Example, lead: &str) -> String {
    let mut lines = Vec::new();
    for (word, text) in given(example) {
        lines.push(format!("{lead}{word:5}  {text}"));
    }
    lines.extend(results(example).iter().map(Line::spaced));
    lines.join("\n")
}

fn returned(result: &Returned) -> Vec<String> {
    match result {
        Returned::Xml(xml) if xml.is_empty() => vec!["(nothing is returned)".to_owned()],
        Returned::Xml(xml) => xml_lines(xml),
        Returned::Error(cause) => vec![format!("(the query fails: {cause})")],
    }
}

fn written(result: &Written) -> Vec<String> {
    match result {
        Written::Operations(operations) if operations.is_empty() => {
            vec!["(nothing is written)".to_owned()]
        }
        Written::Operations(operations) => {
            let statements = operations.iter().map(|operation| operation.sql.clone());
            statements.collect()
        }
        Written::Error(cause) => vec![format!("(the input is refused: {cause})")],
    }
}

/// XML with a line for each element, indented. It breaks only between two tags, so no text changes.
fn xml_lines(xml: &str) -> Vec<String> {
    indented(pieces(xml))
}

/// The same for a user's document, whose own line breaks between elements are not data.
pub fn input_lines(xml: &str) -> Vec<String> {
    let all = pieces(xml);
    let mut kept = Vec::new();
    for (at, &(kind, text)) in all.iter().enumerate() {
        let before = all[..at].last().map(|(kind, _)| *kind);
        let after = all.get(at + 1).map(|(kind, _)| *kind);
        let is_value = matches!(
            (before, after),
            (Some(Piece::Start), Some(Piece::End))
                | (Some(Piece::Text), _)
                | (_, Some(Piece::Text))
        );
        if is_value || !text.trim_ascii().is_empty() {
            kept.push((kind, text));
        }
    }
    indented(kept)
}

fn indented(pieces: Vec<(Piece, &str)>) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    let mut depth = 0_usize;
    let mut previous = None;
    for (kind, text) in pieces {
        if kind == Piece::End {
            depth = depth.saturating_sub(1);
        }
        let continues_line = matches!(
            (previous, kind),
            (Some(Piece::Text), _) | (_, Piece::Text) | (Some(Piece::Start), Piece::End)
        );
        match lines.last_mut() {
            Some(line) if continues_line => line.push_str(text),
            _ => lines.push(format!("{}{text}", "  ".repeat(depth))),
        }
        if kind == Piece::Start {
            depth += 1;
        }
        previous = Some(kind);
    }
    lines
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
        results(&example).iter().map(Line::spaced).collect()
    }

    #[test]
    fn xml_breaks_between_tags_and_never_in_text() {
        assert_eq!(
            xml_lines("<a><b c='1'/><d>x <e/></d><f></f><g><![CDATA[<h><i>]]></g></a>"),
            [
                "<a>",
                "  <b c='1'/>",
                "  <d>x <e/>",
                "  </d>",
                "  <f></f>",
                "  <g><![CDATA[<h><i>]]></g>",
                "</a>"
            ]
        );
    }

    #[test]
    fn an_input_loses_its_layout_but_no_value() {
        assert_eq!(
            input_lines("<a>\r\n    <b>\n</b>\n    <c/>\n  </a>"),
            ["<a>", "  <b>\n</b>", "  <c/>", "</a>"]
        );
    }

    #[test]
    fn breaking_adds_only_blanks() {
        for text in awkward_texts() {
            let joined = xml_lines(&text).concat();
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
