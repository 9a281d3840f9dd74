//! T-SQL that is deprecated or gone. It is read as words, so a clause is found even where code
//! builds it from strings.

use std::ops::Range;

use super::text::Text;
use crate::diagnostics::{Finding, rules};

pub fn check(text: &Text, findings: &mut Vec<Finding>) {
    for word in text.words("xmldata", is_in_word) {
        if word.len() == "xmldata".len() {
            findings.extend(xmldata(text, &word));
        }
    }
    for (operator, join) in [("*=", "LEFT"), ("=*", "RIGHT")] {
        for hit in text.find(operator) {
            findings.extend(outer_join(text, &hit, join));
        }
    }
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The words of a text's last statement.
fn last_statement(text: &str) -> Vec<&str> {
    let statement = text.rsplit(';').next().unwrap_or(text);
    let words = statement.split(|c: char| !c.is_alphanumeric());
    words.filter(|word| !word.is_empty()).collect()
}

fn xmldata(text: &Text, word: &Range<usize>) -> Option<Finding> {
    let words = last_statement(text.before(word.start));
    let clause = words
        .windows(3)
        .rposition(|three| three[..2] == ["for", "xml"])?;
    let mode = words[clause + 2];
    let options = &words[clause + 3..];
    let starts_statement = |word: &&str| ["select", "from", "set"].contains(word);
    if options.len() > 6 || options.iter().any(starts_statement) {
        return None;
    }
    let help = match mode {
        "raw" | "auto" => "use XMLSCHEMA, which gives XSD, and change whatever reads the schema",
        "explicit" => {
            "EXPLICIT mode has no replacement: drop XMLDATA, and keep a converted XSD beside the query"
        }
        _ => return None,
    };
    let mode = mode.to_uppercase();
    let message =
        format!("FOR XML {mode} returns an XDR schema through XMLDATA, which is deprecated");
    Some(
        rules::FOR_XML_XMLDATA
            .at(&text.span(word), message, help)
            .about([mode]),
    )
}

/// `*=` also multiplies, in T-SQL as in C#, and matches in CSS. A join has a column on each side,
/// and follows WHERE.
fn outer_join(text: &Text, operator: &Range<usize>, join: &str) -> Option<Finding> {
    let before = text.before(operator.start).trim_end();
    let left = operand_before(before);
    let after = text.after(operator.end);
    let right = operand_after(after.trim_start());
    if left.is_empty() || right.is_empty() {
        return None;
    }
    let lead = &before[..before.len() - left.len()];
    let mut words = last_statement(lead);
    // What code puts between the strings of a statement.
    words.retain(|word| !["vbcrlf", "vbnewline", "r", "n", "t"].contains(word));
    let starts_condition = matches!(words.last(), Some(&("where" | "and" | "or")));
    if !starts_condition || lead.ends_with('@') {
        return None;
    }
    let start = operator.start - (text.before(operator.start).len() - lead.len());
    let end = operator.end + (after.len() - after.trim_start().len()) + right.len();
    let left = text.written(&(start..start + left.len()));
    let right = text.written(&(end - right.len()..end));
    let message = format!(
        "SQL Server 2012 and later refuse the join {left} {} {right}",
        text.written(operator)
    );
    let help = format!("write {join} JOIN ... ON {left} = {right}");
    let finding = rules::OLD_OUTER_JOIN.at(&text.span(&(start..end)), message, help);
    Some(finding.about([left, right]))
}

/// The operand, such as `o.[Order ID]` or `RTRIM(o.Code)`, that a text ends with.
fn operand_before(text: &str) -> &str {
    let length = operand_length(text.chars().rev(), [']', ')'], ['[', '(']);
    &text[text.len() - length..]
}

fn operand_after(text: &str) -> &str {
    &text[..operand_length(text.chars(), ['[', '('], [']', ')'])]
}

fn operand_length(chars: impl Iterator<Item = char>, open: [char; 2], close: [char; 2]) -> usize {
    let mut length = 0;
    let mut depth = 0;
    for c in chars {
        if open.contains(&c) {
            depth += 1;
        } else if close.contains(&c) && depth > 0 {
            depth -= 1;
        } else if !(depth > 0 || is_in_word(c) || c == '.' || c == '#') {
            break;
        }
        length += c.len_utf8();
    }
    if depth == 0 { length } else { 0 }
}
