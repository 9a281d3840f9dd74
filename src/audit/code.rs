//! Scripts, programs and configuration. They are searched as text, comments included.

use std::ops::Range;
use std::sync::Arc;

use memchr::memmem::find_iter;
use rustc_hash::FxHashSet;

use crate::diagnostics::{Finding, rules};
use crate::input::paths;
use crate::input::source::{Source, Span};

/// No name, URL or clause of interest is longer. It bounds the work for each hit.
const REACH: usize = 300;

pub struct Code {
    pub findings: Vec<Finding>,
    /// The paths of `.xdr`, `.xml` and `.xsd` files in the text.
    pub mentions: Vec<(String, Span)>,
    pub bulk_loads: bool,
}

/// A file with a copy in lower case, whose offsets are the same.
struct Text<'s> {
    source: &'s Arc<Source>,
    lower: String,
}

impl<'s> Text<'s> {
    fn new(source: &'s Arc<Source>) -> Self {
        Self {
            source,
            lower: source.text.to_ascii_lowercase(),
        }
    }

    /// Each occurrence of `needle`, widened over the characters that belong with it.
    fn words(
        &self,
        needle: &'static str,
        belongs: fn(char) -> bool,
    ) -> impl Iterator<Item = Range<usize>> {
        let run = move |chars: &mut dyn Iterator<Item = char>| {
            chars
                .take(REACH)
                .take_while(|c| belongs(*c))
                .map(char::len_utf8)
                .sum::<usize>()
        };
        find_iter(self.lower.as_bytes(), needle).map(move |at| {
            let end = at + needle.len();
            at - run(&mut self.lower[..at].chars().rev())..end + run(&mut self.lower[end..].chars())
        })
    }

    fn written(&self, range: &Range<usize>) -> &'s str {
        &self.source.text[range.clone()]
    }
}

impl Code {
    /// `schemas` holds the file names of the run's schemas, in lower case.
    pub fn scan(source: &Arc<Source>, schemas: &FxHashSet<String>) -> Self {
        let text = Text::new(source);
        let findings = progids(&text)
            .chain(classes(&text))
            .chain(virtual_directories(&text))
            .chain(xmldata(&text))
            .collect();
        Self {
            findings,
            mentions: mentions(&text, schemas),
            bulk_loads: text.lower.contains("sqlxmlbulkload"),
        }
    }
}

fn in_path(c: char) -> bool {
    c.is_alphanumeric() || "/\\._-~".contains(c)
}

fn mentions(text: &Text, schemas: &FxHashSet<String>) -> Vec<(String, Span)> {
    let mut found = Vec::new();
    for extension in [".xdr", ".xml", ".xsd"] {
        for word in text.words(extension, in_path) {
            // In a URL, an XPath follows the schema's name.
            let mut ends = text.lower[word.clone()]
                .match_indices(extension)
                .map(|(at, _)| word.start + at + extension.len());
            let Some(end) =
                ends.find(|end| !text.lower[*end..word.end].starts_with(|c: char| c != '/'))
            else {
                continue;
            };
            let range = start_of_known(&text.lower[..end], schemas)
                .unwrap_or(word.start)
                .min(word.start)..end;
            if range.len() > extension.len() {
                found.push((text.written(&range).to_owned(), text.source.span(range)));
            }
        }
    }
    found
}

/// Where the path starts that ends `text`, if it names a known schema. Only so can a name hold blanks or brackets.
fn start_of_known(text: &str, schemas: &FxHashSet<String>) -> Option<usize> {
    let name = text
        .char_indices()
        .rev()
        .take(REACH)
        .take_while(|(_, c)| !"/\\\"\r\n".contains(*c));
    let starts = name
        .map(|(at, _)| at)
        .filter(|at| !text[..*at].ends_with(|c| in_path(c) && !"/\\".contains(c)));
    let start = starts
        .filter(|at| schemas.contains(&text[*at..].to_lowercase()))
        .last()?;
    let folders = text[..start]
        .char_indices()
        .rev()
        .take(REACH)
        .take_while(|(_, c)| in_path(*c));
    Some(folders.last().map_or(start, |(at, _)| at))
}

/// Tells `"old.xdr"` and `maps\old.xdr` from a member such as `this.xdr`.
pub fn looks_like_path(mention: &Span) -> bool {
    let (text, range) = (&mention.source.text, mention.range());
    text[range.clone()].contains(['/', '\\']) || text[range.end..].starts_with(['"', '\'', '<'])
}

