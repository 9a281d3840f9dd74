//! XML with positions, parsed within the limits.

mod dtd;
mod errors;
mod escape;
mod file;
mod guard;
mod markup;
mod name;
mod node;
pub mod ns;
mod reference;
mod strict;

use std::sync::Arc;

pub use dtd::first_declaration;
pub use escape::Escape;
pub use file::{OwnedNode, XmlFile};
pub use markup::{Markup, MarkupAttribute};
pub use name::{Name, is_name_char, is_name_start, is_ncname};
pub use node::{Attribute, Node};
pub use reference::{BadReference, leading_reference, resolve_reference};

use crate::diagnostics::{Finding, Level, rules};
use crate::input::limits;
use crate::input::source::{Source, Span};

/// A parsed file.
pub struct Document<'a> {
    tree: roxmltree::Document<'a>,
    pub source: &'a Arc<Source>,
    /// What to add to an offset in the parsed text to get one in the source.
    shift: isize,
    wrapped: bool,
}

impl<'a> Document<'a> {
    /// Parses a document with one root. Blank lines may stand before the declaration.
    pub fn parse(source: &'a Arc<Source>) -> Result<Self, Box<Finding>> {
        let text = source.text.trim_ascii_start();
        let shift = source.text.len() - text.len();
        Self::build(source, text, shift as isize, false)
    }

    /// Parses XML that may have several roots or none, as `FOR XML` output and `xml` values do.
    pub fn parse_fragment(source: &'a Arc<Source>) -> Result<Self, Box<Finding>> {
        let whole = Self::parse(source);
        if whole.is_ok() || source.text.contains("<!DOCTYPE") {
            return whole;
        }
        let text = source.text.trim_ascii_start();
        let declared = text.strip_prefix("<?xml ").unwrap_or_default();
        let (_, body) = declared.split_once("?>").unwrap_or(("", &source.text));
        let wrapped = source.wrapped.get_or_init(|| format!("<_>{body}</_>"));
        let shift = (source.text.len() - body.len()) as isize - "<_>".len() as isize;
        Self::build(source, wrapped, shift, true)
    }

    fn build(
        source: &'a Arc<Source>,
        text: &'a str,
        shift: isize,
        wrapped: bool,
    ) -> Result<Self, Box<Finding>> {
        let at = |offset: usize| offset.saturating_add_signed(shift);
        let past_limit = |(offset, cause): (usize, String)| {
            let help =
                "no real schema comes near this limit; check that the file is what you take it for";
            rules::LIMIT_EXCEEDED.at(&source.span(at(offset)..at(offset) + 1), cause, help)
        };
        guard::before_parsing(text).map_err(past_limit)?;
        let options = roxmltree::ParsingOptions {
            allow_dtd: true,
            nodes_limit: limits::XML_NODES,
            ..Default::default()
        };
        let tree = roxmltree::Document::parse_with_options(text, options)
            .map_err(|error| errors::explain(&error, source, at(errors::offset(&error, text))))?;
        guard::after_parsing(&tree).map_err(past_limit)?;
        // The parser skips a DTD's default values, where MSXML adds them to the elements.
        if let Some(start) = dtd::attribute_default(&text[..tree.root_element().range().start]) {
            let finding = rules::UNSUPPORTED_CONSTRUCT.at(
                &source.span(at(start)..at(start) + "<!ATTLIST".len()),
                "the DTD gives an attribute a default value, which SQLXML may apply and xdr2xsd does not",
                "write the attribute on each element that needs it, and remove this declaration",
            );
            return Err(Box::new(finding.case("dtd-default").at_level(Level::Error)));
        }
        Ok(Self {
            tree,
            source,
            shift,
            wrapped,
        })
    }

    /// The node whose children are the top-level nodes.
    pub fn top(&self) -> Node<'_> {
        if self.wrapped {
            return Node::new(self.tree.root_element(), self);
        }
        Node::new(self.tree.root(), self)
    }

    /// The first top-level element.
    pub fn root(&self) -> Option<Node<'_>> {
        self.top().elements().next()
    }

    /// Whether there is more than one top-level element.
    pub fn has_several_roots(&self) -> bool {
        self.top().elements().nth(1).is_some()
    }

    fn span(&self, range: std::ops::Range<usize>) -> Span {
        let at = |offset: usize| offset.saturating_add_signed(self.shift);
        self.source.span(at(range.start)..at(range.end))
    }
}

