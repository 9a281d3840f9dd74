//! Text escaped for XML.

use std::borrow::Cow;
use std::fmt::Write;

/// Where a text will be written, which decides what in it must become a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Escape {
    /// Between tags.
    Text,
    /// Between double quotes.
    Attribute,
    /// Between tags, as SQL Server prints it: control characters in hexadecimal.
    ServerText,
    /// Between double quotes, as SQL Server prints it.
    ServerAttribute,
}

impl Escape {
    /// What a parser reads back as `text`.
    pub fn apply(self, text: &str) -> Cow<'_, str> {
        if !text.contains(|c| self.is_special(c)) {
            return text.into();
        }
        let mut escaped = String::new();
        for c in text.chars() {
            match c {
                _ if !self.is_special(c) => escaped.push(c),
                '&' => escaped.push_str("&amp;"),
                '<' => escaped.push_str("&lt;"),
                '>' => escaped.push_str("&gt;"),
                '"' => escaped.push_str("&quot;"),
                _ if self.is_server() => _ = write!(escaped, "&#x{:02X};", u32::from(c)),
                _ => _ = write!(escaped, "&#{};", u32::from(c)),
            }
        }
        escaped.into()
    }

    fn is_special(self, c: char) -> bool {
        match c {
            '&' | '<' | '>' | '\r' => true,
            // In an attribute, a parser turns a literal tab or line break into a blank.
            '"' | '\t' | '\n' => matches!(self, Self::Attribute | Self::ServerAttribute),
            _ => self.is_server() && c.is_control(),
        }
    }

    fn is_server(self) -> bool {
        matches!(self, Self::ServerText | Self::ServerAttribute)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parser_reads_back_what_was_escaped() {
        let alphabet: Vec<char> = "a&<>\"' \t\r\n]é\u{85}".chars().collect();
        let mut random = fastrand::Rng::with_seed(1);
        let styles = [
            (Escape::Text, Escape::Attribute),
            (Escape::ServerText, Escape::ServerAttribute),
        ];
        for (content, attribute) in styles.repeat(200) {
            let text: String = (0..8).filter_map(|_| random.choice(&alphabet)).collect();
            let xml = format!(
                "<a b=\"{}\">{}</a>",
                attribute.apply(&text),
                content.apply(&text)
            );
            let document = roxmltree::Document::parse(&xml).unwrap();
            assert_eq!(document.root_element().attribute("b"), Some(&*text));
            assert_eq!(document.root_element().text(), Some(&*text));
        }
    }
}
