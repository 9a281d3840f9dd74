//! What we can read past, but a conforming parser refuses.

use super::{Document, dtd, errors};
use crate::diagnostics::{Finding, Level, rules};
use crate::input::source::declared_encoding;

impl Document<'_> {
    /// The error for a file that is not one well-formed document in the encoding that it declares.
    pub fn flaw(&self) -> Option<Finding> {
        self.markup_flaw().or_else(|| self.encoding_flaw())
    }

    /// The error for a file that is not one well-formed document.
    pub fn markup_flaw(&self) -> Option<Finding> {
        if self.wrapped {
            let mut fault = *Self::parse(self.source).err()?;
            fault.help = "remove whatever is before or after the root element, even if it is invisible, such as a no-break space".into();
            return Some(fault);
        }
        let (at, cause, help) = self.first_flaw()?;
        let span = self.source.span(at..at + 1);
        Some(errors::ill_formed(&span, cause, help))
    }

    /// The offset, cause and help of a flaw that the parser lets pass.
    fn first_flaw(&self) -> Option<(usize, &str, &str)> {
        let text = self.source.text.as_str();
        let trimmed = text.trim_ascii_start();
        // The parser was given the text from here on.
        let start = text.len() - trimmed.len();
        if text[..start].contains('\x0C') || trimmed.starts_with('\u{FEFF}') {
            let cause = "there is an invisible character before the first tag";
            return Some((0, cause, "remove it"));
        }
        if let Some(declaration) = declaration(trimmed) {
            if start > 0 {
                let cause = "there are spaces or empty lines before the XML declaration";
                return Some((start, cause, "make <?xml the very start of the file"));
            }
            if !is_valid_declaration(declaration) {
                let help = r#"write <?xml version="1.0"?>, with encoding="..." after the version if needed"#;
                return Some((0, "its XML declaration is not valid", help));
            }
        }
        if (text.contains("\"\"") || text.contains("''"))
            && let Some(at) = self.declaring(|it| it.name().is_some() && it.uri().is_empty())
        {
            let cause = "a prefix is bound to an empty namespace";
            return Some((start + at, cause, "remove that declaration"));
        }
        if text.contains("xmlns:xmlns")
            && let Some(at) = self.declaring(|it| it.name() == Some("xmlns"))
        {
            let cause = "the reserved prefix xmlns is declared";
            return Some((start + at, cause, "remove that declaration"));
        }
        if let Some(at) = self.leading_colon() {
            let help = "remove the colon, or put a prefix before it";
            return Some((start + at, "a name starts with a colon", help));
        }
        if let Some(at) = dtd::bad_declaration(&trimmed[..self.tree.root_element().range().start]) {
            let cause = "this declaration in the DTD is not valid";
            return Some((start + at, cause, "correct or remove it"));
        }
        let at = self.bad_instruction()?;
        let cause = "this is neither an XML declaration nor a valid processing instruction";
        Some((start + at, cause, "correct or remove it"))
    }

    fn encoding_flaw(&self) -> Option<Finding> {
        let source = self.source;
        let is_unmarked = matches!(source.encoding.label(), "UTF-16LE" | "UTF-16BE")
            && declaration(&source.text).is_none();
        let unmarked = is_unmarked.then_some("it is UTF-16, but has no byte-order mark");
        let cause = source.guess.as_deref().or(unmarked)?;
        let message = format!("an XML parser will refuse or misread this file: {cause}");
        let help = "save the file in the encoding that it declares, or declare its real encoding";
        let finding = rules::ILL_FORMED_XML.at(&self.source.span(0..1), message, help);
        Some(finding.case("encoding"))
    }

    /// The warning for an encoding that is declared by a private name, such as `x-cp1252`. Each
    /// parser has its own list of those.
    pub fn private_encoding(&self) -> Option<Finding> {
        let label = declared_encoding(self.source.text.as_bytes())?;
        let usual = self.source.encoding.label();
        if !label.starts_with(['x', 'X']) || label.eq_ignore_ascii_case(usual) {
            return None;
        }
        let message = format!("some XML parsers do not know the encoding name {label}");
        let help = format!("declare the encoding as {usual}");
        let finding = rules::ENCODING_GUESSED.at(&self.source.span(0..1), message, help);
        Some(finding.at_level(Level::Warning).case("private-name"))
    }

    /// The start of the first element that declares such a namespace.
    fn declaring(&self, is_wanted: fn(&roxmltree::Namespace) -> bool) -> Option<usize> {
        let mut nodes = self.tree.descendants();
        let element = nodes.find(|node| node.namespaces().any(is_wanted))?;
        Some(element.range().start)
    }

    /// The start of the first name of an element or attribute such as `:id`.
    fn leading_colon(&self) -> Option<usize> {
        let text = self.tree.input_text().as_bytes();
        let elements = self.tree.descendants().filter(roxmltree::Node::is_element);
        let mut names = elements.flat_map(|element| {
            let attributes = element.attributes().map(|it| it.range().start);
            attributes.chain([element.range().start + "<".len()])
        });
        names.find(|at| text.get(*at) == Some(&b':'))
    }

    /// The start of the first processing instruction whose name is reserved, or runs into its text.
    fn bad_instruction(&self) -> Option<usize> {
        self.tree.descendants().find_map(|node| {
            let target = node.pi()?.target;
            let start = node.range().start;
            let rest = &self.tree.input_text()[start + "<?".len() + target.len()..];
            let is_set_off = rest.starts_with(is_blank) || rest.starts_with("?>");
            let is_declaration = start == 0 && target == "xml";
            let is_reserved = target.eq_ignore_ascii_case("xml") && !is_declaration;
            (is_reserved || !is_set_off).then_some(start)
        })
    }
}

fn is_blank(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\r' | '\n')
}

/// What appears between `<?xml` and `?>` at the start of a text.
fn declaration(text: &str) -> Option<&str> {
    let (inside, _) = text.strip_prefix("<?xml")?.split_once("?>")?;
    (inside.is_empty() || inside.starts_with(is_blank)).then_some(inside)
}

fn is_valid_declaration(mut rest: &str) -> bool {
    let version = take_setting(&mut rest, "version");
    let encoding = take_setting(&mut rest, "encoding");
    let standalone = take_setting(&mut rest, "standalone");
    matches!(version, Some("1.0" | "1.1"))
        && encoding.is_none_or(|name| !name.is_empty() && !name.contains(is_blank))
        && matches!(standalone, None | Some("yes" | "no"))
        && rest.chars().all(is_blank)
}

/// Takes ` name="value"` from the start of `rest`, and returns the value.
fn take_setting<'t>(rest: &mut &'t str, name: &str) -> Option<&'t str> {
    let named = rest.strip_prefix(is_blank)?.trim_start_matches(is_blank);
    let assigned = named.strip_prefix(name)?.trim_start_matches(is_blank);
    let quoted = assigned.strip_prefix('=')?.trim_start_matches(is_blank);
    let quote = quoted.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let (value, after) = quoted[1..].split_once(quote)?;
    *rest = after;
    Some(value)
}