/// Each byte of a text that is not between single or double quotes, with its offset. Of a quoted
/// part, only the opening quote is given.
pub fn outside_quotes(text: &str) -> impl Iterator<Item = (usize, u8)> {
    let mut quote = None;
    text.bytes().enumerate().filter(move |&(_, byte)| {
        let is_outside = quote.is_none();
        match quote {
            None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
            Some(open) if open == byte => quote = None,
            _ => {}
        }
        is_outside
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn failure(text: &str) -> Finding {
        let source = Source::from_text("f.xml", text);
        *Document::parse_fragment(&source).err().unwrap()
    }

    #[test]
    fn positions_survive_leading_blanks_and_several_roots() {
        for text in [
            "\n\n<?xml version='1.0'?>\n<a><b/></a>",
            "\n\n<?xml version='1.0'?>\n<a/><b/>",
        ] {
            let source = Source::from_text("f.xml", text);
            let document = Document::parse_fragment(&source).unwrap();
            let b = document.top().descendants().last().unwrap();
            assert_eq!(&text[b.extent().range()], "<b/>");
        }
    }

    #[test]
    fn a_raw_less_than_sign_gets_its_fix() {
        for text in [
            "<a>\n[@b < 1]</a>",
            "<a>\n[@b <= 1]</a>",
            "<a>\n[@b<c]</a>",
            "<a\nb='1 < 2'/>",
        ] {
            let finding = failure(text);
            assert!(finding.help.contains("&lt;"), "{finding:?}");
            assert_eq!(finding.location.line, 2);
        }
    }

    #[test]
    fn input_past_a_limit_is_refused() {
        let wide: String = (0..20_000).map(|i| format!(" a{i}=''")).collect();
        let quadratic = |start: &str| {
            let value = start.to_owned() + &"x".repeat(5_000);
            let references = "&e;".repeat(5_000);
            format!("<!DOCTYPE a [<!ENTITY e '{value}'>]><a>{references}</a>")
        };
        for text in [
            "<a>".repeat(300) + &"</a>".repeat(300),
            format!("<a{wide}/>"),
            quadratic(""),
            quadratic("<!--<!ENTITY-->"),
        ] {
            assert_eq!(failure(&text).rule, "limit-exceeded");
        }
    }

    #[test]
    fn an_element_that_is_left_open_is_named_with_its_line() {
        let finding = failure("<a>\n<b/>\n<b>\n<b/>\n</a>");
        assert_eq!(finding.location.line, 5);
        assert!(finding.help.contains("<b> of line 3"), "{finding:?}");
    }

    #[test]
    fn defaults_in_a_dtd_are_not_passed_over() {
        let finding = failure("<!DOCTYPE a [\n<!ATTLIST a field CDATA 'z'>]><a/>");
        assert_eq!((finding.level, finding.location.line), (Level::Error, 2));
        for harmless in [
            "<!DOCTYPE a [<!ATTLIST a field CDATA #IMPLIED>]><a field='z'/>",
            "<!DOCTYPE a [<!-- <!ATTLIST a field CDATA 'z'> -->]><a/>",
            "<!DOCTYPE a [<?p <!ATTLIST 'z' ?><!ENTITY e \"<!ATTLIST 'z'>\">]><a/>",
            "<!-- <!DOCTYPE a [<!ATTLIST a field CDATA 'z'>]> --><a/>",
        ] {
            assert!(Document::parse(&Source::from_text("f", harmless)).is_ok());
        }
    }

    #[test]
    fn an_external_entity_is_not_read() {
        let help = failure("<!DOCTYPE a [<!ENTITY e SYSTEM 'Cargo.toml'>]><a>&e;</a>").help;
        assert!(help.contains("external entities are never read"), "{help}");
    }
}