/// The finding for a mention of a file that is XDR.
pub fn xdr_reference(written: &str, span: &Span) -> Finding {
    let name = paths::segments(written).next_back().unwrap_or(written);
    rules::XDR_REFERENCE.at(
        span,
        format!("this names the XDR schema {name}"),
        format!("after converting, name {}", paths::xsd_name(name)),
    )
}

fn progids<'t>(text: &'t Text) -> impl Iterator<Item = Finding> + 't {
    // Each family with the version that is still supported.
    let families = [
        ("sqlxmlbulkload.sqlxmlbulkload.", 4),
        ("sqlxmloledb.", 4),
        ("msxml2.", 6),
    ];
    families.into_iter().flat_map(move |(family, current)| {
        text.words(family, |c| c.is_ascii_alphanumeric() || c == '.').filter_map(move |word| {
            let progid = text.written(&word).trim_end_matches('.');
            let (rest, minor) = progid.rsplit_once('.')?;
            let (name, major) = rest.rsplit_once('.')?;
            let help = match current {
                6 => format!("use {name}.6.0; it does not read XDR, so convert the schemas that this code loads first"),
                _ => format!("use {name}.4.0"),
            };
            let old = minor.parse::<u8>().is_ok() && major.parse::<u8>().ok()? < current;
            old.then(|| versioned(progid, &text.source.span(word.clone()), help))
        })
    })
}

/// The classes that early-bound code names in place of a ProgID.
fn classes<'t>(text: &'t Text) -> impl Iterator<Item = Finding> + 't {
    let msxml = text
        .words("msxml2.", |c| c.is_ascii_alphanumeric())
        .filter(|word| {
            ["26", "30", "40", "50"].iter().any(|version| {
                text.lower[word.clone()]
                    .trim_end_matches("class")
                    .ends_with(version)
            })
        });
    let msxml = msxml.map(|word| (word, "use the class that ends in 60; it does not read XDR"));
    let bulk_load = ["sqlxmlbulkload2", "sqlxmlbulkload3"]
        .into_iter()
        .flat_map(|name| text.words(name, |c| c.is_ascii_alphanumeric()));
    let all = msxml.chain(bulk_load.map(|word| (word, "use SQLXMLBulkLoad4")));
    all.map(|(word, help)| versioned(text.written(&word), &text.source.span(word), help))
}

fn versioned(name: &str, span: &Span, help: impl Into<String>) -> Finding {
    rules::VERSIONED_PROGID.at(span, format!("{name} is bound to an old version"), help)
}

fn virtual_directories<'t>(text: &'t Text) -> impl Iterator<Item = Finding> + 't {
    let is_query = |url: &str| {
        let path = url.split_once("://").map_or(url, |(_, rest)| rest);
        let file_in = |folder: &str| {
            path.split_once(folder)
                .is_some_and(|(_, rest)| rest.split(['?', '/']).any(|name| name.ends_with(".xml")))
        };
        let xpath_follows = [".xml/", ".xdr/", ".xsd/"]
            .iter()
            .any(|schema| path.contains(schema));
        ["?sql=", "?template=%3c", "/dbobject/"]
            .iter()
            .any(|sign| path.contains(sign))
            || path.ends_with("?template=")
            || xpath_follows
            || file_in("/template/")
            || file_in("/templates/")
    };
    let urls = text.words("://", |c| !c.is_whitespace() && !"\"'<>(),;".contains(c));
    let urls = urls.filter(move |url| {
        text.lower[url.clone()].contains("http") && is_query(&text.lower[url.clone()])
    });
    let parts = ["sqlvdir.", "sqlisapi.dll", "sqlis2.dll", "sqlis3.dll"]
        .into_iter()
        .flat_map(|name| text.words(name, |c| c.is_ascii_alphanumeric()));
    urls.chain(parts).map(|range| {
        // A query string may hold secrets, and a baseline keeps the message.
        let shown = text.written(&range).split('?').next().unwrap_or_default();
        let message = format!(
            "{} looks like a use of SQLXML's IIS virtual directories, which 4.0 removed",
            shown
                .rsplit('@')
                .next()
                .filter(|_| !shown.contains('['))
                .unwrap_or(shown)
        );
        rules::IIS_VIRTUAL_DIRECTORY.at(
            &text.source.span(range),
            message,
            "run the template or query from your own page, through ADO or the managed classes",
        )
    })
}

/// The findings for the `sql:query` elements of a template.
pub fn for_xml_xmldata(source: &Arc<Source>) -> Vec<Finding> {
    xmldata(&Text::new(source)).collect()
}

