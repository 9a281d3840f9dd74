//! The parser's errors, as findings with advice.

use std::sync::Arc;

use quick_xml::events::Event;
use roxmltree::Error;

use crate::diagnostics::{Finding, rules};
use crate::input::source::{Source, Span};

/// Where in the parsed text an error is.
pub fn offset(error: &Error, text: &str) -> usize {
    if let Error::UnclosedRootNode | Error::UnexpectedEndOfStream = error {
        return text.trim_end().len();
    }
    let position = error.pos();
    let lines_before = text.split_inclusive('\n').take(position.row as usize - 1);
    let line: usize = lines_before.map(str::len).sum();
    let chars_before = text[line..].chars().take(position.col as usize - 1);
    line + chars_before.map(char::len_utf8).sum::<usize>()
}

pub fn ill_formed(span: &Span, cause: &str, help: &str) -> Finding {
    let message = format!("the file is not well-formed XML: {cause}");
    rules::ILL_FORMED_XML.at(span, message, help)
}

pub fn explain(error: &Error, source: &Arc<Source>, offset: usize) -> Finding {
    let span = source.span(offset..offset + 1);
    let cause = match error {
        Error::EntityReferenceLoop(_)
        | Error::NodesLimitReached
        | Error::NamespacesLimitReached => {
            let message =
                "the document expands to more entities, nodes or namespaces than the limit";
            let help = "write nested entities out, or split the file";
            return rules::LIMIT_EXCEEDED.at(&span, message, help);
        }
        Error::NoRootNode => "it has no root element",
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            "it ends in the middle of an element"
        }
        // `_` is the wrapper that is put around several roots.
        Error::UnexpectedCloseTag(open, close, _) if close == "_" => {
            &format!("<{open}> is never closed")
        }
        Error::UnexpectedCloseTag(open, close, _) if open == "_" => {
            &format!("</{close}> closes nothing")
        }
        _ => &error
            .to_string()
            .replace(&format!(" at {}", error.pos()), ""),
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
        Error::UnexpectedCloseTag(open, ..) => match innermost_open(&source.text, offset) {
            Some(start) => {
                let line = source.span(start..start).locate().line;
                &format!("close the <{open}> of line {line} first; names are case-sensitive")
            }
            None => "close the open element first; names are case-sensitive",
        },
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
    ill_formed(&span, cause, help)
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
