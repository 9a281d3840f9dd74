//! The parser's errors, as findings with advice.

use std::sync::Arc;

use quick_xml::events::Event;
use roxmltree::Error;

use crate::diagnostics::{Finding, Level, rules};
use crate::input::source::Source;

/// Where in the parsed text an error is.
pub fn offset(error: &Error, text: &str) -> usize {
    if matches!(
        error,
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream
    ) {
        return text.trim_end().len();
    }
    let position = error.pos();
    let line: usize = text
        .split_inclusive('\n')
        .take(position.row as usize - 1)
        .map(str::len)
        .sum();
    line + text[line..]
        .chars()
        .take(position.col as usize - 1)
        .map(char::len_utf8)
        .sum::<usize>()
}

pub fn explain(error: &Error, source: &Arc<Source>, offset: usize) -> Finding {
    let span = source.span(offset..offset + 1);
    if matches!(
        error,
        Error::EntityReferenceLoop(_) | Error::NodesLimitReached | Error::NamespacesLimitReached
    ) {
        let message = "the document expands to more entities, nodes or namespaces than the limit";
        return rules::LIMIT_EXCEEDED.at(
            &span,
            message,
            "write nested entities out, or split the file",
        );
    }
    let text = error.to_string();
    let position = format!(" at {}", error.pos());
    let cause = match error {
        Error::NoRootNode => "it has no root element".into(),
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            "it ends in the middle of an element".into()
        }
        // `_` is the wrapper that is put around several roots.
        Error::UnexpectedCloseTag(open, close, _) if close == "_" => {
            format!("<{open}> is never closed")
        }
        Error::UnexpectedCloseTag(open, close, _) if open == "_" => {
            format!("</{close}> closes nothing")
        }
        _ => text.replace(&position, ""),
    };
    let help = match error {
        Error::UnknownEntityReference(..) => {
            "declare the entity in the file or write its text out; external entities are never read"
        }
        Error::MalformedEntityReference(_) => {
            "write a literal & as &amp;, and remove references to control characters"
        }
        Error::UnknownNamespace(..) => {
            "declare the prefix with an xmlns attribute on this element or an ancestor"
        }
        Error::UnexpectedCloseTag(..) => "close the open element first; names are case-sensitive",
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            "check whether the file was cut short"
        }
        Error::InvalidName(_)
        | Error::InvalidAttributeValue(_)
        | Error::InvalidChar(..)
        | Error::InvalidChar2(..) => {
            "check the tag's names and quotes; a < that means \"less than\" must be written &lt;"
        }
        _ => "correct the markup here; an XML editor shows the same error",
    };
    let mut finding = rules::ILL_FORMED_XML.at(
        &span,
        format!("the file is not well-formed XML: {cause}"),
        help,
    );
    if let Error::UnexpectedCloseTag(open, ..) = error
        && let Some(start) = innermost_open(&source.text, offset)
    {
        let line = source.span(start..start).locate().line;
        finding.help = format!("close the <{open}> of line {line} first; names are case-sensitive");
    }
    finding
}

/// Where the innermost element starts that is open at `offset`.
fn innermost_open(text: &str, offset: usize) -> Option<usize> {
    let mut reader = quick_xml::Reader::from_str(text.get(..offset)?);
    let mut open = Vec::new();
    loop {
        let start = reader.buffer_position() as usize;
        match reader.read_event() {
            Ok(Event::Start(_)) => open.push(start),
            Ok(Event::End(_)) => _ = open.pop(),
            Ok(Event::Eof) | Err(_) => return open.pop(),
            Ok(_) => {}
        }
    }
}

/// The error for a DTD that gives attributes default values. The parser would skip them, where
/// MSXML adds them to the elements.
pub fn attribute_defaults(
    root: roxmltree::Node,
    source: &Arc<Source>,
    shift: isize,
) -> Option<Finding> {
    let text = root.document().input_text();
    let prolog = &text[..root.range().start];
    let doctype = prolog.find("<!DOCTYPE")?;
    let lists = prolog[doctype..].match_indices("<!ATTLIST");
    let start = lists.map(|(at, _)| doctype + at).find(|at| {
        let declaration = prolog[*at..].split('>').next().unwrap_or_default();
        declaration.contains(['"', '\''])
    })?;
    let start = start.saturating_add_signed(shift);
    let finding = rules::UNSUPPORTED_CONSTRUCT.at(
        &source.span(start..start + "<!ATTLIST".len()),
        "the DTD gives an attribute a default value, which SQLXML may apply and xdr2xsd does not",
        "write the attribute on each element that needs it, and remove this declaration",
    );
    Some(finding.case("dtd-default").at_level(Level::Error))
}
