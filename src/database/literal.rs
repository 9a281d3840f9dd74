//! Every T-SQL literal that is printed. The server, sqlcmd and Management Studio must all leave its
//! text as it is.

use std::fmt::Write;

use crate::types::hex;

/// Past this many terms a sum is slow to compile, and a few thousand overflow the server's stack.
const MOST_TERMS: usize = 64;
/// A sum of literals is cut at this many characters, unless one of them is `nvarchar(max)`.
const SHORT_TEXT: usize = 4_000;

/// Appends an expression, on one line, whose value is exactly `text`.
///
/// sqlcmd rewrites line breaks, runs a line such as `GO` and replaces `$(name)`, even between
/// quotes. A text with any of these becomes a sum such as `N'a' + NCHAR(10) + N'b'`, or its UTF-16
/// bytes if that sum would be long.
#[inline]
pub fn push(text: &str, sql: &mut String) {
    // Control characters, `$` and the quote all sort below `(`, and little other text does.
    if text.bytes().any(|byte| byte < b'(' && byte != b' ') {
        return push_terms(text, sql);
    }
    sql.push_str("N'");
    sql.push_str(text);
    sql.push('\'');
}

#[cold]
fn push_terms(text: &str, sql: &mut String) {
    let terms: Vec<_> = terms(text).take(MOST_TERMS + 1).collect();
    if terms.len() > MOST_TERMS {
        let bytes: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        _ = write!(sql, "CONVERT(nvarchar(max), 0x{})", hex::encode(&bytes));
        return;
    }
    if terms.len() > 1 && text.len() > SHORT_TEXT {
        sql.push_str("CAST(N'' AS nvarchar(max)) + ");
    }
    for (position, term) in terms.into_iter().enumerate() {
        if position > 0 {
            sql.push_str(" + ");
        }
        match term.as_bytes() {
            [control] if is_control(*control) => _ = write!(sql, "NCHAR({control})"),
            _ => sql.push_str(&quoted(term)),
        }
    }
}

/// XML as one constant, for a statement that takes no expression. It keeps its lines, since a
/// parser reads all line breaks alike. Whatever else a tool would act on becomes a character
/// reference.
pub fn xml_constant(xml: &str) -> String {
    let text = xml
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        // The server drops a backslash and the line break after it.
        .replace("\\\n", "&#92;\n")
        .replace("$(", "&#36;(");
    let mut safe = String::with_capacity(text.len());
    let mut rest = text.as_str();
    for line in text.split_inclusive('\n') {
        let (indent, start) = line.split_at(line.len() - line.trim_ascii_start().len());
        safe.push_str(indent);
        if !start.is_empty() && is_command(&rest[indent.len()..]) {
            _ = write!(safe, "&#{};{}", start.as_bytes()[0], &start[1..]);
        } else {
            safe.push_str(start);
        }
        rest = &rest[line.len()..];
    }
    quoted(&safe)
}

/// Whether sqlcmd would change or act on part of a name. Unlike a value, a name cannot be cut into
/// harmless pieces.
pub fn is_misread(name: &str) -> bool {
    terms(name).nth(1).is_some()
}

fn quoted(text: &str) -> String {
    format!("N'{}'", text.replace('\'', "''"))
}

fn is_control(byte: u8) -> bool {
    byte < b' ' && byte != b'\t'
}

/// Cuts text into single control characters, and pieces that are safe between quotes.
fn terms(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let bytes = rest.as_bytes();
        let is_cut = |at: &usize| {
            let (before, after) = (bytes[at - 1], bytes[*at]);
            is_control(before) || is_control(after) || (before, after) == (b'$', b'(')
        };
        let length = (1..bytes.len()).find(is_cut).unwrap_or(bytes.len());
        let (term, after) = rest.split_at(length);
        rest = after;
        (!term.is_empty()).then_some(term)
    })
}

/// Whether sqlcmd could take XML that starts a line for a command. An attribute named `go` is not
/// one.
fn is_command(xml: &str) -> bool {
    let after_word = xml.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    let word = &xml[..xml.len() - after_word.len()];
    let is_keyword = ["go", "reset", "ed", "quit", "exit"]
        .iter()
        .any(|keyword| word.eq_ignore_ascii_case(keyword));
    let stands_alone = after_word.starts_with([' ', '\t', '\n', '('])
        && !after_word.trim_ascii_start().starts_with('=');
    (is_keyword && stands_alone) || xml.starts_with(':') || xml.starts_with("!!")
}

#[cfg(test)]
mod tests {
    use super::*;

    const PIECES: [&str; 14] = [
        "'", "\n", "\r\n", "\r", "\\", "$", "(", "GO", "go 2", " ", ":r", "!!", "é😀", " + ",
    ];

    /// The value of what [`push`] prints, and its number of terms.
    fn evaluate(sql: &str) -> (String, usize) {
        if let Some(digits) = sql.strip_prefix("CONVERT(nvarchar(max), 0x") {
            let bytes = hex::decode(digits.trim_end_matches(')')).unwrap();
            let text = encoding_rs::UTF_16LE.decode_without_bom_handling(&bytes).0;
            return (text.into(), 1);
        }
        let term = regex::Regex::new(r"N'((?:[^']|'')*)'|NCHAR\(([0-9]+)\)").unwrap();
        let mut text = String::new();
        for found in term.captures_iter(sql) {
            match found.get(1) {
                Some(piece) => text.push_str(&piece.as_str().replace("''", "'")),
                None => text.push(found[2].parse::<u8>().unwrap().into()),
            }
        }
        (text, term.find_iter(sql).count())
    }

    #[test]
    fn any_text_reads_back_from_one_line_of_few_terms() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..300 {
            let length = if round % 10 == 0 { 400 } else { 6 };
            let text: String = (0..length).filter_map(|_| random.choice(PIECES)).collect();
            let mut sql = String::new();
            push(&text, &mut sql);
            let (value, terms) = evaluate(&sql);
            assert_eq!(value, text);
            assert!(terms <= MOST_TERMS, "{sql}");
            assert!(!sql.contains(['\n', '\r']) && !sql.contains("$("), "{sql}");
        }
    }

    #[test]
    fn a_long_sum_is_not_cut_short() {
        let mut sql = String::new();
        push(&format!("{0}\n{0}", "a".repeat(3_000)), &mut sql);
        assert!(sql.starts_with("CAST(N'' AS nvarchar(max)) + N'a"));
    }

    #[test]
    fn the_server_reads_the_same_xml_as_the_file_held() {
        let mut random = fastrand::Rng::with_seed(4);
        let read = |xml: &str| {
            let document = roxmltree::Document::parse(xml).unwrap();
            let root = document.root_element();
            [root.attribute("go"), root.text()].map(|text| text.map(str::to_owned))
        };
        for _ in 0..500 {
            let text: String = (0..8).filter_map(|_| random.choice(PIECES)).collect();
            let xml = format!("<a\ngo\n=\"{text}\">{text}</a>");
            let sql = xml_constant(&xml);
            let inner = &sql[2..sql.len() - 1];
            assert!(!inner.replace("''", "").contains('\'') && !inner.contains("$("));
            for line in sql.lines().map(str::trim) {
                let is_command = matches!(line, "GO" | "go 2") || line.starts_with([':', '!']);
                assert!(!is_command, "{sql}");
            }
            let received = inner.replace("''", "'").replace("\\\n", "");
            assert_eq!(read(&received), read(&xml));
        }
    }
}
