//! The `CREATE XML SCHEMA COLLECTION` statement.

use std::fmt;
use std::str::FromStr;

use crate::database::Relation;
use crate::diagnostics::{Refusal, rules};
use crate::input::limits;
use crate::input::source::Source;

/// The name of an XML schema collection, with or without its SQL schema. It prints with brackets
/// where T-SQL needs them.
///
/// ```
/// let name: xdr2xsd::CollectionName = "Sales.Order Forms".parse()?;
/// assert_eq!(name.to_string(), "Sales.[Order Forms]");
/// # Ok::<(), xdr2xsd::Refusal>(())
/// ```
#[derive(Clone, Debug)]
pub struct CollectionName(Relation);

impl FromStr for CollectionName {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        let fits = |name: &Relation| {
            name.schema()
                .into_iter()
                .chain([&name.name])
                .all(|part| part.as_str().chars().count() <= limits::IDENTIFIER_CHARS)
        };
        let is_printable = !text.contains(char::is_control);
        Relation::parse(text)
            .filter(|name| is_printable && name.database().is_empty() && fits(name))
            .map(Self)
            .ok_or_else(|| {
                let span = Source::from_text("<name>", text).span(0..text.len());
                let help = format!(
                    "write NAME or SCHEMA.NAME, each of at most {} characters",
                    limits::IDENTIFIER_CHARS
                );
                rules::INVALID_VALUE
                    .at(&span, "this is no name for a collection", help)
                    .into()
            })
    }
}

impl fmt::Display for CollectionName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The statement for some `xsd:schema` elements. The server follows no `schemaLocation`, so all go
/// in one literal.
pub fn script(name: &CollectionName, schemas: &[&str]) -> String {
    let schemas: Vec<_> = schemas.iter().map(|schema| literal(schema)).collect();
    format!(
        "CREATE XML SCHEMA COLLECTION {name} AS N'\n{}\n';\n",
        schemas.join("\n")
    )
}

/// XML as it must stand in a T-SQL string. What T-SQL or sqlcmd would act on becomes a character
/// reference: a backslash that joins lines, a `$(variable)`, and a line that is a command.
fn literal(xml: &str) -> String {
    let xml = xml.replace("\r\n", "\n").replace('\r', "\n");
    let text = xml
        .replace('\'', "''")
        .replace("\\\n", "&#92;\n")
        .replace("$(", "&#36;(");
    let mut safe = String::with_capacity(text.len());
    let mut rest = text.as_str();
    for line in text.split_inclusive('\n') {
        let (indent, start) = line.split_at(line.len() - line.trim_ascii_start().len());
        safe += indent;
        match start.chars().next() {
            Some(first) if is_command(&rest[indent.len()..]) => {
                safe += &format!("&#{};{}", u32::from(first), &start[1..])
            }
            _ => safe += start,
        }
        rest = &rest[line.len()..];
    }
    safe
}

/// Whether text at the start of a line reads as a sqlcmd command. An attribute that is named `go`
/// does not.
fn is_command(text: &str) -> bool {
    let is_go = text.split_at_checked(2).is_some_and(|(word, after)| {
        let ends = after
            .trim_start_matches([' ', '\t'])
            .starts_with(|c: char| c == '\n' || c.is_ascii_digit());
        word.eq_ignore_ascii_case("go")
            && after.starts_with([' ', '\t', '\n'])
            && ends
            && !after.trim_ascii_start().starts_with('=')
    });
    is_go || text.starts_with(':') || text.starts_with("!!")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_server_reads_the_same_xml_as_the_file_held() {
        let pieces = [
            "'", "\\", "\n", "\r\n", "\r", "GO", "go 2", " ", "$(", ":r", "!!", "é",
        ];
        let mut random = fastrand::Rng::with_seed(4);
        let read = |xml: &str| {
            let document = roxmltree::Document::parse(xml).unwrap();
            let root = document.root_element();
            (
                root.attribute("go").map(str::to_owned),
                root.text().map(str::to_owned),
            )
        };
        for _ in 0..500 {
            let text: String = (0..8).filter_map(|_| random.choice(pieces)).collect();
            let xml = format!("<a\ngo\n=\"{text}\">{text}</a>");
            let quoted = literal(&xml);
            assert!(
                !quoted.replace("''", "").contains('\'') && !quoted.contains("$("),
                "{quoted}"
            );
            let is_tame = |line: &str| {
                !matches!(line.trim(), "GO" | "go 2") && !line.trim().starts_with([':', '!'])
            };
            assert!(quoted.lines().all(is_tame), "{quoted}");
            assert_eq!(
                read(&quoted.replace("''", "'").replace("\\\n", "")),
                read(&xml)
            );
        }
    }
}