fn xmldata<'t>(text: &'t Text) -> impl Iterator<Item = Finding> + 't {
    text.words("xmldata", |c| c.is_alphanumeric() || c == '_').filter(|word| word.len() == "xmldata".len()).filter_map(
        |word| {
            // Split into words, the clause is found even where a program builds it from several strings.
            let before: String = text.lower[..word.start].chars().rev().take(REACH).take_while(|c| *c != ';').collect();
            let before: String = before.chars().rev().collect();
            let words: Vec<_> = before.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
            let clause = words.windows(3).rposition(|three| three[..2] == ["for", "xml"])?;
            let (mode, options) = (words[clause + 2], &words[clause + 3..]);
            let help = match mode {
                _ if options.len() > 6 || options.iter().any(|word| ["select", "from", "set"].contains(word)) => {
                    return None;
                }
                "raw" | "auto" => "use XMLSCHEMA, which gives XSD, and change whatever reads the schema",
                "explicit" => {
                    "EXPLICIT mode has no replacement: drop XMLDATA, and keep a converted XSD beside the query"
                }
                _ => return None,
            };
            let message =
                format!("FOR XML {} returns an XDR schema through XMLDATA, which is deprecated", mode.to_uppercase());
            Some(rules::FOR_XML_XMLDATA.at(&text.source.span(word), message, help))
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scan(text: &str) -> Code {
        Code::scan(
            &Source::from_text("f", text),
            &["my map (2).xdr".to_owned()].into_iter().collect(),
        )
    }

    #[test]
    fn uses_are_told_from_lookalikes() {
        for (text, rule) in [
            (
                "new ActiveXObject('Msxml2.DOMDocument.4.0')",
                Some("versioned-progid"),
            ),
            ("Provider=SQLXMLOLEDB.3.0;", Some("versioned-progid")),
            (
                "Dim d As New MSXML2.DOMDocument40",
                Some("versioned-progid"),
            ),
            (
                "new SQLXMLBULKLOADLib.SQLXMLBulkLoad3Class()",
                Some("versioned-progid"),
            ),
            ("MSXML2.DOMDocument60 http://web/page?template=blue", None),
            (
                "'http://web/shop?template=<R/>'",
                Some("iis-virtual-directory"),
            ),
            (
                "MSXML2.DOMDocument.6.0 SQLXMLOLEDB.4.0 MSXML2.IXMLDOMNode",
                None,
            ),
            (
                "\"... for xml auto, \" & _\r\n \"ELEMENTS, XmlData\"",
                Some("for-xml-xmldata"),
            ),
            (
                "SELECT XmlData FROM T FOR XML AUTO SELECT XmlData FROM U",
                None,
            ),
            ("FOR XML RAW, XMLSCHEMA; x.XmlDataSource", None),
            (
                "src='http://web/shop/template/list.xml?id=1'",
                Some("iis-virtual-directory"),
            ),
            (
                "http://web/shop?sql=SELECT+1",
                Some("iis-virtual-directory"),
            ),
            (
                "http://web/shop/schema/a.xml/Order[@No=1]",
                Some("iis-virtual-directory"),
            ),
            (
                "http://www.w3.org/2001/XMLSchema https://web/feed.xml",
                None,
            ),
        ] {
            assert_eq!(
                scan(text)
                    .findings
                    .iter()
                    .map(|finding| finding.rule)
                    .collect::<Vec<_>>(),
                Vec::from_iter(rule),
                "{text}"
            );
        }
    }

    #[test]
    fn paths_are_found_in_strings_and_urls() {
        let code = scan(
            r#"using System.Xml.Linq; Load("..\\é\\A.XDR"); Get("http://web/s/b.xml/Order"); "*.xdr""#,
        );
        assert_eq!(
            code.mentions
                .iter()
                .map(|(path, _)| path.as_str())
                .collect::<Vec<_>>(),
            [r"..\\é\\A.XDR", "//web/s/b.xml"]
        );
    }

    #[test]
    fn a_name_takes_in_blanks_only_if_a_schema_has_it() {
        let code = scan(
            "Load \"maps\\My Map (2).xdr\" ' see my map (2).xdr, dummy map (2).xdr or the other.xdr",
        );
        assert_eq!(
            code.mentions
                .iter()
                .map(|(path, _)| path.as_str())
                .collect::<Vec<_>>(),
            [r"maps\My Map (2).xdr", "my map (2).xdr", "other.xdr"]
        );
    }
}
